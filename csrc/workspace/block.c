#include "block.h"

int32_t aspr_block_next_batch(const aspr_matrix *matrix, const aspr_frontier *frontier,
                              int64_t budget, int64_t *n_entries) {
    int32_t at = frontier->head;
    int64_t entries = 0;
    while (at < frontier->tail && entries < budget) {
        const int64_t *span = aspr_column(matrix, frontier->node[frontier->queue[at++]]);
        for (int64_t e = span[0]; e < span[1] && e < span[0] + budget; e += 16) {
            ASPR_PREFETCH(matrix->columns + e);
            if (matrix->weights) ASPR_PREFETCH(matrix->weights + e);
            if (matrix->weights) ASPR_PREFETCH(matrix->weights + e + 8);
        }
        entries += span[1] - span[0];
    }
    *n_entries = entries;
    return at - frontier->head;
}

bool aspr_block_enter(aspr_block *block, const aspr_problem *problem, aspr_frontier *frontier,
                      int32_t count, bool step) {
    bool positive = true;
    for (int32_t i = 0; i < count; i++) {
        int32_t k = block->size + i;
        int32_t slot = frontier->queue[frontier->head + i];
        int32_t node = frontier->node[slot];
        double metric = aspr_node_metric(problem, node);
        double diagonal = aspr_node_diagonal(problem, node, metric);
        positive &= diagonal > 0;
        block->node[k] = node;
        block->slot[k] = slot;
        block->metric[k] = metric;
        block->diagonal[k] = diagonal;
        block->rhs[k] = -frontier->demand[slot];
        block->lower[k] =
            step && diagonal > 0 ? aspr_frontier_violation(frontier, slot) / diagonal : 0;
        aspr_frontier_retire(frontier, slot);
    }
    block->size += count;
    frontier->head += count;
    return positive;
}

void aspr_block_reprice(aspr_block *block, aspr_frontier *frontier) {
    for (int32_t k = 0; k < block->size; k++) {
        block->rhs[k] = -frontier->demand[block->slot[k]];
        aspr_frontier_retire(frontier, block->slot[k]);
    }
}

void aspr_block_diagonal_residual(const aspr_block *block, const double *point) {
    for (int32_t k = 0; k < block->size; k++) {
        block->residual[k] = block->rhs[k] - block->diagonal[k] * point[k];
    }
}

/* The inverse of an M-matrix is nonnegative, so My <= c on y's support gives y <= y*. */
bool aspr_block_is_below(const aspr_block *block, const double *point) {
    for (int32_t k = 0; k < block->size; k++) {
        double rounding = 2 * ASPR_ROUNDING * block->diagonal[k] * point[k];
        if (point[k] != 0 && !(block->residual[k] >= -rounding)) return false;
    }
    return true;
}

void aspr_block_raise(const aspr_block *block, const double *point) {
    for (int32_t k = 0; k < block->size; k++) block->lower[k] = aspr_max(point[k], block->lower[k]);
}

#include "dangling.h"

double aspr_dangling_mark(const aspr_block *block, const aspr_matrix *matrix, int32_t first) {
    double returned = 0;
    for (int32_t k = first; k < block->size; k++) {
        block->is_dangling[k] = aspr_node_is_dangling(matrix, block->node[k]);
        returned += block->is_dangling[k] * block->lower[k];
    }
    return returned;
}

void aspr_dangling_to_block(const aspr_problem *problem, aspr_index_map map, double returned,
                            double *out) {
    for (int32_t i = 0; i < problem->n_sources; i++) {
        int32_t code = aspr_map_code(map, problem->source_nodes[i]);
        if (code >= 0) out[code] += returned * problem->source_values[i];
    }
}

void aspr_dangling_to_frontier(const aspr_problem *problem, aspr_frontier *frontier,
                               double returned) {
    for (int32_t slot = 0; slot < problem->n_sources; slot++) {
        double before = frontier->room[slot];
        frontier->room[slot] -= returned * problem->source_values[slot];
        if (before >= 0 && frontier->room[slot] < 0) frontier->queue[frontier->tail++] = slot;
    }
}

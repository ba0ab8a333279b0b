#include "bounds.h"

#include "base/pair.h"

void aspr_bounds_sum(aspr_bounds *b, const aspr_touched *t) {
    pair scores = pair_of(0, 0), residuals = pair_of(0, 0);
    for (int32_t slot = 0; slot < t->count; slot += 2) { /* the slot past the last is zero */
        scores = pair_add(scores, pair_load(t->score + slot));
        residuals = pair_add(residuals, pair_load(t->residual + slot));
    }
    double sums[2];
    pair_store(sums, pair_add(pair_firsts(scores, residuals), pair_seconds(scores, residuals)));
    b->score_sum = sums[0];
    b->residual_sum = sums[1];
    b->residual_level = HUGE_VAL;
}

/* A degree is looked up only where the least degree would raise the level. */
void aspr_bounds_level(aspr_bounds *b, const aspr_touched *t, const aspr_matrix *matrix) {
    if (matrix->directed) return;
    double level = 0, most = b->largest_degree / b->least_degree;
    for (int32_t slot = 0; slot < t->count; slot++) {
        if (!(t->residual[slot] * most > level)) continue;
        double degree = aspr_node_size(matrix, t->node[slot]);
        level = aspr_max(t->residual[slot] * (b->largest_degree / degree), level);
    }
    b->residual_level = level;
}

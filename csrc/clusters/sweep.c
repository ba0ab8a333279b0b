#include "sweep.h"

/* Knuth's two-sum. */
static void add_exactly(aspr_sweep *sweep, double term) {
    double sum = sweep->weight + term;
    double term_kept = sum - sweep->weight;
    sweep->error += (sweep->weight - (sum - term_kept)) + (term - term_kept);
    sweep->weight = sum;
}

int64_t aspr_sweep_advance(aspr_sweep *sweep, const aspr_matrix *matrix, aspr_index_map map,
                           int32_t node, int32_t rank, double *cut) {
    aspr_sweep s = *sweep;
    const int64_t *span = aspr_column(matrix, node);
    for (int64_t e = span[0], end = span[1]; e < end; e++) {
        int is_inside = (uint32_t)aspr_map_probe(map, matrix->columns[e])->code < (uint32_t)rank;
        int sign = 1 - 2 * is_inside;
        s.n_edges += sign;
        if (matrix->weights) add_exactly(&s, sign * matrix->weights[e]);
    }
    if (s.n_edges == 0) s.weight = s.error = 0;
    *sweep = s;
    *cut = matrix->weights ? aspr_max(s.weight + s.error, 0) : (double)s.n_edges;
    return aspr_column_length(matrix, node);
}

int32_t aspr_sweep_vote(const aspr_matrix *matrix, aspr_index_map map, int32_t node, int32_t count,
                        int32_t *nodes, double *inflow) {
    const int64_t *span = aspr_column(matrix, node);
    for (int64_t e = span[0], end = span[1]; e < end; e++) {
        aspr_bucket *bucket = aspr_map_probe(map, matrix->columns[e]);
        if (bucket->node < 0) {
            *bucket = (aspr_bucket){matrix->columns[e], count};
            nodes[count++] = bucket->node;
        }
        inflow[bucket->code] += matrix->weights ? matrix->weights[e] : 1;
    }
    return count;
}

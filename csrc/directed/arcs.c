#include "arcs.h"

ASPR_INLINE void collect(aspr_arcs *arcs, aspr_frontier *frontier, bool weighted) {
    const aspr_arcs a = *arcs;
    const aspr_frontier f = *frontier;
    int64_t count = a.count;
    int64_t kept = 0;
    for (int64_t e = 0; e < f.n_edges; e++) {
        aspr_edge edge = f.edges[e];
        bool is_outside = f.room[edge.slot] < HUGE_VAL;
        a.list[count] = (aspr_arc){edge.position, edge.slot};
        f.edges[kept] = edge;
        if (weighted) a.weights[count] = f.weights[kept] = f.weights[e];
        count += !is_outside;
        kept += is_outside;
    }
    for (int64_t e = a.count; e < count; e++) a.list[e].to = a.position[a.list[e].to];
    arcs->count = count;
    frontier->n_edges = kept;
}

void aspr_arcs_collect(aspr_arcs *arcs, aspr_frontier *frontier, const aspr_block *block,
                       int32_t first) {
    for (int32_t k = first; k < block->size; k++) arcs->position[block->slot[k]] = k;
    if (frontier->weights) {
        collect(arcs, frontier, true);
    } else {
        collect(arcs, frontier, false);
    }
}

void aspr_arcs_product(const aspr_arcs *arcs, const double *x, double *out) {
    const aspr_arcs a = *arcs;
    for (int64_t e = 0; e < a.count; e++) {
        out[a.list[e].to] += a.weights ? a.weights[e] * x[a.list[e].from] : x[a.list[e].from];
    }
}

void aspr_arcs_forward(const aspr_arcs *arcs, const double *inverse, double *x) {
    const aspr_arcs a = *arcs;
    for (int64_t e = 0; e < a.count; e++) {
        aspr_arc arc = a.list[e];
        double share = a.weights ? a.weights[e] * inverse[arc.from] : inverse[arc.from];
        x[arc.to] += share * x[arc.from];
    }
}

ASPR_INLINE int64_t push(const aspr_matrix *matrix, aspr_index_map map, int32_t node, double value,
                         double *out) {
    const int64_t *span = aspr_column(matrix, node);
    for (int64_t e = span[0], end = span[1]; e < end; e++) {
        /* A node outside has the code -1, which is a pad. */
        int32_t code = aspr_map_probe(map, matrix->columns[e])->code;
        out[code] += matrix->weights ? matrix->weights[e] * value : value;
    }
    return aspr_column_length(matrix, node);
}

int64_t aspr_arcs_stream_product(const aspr_matrix *matrix, aspr_index_map map,
                                 const aspr_block *block, const double *x, double *out) {
    int64_t n_read = 0;
    for (int32_t k = 0; k < block->size; k++) {
        n_read += push(matrix, map, block->node[k], x[k], out);
    }
    return n_read;
}

int64_t aspr_arcs_stream_relax(const aspr_matrix *matrix, aspr_index_map map,
                               const aspr_block *block, const double *inverse, double *step,
                               double *error) {
    int64_t n_read = 0;
    for (int32_t k = 0; k < block->size; k++) {
        step[k] = error[k] * inverse[k];
        error[k] = 0;
        n_read += push(matrix, map, block->node[k], step[k], error);
    }
    return n_read;
}

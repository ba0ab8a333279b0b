#include "filter.h"

void aspr_filter_exclude_own(aspr_filter *filter, const aspr_problem *query, bool seeds,
                             bool neighbours, int32_t *room) {
    const aspr_matrix *matrix = &query->matrix;
    int64_t count = 0;
    for (int32_t i = 0; i < query->n_sources; i++) {
        int32_t node = query->source_nodes[i];
        if (seeds) room[count++] = node;
        if (!neighbours) continue;
        const int64_t *span = aspr_column(matrix, node);
        for (int64_t e = span[0]; e < span[1]; e++) room[count++] = matrix->columns[e];
    }
    filter->own = room;
    filter->n_own = aspr_sorted_make(room, count);
}

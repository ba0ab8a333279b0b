#include "touched.h"

int32_t aspr_touch_neighbours(aspr_touched *touched, const aspr_matrix *matrix, int32_t node) {
    aspr_touched t = *touched;
    const int64_t *span = aspr_column(matrix, node);
    int32_t lowest = INT32_MAX;
    for (int64_t e = span[0], end = span[1]; e < end; e++) {
        int32_t slot = aspr_touch(&t, matrix->columns[e]);
        lowest = slot < lowest ? slot : lowest;
    }
    touched->count = t.count;
    return lowest;
}

void aspr_touched_truncate(aspr_touched *t, int32_t count) {
    for (; t->count > count; t->count--) t->map[t->node[t->count - 1]] = 0;
}

bool aspr_touched_all_scored(const aspr_touched *t) {
    for (int32_t slot = t->count - 1; slot >= 0; slot--) {
        if (t->score[slot] == 0) return false;
    }
    return true;
}

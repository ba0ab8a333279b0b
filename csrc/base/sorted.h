/* Sets of node ids, as ascending arrays. */
#ifndef ASPR_SORTED_H
#define ASPR_SORTED_H

#include "compiler.h"

/* The place of `id`, or -1. */
ASPR_INLINE int32_t aspr_sorted_find(const int32_t *ids, int32_t count, int32_t id) {
    int32_t low = 0;
    int32_t high = count;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (ids[middle] == id) return middle;
        if (ids[middle] < id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return -1;
}

/* Sort the ids and drop repeats. Returns how many are left. */
int32_t aspr_sorted_make(int32_t *ids, int64_t count);

#endif

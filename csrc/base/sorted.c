#include "sorted.h"

#include <stdlib.h>

static int compare(const void *a, const void *b) {
    int32_t first = *(const int32_t *)a;
    int32_t second = *(const int32_t *)b;
    return (first > second) - (first < second);
}

int32_t aspr_sorted_make(int32_t *ids, int64_t count) {
    if (count > 1) qsort(ids, (size_t)count, sizeof(int32_t), compare);
    int32_t kept = 0;
    for (int64_t i = 0; i < count; i++) {
        if (kept == 0 || ids[i] != ids[kept - 1]) ids[kept++] = ids[i];
    }
    return kept;
}

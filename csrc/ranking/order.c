#include "order.h"

enum { SHORT_LIST = 12 };

ASPR_INLINE bool precedes(const aspr_candidate *a, const aspr_candidate *b, bool by_score) {
    if (!by_score) return a->node < b->node;
    return (a->score > b->score) | ((a->score == b->score) & (a->node < b->node));
}

ASPR_INLINE void swap(aspr_candidate *a, aspr_candidate *b) {
    aspr_candidate held = *a;
    *a = *b;
    *b = held;
}

/* Returns where the pivot lands. It is drawn by a hash, since lists come nearly sorted. */
ASPR_INLINE int32_t partition(aspr_candidate *list, int32_t count, bool by_score) {
    uint32_t hash = (uint32_t)(list[0].node ^ count) * UINT32_C(2654435769);
    swap(list, list + count / 4 + (int32_t)((uint64_t)hash * (uint64_t)(count / 2) >> 32));
    int32_t low = 1;
    int32_t high = count - 1;
    while (true) {
        while (low <= high && precedes(list + low, list, by_score)) low++;
        while (low <= high && precedes(list, list + high, by_score)) high--;
        if (low >= high) break;
        swap(list + low++, list + high--);
    }
    swap(list, list + low - 1);
    return low - 1;
}

ASPR_INLINE void insertion_sort(aspr_candidate *list, int32_t count, bool by_score) {
    for (int32_t i = 1; i < count; i++) {
        aspr_candidate held = list[i];
        int32_t at = i;
        for (; at > 0 && precedes(&held, list + at - 1, by_score); at--) list[at] = list[at - 1];
        list[at] = held;
    }
}

void aspr_candidates_select(aspr_candidate *list, int32_t count, int32_t k) {
    while (count > SHORT_LIST) {
        int32_t n_before = partition(list, count, true);
        if (n_before == k - 1) return;
        if (n_before >= k) {
            count = n_before;
        } else {
            list += n_before + 1;
            count -= n_before + 1;
            k -= n_before + 1;
        }
    }
    insertion_sort(list, count, true);
}

/* Only the shorter side recurses, so the depth is logarithmic. */
void aspr_candidates_sort(aspr_candidate *list, int32_t count, bool by_score) {
    while (count > SHORT_LIST) {
        int32_t n_before = partition(list, count, by_score);
        int32_t n_after = count - n_before - 1;
        if (n_before < n_after) {
            aspr_candidates_sort(list, n_before, by_score);
            list += n_before + 1;
            count = n_after;
        } else {
            aspr_candidates_sort(list + n_before + 1, n_after, by_score);
            count = n_before;
        }
    }
    insertion_sort(list, count, by_score);
}

void aspr_candidates_of_entries(const int32_t *ids, const double *values, const double *factors,
                                int32_t count, int32_t k, aspr_candidate *list) {
    int32_t size = 0;
    double least = 0; /* k entries are known to reach it */
    if (k == 0) return;
    for (int32_t i = 0; i < count; i++) {
        double score = factors ? values[i] * factors[i] : values[i];
        if (score < least) continue;
        if (size - k == k) {
            aspr_candidates_select(list, size, k);
            size = k;
            least = list[k - 1].score;
        }
        list[size++] = (aspr_candidate){.score = score, .node = ids[i]};
    }
    if (size > k) aspr_candidates_select(list, size, k);
    aspr_candidates_sort(list, k, true);
}

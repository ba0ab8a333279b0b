#include "top.h"

ASPR_INLINE bool is_worse(aspr_score a, aspr_score b, bool by_value) {
    if (!by_value) return a.node > b.node;
    return (a.value < b.value) | ((a.value == b.value) & (a.node > b.node));
}

/* Put `score` in the hole at `at`, or below it, in a heap with the worst on top. */
ASPR_INLINE void sift_down(aspr_score *heap, int64_t size, int64_t at, aspr_score score,
                           bool by_value) {
    for (int64_t child = 2 * at + 1; child < size; child = 2 * at + 1) {
        child += child + 1 < size && is_worse(heap[child + 1], heap[child], by_value);
        if (!is_worse(heap[child], score, by_value)) break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = score;
}

ASPR_INLINE void make_heap(aspr_score *heap, int32_t size, bool by_value) {
    for (int32_t at = size / 2 - 1; at >= 0; at--) sift_down(heap, size, at, heap[at], by_value);
}

int32_t aspr_top_scores(const aspr_block *block, int32_t k, aspr_score *best) {
    int32_t count = 0;
    for (int32_t i = 0; i < block->size; i++) {
        aspr_score score = {block->lower[i] * block->metric[i], block->node[i], i};
        if (!(block->lower[i] > 0)) continue;
        if (count < k) {
            best[count++] = score;
            if (count == k) make_heap(best, k, true);
        } else if (is_worse(best[0], score, true)) {
            sift_down(best, k, 0, score, true);
        }
    }
    make_heap(best, count, false);
    for (int32_t size = count - 1; size > 0; size--) {
        aspr_score last = best[size];
        best[size] = best[0];
        sift_down(best, size, 0, last, false);
    }
    return count;
}

/* The kernels of group.h, written once over the operations of sixteen.h. */
#include <string.h>

#include "base/bits.h"

enum { SUM_RUN = 256, ALL_LANES = (1 << WIDTH) - 1 };

/* Adding this and taking it away drops what is far smaller, before it can become subnormal. */
#define FAINT 1e-12f

OPERATION lanes residual_at(const aspr_group *g, int64_t slot) {
    return lanes_load(g->residual + WIDTH * slot);
}

OPERATION bool is_due(const aspr_group *g, int32_t slot, float threshold, float most) {
    float limit = threshold * (g->touched.length[slot] + 1);
    lanes size = lanes_magnitude(residual_at(g, slot));
    return octet_above(octet_max(size.low, size.high), octet_of(limit < most ? limit : most)) != 0;
}

KERNEL int32_t choose(const aspr_group *group, float threshold, float most, int32_t first,
                      aspr_batch *batch) {
    const aspr_group g = *group;
    int32_t count = g.touched.count, n_likely = 0, n_chosen = 0;
    int32_t end = count - first < ASPR_BATCH_SLOTS ? count : first + ASPR_BATCH_SLOTS;
    for (int32_t slot = first; slot < end; slot++) {
        batch->slots[n_likely] = slot;
        n_likely += is_due(&g, slot, threshold, most);
    }
    int64_t n_entries = 0;
    for (int32_t i = 0; i < n_likely; i++) {
        int32_t slot = batch->slots[i];
        if (n_entries > ASPR_BATCH_ENTRIES) {
            end = slot;
            break;
        }
        const int64_t *span = aspr_column(&g.matrix, g.touched.node[slot]);
        g.touched.length[slot] = (float)(span[1] - span[0]);
        int64_t is_chosen = is_due(&g, slot, threshold, most);
        ASPR_PREFETCH(g.matrix.columns + (span[0] & -is_chosen));
        batch->slots[n_chosen] = slot;
        n_chosen += (int32_t)is_chosen;
        n_entries += (span[1] - span[0]) & -is_chosen;
    }
    batch->count = n_chosen;
    batch->n_entries = n_entries;
    return end;
}

/* All the slots come first, so that their cache lines can be fetched ahead. The look-ups store to
 * no address that waits for one of them, so that many are in flight at once. */
ASPR_INLINE void find_targets(aspr_group *g, const aspr_batch *batch) {
    aspr_touched t = g->touched;
    const int32_t *columns = g->matrix.columns;
    int32_t *targets = g->targets, *fresh = targets + batch->n_entries + ASPR_AHEAD;
    int64_t count = 0, n_fresh = 0;
    for (int32_t i = 0; i < batch->count; i++) {
        const int64_t *span = aspr_column(&g->matrix, t.node[batch->slots[i]]);
        for (int64_t e = span[0], end = span[1]; e < end; e++) {
            uint32_t code = t.map[columns[e]], is_new = 0 - (uint32_t)(code < t.base);
            targets[count++] =
                (int32_t)(((code - t.base) & ~is_new) | (~(uint32_t)columns[e] & is_new));
        }
    }
    memset(targets + count, 0, ASPR_AHEAD * sizeof *targets);
    for (int64_t first = 0; first < count; first += 8) {
        int32_t signs = 0;
        for (int i = 0; i < 8; i++) signs |= targets[first + i];
        if (signs >= 0) continue;
        for (int i = 0; i < 8; i++) {
            fresh[n_fresh] = (int32_t)(first + i);
            n_fresh += targets[first + i] < 0;
        }
    }
    for (int64_t i = 0; i < n_fresh; i++) targets[fresh[i]] = aspr_touch(&t, ~targets[fresh[i]]);
    g->touched.count = t.count;
}

/* A loop is followed to its end at once, as in ranking/push.c. */
OPERATION void push_all(aspr_group *group, bool weighted, const aspr_batch *batch) {
    find_targets(group, batch);
    aspr_group g = *group;
    const int32_t *target = g.targets;
    const aspr_matrix m = g.matrix;
    const double c = g.damping;
    for (int32_t i = 0; i < batch->count; i++) {
        int64_t slot = batch->slots[i];
        int32_t node = g.touched.node[slot];
        const int64_t *span = aspr_column(&m, node);
        double loop = m.diagonal ? m.diagonal[node] : 0;
        double degree = weighted ? m.size[node] : (double)(span[1] - span[0]) + loop;
        lanes before = residual_at(&g, slot), mass = lanes_scale(before, g.omega);
        mass = lanes_sub(lanes_add(mass, lanes_of(FAINT)), lanes_of(FAINT));
        lanes_store(g.residual + WIDTH * slot, lanes_scale(mass, (1 - g.omega) / g.omega));
        if (loop > 0) mass = lanes_scale(mass, 1 / ((1 - c) + c * ((degree - loop) / degree)));

        int32_t place = g.members[slot].place;
        lanes kept =
            lanes_add(lanes_load(g.kept + WIDTH * (int64_t)place), lanes_scale(mass, 1 - c));
        g.members[slot].place = place ? place : g.n_kept;
        g.n_kept += !place;
        lanes_store(g.kept + WIDTH * (int64_t)g.members[slot].place, kept);

        lanes flow = lanes_scale(mass, weighted || degree == 0 ? c : c / degree);
        for (int64_t e = span[0], end = span[1]; e < end; e++) {
            ASPR_PREFETCH(g.residual + WIDTH * (int64_t)target[ASPR_AHEAD]);
            float *to = g.residual + WIDTH * (int64_t)*target++;
            lanes share = weighted ? lanes_scale(flow, m.weights[e] / degree) : flow;
            lanes_store(to, lanes_add(lanes_load(to), share));
        }
    }
    group->n_kept = g.n_kept;
}

KERNEL void push(aspr_group *group, const aspr_batch *batch) {
    group->matrix.weights ? push_all(group, true, batch) : push_all(group, false, batch);
}

/* In runs, so that the rounding hardly grows with the count. */
OPERATION lanes sum_rows(const float *rows, int32_t count, bool of_magnitudes) {
    lanes total = lanes_zero();
    for (int64_t at = 0; at < count;) {
        lanes part = lanes_zero();
        for (int64_t end = at + SUM_RUN < count ? at + SUM_RUN : count; at < end; at++) {
            lanes row = lanes_load(rows + WIDTH * at);
            part = lanes_add(part, of_magnitudes ? lanes_magnitude(row) : row);
        }
        total = lanes_add(total, part);
    }
    return total;
}

KERNEL void sum(aspr_group *g) {
    lanes left = sum_rows(g->residual, g->touched.count, false);
    lanes_store(g->left, left);
    lanes_store(g->unsettled, g->omega == 1 ? left : sum_rows(g->residual, g->touched.count, true));
    lanes kept = sum_rows(g->kept, g->n_kept, false);
    lanes_store(g->placed, lanes_add(kept, lanes_scale(left, 1 - g->damping)));
}

/* Replace the least of a heap of `count` keys, behind which stands one that is larger than all. */
ASPR_INLINE void replace_least(uint64_t *heap, int64_t count, uint64_t key) {
    int64_t at = 0;
    for (int64_t child = 1; child < count; child = 2 * at + 1) {
        child += heap[child + 1] < heap[child];
        if (heap[child] >= key) break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = key;
}

ASPR_INLINE void sort_heap(uint64_t *heap, int64_t k) {
    for (int64_t count = k - 1; count > 0; count--) {
        uint64_t least = heap[0], last = heap[count];
        heap[count] = UINT64_MAX;
        replace_least(heap, count, last);
        heap[count] = least;
    }
}

KERNEL void select_best(aspr_group *group, int32_t k, uint64_t *keys) {
    const aspr_group g = *group;
    const int64_t stride = (int64_t)k + 1;
    const lanes shared = lanes_scale(lanes_load(g.left), g.damping);
    float bars[WIDTH] = {0}, scores[WIDTH];
    lanes listable = lanes_zero(), part = listable, bar = listable;
    unsigned is_open = 0;
    memset(keys, 0, WIDTH * (size_t)stride * sizeof *keys);
    for (int lane = 0; lane < WIDTH; lane++) keys[lane * stride + k] = UINT64_MAX;
    for (int32_t slot = 0; slot < g.touched.count; slot++) {
        int32_t node = g.touched.node[slot];
        if (slot + ASPR_AHEAD < g.touched.count)
            ASPR_PREFETCH(g.prior + g.touched.node[slot + ASPR_AHEAD]);
        lanes kept = lanes_load(g.kept + WIDTH * (int64_t)g.members[slot].place);
        lanes own = lanes_add(kept, lanes_scale(residual_at(&g, slot), 1 - g.damping));
        if (is_open != ALL_LANES) {
            is_open |=
                lanes_above(lanes_magnitude(own), lanes_zero()) & ~lanes_above(kept, lanes_zero());
        }
        lanes score = lanes_add(own, lanes_mul(shared, lanes_of(fabsf(g.prior[node]))));
        if (g.factor) {
            score = lanes_mul(score, lanes_of(g.factor[node]));
            part = lanes_add(part, lanes_mul(own, lanes_of(g.factor[node] > 0)));
            if (slot % SUM_RUN == 0) listable = lanes_add(listable, part), part = lanes_zero();
        }
        unsigned passing = lanes_above(score, bar);
        if (!passing) continue;
        passing &= lanes_above(lanes_magnitude(own), lanes_zero()) & ~g.members[slot].barred;
        lanes_store(scores, score);
        for (; passing; passing &= passing - 1) {
            int lane = aspr_lowest_bit(passing);
            uint32_t bits;
            memcpy(&bits, scores + lane, sizeof bits);
            replace_least(keys + lane * stride, k, (uint64_t)bits << 32 | ~(uint32_t)node);
            bits = (uint32_t)(keys[lane * stride] >> 32);
            memcpy(bars + lane, &bits, sizeof bits);
        }
        bar = lanes_load(bars);
    }
    group->is_open = is_open;
    lanes_store(group->listable, lanes_add(listable, part));
    for (int lane = 0; lane < WIDTH; lane++) sort_heap(keys + lane * stride, k);
}

static const aspr_group_kernels kernels = {choose, push, sum, select_best};

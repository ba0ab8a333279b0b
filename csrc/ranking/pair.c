#include "pair.h"

#include "base/random.h"
#include "graph/lens.h"

ASPR_INLINE bool is_cut(const aspr_pair *p, int32_t tail, int32_t head) {
    return ((tail == p->cut[0]) & (head == p->cut[1])) |
           (!p->outgoing.directed & (tail == p->cut[1]) & (head == p->cut[0]));
}

ASPR_INLINE double weight_of(const aspr_matrix *m, int64_t e) {
    return m->weights ? m->weights[e] : 1;
}

ASPR_INLINE double loop_of(const aspr_pair *p, int32_t node) {
    return p->outgoing.diagonal && !is_cut(p, node, node) ? p->outgoing.diagonal[node] : 0;
}

/* The rest is summed, since a difference could be all rounding. */
bool aspr_pair_cut(aspr_pair *p, int32_t tail, int32_t head) {
    const aspr_matrix *m = &p->outgoing;
    p->cut[0] = tail;
    p->cut[1] = head;
    bool is_there = false;
    for (int end = 0; end < 2; end++) {
        const int64_t *span = aspr_column(m, p->cut[end]);
        is_there |= tail == head && m->diagonal && m->diagonal[tail] > 0;
        p->cut_degree[end] = loop_of(p, p->cut[end]);
        for (int64_t e = span[0]; e < span[1]; e++) {
            bool is_it = is_cut(p, p->cut[end], m->columns[e]);
            p->cut_degree[end] += is_it ? 0 : weight_of(m, e);
            is_there |= is_it;
        }
    }
    return is_there;
}

ASPR_INLINE double degree_of(const aspr_pair *p, int32_t node) {
    if (ASPR_RARELY((node == p->cut[0]) | (node == p->cut[1])))
        return p->cut_degree[node != p->cut[0]];
    double length = (double)aspr_column_length(&p->outgoing, node);
    return p->outgoing.size ? p->outgoing.size[node] : length;
}

double aspr_pair_degree(const aspr_pair *p, int32_t node) { return degree_of(p, node); }

int32_t aspr_pair_choose(const aspr_pair *p, double limit, int32_t first, aspr_batch *batch) {
    const aspr_touched t = p->touched;
    int32_t end = t.count - first < ASPR_BATCH_SLOTS ? t.count : first + ASPR_BATCH_SLOTS;
    int32_t n_likely = 0, count = 0;
    for (int32_t slot = first; slot < end; slot++) {
        batch->slots[n_likely] = slot;
        n_likely += t.residual[slot] > limit * aspr_max(p->degree[slot], p->least_degree);
    }
    batch->n_entries = 0;
    for (int32_t i = 0; i < n_likely; i++) {
        int32_t slot = batch->slots[i];
        if (batch->n_entries > ASPR_BATCH_ENTRIES) {
            end = slot;
            break;
        }
        if (p->degree[slot] == 0) p->degree[slot] = degree_of(p, t.node[slot]);
        if (!(t.residual[slot] > limit * p->degree[slot])) continue;
        const int64_t *span = aspr_column(&p->incoming, t.node[slot]);
        ASPR_PREFETCH(p->incoming.columns + span[0]);
        batch->slots[count++] = slot;
        batch->n_entries += span[1] - span[0];
    }
    batch->count = count;
    return end;
}

/* A loop is followed to its end at once, as in push.c. */
void aspr_pair_push(aspr_pair *p, const aspr_batch *batch) {
    aspr_touched t = p->touched;
    const aspr_matrix m = p->incoming;
    const double c = p->damping;
    for (int32_t i = 0; i < batch->count; i++) {
        int32_t slot = batch->slots[i], node = t.node[slot];
        const int64_t *span = aspr_column(&m, node);
        double degree = p->degree[slot], r = t.residual[slot] / degree, loop = loop_of(p, node);
        if (loop > 0) r /= (1 - c) + c * (aspr_max(degree - loop, 0) / degree);
        t.residual[slot] = 0;
        t.score[slot] += (1 - c) * r;
        bool has_cut = (node == p->cut[0]) | (node == p->cut[1]);
        for (int64_t e = span[0], end = span[1]; e < end; e++) {
            if (has_cut && is_cut(p, m.columns[e], node)) continue;
            t.residual[aspr_touch(&t, m.columns[e])] += c * r * weight_of(&m, e);
        }
    }
    p->touched.count = t.count;
}

ASPR_INLINE double r_at(const aspr_pair *p, int32_t slot, int32_t node) {
    return p->touched.residual[slot] / (p->degree[slot] > 0 ? p->degree[slot] : degree_of(p, node));
}

double aspr_pair_known(const aspr_pair *p, const aspr_problem *query) {
    double sum = 0;
    for (int32_t i = 0; i < query->n_sources; i++) {
        int32_t node = query->source_nodes[i], slot = aspr_touched_find(&p->touched, node);
        if (slot < 0) continue;
        sum += query->source_values[i] *
               (p->touched.score[slot] + (1 - p->damping) * r_at(p, slot, node));
    }
    return sum;
}

/* In place of a step along the cut edge. Returns -1 if the node has no other. */
static int32_t step_again(aspr_pair *p, int32_t node) {
    const aspr_matrix *m = &p->outgoing;
    const int64_t *span = aspr_column(m, node);
    double left =
        degree_of(p, node) * ((double)aspr_draw(&p->state) / ASPR_DRAWS) - loop_of(p, node);
    int32_t next = loop_of(p, node) > 0 ? node : -1;
    for (int64_t e = span[0]; e < span[1] && left >= 0; e++) {
        if (is_cut(p, node, m->columns[e])) continue;
        next = m->columns[e];
        left -= weight_of(m, e);
    }
    return next;
}

/* Evenly over the seeds' weights, from a random start. */
static void launch(aspr_pair *p, const aspr_problem *query, int32_t count, int32_t *nodes) {
    double left = ((double)aspr_draw(&p->state) + 0.5) / ASPR_DRAWS / count;
    for (int32_t i = 0, at = 0; i < count; i++, left += 1.0 / count) {
        while (at + 1 < query->n_sources && left >= query->source_values[at]) {
            left -= query->source_values[at++];
        }
        nodes[i] = query->source_nodes[at];
    }
}

/* Each loop is short, so that many cache misses are in flight at once. An entry of -1 stands for
 * the loop, and one of -2 for no edge. */
int64_t aspr_pair_walk(aspr_pair *p, const aspr_problem *query, int32_t n_walkers) {
    const aspr_matrix m = p->outgoing;
    const uint64_t goes_on = (uint64_t)(p->damping * ASPR_DRAWS);
    int32_t nodes[ASPR_PAIR_WALKERS], ids[ASPR_PAIR_WALKERS];
    bool is_lost[ASPR_PAIR_WALKERS] = {0};
    int64_t entries[ASPR_PAIR_WALKERS] = {0}, n_steps = 0;
    uint32_t fractions[ASPR_PAIR_WALKERS];
    double f[ASPR_PAIR_WALKERS] = {0};
    launch(p, query, n_walkers, nodes);
    for (int32_t i = 0; i < n_walkers; i++) ids[i] = i;
    for (int32_t count = n_walkers, n_left; count; n_steps += count, count = n_left) {
        uint64_t state = p->state;
        for (int32_t i = 0; i < count; i++) {
            const int64_t *span = aspr_column(&m, nodes[i]);
            if (m.weights) aspr_ready_to_walk(&m, nodes[i]);
            uint64_t place = aspr_draw(&state) * (uint64_t)(span[1] - span[0]);
            entries[i] = span[1] > span[0] ? span[0] + (int64_t)(place >> 32) : -2;
            fractions[i] = (uint32_t)place;
            ASPR_PREFETCH(m.columns + span[0] + (place >> 32));
            if (m.weights) ASPR_PREFETCH(p->alias + span[0] + (place >> 32));
            if (m.diagonal && m.diagonal[nodes[i]] > 0 &&
                (double)aspr_draw(&state) / ASPR_DRAWS < m.diagonal[nodes[i]] / m.size[nodes[i]]) {
                entries[i] = -1;
            }
        }
        p->state = state;
        if (m.guard && !aspr_guard_entries(&m, entries, count)) return -1;
        for (int32_t i = 0; i < count; i++) {
            int64_t e = entries[i];
            int32_t next = e >= 0 ? m.columns[e] : e == -1 ? nodes[i] : -1;
            if (m.weights && e >= 0)
                next ^= (next ^ p->alias[e].node) & -(fractions[i] > p->alias[e].limit);
            if (ASPR_RARELY(next >= 0 && is_cut(p, nodes[i], next))) next = step_again(p, nodes[i]);
            nodes[i] = next;
            ASPR_PREFETCH(p->touched.map + (next < 0 ? 0 : next));
            ASPR_PREFETCH(aspr_column_address(&m, next < 0 ? 0 : next));
        }
        state = p->state;
        n_left = 0;
        for (int32_t i = 0; i < count; i++) {
            int32_t node = nodes[i], id = ids[i];
            is_lost[id] = node < 0;
            if (node < 0) continue;
            int32_t slot = aspr_touched_find(&p->touched, node);
            if (slot >= 0) f[id] += r_at(p, slot, node);
            nodes[n_left] = node;
            ids[n_left] = id;
            n_left += aspr_draw(&state) < goes_on;
        }
        p->state = state;
    }
    aspr_samples *s = &p->samples;
    for (int32_t i = 0; i < n_walkers; i++) {
        s->count++;
        s->f += f[i];
        s->ff += f[i] * f[i];
        s->lost += is_lost[i];
        s->f_lost += is_lost[i] ? f[i] : 0;
    }
    return n_steps;
}

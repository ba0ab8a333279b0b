#include "walks.h"

#include "base/random.h"
#include "graph/lens.h"

void aspr_walks_spread(aspr_walks *w, double sum, int64_t count) {
    w->spacing = sum / (double)count;
    w->until_next = w->spacing * ((double)aspr_draw(&w->state) + 0.5) / ASPR_DRAWS;
    w->slot = 0;
}

/* Consecutive walkers join different groups, but each group is stored in one piece, so that
 * thinning takes from all alike. */
void aspr_walks_launch(aspr_walks *w, const aspr_touched *t, int32_t count) {
    double until_next = w->until_next;
    int32_t slot = w->slot;
    for (int32_t i = 0; i < count; i++) {
        while (until_next >= t->residual[slot] && slot + 1 < t->count) {
            until_next -= t->residual[slot++];
        }
        int32_t group = i % ASPR_GROUPS;
        w->walkers[group * (count / ASPR_GROUPS) + i / ASPR_GROUPS] =
            (aspr_walker){t->node[slot], group};
        until_next += w->spacing;
    }
    w->until_next = until_next;
    w->slot = slot;
    w->count = count;
}

/* Choose each walker's entry, or -1 for its loop. With weights, the low bits of the draw wait above
 * the entry, to choose between it and its alias. Returns how many walkers can move. */
ASPR_INLINE int32_t choose(aspr_walks *w, aspr_matrix m, bool weighted, bool loops,
                           uint32_t *fractions) {
    uint64_t state = w->state;
    int32_t count = 0;
    for (int32_t i = 0, end = w->count; i < end; i++) {
        aspr_walker walker = w->walkers[i];
        const int64_t *span = aspr_column(&m, walker.node);
        if (weighted) aspr_ready_to_walk(&m, walker.node);
        uint64_t length = (uint64_t)(span[1] - span[0]);
        uint64_t place = aspr_draw(&state) * length;
        int64_t entry = span[0] + (int64_t)(place >> 32);
        ASPR_PREFETCH(m.columns + entry);
        if (weighted) ASPR_PREFETCH(w->alias + entry);
        bool stays = false;
        if (loops) {
            double loop = m.diagonal[walker.node];
            double degree = weighted ? m.size[walker.node] : (double)(int64_t)length + loop;
            stays = (double)(int64_t)aspr_draw(&state) / ASPR_DRAWS < loop / degree;
        }
        w->walkers[count] = walker;
        w->entries[count] = entry | -(int64_t)stays;
        if (weighted) fractions[count] = (uint32_t)place;
        count += (length > 0) | stays;
    }
    w->state = state;
    return count;
}

/* Each loop is short and without branches, so that many cache misses are in flight at once. */
ASPR_INLINE bool move(aspr_walks *w, const aspr_touched *t, const aspr_matrix *matrix,
                      bool weighted, bool loops) {
    const aspr_matrix m = *matrix;
    uint32_t fractions[ASPR_WALKERS + 1];
    w->count = choose(w, m, weighted, loops, fractions);
    if (m.guard && !aspr_guard_entries(matrix, w->entries, w->count)) return false;
    for (int32_t i = 0, end = w->count; i < end; i++) {
        bool stays = loops && w->entries[i] < 0;
        int64_t entry = stays ? 0 : w->entries[i];
        int32_t next = m.columns[entry];
        if (weighted) {
            aspr_alias alias = w->alias[entry];
            next ^= (next ^ alias.node) & -(int32_t)(fractions[i] > alias.limit);
        }
        next ^= (next ^ w->walkers[i].node) & -(int32_t)stays;
        w->walkers[i].node = next;
        ASPR_PREFETCH(t->map + next);
        ASPR_PREFETCH(aspr_column_address(&m, next));
    }
    return true;
}

static void count_visits(aspr_walks *w, aspr_touched *touched) {
    aspr_touched t = *touched;
    aspr_visits *visits = w->visits;
    int32_t ends[ASPR_GROUPS] = {0};
    for (int32_t i = 0, end = w->count; i < end; i++) {
        int32_t slot = aspr_touch(&t, w->walkers[i].node);
        w->entries[i] = slot;
        ASPR_PREFETCH(visits + slot);
    }
    for (int32_t i = 0, end = w->count; i < end; i++) {
        int32_t group = w->walkers[i].group;
        visits[w->entries[i]].count++;
        visits[w->entries[i]].by_group[group]++;
        ends[group] = i + 1;
    }
    for (int32_t group = 0, start = 0; group < ASPR_GROUPS; group++) {
        if (ends[group] == 0) continue;
        w->n_steps[group] += ends[group] - start;
        start = ends[group];
    }
    touched->count = t.count;
}

/* Keep the walkers at even distances of 1 / c, from a random start, in fixed point. */
static void thin(aspr_walks *w, double damping) {
    uint64_t stride = (uint64_t)(ASPR_DRAWS / aspr_max(damping, 1e-9));
    uint64_t end = (uint64_t)w->count << 32;
    int32_t count = 0;
    uint64_t at = (uint64_t)((double)aspr_draw(&w->state) / ASPR_DRAWS * (double)stride);
    for (; at < end; at += stride) w->walkers[count++] = w->walkers[at >> 32];
    w->count = count;
}

bool aspr_walks_step(aspr_walks *w, aspr_touched *t, const aspr_matrix *m, double damping) {
    bool has_moved;
    if (m->weights) {
        has_moved = m->diagonal ? move(w, t, m, true, true) : move(w, t, m, true, false);
    } else {
        has_moved = m->diagonal ? move(w, t, m, false, true) : move(w, t, m, false, false);
    }
    if (!has_moved) return false;
    count_visits(w, t);
    thin(w, damping);
    return true;
}

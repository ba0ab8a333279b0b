#include "group.h"

/* A search for neighbours looks around this many nodes, and steps on to this many from each. */
enum { MOST_QUEUED = 128, MOST_STEPS = 8 };

float aspr_group_at(const aspr_group *g, int lane, int32_t node) {
    int64_t slot = aspr_touched_find(&g->touched, node);
    if (slot < 0) return 0;
    float own = g->kept[ASPR_QUERIES * (int64_t)g->members[slot].place + lane] +
                (float)(1 - g->damping) * g->residual[ASPR_QUERIES * slot + lane];
    float x = own + (float)g->damping * g->left[lane] * fabsf(g->prior[node]);
    return own != 0 && x > 0 ? x : 0;
}

/* Nodes with an edge to the same node push much the same. A cursor passes each edge in once. */
int32_t aspr_group_order(const aspr_matrix *outgoing, const aspr_matrix *incoming, int32_t first,
                         int32_t end, uint8_t *is_wanted, int32_t *cursors, int32_t *stamps,
                         int32_t *order, int32_t count) {
    int32_t queue[MOST_QUEUED];
    for (int32_t start = first; start < end; start++) {
        if (!is_wanted[start]) continue;
        is_wanted[start] = false;
        order[count++] = queue[0] = start;
        stamps[start] = start + 1;
        for (int head = 0, tail = 1; head < tail && count % ASPR_QUERIES; head++) {
            int32_t node = queue[head];
            const int64_t *in = aspr_column(incoming, node), *out = aspr_column(outgoing, node);
            while (in[0] + cursors[node] < in[1] && count % ASPR_QUERIES) {
                int32_t other = incoming->columns[in[0] + cursors[node]++];
                if (is_wanted[other]) order[count++] = other;
                is_wanted[other] = false;
            }
            for (int64_t e = out[0]; e < out[1] && e < out[0] + MOST_STEPS; e++) {
                int32_t next = outgoing->columns[e];
                if (stamps[next] == start + 1 || tail == MOST_QUEUED) continue;
                stamps[next] = start + 1;
                queue[tail++] = next;
            }
        }
    }
    return count;
}

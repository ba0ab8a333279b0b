#include "alias.h"

#define BITS 24
#define FULL (INT64_C(1) << BITS)

/* An entry's weight, where the mean is FULL. No ratio of small integers lands on the cut. */
ASPR_INLINE int64_t height(const aspr_matrix *m, int64_t e, double sum, double scale) {
    return (int64_t)(m->weights[e] / sum * scale + 0.41421356237);
}

/* One cursor finds the short entries, and each is topped up from the tall one at another. A tall
 * entry that this leaves short is topped up from the next. So no list is needed. */
void aspr_alias_build(const aspr_matrix *m, int32_t node, aspr_alias *table) {
    const int64_t *span = aspr_column(m, node);
    double sum = 0, scale = (double)(span[1] - span[0]) * FULL;
    for (int64_t e = span[0]; e < span[1]; e++) {
        sum += m->weights[e];
        table[e] = (aspr_alias){UINT32_MAX, m->columns[e]};
    }
    int64_t tall = span[0] - 1;
    int64_t spare = 0; /* what `tall` has above FULL */
    for (int64_t e = span[0]; e < span[1]; e++) {
        int64_t own = height(m, e, sum, scale);
        if (own >= FULL) continue;
        int64_t needy = e;
        do {
            if (spare <= 0) {
                int64_t next = tall + 1;
                while (next < span[1] && height(m, next, sum, scale) <= FULL) next++;
                if (next == span[1]) return;
                tall = next;
                spare = height(m, tall, sum, scale) - FULL;
            }
            table[needy] = (aspr_alias){(uint32_t)own << (32 - BITS), m->columns[tall]};
            spare -= FULL - own;
            needy = tall;
            own = FULL + spare;
        } while (spare < 0);
    }
}

/* The short entries go to the front of `room`, and the tall ones to its back, each as its height
 * above its place. One tall entry tops up short ones until it is short itself. A height has 32
 * bits, so a column with a far larger weight goes the other way. */
void aspr_alias_sweep(const aspr_matrix *m, int32_t node, aspr_alias *table, uint64_t *room) {
    const int64_t *span = aspr_column(m, node);
    const int64_t length = span[1] - span[0];
    const int32_t *columns = m->columns + span[0];
    const double *weights = m->weights + span[0];
    double sum = 0, most = 0;
    for (int64_t e = 0; e < length; e++) sum += weights[e], most = aspr_max(weights[e], most);
    double scale = (double)length * FULL / sum;
    if (!(most * scale < UINT32_MAX)) {
        aspr_alias_build(m, node, table);
        return;
    }
    table += span[0];
    int64_t n_short = 0, tall = length + 1;
    for (int64_t e = 0; e < length; e++) {
        int64_t height = (int64_t)(weights[e] * scale + 0.41421356237);
        room[n_short] = room[tall] = (uint64_t)height << 32 | (uint64_t)e;
        n_short += height < FULL;
        tall -= height >= FULL;
        table[e] = (aspr_alias){UINT32_MAX, columns[e]};
    }
    if (tall == length + 1) return;
    int64_t left = (int64_t)(room[++tall] >> 32);
    for (int64_t next = 0;;) {
        int64_t is_spent = left < FULL, mask = -is_spent;
        if (((tall + 1 > length + 1) & is_spent) | ((next == n_short) & !is_spent)) break;
        uint64_t needy = (room[tall] & (uint64_t)mask) | (room[next] & ~(uint64_t)mask);
        int64_t own = (left & mask) | ((int64_t)(needy >> 32) & ~mask);
        uint64_t giver = room[tall + is_spent];
        table[(uint32_t)needy] =
            (aspr_alias){(uint32_t)own << (32 - BITS), columns[(uint32_t)giver]};
        left = (((int64_t)(giver >> 32) & mask) | (left & ~mask)) - (FULL - own);
        tall += is_spent;
        next += !is_spent;
    }
}

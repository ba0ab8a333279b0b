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

/* The nodes that a query has reached, each with a slot in a few compact arrays.
 *
 * With c the damping, x = score + PageRank(residual) at all times, where x is the PageRank of walks
 * that end at a node with no edge out. The true PageRank is x over its sum.
 */
#ifndef ASPR_TOUCHED_H
#define ASPR_TOUCHED_H

#include "problem.h"

/* A node's slot is its entry in `map` less `base`. Each query starts above the entries of the last,
 * so the map is not cleared. `score`, `residual` and `length` are zero from `count` on. */
typedef struct {
    uint32_t *map; /* n */
    uint32_t base;
    int32_t count;
    int32_t *node;
    double *score;
    double *residual;
    float *length; /* of the node's column, or 0 until that is looked up */
} aspr_touched;

/* The node's slot, or -1. */
ASPR_INLINE int32_t aspr_touched_find(const aspr_touched *t, int32_t node) {
    return t->map[node] < t->base ? -1 : (int32_t)(t->map[node] - t->base);
}

/* The node's slot, which may be new. It needs room for one more, and takes no branch. */
ASPR_INLINE int32_t aspr_touch(aspr_touched *t, int32_t node) {
    uint32_t code = t->map[node];
    uint32_t is_new = code < t->base;
    code += (t->base + (uint32_t)t->count - code) & (0 - is_new);
    t->map[node] = code;
    t->node[t->count] = node;
    t->count += (int32_t)is_new;
    return (int32_t)(code - t->base);
}

/* Touch the neighbours of a node, which needs room for them and one more. Returns the lowest of
 * their slots, or INT32_MAX. */
int32_t aspr_touch_neighbours(aspr_touched *touched, const aspr_matrix *matrix, int32_t node);

/* Forget the slots from `count` on, which hold no mass. */
void aspr_touched_truncate(aspr_touched *touched, int32_t count);

/* Whether every touched node has a score, so that nothing else can be reached by pushing. */
bool aspr_touched_all_scored(const aspr_touched *touched);

#endif

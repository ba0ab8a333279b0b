/* The nodes next to S, what flows into them, and the queue of those proven to be in S*. */
#ifndef ASPR_FRONTIER_H
#define ASPR_FRONTIER_H

#include "problem.h"

typedef struct {
    int32_t position; /* in the block */
    int32_t slot;     /* on the frontier */
} aspr_edge;

/* A node is admitted once its inflow (Wy)_i passes its limit, stretch * demand + shift. The limit
 * lies above the demand by rounding and by the violation that the stop rule tolerates. */
typedef struct {
    int32_t n_slots;
    int32_t *node;  /* n_slots */
    double *demand; /* n_slots: -c_i, or infinity once admitted */
    double *room;   /* n_slots: limit - inflow */
    double stretch;
    double shift;

    int32_t *queue; /* n_slots + 1: the slots queue[head..tail) await admission */
    int32_t head;
    int32_t tail;

    int64_t n_retired; /* nodes admitted since the edges to such nodes were last dropped */
    int64_t n_edges;
    aspr_edge *edges; /* n_edges */
    double *weights;  /* n_edges, or NULL for all ones */
} aspr_frontier;

ASPR_INLINE double aspr_frontier_limit(const aspr_frontier *frontier, double demand) {
    return frontier->stretch * demand + frontier->shift;
}

/* The negative gradient, inflow - demand, of a slot that has not been admitted. */
ASPR_INLINE double aspr_frontier_violation(const aspr_frontier *frontier, int32_t slot) {
    double demand = frontier->demand[slot];
    return aspr_frontier_limit(frontier, demand) - demand - frontier->room[slot];
}

ASPR_INLINE void aspr_frontier_retire(aspr_frontier *frontier, int32_t slot) {
    frontier->demand[slot] = HUGE_VAL;
    frontier->room[slot] = HUGE_VAL;
}

/* Leave alone violations up to `slack`, in the units of the certificate. */
void aspr_frontier_tolerate(aspr_frontier *frontier, const aspr_problem *problem, double slack);

/* Set the demand and room of the slots from `first` on. The sources are the first slots. */
void aspr_frontier_price(aspr_frontier *frontier, const aspr_problem *problem, int32_t first);

/* Recompute all inflows from `point`, and queue every slot that is over its limit. */
void aspr_frontier_scan(aspr_frontier *frontier, const double *point);

/* After a scan: empty the queue, unless a slot in it violates by more than `slack`. */
void aspr_frontier_defer(aspr_frontier *frontier, const aspr_problem *problem, double slack);

/* Add the inflow of the edges from `first` on, and queue the slots that this takes over. */
void aspr_frontier_cascade(aspr_frontier *frontier, const double *point, int64_t first);

#endif

/* Proven bounds on PageRank, from the scores and the residual. docs/method.md derives them. */
#ifndef ASPR_BOUNDS_H
#define ASPR_BOUNDS_H

#include "touched.h"

/* Mass that has not been placed. A node gets no more than all of it, and on an undirected graph no
 * more than `level` times its degree over the largest. */
typedef struct {
    double mass;
    double level;
} aspr_spread;

typedef struct {
    double damping;
    double least_degree;   /* in the whole graph, no degree in lies between 0 and this, */
    double largest_degree; /* and none is above this */

    double score_sum;
    double residual_sum;
    double residual_level; /* as in aspr_spread, or infinite */
    aspr_spread held;      /* more residual, for which a table of hubs stands in */
    aspr_spread error;     /* how far x may be from score + PageRank(residual), either way */
    double rounding;       /* the relative error of each score and residual */
} aspr_bounds;

typedef struct {
    double lower;
    double upper;
} aspr_interval;

/* What is known of x at a slot: its score, and the first share of its residual. */
ASPR_INLINE double aspr_known(const aspr_touched *t, double damping, int32_t slot) {
    return t->score[slot] + (1 - damping) * t->residual[slot];
}

ASPR_INLINE double aspr_spread_at(const aspr_bounds *b, aspr_spread spread, double degree) {
    return aspr_min(spread.level * (degree / b->largest_degree + DBL_MIN), spread.mass);
}

ASPR_INLINE aspr_spread aspr_unplaced(const aspr_bounds *b) {
    return (aspr_spread){b->residual_sum + b->held.mass, b->residual_level + b->held.level};
}

/* The PageRank of a node with this much known. The degree may be too high. */
ASPR_INLINE aspr_interval aspr_bounds_at(const aspr_bounds *b, double known, double degree) {
    aspr_spread residual = aspr_unplaced(b);
    double error = aspr_spread_at(b, b->error, degree) + 1e-305; /* and what underflows */
    double missing = b->damping * aspr_spread_at(b, residual, degree);
    double total = b->score_sum + residual.mass;
    double lower = (known - error) / (total + b->error.mass) * (1 - b->rounding);
    double upper = (known + missing + error) / aspr_max(total - b->error.mass, 0);
    return (aspr_interval){b->rounding < 1 ? aspr_max(lower, 0) : 0,
                           b->rounding < 1 ? aspr_min(upper / (1 - b->rounding), 1) : 1};
}

/* Set the two sums, and forget the level. */
void aspr_bounds_sum(aspr_bounds *bounds, const aspr_touched *touched);

/* Set the level, if the graph is undirected. */
void aspr_bounds_level(aspr_bounds *bounds, const aspr_touched *touched, const aspr_matrix *matrix);

#endif

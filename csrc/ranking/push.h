/* Push: a node keeps 1 - c of its residual as score, and passes the rest along its edges.
 *
 * Nothing is ever subtracted, so even the smallest value has a small relative error, whatever the
 * weights. A node is pushed when its residual for each entry of its column is over a threshold,
 * which does not depend on the scale of the weights.
 */
#ifndef ASPR_PUSH_H
#define ASPR_PUSH_H

#include "touched.h"

enum { ASPR_BATCH_SLOTS = 256, ASPR_BATCH_ENTRIES = 4096 };

typedef struct {
    int32_t count;
    int32_t slots[ASPR_BATCH_SLOTS];
    int64_t n_entries;
} aspr_batch;

/* Give each seed its weight as residual. That needs room for them and one more. A seed with no edge
 * out is pushed at once. */
void aspr_push_start(aspr_touched *touched, const aspr_problem *query, double damping);

/* Choose the next slots to push, from `first` on. Returns the first slot that was not looked at.
 * `row_of` is that of a table of hubs, which are never chosen, or is NULL. */
int32_t aspr_push_choose(const aspr_touched *touched, const aspr_matrix *matrix, double threshold,
                         const int32_t *row_of, int32_t first, aspr_batch *batch);

/* Push them, which needs room for as many more slots as they have entries, and one more. */
void aspr_push_batch(aspr_touched *touched, const aspr_matrix *matrix, double damping,
                     const aspr_batch *batch);

/* Give a node a score that was found in another way, and take it out of the residual. That needs
 * room for its column and two more. It subtracts, so it may leave residuals below zero. */
void aspr_push_adopt(aspr_touched *touched, const aspr_matrix *matrix, double damping, int32_t node,
                     double score);

/* After adopting: raise the residuals to zero. Returns a bound on the l1 norm of all that this and
 * rounding have done to the residual. */
double aspr_push_clip(const aspr_touched *touched, const aspr_matrix *matrix, double damping,
                      int32_t n_adopted);

#endif

/* A dangling node passes its y on to the sources, in proportion to their weights. That is a
 * nonnegative term of rank one, so the matrix stays an M-matrix. The block's `is_dangling` is 1 at
 * the dangling nodes and 0 elsewhere, so what returns from a point is a dot product with it. */
#ifndef ASPR_DANGLING_H
#define ASPR_DANGLING_H

#include "base/index_map.h"
#include "workspace/block.h"

/* Set `is_dangling` from position `first` on. Returns the sum of `lower` at those dangling
 * nodes. */
double aspr_dangling_mark(const aspr_block *block, const aspr_matrix *matrix, int32_t first);

/* Add each admitted source's share of `returned` to `out`. */
void aspr_dangling_to_block(const aspr_problem *problem, aspr_index_map map, double returned,
                            double *out);

/* Add the other sources' shares to their inflows, and queue those that this takes over. */
void aspr_dangling_to_frontier(const aspr_problem *problem, aspr_frontier *frontier,
                               double returned);

#endif

/* The answer of sweeps over the whole graph, as scores with an error and no residual. */
#ifndef ASPR_SWEPT_H
#define ASPR_SWEPT_H

#include "bounds.h"
#include "pagerank/rows.h"

/* Touch the nodes with a positive y, from an empty table with room for n and one more. The source
 * was multiplied by `scale`. The last sweep made `changes`, and left `leftover` times them as its
 * residual, whose l1 norm is at most `residual`. */
void aspr_swept_adopt(aspr_touched *touched, aspr_bounds *bounds, const aspr_system *system,
                      double scale, const double *changes, double leftover, double residual);

#endif

/* The vector updates of accelerated projected gradient descent (APGD). The paper's
 * steps are in x = sqrt(metric) y, so a gradient step in y is along residual / metric. */
#ifndef ASPR_APGD_H
#define ASPR_APGD_H

#include "workspace/block.h"

/* out = (1 - share) a + share b, over n entries; `out` may be `a`. */
void aspr_mix(int32_t n, double share, const double *a, const double *b, double *out);

/* z = (1 - share) z + share (x + residual / (eigen_min metric)), projected onto z >= lower if
 * `bounded` and onto z >= 0 otherwise. `residual` was taken at x. */
void aspr_apgd_step(const aspr_block *block, double share, double eigen_min, const double *x,
                    bool bounded, double *z);

/* Whether the gradient on the block, residual / sqrt(metric), has a norm of at most `bound`. */
bool aspr_apgd_is_flat(const aspr_block *block, double bound);

/* lower = y - delta / sqrt(metric), projected in the same way. */
void aspr_apgd_retract(const aspr_block *block, const double *y, double delta, bool bounded);

#endif

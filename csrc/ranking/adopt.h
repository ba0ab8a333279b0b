/* The answer of passes over the whole graph, as scores with an error and no residual. */
#ifndef ASPR_ADOPT_H
#define ASPR_ADOPT_H

#include "bounds.h"
#include "pagerank/passes.h"

/* Touch the nodes with a positive y, from an empty table with room for n and one more. The source
 * was divided by the system's unit. The last pass left a residual whose l1 norm is at most
 * `residual`, and which on an undirected graph is at most `level` times a degree, but for
 * rounding. */
void aspr_adopt_passes(aspr_touched *touched, aspr_bounds *bounds, const aspr_system *system,
                       double level, double residual);

#endif

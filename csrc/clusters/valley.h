/* The valleys of a sweep's normalised cut, cut / (volume (1 - volume / total)).
 *
 * A valley is a prefix whose cut is lower than any before, and its ridge is the highest that the
 * profile climbs before it is lower again. docs/clusters.md gives the reasons for its depth.
 */
#ifndef ASPR_VALLEY_H
#define ASPR_VALLEY_H

#include "problem.h"

typedef struct {
    int32_t size;
    bool is_deep;
} aspr_valley;

/* The first valley of at least `least` nodes that is as deep as `depth`, or else the last. `cuts`
 * has the cut of each prefix of the `count` nodes, and `total` is the graph's volume. */
aspr_valley aspr_first_valley(const aspr_matrix *matrix, const int32_t *nodes, const double *cuts,
                              int32_t count, int32_t least, double total, double depth);

#endif

/* The cut of each prefix of an ordered set of nodes. */
#ifndef ASPR_SWEEP_H
#define ASPR_SWEEP_H

#include "base/index_map.h"
#include "problem.h"

/* Starts as all zeros. A heavy edge enters the cut and leaves it again, so its weight is summed in
 * two doubles, and the count of its edges tells exactly when it is empty. */
typedef struct {
    double weight;
    double error;
    int64_t n_edges;
} aspr_sweep;

/* Add the node of this rank, and set *cut to the weight that leaves the prefix. The map gives the
 * rank of every node in the set. Returns the number of entries read. */
int64_t aspr_sweep_advance(aspr_sweep *sweep, const aspr_matrix *matrix, aspr_index_map map,
                           int32_t node, int32_t rank, double *cut);

/* Add each edge of `node` to the inflow of its other end. An end that is new to the map joins
 * `nodes`, which holds `count` so far. Needs room for all of them, and returns the new count. */
int32_t aspr_sweep_vote(const aspr_matrix *matrix, aspr_index_map map, int32_t node, int32_t count,
                        int32_t *nodes, double *inflow);

#endif

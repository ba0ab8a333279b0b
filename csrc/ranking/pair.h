/* The score of one target from some seeds: push back from the target, and walk on from the seeds
 * (Lofgren, Banerjee and Goel, WSDM 2016).
 *
 * With x_s as in touched.h, every s has x_s(target) = score(s) + sum_v x_s(v) r(v), where r is a
 * node's residual over its degree. A walk from s samples that sum.
 */
#ifndef ASPR_PAIR_SEARCH_H
#define ASPR_PAIR_SEARCH_H

#include "graph/alias.h"
#include "push.h"

enum { ASPR_PAIR_WALKERS = 128 };

/* Over walks, of f: the sum of r along one, and of those that are lost at a node with no edge out.
 */
typedef struct {
    double count, f, ff, lost, f_lost;
} aspr_samples;

typedef struct {
    aspr_matrix outgoing, incoming;
    const aspr_alias *alias;
    double damping;
    double least_degree;  /* no degree out lies between 0 and this */
    aspr_touched touched; /* without its lengths */
    double *degree;       /* by slot, or 0 until it is looked up */

    int32_t cut[2];       /* the tail and head of an edge that counts as absent, or -1 */
    double cut_degree[2]; /* their degrees then */

    uint64_t state;
    aspr_samples samples;
} aspr_pair;

/* Set `cut`, and return whether there is such an edge. It reads the rows of both ends. */
bool aspr_pair_cut(aspr_pair *pair, int32_t tail, int32_t head);

/* Without the cut edge. It is 0 at a node with no edge out. */
double aspr_pair_degree(const aspr_pair *pair, int32_t node);

/* As aspr_push_choose and aspr_push_batch, for the nodes whose r is over `limit`. */
int32_t aspr_pair_choose(const aspr_pair *pair, double limit, int32_t first, aspr_batch *batch);
void aspr_pair_push(aspr_pair *pair, const aspr_batch *batch);

/* score(s) + (1 - c) r(s), over the seeds by their weights. */
double aspr_pair_known(const aspr_pair *pair, const aspr_problem *query);

/* Add up to ASPR_PAIR_WALKERS walks to the samples. Each takes its first step, and each later one
 * with the chance c. Returns the number of steps, or -1 if a guard finds damage. */
int64_t aspr_pair_walk(aspr_pair *pair, const aspr_problem *query, int32_t count);

#endif

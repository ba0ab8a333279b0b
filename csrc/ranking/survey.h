/* What a solve leaves unplaced, and what that says about the true PageRank pi.
 *
 * With c the damping, p the scores and R >= 0 the residual of push, pi = p + PageRank(R). R lives
 * on S and its frontier. A node's level is R / d, which no solve leaves much above rho.
 * docs/method.md derives the bounds.
 */
#ifndef ASPR_SURVEY_H
#define ASPR_SURVEY_H

#include "workspace/block.h"

/* A level is a difference from rho, so this share of the highest covers its rounding. */
#define ASPR_LEVEL_SLACK 1e-13

/* Made once for a graph, and if that is directed, for a damping. A group is a component, or all of
 * a directed graph. There a dangling node loses its mass, which changes only the scale of pi. */
typedef struct {
    const int32_t *group; /* n, or NULL for one group */
    const int32_t *start; /* groups + 1: a group's nodes are hubs[start[g]..start[g + 1]) */
    const int32_t *hubs;  /* n: by group, and in a group by falling reach */
    const double *volume; /* groups */
    aspr_matrix incoming;

    /* A node's reach is what PageRank(d) brings it by one step or more: c d, if undirected. */
    const double *reach; /* n, or NULL */
    double reach_factor; /* the true reach is at most this multiple; it may be infinite */

    const double *retained; /* n: the least sum of the PageRank of each node, or NULL for 1 */
    double retained_error;  /* and how much more it may be */
} aspr_hub_index;

typedef struct {
    double damping;
    aspr_hub_index index;

    int32_t n_groups;
    int32_t *groups;    /* n_sources: those that hold a seed, ascending */
    double *mean_level; /* n_sources: R over the volume, in each of those */

    double *levels; /* block size + slots: the storage of `level` */
    double *level;  /* by the index map's code */
    double mass;    /* at least the sum of R, */
    double mass_error; /* which rounding may have moved by this much */
    double highest; /* the highest level, */
    double outside; /* and the highest outside S */
    double volume;  /* of S and its frontier */
    double persistence; /* the share of a level above the mean that the neighbours have too */
} aspr_survey;

/* Find the groups of the seeds, and return how many nodes they hold. */
int64_t aspr_survey_start(aspr_survey *survey, const aspr_problem *problem);

/* The place of a node's group in `groups`, or -1 if it holds no seed. */
int32_t aspr_survey_find_group(const aspr_survey *survey, int32_t node);

/* Take the levels, from a block and a frontier that were just certified. */
void aspr_survey_take(aspr_survey *survey, const aspr_problem *problem, const aspr_block *block,
                      const aspr_frontier *frontier);

/* A lower bound on the sum of pi, which is within retained_error * mass of it. Needs `retained`. */
double aspr_survey_total(const aspr_survey *survey, const aspr_problem *problem,
                         const aspr_block *block, const aspr_frontier *frontier);

/* The degree of a slot that has not been admitted, to a few ulps and without a cache miss. */
ASPR_INLINE double aspr_slot_degree(const aspr_problem *problem, const aspr_frontier *frontier,
                                    int32_t slot, double per_sink) {
    return slot < problem->n_sources ? aspr_node_size(&problem->matrix, frontier->node[slot])
                                     : frontier->demand[slot] * per_sink;
}

#endif

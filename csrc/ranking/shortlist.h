/* The nodes that may be among the best k: bounds on their PageRank, an estimate, and its doubt.
 *
 * The bounds are proven. The estimate and its likely error are a model, which decides only the
 * order and when to stop.
 */
#ifndef ASPR_SHORTLIST_H
#define ASPR_SHORTLIST_H

#include "base/index_map.h"
#include "filter.h"
#include "order.h"
#include "survey.h"

typedef struct {
    const aspr_problem *problem;
    const aspr_survey *survey;
    aspr_filter filter;
    int32_t k;
    double rtol;

    int32_t count;
    aspr_candidate *list;
    double bar;        /* the k-th score so far, or 0 */
    double rest_upper; /* a bound on every node that may be ranked and is not in the list */
    bool is_partial;   /* whether some node that may pass the bar was not looked at */
} aspr_shortlist;

/* Start with the nodes of S and its frontier. Needs room for all of them. */
void aspr_shortlist_touched(aspr_shortlist *shortlist, const aspr_block *block,
                            const aspr_frontier *frontier);

/* Add nodes that the solve never touched: those of `among`, or else hubs, of which at most `budget`
 * are looked at. There is `room` for that many more, and for n_among at least. Returns the number
 * looked at. */
int64_t aspr_shortlist_untouched(aspr_shortlist *shortlist, aspr_index_map map, int64_t room,
                                 int64_t budget);

/* Move the best k to the front, and return the doubt in them, which is 1 where the likely error is
 * about rtol. It is infinite while more nodes may have to be found. */
double aspr_shortlist_doubt(aspr_shortlist *shortlist);

/* Recompute each node in doubt from its own column, unless that has more than `longest` entries.
 * Returns the number of entries read. */
int64_t aspr_shortlist_pull(aspr_shortlist *shortlist, aspr_index_map map, int64_t longest);

/* The least proven bound on the PageRank of any node left out, over that of any of the best k. */
double aspr_shortlist_overlap(const aspr_shortlist *shortlist);

#endif

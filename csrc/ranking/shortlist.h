/* The nodes that may be among the best k, each with an estimate and its standard error.
 *
 * A score here is x times the node's factor. It is divided by the sum of x at the end.
 */
#ifndef ASPR_SHORTLIST_H
#define ASPR_SHORTLIST_H

#include <string.h>

#include "bounds.h"
#include "filter.h"
#include "hubs.h"
#include "order.h"
#include "walks.h"

/* A node is listed if it is within this many standard errors of the k-th score. */
#define ASPR_MARGIN 3.0

typedef struct {
    aspr_matrix matrix;
    aspr_matrix incoming; /* its transpose */
    const aspr_touched *touched;
    const aspr_walks *walks;
    const aspr_bounds *bounds;
    const aspr_tabled *tabled; /* a list that uses a table is always sampled */
    double deposit; /* what one visit adds to x, or 0 if nothing was sampled */

    aspr_filter filter;
    int32_t k;
    double rtol;
    bool keeps_x; /* whether a finished list has x as its scores and errors, and not PageRank */
    double power; /* a node's factor is its size in `incoming` over `unit`, to minus this */
    double unit;  /* it scales with the weights, so that their scale does not move a tie */

    int32_t count;
    aspr_candidate *list;
    double bar;            /* the k-th score so far, or 0 */
    double largest_factor; /* of the nodes that were looked at */
    double total;          /* the sum of x, once the list is finished */
} aspr_shortlist;

ASPR_INLINE double aspr_factor(const aspr_shortlist *l, double degree) {
    return l->power == 0 ? 1 : l->power == 1 ? l->unit / degree : pow(l->unit / degree, l->power);
}

/* The rows that leave a node out err in one direction by about this share of their guess, since
 * the hubs near a seed are also near its neighbours. It shows only on dense graphs. */
#define ASPR_PRIOR_ERROR 0.03

/* The table's part of a candidate's error: from the rows that leave it out, and their noise. */
ASPR_INLINE double aspr_table_error(const aspr_shortlist *l, const aspr_candidate *t) {
    const aspr_tabled *table = l->tabled;
    const aspr_hubs *hubs = table->hubs;
    double listed = t->slot < 0 ? 0 : table->drawn[t->slot].squares;
    double left_out = aspr_max(table->squares - listed, 0);
    double bias = ASPR_PRIOR_ERROR * table->rest * fabsf(hubs->prior[t->node]) * t->factor;
    double noise = aspr_tabled_at(table, t->slot, t->node) * t->factor * table->noise;
    noise /= aspr_max(l->bounds->held.mass, DBL_MIN);
    return sqrt(hubs->spread * hubs->spread * left_out + noise * noise + bias * bias);
}

/* The most that the table may owe to a node that it does not list. */
ASPR_INLINE double aspr_left_out(const aspr_shortlist *l) {
    const aspr_tabled *t = l->tabled;
    if (!t->hubs) return 0;
    double likely =
        t->rest * t->hubs->most_prior + ASPR_MARGIN * t->hubs->spread * sqrt(t->squares);
    return aspr_min(likely, t->cuts);
}

ASPR_INLINE void aspr_add_table_error(const aspr_shortlist *l, aspr_candidate *t) {
    if (!l->tabled->hubs) return;
    double own = aspr_table_error(l, t);
    t->error = sqrt(t->error * t->error + own * own);
}

/* Scores that differ only by rounding become equal, so that their order is that of their ids. */
ASPR_INLINE double aspr_coarse(double score) {
    uint64_t bits;
    memcpy(&bits, &score, sizeof bits);
    bits = (bits + (UINT64_C(1) << 12)) & ~((UINT64_C(1) << 13) - 1);
    memcpy(&score, &bits, sizeof bits);
    return score;
}

/* The nodes to look at are those of `among` if they are few, and else the touched ones. */
ASPR_INLINE bool aspr_is_by_list(const aspr_shortlist *l) {
    return l->filter.n_among > 0 && l->filter.n_among <= l->touched->count + l->k;
}

ASPR_INLINE int32_t aspr_shortlist_sources(const aspr_shortlist *l) {
    return aspr_is_by_list(l) ? l->filter.n_among : l->touched->count;
}

/* Look at those nodes from `first` on, until the list has `capacity`. Returns the next one. */
int32_t aspr_shortlist_collect(aspr_shortlist *shortlist, int32_t first, int32_t capacity);

/* Move the best k to the front, set the bar, and drop the nodes that cannot reach it. */
void aspr_shortlist_prune(aspr_shortlist *shortlist);

/* Give the best k their bounds, and the units of PageRank. Those with a score of 0 are left out. */
void aspr_shortlist_finish(aspr_shortlist *shortlist);

/* The most that a node which was not looked at can score, in the units of a finished list. */
double aspr_shortlist_untouched(const aspr_shortlist *shortlist);

/* The proven bound on the score of any allowed node outside the best k, over the least of theirs.
 * It may give up once that is above `enough`. The list is a finished one, and is put in id
 * order. */
double aspr_shortlist_overlap(const aspr_shortlist *shortlist, double enough);

/* Take `unit` out of a finished list. Returns false if a score then leaves the range of float64. */
bool aspr_shortlist_rescale(aspr_shortlist *shortlist);

#endif

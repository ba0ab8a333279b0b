/* A table of precomputed x from each hub, and what one query has drawn from it.
 *
 * A hub is never pushed. Its residual is *held*, and that times its row is added to the estimates.
 * The proven bounds do not trust the table: for them, what is held is still residual.
 *
 * A row has x at the table's `common` nodes, and at the row's best other nodes. Elsewhere x is
 * taken to be `rest` times the node's prior.
 */
#ifndef ASPR_HUBS_H
#define ASPR_HUBS_H

#include "bounds.h"
#include "graph/pages.h"

enum { ASPR_COMMON = 240, ASPR_SPANS = 12, ASPR_SPAN = 32, ASPR_BEST = ASPR_SPANS * ASPR_SPAN };

typedef struct {
    int32_t node;
    float excess; /* x over rest times the prior */
} aspr_entry;

/* One page. */
typedef struct {
    float total; /* the sum of x */
    float noise; /* the relative error of its values, as it was measured */
    float rest;
    float unused;
    float cuts[ASPR_SPANS]; /* after each span of `best`, no other node has a higher score */
    float common[ASPR_COMMON];
    aspr_entry best[ASPR_BEST]; /* by falling score. One with a negative node ends them */
} aspr_hub_row;

typedef struct {
    const int32_t *row_of; /* n: a hub's row, or -1 */
    const float *prior;    /* n, of which the sign is ignored */
    const int32_t *common; /* ASPR_COMMON, where -1 is no node */
    const aspr_hub_row *rows;
    aspr_pages pages;  /* the same memory. With no pages, every row has been checked */
    double most_prior; /* of the nodes that may be listed and are not common, times the factor */
    double spread;     /* the standard error of a score that a row leaves out, over its cut */
    double caution;    /* errors are reported times this, since rows err with heavy tails */
} aspr_hubs;

/* By slot. It starts as zeros. */
typedef struct {
    float value;
    float cuts;    /* the parts of the sums below that come from rows which list this node, */
    float squares; /* which are infinite for a common one */
    float held;
} aspr_drawn;

/* Each sum is over the rows that were read, each times the mass held. */
typedef struct {
    const aspr_hubs *hubs; /* NULL if the query uses no table */
    aspr_drawn *drawn;
    double total, noise, rest, cuts;
    double squares; /* of the terms of `cuts` */
    float common[ASPR_COMMON]; /* until they are handed to their slots */
} aspr_tabled;

/* What a hub has as its length in aspr_touched, so that it is never due. */
#define ASPR_HUB_LENGTH FLT_MAX

/* The first slot from `first` on of a hub with a residual over `least`, or the count. */
int32_t aspr_hubs_next(const aspr_hubs *hubs, const aspr_touched *touched, double least,
                       int32_t first);

/* Hold that hub's residual, and read its row until what is left out adds at most `enough` to a
 * score. It needs room for ASPR_BEST more slots, and one more. Returns the number of entries read,
 * or -1 if the row is damaged. */
int32_t aspr_hubs_draw(aspr_tabled *tabled, aspr_touched *touched, aspr_bounds *bounds,
                       const aspr_matrix *matrix, int32_t slot, double enough);

/* After drawing. It needs room for ASPR_COMMON more slots, and one more. */
void aspr_hubs_hand_out(aspr_tabled *tabled, aspr_touched *touched);

/* Whether a row has its hash, if there are pages, and whether no kernel can go astray by it. */
bool aspr_hubs_check(const aspr_hubs *hubs, int32_t n, int32_t row);

/* What the table adds to x at a slot, which may be -1. */
ASPR_INLINE double aspr_tabled_at(const aspr_tabled *t, int32_t slot, int32_t node) {
    if (slot < 0) return 0;
    double guessed = t->drawn[slot].cuts < FLT_MAX ? t->rest * fabsf(t->hubs->prior[node]) : 0;
    return aspr_max(t->drawn[slot].value + guessed, 0);
}

#endif

/* The nodes that may be ranked. */
#ifndef ASPR_FILTER_H
#define ASPR_FILTER_H

#include "base/sorted.h"
#include "problem.h"

/* The lists ascend. */
typedef struct {
    const uint8_t *mask; /* by position, or NULL */
    ptrdiff_t mask_stride;
    int32_t n_among; /* 0 for all nodes */
    const int32_t *among;
    int32_t n_excluded;
    const int32_t *excluded;
    int32_t n_own;
    const int32_t *own; /* left out of this query alone */
} aspr_filter;

ASPR_INLINE bool aspr_filter_allows(const aspr_filter *f, int32_t node) {
    if (f->mask && !f->mask[node * f->mask_stride]) return false;
    if (f->n_among && aspr_sorted_find(f->among, f->n_among, node) < 0) return false;
    if (aspr_sorted_find(f->own, f->n_own, node) >= 0) return false;
    return aspr_sorted_find(f->excluded, f->n_excluded, node) < 0;
}

/* Make `own` the query's seeds, their neighbours, or both. `room` holds them all, with repeats. */
void aspr_filter_exclude_own(aspr_filter *filter, const aspr_problem *query, bool seeds,
                             bool neighbours, int32_t *room);

#endif

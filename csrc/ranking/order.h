/* A node that may be among the best k, and the order of such nodes. */
#ifndef ASPR_ORDER_H
#define ASPR_ORDER_H

#include "base/compiler.h"

typedef struct {
    double score; /* an estimate of pi */
    double lower;
    double upper;
    double mean_level; /* of its group */
    int32_t node;
    int32_t code; /* in the index map, or ASPR_UNTOUCHED, or ASPR_PULLED once that was done */
} aspr_candidate;

enum { ASPR_UNTOUCHED = INT32_MAX, ASPR_PULLED = INT32_MAX - 1 };

/* Move the best k to the front, with the worst of them last. Ties go to the lower id. */
void aspr_candidates_select(aspr_candidate *list, int32_t count, int32_t k);

/* Best first, or by ascending id. */
void aspr_candidates_sort(aspr_candidate *list, int32_t count, bool by_score);

#endif

/* A node that may be among the best k, and the order of such nodes. */
#ifndef ASPR_ORDER_H
#define ASPR_ORDER_H

#include "base/compiler.h"

typedef struct {
    double score; /* an estimate */
    double error; /* its standard error */
    double lower;
    double upper;
    int32_t node;
    int32_t slot;  /* or -1 if it was not touched */
    double factor; /* score over x */
    double known;  /* the part of x that was not sampled */
    float share;   /* of a deposit, that a typical visit adds to x */
    bool is_pulled;
} aspr_candidate;

/* Move the best k to the front, with the worst of them last. Ties go to the lower id. */
void aspr_candidates_select(aspr_candidate *list, int32_t count, int32_t k);

/* Best first, or by ascending id. */
void aspr_candidates_sort(aspr_candidate *list, int32_t count, bool by_score);

/* The best k <= count of the scores values[i] * factors[i], in order; `factors` may be NULL. No
 * score is negative. `list` has room for min(2 k, count). */
void aspr_candidates_of_entries(const int32_t *ids, const double *values, const double *factors,
                                int32_t count, int32_t k, aspr_candidate *list);

#endif

/* The largest scores of a solution. */
#ifndef ASPR_TOP_H
#define ASPR_TOP_H

#include "block.h"

typedef struct {
    double value; /* p = metric * lower */
    int32_t node;
    int32_t position;
} aspr_score;

/* Put the k largest positive scores in `best`, by ascending node id, and return how many there
 * are. Ties go to the lower id. `best` has room for k, which is at least 1. */
int32_t aspr_top_scores(const aspr_block *block, int32_t k, aspr_score *best);

#endif

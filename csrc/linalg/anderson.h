/* Anderson acceleration of a linear iteration: of the last few iterates, take the affine
 * combination whose error is least.
 */
#ifndef ASPR_ANDERSON_H
#define ASPR_ANDERSON_H

#include "pace.h"
#include "vector.h"

enum { ASPR_DEPTH = 5 };

typedef struct {
    double *points[ASPR_DEPTH]; /* each of the length of an iterate */
    double *errors[ASPR_DEPTH];
    double gram[ASPR_DEPTH][ASPR_DEPTH];
    aspr_pace pace;
} aspr_anderson;

/* `rate` bounds the factor by which a step alone shrinks the error. */
void aspr_anderson_start(aspr_anderson *anderson, double rate);

/* The weights that sum to 1 and minimise w' G w, for a Gram matrix in rows of ASPR_DEPTH, which is
 * overwritten. Returns false if there are none. */
bool aspr_least_combination(double (*gram)[ASPR_DEPTH], int count, double *weights);

/* Record an iterate and its error, both of length n, and replace the iterate by the combination.
 * With `mix_error`, do so for the error too. Returns whether anything changed. */
bool aspr_anderson_mix(aspr_anderson *anderson, const aspr_vector_kernels *vector, int32_t n,
                       double *point, double *error, bool mix_error);

#endif

/* Anderson acceleration of a linear iteration: of the last few iterates, take the affine
 * combination whose error is least. Where that does worse than the iteration is sure to do alone,
 * it rests, for twice as long each time. So it converges whenever the iteration does.
 */
#ifndef ASPR_ANDERSON_H
#define ASPR_ANDERSON_H

#include "vector.h"

enum { ASPR_DEPTH = 5 };

typedef struct {
    double *points[ASPR_DEPTH]; /* each of the length of an iterate */
    double *errors[ASPR_DEPTH];
    double gram[ASPR_DEPTH][ASPR_DEPTH];
    int64_t n_steps;   /* since the start, or the last rest */
    double checkpoint; /* the squared error when progress was last looked at */
    double promise;    /* the most that the iteration alone would leave of that by the next look */
    int64_t rest_left;
    int64_t next_rest;
} aspr_anderson;

/* `rate` bounds the factor by which a step alone shrinks the error. */
void aspr_anderson_start(aspr_anderson *anderson, double rate);

/* Record an iterate and its error, both of length n, and replace the iterate by the combination.
 * With `mix_error`, do so for the error too. Returns whether anything changed. */
bool aspr_anderson_mix(aspr_anderson *anderson, const aspr_vector_kernels *vector, int32_t n,
                       double *point, double *error, bool mix_error);

#endif

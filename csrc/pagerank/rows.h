/* Gauss-Seidel on the rows of a whole graph, for x = source + c P'x, in which a dangling node loses
 * its mass. It works on y = x / d.
 */
#ifndef ASPR_ROWS_H
#define ASPR_ROWS_H

#include "problem.h"

typedef struct {
    aspr_matrix incoming; /* a node's column holds its edges in */
    aspr_matrix outgoing; /* only its sizes are read, which are the degrees */
    const double *source; /* n */
    double damping;
    double *y; /* n */
} aspr_system;

typedef struct {
    double change;   /* the l1 norm of the change in x */
    double mass;     /* the sum of x */
    double rounding; /* a bound on the l1 norm of the rounding in the residual */
    int64_t n_read;
} aspr_tally;

/* The rounding of a row's residual over its degree, in half ulps, with what may underflow. */
ASPR_INLINE double aspr_row_rounding(double y, int64_t length) {
    return (fabs(y) + DBL_MIN) * (double)(length / 4 + 8);
}

/* Move the nodes from `first` to `end` in turn, `omega` times as far as solves their rows, and add
 * to the tally. Entry k - first of `changes` gets the change in x. */
void aspr_rows_relax(const aspr_system *system, int32_t first, int32_t end, double omega,
                     double *changes, aspr_tally *tally);

#endif

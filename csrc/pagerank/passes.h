/* Gauss-Seidel passes over the rows of a whole graph, for x = source + c P'x, in which a dangling
 * node loses its mass. They work on y = x / d.
 *
 * A vector has `width` values for each node, one for each query, which are its lanes. A pass waits
 * on the cache line of each neighbour, and that line has room for ASPR_GROUP lanes.
 */
#ifndef ASPR_PASSES_H
#define ASPR_PASSES_H

#include "linalg/anderson.h"
#include "problem.h"

enum { ASPR_GROUP = 8 };

typedef struct {
    aspr_matrix incoming; /* a node's column holds its edges in */
    aspr_matrix outgoing; /* only its sizes are read, which are the degrees */
    double damping;
    double omega;              /* a node moves this many times as far as solves its row */
    const double *source;      /* n width */
    const uint8_t *has_source; /* n: where this is 0, `source` is not read */
    double *y;                 /* n width */

    /* What each of the last passes has added to x, times `unit`, from node `first` on. They only
     * guide the extrapolation, so floats will do. */
    float *changes[ASPR_DEPTH];
    int32_t first;
    double unit;
} aspr_system;

typedef struct {
    double change[ASPR_GROUP];   /* the l1 norm of the change in x */
    double mass[ASPR_GROUP];     /* the sum of x */
    double rounding[ASPR_GROUP]; /* a bound on the l1 norm of the rounding in the residual */
    double largest_change;       /* in y, for a width of 1 */
    int64_t n_read;
} aspr_tally;

/* The products of the changes, in each lane. Only the lower half is used. */
typedef struct {
    double products[ASPR_DEPTH][ASPR_DEPTH][ASPR_GROUP];
} aspr_gram;

/* How much of each change to take back, in each lane. */
typedef struct {
    double shares[ASPR_DEPTH][ASPR_GROUP];
} aspr_correction;

/* Each works on the nodes from `first` to `end`. All kernels of one width give the same bits. */
typedef struct {
    int width;

    /* Move the nodes in turn, write `changes[slot]`, and add to the tally. */
    void (*relax)(const aspr_system *system, int32_t first, int32_t end, int slot,
                  aspr_tally *tally);

    void (*correlate)(const aspr_system *system, int32_t first, int32_t end, aspr_gram *sums);

    void (*correct)(const aspr_system *system, int32_t first, int32_t end,
                    const aspr_correction *correction);

    /* Turn y into x, raise it to 0 where it is below, and add its sums to the tally's mass. */
    void (*finish)(const aspr_system *system, int32_t first, int32_t end, aspr_tally *tally);
} aspr_pass_kernels;

const aspr_pass_kernels *aspr_passes_single(void);
const aspr_pass_kernels *aspr_passes_portable(void);

/* NULL where aspr_vector_avx2 is. */
const aspr_pass_kernels *aspr_passes_avx2(void);

/* The rounding of a row's residual over its degree, in half ulps of y. */
ASPR_INLINE double aspr_row_rounding(int64_t length) { return (double)(length / 4 + 8); }

#endif

/* Gauss-Seidel passes over the rows of a whole graph, for x = source + c P'x, in which a dangling
 * node loses its mass. They work on y = x / d.
 *
 * A vector has `width` values for each node, one for each query, which are its lanes. A pass waits
 * on the cache line of each neighbour, and that line has room for 8 doubles or 16 floats.
 */
#ifndef ASPR_PASSES_H
#define ASPR_PASSES_H

#include "linalg/anderson.h"
#include "problem.h"

/* The sum of x is taken in runs of ASPR_FINISH_RUN floats. */
enum { ASPR_MOST_LANES = 16, ASPR_FINISH_RUN = 8 };

/* The norm in which an error counts. Below, x stands for what it is taken of. */
typedef enum {
    ASPR_SUM_OF_X,     /* l1, of y times the degree */
    ASPR_LARGEST_Y,    /* at least the largest entry of y */
    ASPR_SQUARES,      /* the square of l2, of y times the root of the degree */
} aspr_norm;

typedef struct {
    aspr_matrix incoming; /* a node's column holds its edges in */
    aspr_matrix outgoing; /* only its sizes are read, which are the degrees */
    double damping;
    double omega;              /* a node moves this many times as far as solves its row */
    const double *source;      /* n width, which for the coarse kernels are floats */
    const uint8_t *has_source; /* n: where this is 0, `source` is not read */
    double *y;                 /* the same */

    aspr_norm norm;

    /* What each of the last passes has added to x, times `unit`, from node `first` on. They only
     * guide the extrapolation, so floats will do. */
    float *changes[ASPR_DEPTH];
    int32_t first;
    double unit;
} aspr_system;

typedef struct {
    double change[ASPR_MOST_LANES];   /* the l1 norm of the change in x */
    double mass[ASPR_MOST_LANES];     /* the sum of x */
    double rounding[ASPR_MOST_LANES]; /* a bound on the l1 norm of the rounding in the residual */
    double largest_change;       /* in y, for a width of 1 */
    int64_t n_read;
} aspr_tally;

/* The products of the changes, in each lane. Only the lower half is used. */
typedef struct {
    double products[ASPR_DEPTH][ASPR_DEPTH][ASPR_MOST_LANES];
} aspr_gram;

/* How much of each change to take back, in each lane. */
typedef struct {
    double shares[ASPR_DEPTH][ASPR_MOST_LANES];
} aspr_correction;

/* Where the scores of one query go: `step` bytes apart, as doubles or floats. */
typedef struct {
    char *start;
    ptrdiff_t step;
    bool is_float;
    double factor;
} aspr_output;

/* Each works on the nodes from `first` to `end`. All kernels of one width give the same bits. */
typedef struct {
    int width;
    int n_words; /* the doubles that a node's values take */

    /* Move the nodes in turn, write `changes[slot]`, and add to the tally. */
    void (*relax)(const aspr_system *system, int32_t first, int32_t end, int slot,
                  aspr_tally *tally);

    void (*correlate)(const aspr_system *system, int32_t first, int32_t end, aspr_gram *sums);

    void (*correct)(const aspr_system *system, int32_t first, int32_t end,
                    const aspr_correction *correction);

    /* Turn y into x, raise it to 0 where it is below, and add its sums to the tally's mass. */
    void (*finish)(const aspr_system *system, int32_t first, int32_t end, aspr_tally *tally);

    /* Write the first `count` lanes of all of x. `place` has each position's node, or is NULL. */
    void (*write)(const aspr_system *system, const int32_t *place, const aspr_output *outputs,
                  int count);
} aspr_pass_kernels;

const aspr_pass_kernels *aspr_passes_single(void);
const aspr_pass_kernels *aspr_passes_portable(void);
const aspr_pass_kernels *aspr_passes_coarse_portable(void);

/* NULL where aspr_vector_avx2 is. */
const aspr_pass_kernels *aspr_passes_avx2(void);
const aspr_pass_kernels *aspr_passes_coarse_avx2(void);

/* The rounding of a row's residual over its degree, in half ulps of y. */
ASPR_INLINE double aspr_row_rounding(int64_t length) { return (double)(length / 4 + 8); }

#endif

/* L, the strict lower triangle of W on the block, and the passes over it.
 *
 * A row is cut into chunks of ASPR_WIDTH entries, so a pass is one flat loop with no branch on a
 * row's length. A row's last chunk is padded with weight 0 and columns -1 to -ASPR_PADS. A vector
 * that is read holds zeros there; one that is scattered to holds rubbish. The pads rotate so that
 * scatters to them do not wait on each other.
 *
 * Every pass adds chunk by chunk, so it may be given L in pieces, cut anywhere between chunks.
 */
#ifndef ASPR_TRIANGLE_H
#define ASPR_TRIANGLE_H

#include "base/compiler.h"

enum { ASPR_WIDTH = 4, ASPR_PADS = 32 };

/* The least pivot of the preconditioner, as a share of its diagonal entry. */
#define ASPR_LEAST_PIVOT 0.01

typedef struct {
    int64_t n_chunks;
    int32_t *row;    /* n_chunks */
    int32_t *column; /* ASPR_WIDTH * n_chunks */
    double *weight;  /* ASPR_WIDTH * n_chunks, or NULL for all ones */
} aspr_triangle;

/* Make a row of the entries written after the last chunk, up to entry `end`. Needs room for
 * ASPR_WIDTH entries past `end`, and for one chunk more than it adds. */
ASPR_INLINE void aspr_triangle_close_row(aspr_triangle *lower, int32_t row, int64_t end) {
    int32_t pad = -ASPR_PADS + ASPR_WIDTH * (row & (ASPR_PADS / ASPR_WIDTH - 1));
    for (int32_t i = 0; i < ASPR_WIDTH; i++) lower->column[end + i] = pad + i;
    if (lower->weight) {
        for (int32_t i = 0; i < ASPR_WIDTH; i++) lower->weight[end + i] = 0;
    }
    int64_t n_chunks = (end + ASPR_WIDTH - 1) / ASPR_WIDTH;
    int64_t chunk = lower->n_chunks;
    do {
        lower->row[chunk++] = row;
    } while (chunk < n_chunks);
    lower->n_chunks = n_chunks;
}

/* The chunks of the rows from `first_row` on. */
aspr_triangle aspr_triangle_from_row(const aspr_triangle *lower, int32_t first_row);

/* out += (L + L') x */
void aspr_triangle_product(const aspr_triangle *lower, const double *x, double *out);

/* out += L' x */
void aspr_triangle_scatter(const aspr_triangle *lower, const double *x, double *out);

/* out += L x, and fill += the relaxed row sums that aspr_triangle_factor needs. */
void aspr_triangle_extend(const aspr_triangle *lower, const double *x, double *out, double *fill);

/* Last row first, find the pivots P of the preconditioner (P - L') P^-1 (P - L) and pass a vector
 * with them. Pair k goes from (r_k, m_k) to (h_k, P_k), where h = P (P - L')^-1 r. P_k is then
 * still to be raised to fill_k and to ASPR_LEAST_PIVOT * m_k. */
void aspr_triangle_factor(const aspr_triangle *lower, const double *diagonal, const double *fill,
                          double *pairs);

/* First row first: x goes from P^-1 v to (P - L)^-1 v. */
void aspr_triangle_forward(const aspr_triangle *lower, const double *inverse_pivot, double *x);

/* Last row first: the pairs go from (v, w) to (P (P - L')^-1 v, w + L'x). */
void aspr_triangle_backward(const aspr_triangle *lower, const double *inverse_pivot,
                            const double *x, double *pairs);

#endif

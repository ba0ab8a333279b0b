/* A factorisation M = F D F' of the block, F unit lower triangular, that grows a row at a time.
 * The rows of F^-1 are CDPR's conjugate directions.
 *
 * Indices are ranks in the elimination order. The first n_sparse columns are stored sparse, as far
 * as row n_ordered. Rows from n_sparse to n_ordered, the core, are dense from column n_sparse on.
 * Rows appended after the order was chosen are dense from column 0 on.
 */
#ifndef ASPR_CHOLESKY_H
#define ASPR_CHOLESKY_H

#include "linalg/triangle.h"
#include "linalg/vector.h"

/* Rows of -M's strict lower triangle in rank order, from row `first` on. */
typedef struct {
    int32_t first;
    int64_t *end; /* block size + 1: row k holds entries end[k - 1] to end[k] */
    int32_t *column;
    double *weight;
} aspr_ranked_rows;

typedef struct {
    int32_t size; /* rows factored */
    int32_t n_sparse;
    int32_t n_ordered;
    int64_t *start;   /* n_sparse + 1: where each sparse column starts */
    int64_t *end;     /* n_sparse: and how far it is filled */
    int32_t *row;     /* start[n_sparse] */
    double *value;    /* start[n_sparse] */
    double *dense;    /* aspr_cholesky_dense_size(size) */
    double *pivot;    /* size: D; a row's diagonal entry of M until it is factored */
    double *work;     /* size + 1, all zeros between calls */
    uint64_t *marked; /* aspr_words(size + 1), all zeros between calls */
} aspr_cholesky;

/* Sort the rows of `lower`, which are `first` to size - 1 and keep that range of ranks. */
void aspr_rank_rows(const aspr_triangle *lower, const int32_t *rank, int32_t first, int32_t size,
                    aspr_ranked_rows *rows);

/* The number of dense entries in the first n_rows rows. */
int64_t aspr_cholesky_dense_size(const aspr_cholesky *factor, int32_t n_rows);

/* Factor one more row, and add the entries read to *n_read. Returns false if its pivot shows that
 * the block is not positive definite. */
bool aspr_cholesky_append(aspr_cholesky *factor, const aspr_ranked_rows *rows,
                          const aspr_vector_kernels *vector, int64_t *n_read);

/* out = M^-1 rhs, both by position. */
void aspr_cholesky_solve(const aspr_cholesky *factor, const int32_t *rank, const double *rhs,
                         const aspr_vector_kernels *vector, double *out);

#endif

#include "cholesky.h"

#include <string.h>

#include "base/bits.h"

/* A counting sort: the first pass counts each row's entries, and the second places them. */
void aspr_rank_rows(const aspr_triangle *lower, const int32_t *rank, int32_t first, int32_t size,
                    aspr_ranked_rows *rows) {
    rows->first = first;
    for (int64_t k = first; k <= size; k++) rows->end[k] = 0;
    for (int placing = 0; placing < 2; placing++) {
        for (int64_t e = 0; e < ASPR_WIDTH * lower->n_chunks; e++) {
            if (lower->column[e] < 0) continue;
            int32_t a = rank[lower->row[e / ASPR_WIDTH]];
            int32_t b = rank[lower->column[e]];
            int64_t at = rows->end[(a > b ? a : b) + !placing]++;
            if (!placing) continue;
            rows->column[at] = a > b ? b : a;
            rows->weight[at] = lower->weight ? lower->weight[e] : 1;
        }
        for (int32_t k = first; k < size && !placing; k++) rows->end[k + 1] += rows->end[k];
    }
}

static int64_t triangular(int64_t n) { return n * (n - 1) / 2; }

int64_t aspr_cholesky_dense_size(const aspr_cholesky *f, int32_t n_rows) {
    if (n_rows <= f->n_sparse) return 0;
    if (n_rows <= f->n_ordered) return triangular(n_rows - f->n_sparse);
    return triangular(f->n_ordered - f->n_sparse) + triangular(n_rows) - triangular(f->n_ordered);
}

static int32_t first_dense_column(const aspr_cholesky *f, int32_t row) {
    return row < f->n_ordered ? f->n_sparse : 0;
}

/* Forward substitution through the dense rows. */
static void forward_dense(const aspr_cholesky *f, const aspr_vector_kernels *vector, double *z) {
    const double *entries = f->dense;
    for (int32_t j = f->n_sparse; j < f->size; j++) {
        int32_t first = first_dense_column(f, j);
        z[j] -= vector->dot(entries, z + first, j - first);
        entries += j - first;
    }
}

/* Forward substitution through the marked sparse columns and those that they reach. A column's
 * first row is its parent in the elimination tree, and reaches all its other rows. An ordered row
 * leaves its entries in those columns. Returns what they take from the pivot. */
static double forward_sparse(const aspr_cholesky *f, int64_t *n_read) {
    double *z = f->work;
    double taken = 0;
    for (int32_t w = 0; w < aspr_words(f->size); w++) {
        while (f->marked[w]) {
            int32_t i = 64 * w + aspr_lowest_bit(f->marked[w]);
            aspr_bit_clear(f->marked, i);
            if (i >= f->n_sparse) continue;
            int64_t start = f->start[i];
            int64_t end = f->end[i];
            double zi = z[i];
            if (end > start) aspr_bit_set(f->marked, f->row[start]);
            for (int64_t e = start; e < end; e++) z[f->row[e]] -= f->value[e] * zi;
            *n_read += end - start + 1;
            if (f->size >= f->n_ordered) continue;
            f->row[end] = f->size;
            f->value[end] = zi / f->pivot[i];
            f->end[i] = end + 1;
            taken += f->value[end] * zi;
            z[i] = 0;
        }
    }
    return taken;
}

/* With a the new column of M: F z = a, the new row is z / D, and its pivot is m - z' D^-1 z. */
bool aspr_cholesky_append(aspr_cholesky *f, const aspr_ranked_rows *rows,
                          const aspr_vector_kernels *vector, int64_t *n_read) {
    int32_t k = f->size;
    double *z = f->work;
    for (int64_t e = k > rows->first ? rows->end[k - 1] : 0; e < rows->end[k]; e++) {
        z[rows->column[e]] = -rows->weight[e];
        aspr_bit_set(f->marked, rows->column[e]);
    }
    double taken = forward_sparse(f, n_read);
    if (k < f->n_sparse) {
        f->end[k] = f->start[k];
    } else {
        int32_t first = first_dense_column(f, k);
        int64_t n_dense = aspr_cholesky_dense_size(f, k);
        double *entries = f->dense + n_dense;
        forward_dense(f, vector, z);
        for (int32_t j = first; j < k; j++) entries[j - first] = z[j] / f->pivot[j];
        taken += vector->dot(entries, z + first, k - first);
        memset(z + first, 0, sizeof(double) * (size_t)(k - first));
        *n_read += n_dense + k - first;
    }
    double diagonal = f->pivot[k];
    f->pivot[k] = diagonal - taken;
    f->size++;
    return f->pivot[k] > ASPR_FLAT * diagonal;
}

void aspr_cholesky_solve(const aspr_cholesky *f, const int32_t *rank, const double *rhs,
                         const aspr_vector_kernels *vector, double *out) {
    double *z = f->work;
    for (int32_t k = 0; k < f->size; k++) z[rank[k]] = rhs[k];
    for (int32_t i = 0; i < f->n_sparse; i++) {
        double zi = z[i];
        for (int64_t e = f->start[i]; e < f->end[i]; e++) z[f->row[e]] -= f->value[e] * zi;
    }
    forward_dense(f, vector, z);
    for (int32_t i = 0; i < f->size; i++) z[i] /= f->pivot[i];
    for (int32_t j = f->size - 1; j >= f->n_sparse; j--) {
        int32_t first = first_dense_column(f, j);
        const double *entries = f->dense + aspr_cholesky_dense_size(f, j);
        double zj = z[j];
        for (int32_t i = first; i < j; i++) z[i] -= entries[i - first] * zj;
    }
    for (int32_t i = f->n_sparse - 1; i >= 0; i--) {
        double zi = z[i];
        for (int64_t e = f->start[i]; e < f->end[i]; e++) zi -= f->value[e] * z[f->row[e]];
        z[i] = zi;
    }
    for (int32_t k = 0; k < f->size; k++) out[k] = z[rank[k]];
    memset(z, 0, sizeof(double) * (size_t)f->size);
}

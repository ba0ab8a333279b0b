#include "triangle.h"

#include "base/pair.h"

/* Each pass is written once and inlined twice, so that unweighted graphs load no weights. */
#define SPECIALISE(kernel, lower, ...)                                                             \
    ((lower)->weight ? kernel(*(lower), true, __VA_ARGS__) : kernel(*(lower), false, __VA_ARGS__))

/* The share of dropped fill that goes to the diagonal. At 1 the preconditioner is exact on
 * constant vectors, which suits meshes; a little less suits social graphs. Trees have no fill. */
#define RELAXATION 0.95

ASPR_INLINE double weight_of(aspr_triangle l, bool weighted, int64_t chunk, int i) {
    return weighted ? l.weight[ASPR_WIDTH * chunk + i] : 1;
}

ASPR_INLINE double gather(aspr_triangle l, bool weighted, int64_t chunk, const double *x) {
    const int32_t *column = l.column + ASPR_WIDTH * chunk;
    double terms[ASPR_WIDTH];
    for (int i = 0; i < ASPR_WIDTH; i++) terms[i] = weight_of(l, weighted, chunk, i) * x[column[i]];
    return (terms[0] + terms[1]) + (terms[2] + terms[3]);
}

ASPR_INLINE void scatter_pair(aspr_triangle l, bool weighted, int64_t chunk, pair value,
                              double *pairs) {
    for (int i = 0; i < ASPR_WIDTH; i++) {
        double *target = pairs + 2 * (ptrdiff_t)l.column[ASPR_WIDTH * chunk + i];
        double weight = weight_of(l, weighted, chunk, i);
        pair term = weighted ? pair_mul(value, pair_of(weight, weight)) : value;
        pair_store(target, pair_add(pair_load(target), term));
    }
}

aspr_triangle aspr_triangle_from_row(const aspr_triangle *lower, int32_t first_row) {
    int64_t low = 0;
    int64_t high = first_row ? lower->n_chunks : 0;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (lower->row[middle] < first_row) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return (aspr_triangle){lower->n_chunks - low, lower->row + low,
                           lower->column + ASPR_WIDTH * low,
                           lower->weight ? lower->weight + ASPR_WIDTH * low : NULL};
}

ASPR_INLINE void product(aspr_triangle l, bool weighted, const double *x, double *out, bool both) {
    for (int64_t chunk = 0; chunk < l.n_chunks; chunk++) {
        int32_t row = l.row[chunk];
        double value = x[row];
        if (both) out[row] += gather(l, weighted, chunk, x);
        for (int i = 0; i < ASPR_WIDTH; i++) {
            out[l.column[ASPR_WIDTH * chunk + i]] += weight_of(l, weighted, chunk, i) * value;
        }
    }
}

void aspr_triangle_product(const aspr_triangle *lower, const double *x, double *out) {
    SPECIALISE(product, lower, x, out, true);
}

void aspr_triangle_scatter(const aspr_triangle *lower, const double *x, double *out) {
    SPECIALISE(product, lower, x, out, false);
}

ASPR_INLINE void extend(aspr_triangle l, bool weighted, const double *x, double *out,
                        double *fill) {
    for (int64_t chunk = 0; chunk < l.n_chunks; chunk++) {
        const int32_t *column = l.column + ASPR_WIDTH * chunk;
        double others = weighted ? weight_of(l, true, chunk, 1) + weight_of(l, true, chunk, 2) +
                                       weight_of(l, true, chunk, 3)
                                 : (column[1] >= 0) + (column[2] >= 0) + (column[3] >= 0);
        out[l.row[chunk]] += gather(l, weighted, chunk, x);
        fill[l.row[chunk]] += weight_of(l, weighted, chunk, 0) + RELAXATION * others;
    }
}

void aspr_triangle_extend(const aspr_triangle *lower, const double *x, double *out, double *fill) {
    SPECIALISE(extend, lower, x, out, fill);
}

/* Modified incomplete Cholesky that changes only the diagonal. Eliminating from the boundary
 * towards the seeds leaves every node an earlier neighbour, which keeps the pivots large. */
ASPR_INLINE void factor(aspr_triangle l, bool weighted, const double *diagonal, const double *fill,
                        double *pairs) {
    for (int64_t chunk = l.n_chunks - 1; chunk >= 0; chunk--) {
        ptrdiff_t row = l.row[chunk];
        double least = aspr_max(fill[row], ASPR_LEAST_PIVOT * diagonal[row]);
        double pivot = aspr_max(pairs[2 * row + 1], least);
        pair value = pair_div(pair_of(pairs[2 * row], -fill[row]), pair_of(pivot, pivot));
        scatter_pair(l, weighted, chunk, value, pairs);
    }
}

void aspr_triangle_factor(const aspr_triangle *lower, const double *diagonal, const double *fill,
                          double *pairs) {
    SPECIALISE(factor, lower, diagonal, fill, pairs);
}

ASPR_INLINE void forward(aspr_triangle l, bool weighted, const double *inverse_pivot, double *x) {
    for (int64_t chunk = 0; chunk < l.n_chunks; chunk++) {
        int32_t row = l.row[chunk];
        x[row] += inverse_pivot[row] * gather(l, weighted, chunk, x);
    }
}

void aspr_triangle_forward(const aspr_triangle *lower, const double *inverse_pivot, double *x) {
    SPECIALISE(forward, lower, inverse_pivot, x);
}

ASPR_INLINE void backward(aspr_triangle l, bool weighted, const double *inverse_pivot,
                          const double *x, double *pairs) {
    for (int64_t chunk = l.n_chunks - 1; chunk >= 0; chunk--) {
        ptrdiff_t row = l.row[chunk];
        pair value = pair_of(pairs[2 * row] * inverse_pivot[row], x[row]);
        scatter_pair(l, weighted, chunk, value, pairs);
    }
}

void aspr_triangle_backward(const aspr_triangle *lower, const double *inverse_pivot,
                            const double *x, double *pairs) {
    SPECIALISE(backward, lower, inverse_pivot, x, pairs);
}

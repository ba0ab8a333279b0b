/* The dense half of preconditioned conjugate gradients, in Eisenstat's form.
 *
 * With the preconditioner (P - L') P^-1 (P - L), one pass each way over L gives both the
 * preconditioned residual and the product with M. An iteration is
 *
 *     set_direction, aspr_triangle_forward, measure_curvature, aspr_triangle_backward, advance.
 *
 * It drives `residual` towards `margin`, and has arrived once 0 <= residual <= 2 margin: then the
 * point is both close to the minimiser and below it. `preconditioned` is P (P - L')^-1 (residual -
 * margin).
 *
 * Sums run in ASPR_LANES fixed lanes without fused operations, so every set of kernels gives the
 * same bits. */
#ifndef ASPR_VECTOR_H
#define ASPR_VECTOR_H

#include "workspace/block.h"

enum { ASPR_LANES = 4 };

typedef struct {
    const char *name;

    /* Set margin = rate * metric, or one ulp of m * point if that is more, and load the pairs for
     * aspr_triangle_factor. Returns whether the point has arrived already. */
    bool (*begin)(const aspr_block *block, double rate);

    /* Unload the pairs of aspr_triangle_factor. Returns the energy, preconditioned' P^-1
     * preconditioned. */
    double (*unload)(const aspr_block *block);

    /* direction = preconditioned + momentum * direction, and step = P^-1 direction. */
    void (*set_direction)(const aspr_block *block, double momentum);

    /* Load the pairs for aspr_triangle_backward. Returns the curvature step' M step, and sets
     * *mass to step' diag(m) step. */
    double (*measure_curvature)(const aspr_block *block, double *mass);

    /* Move by length * step. Returns whether the point has arrived, and sets the new energy. */
    bool (*advance)(const aspr_block *block, double length, double *energy);

    /* The dot product of two arrays of length n. */
    double (*dot)(const double *a, const double *b, int64_t n);
} aspr_vector_kernels;

const aspr_vector_kernels *aspr_vector_portable(void);

/* NULL unless both the processor and the operating system support AVX2. */
const aspr_vector_kernels *aspr_vector_avx2(void);

#endif

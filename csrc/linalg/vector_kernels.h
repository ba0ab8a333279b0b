/* The kernels of vector.h, written once over a type `quad` of four doubles. The including file
 * defines that type, its operations, and KERNEL, the attributes of a function that uses them. */

#include "triangle.h"

KERNEL double total(quad a) {
    double lanes[ASPR_LANES];
    store(lanes, a);
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

/* Positive in the lanes where the residual lies outside [0, 2 margin]. */
KERNEL quad miss(quad residual, quad margin) {
    return maximum(sub(splat(0), residual), sub(residual, add(margin, margin)));
}

KERNEL bool begin(const aspr_block *block, double rate) {
    const aspr_block b = *block;
    /* The lanes past the end become nodes that have arrived and never move. */
    for (int64_t k = b.size; k % ASPR_LANES; k++) {
        b.diagonal[k] = 1;
        b.metric[k] = b.residual[k] = b.point[k] = b.fill[k] = 0;
    }
    quad worst = splat(0);
    for (int64_t k = 0; k < b.size; k += ASPR_LANES) {
        quad diagonal = load(b.diagonal + k);
        quad residual = load(b.residual + k);
        quad own = mul(diagonal, load(b.point + k));
        quad ulp = mul(splat(DBL_EPSILON), maximum(own, sub(splat(0), own)));
        quad margin = maximum(mul(splat(rate), load(b.metric + k)), ulp);
        store(b.margin + k, margin);
        store_pairs(b.pairs + 2 * k, sub(residual, margin), diagonal);
        worst = maximum(worst, miss(residual, margin));
    }
    return total(worst) == 0;
}

KERNEL double unload(const aspr_block *block) {
    const aspr_block b = *block;
    quad energy = splat(0);
    for (int64_t k = 0; k < b.size; k += ASPR_LANES) {
        quad preconditioned, pivot;
        load_pairs(b.pairs + 2 * k, &preconditioned, &pivot);
        quad least = maximum(load(b.fill + k), mul(splat(ASPR_LEAST_PIVOT), load(b.diagonal + k)));
        pivot = maximum(pivot, least);
        quad inverse = divide(splat(1), pivot);
        store(b.preconditioned + k, preconditioned);
        store(b.pivot + k, pivot);
        store(b.inverse_pivot + k, inverse);
        store(b.direction + k, splat(0));
        energy = add(energy, mul(mul(preconditioned, inverse), preconditioned));
    }
    return total(energy);
}

KERNEL void set_direction(const aspr_block *block, double momentum) {
    const aspr_block b = *block;
    for (int64_t k = 0; k < b.size; k += ASPR_LANES) {
        quad carried = mul(splat(momentum), load(b.direction + k));
        quad direction = add(load(b.preconditioned + k), carried);
        store(b.direction + k, direction);
        store(b.step + k, mul(direction, load(b.inverse_pivot + k)));
    }
}

/* As (P - L) step = direction, M step = own - L' step with own = direction + (m - P) step. */
KERNEL double measure_curvature(const aspr_block *block, double *mass) {
    const aspr_block b = *block;
    quad curvature = splat(0);
    quad masses = splat(0);
    for (int64_t k = 0; k < b.size; k += ASPR_LANES) {
        quad step = load(b.step + k);
        quad direction = load(b.direction + k);
        quad by_diagonal = mul(load(b.diagonal + k), step);
        quad by_pivot = mul(load(b.pivot + k), step);
        quad minus_own = sub(sub(by_pivot, by_diagonal), direction);
        quad rest = sub(sub(splat(0), minus_own), by_pivot);
        store_pairs(b.pairs + 2 * k, rest, minus_own);
        curvature = add(curvature, mul(step, add(direction, rest)));
        masses = add(masses, mul(step, by_diagonal));
    }
    *mass = total(masses);
    return total(curvature);
}

KERNEL bool advance(const aspr_block *block, double length, double *energy) {
    const aspr_block b = *block;
    quad energies = splat(0);
    quad worst = splat(0);
    for (int64_t k = 0; k < b.size; k += ASPR_LANES) {
        quad rest, minus_product;
        load_pairs(b.pairs + 2 * k, &rest, &minus_product);
        quad step = load(b.step + k);
        quad swept_product = add(mul(load(b.pivot + k), step), rest);
        quad preconditioned = sub(load(b.preconditioned + k), mul(splat(length), swept_product));
        quad residual = add(load(b.residual + k), mul(splat(length), minus_product));
        store(b.point + k, add(load(b.point + k), mul(splat(length), step)));
        store(b.preconditioned + k, preconditioned);
        store(b.residual + k, residual);
        quad divided = mul(preconditioned, load(b.inverse_pivot + k));
        energies = add(energies, mul(divided, preconditioned));
        worst = maximum(worst, miss(residual, load(b.margin + k)));
    }
    *energy = total(energies);
    return total(worst) == 0;
}

KERNEL double dot(const double *a, const double *b, int64_t n) {
    quad even = splat(0);
    quad odd = splat(0);
    int64_t k = 0;
    for (; k + 2 * ASPR_LANES <= n; k += 2 * ASPR_LANES) {
        even = add(even, mul(load(a + k), load(b + k)));
        odd = add(odd, mul(load(a + k + ASPR_LANES), load(b + k + ASPR_LANES)));
    }
    double sum = total(add(even, odd));
    for (; k < n; k++) sum += a[k] * b[k];
    return sum;
}

static const aspr_vector_kernels kernels = {
    KERNELS_NAME, begin, unload, set_direction, measure_curvature, advance, dot,
};

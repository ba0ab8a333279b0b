/* Facts about a set of numbers that gains and loses members. None drifts, whatever their sizes. */
#ifndef ASPR_TOTALS_H
#define ASPR_TOTALS_H

#include <string.h>

#include "base/compiler.h"

enum { ASPR_EXPONENTS = 2048, ASPR_LIMB_BITS = 28, ASPR_LIMBS = ASPR_EXPONENTS / 28 + 3 };

/* An exact sum, in fixed point over the whole range of float64. It starts as zeros. No carry is
 * passed between limbs, so it holds up to 2^36 members. */
typedef struct {
    uint64_t limbs[ASPR_LIMBS];
} aspr_sum;

/* The range of the positive members. It starts as zeros. An end that has lost its member is only
 * known to within a factor 2, and errs outwards. */
typedef struct {
    int32_t by_exponent[ASPR_EXPONENTS];
    int32_t count;
    double least;
    double largest;
} aspr_range;

/* Add a finite value >= 0, or with a `sign` of -1 take away one that was added. */
ASPR_INLINE void aspr_sum_add(aspr_sum *sum, double value, int64_t sign) {
    uint64_t bits, mask = (UINT64_C(1) << ASPR_LIMB_BITS) - 1;
    memcpy(&bits, &value, sizeof bits);
    int exponent = (int)(bits >> 52) % ASPR_EXPONENTS;
    uint64_t digits = bits % (UINT64_C(1) << 52) | (uint64_t)(exponent > 0) << 52;
    int place = exponent - (exponent > 0), shift = place % ASPR_LIMB_BITS;
    uint64_t *limbs = sum->limbs + place / ASPR_LIMB_BITS;
    limbs[0] += (uint64_t)sign * (digits << shift & mask);
    limbs[1] += (uint64_t)sign * (digits >> (ASPR_LIMB_BITS - shift) & mask);
    limbs[2] += (uint64_t)sign * (digits >> (2 * ASPR_LIMB_BITS - shift));
}

double aspr_sum_value(const aspr_sum *sum);

/* One member changes from `before` to `after`. A value of 0 is no member. */
void aspr_range_replace(aspr_range *range, double before, double after);

#endif

#include "totals.h"

double aspr_sum_value(const aspr_sum *sum) {
    double value = 0;
    for (int i = 0; i < ASPR_LIMBS; i++) {
        if (sum->limbs[i]) value += ldexp((double)sum->limbs[i], ASPR_LIMB_BITS * i - 1074);
    }
    return value;
}

static int exponent_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits >> 52);
}

static double from_bits(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

void aspr_range_replace(aspr_range *r, double before, double after) {
    if (after > 0) {
        r->least = r->count ? aspr_min(r->least, after) : after;
        r->largest = aspr_max(r->largest, after);
        r->by_exponent[exponent_of(after)]++;
        r->count++;
    }
    if (!(before > 0)) return;
    r->by_exponent[exponent_of(before)]--;
    if (--r->count == 0) {
        r->least = r->largest = 0;
        return;
    }
    for (int e = exponent_of(r->largest); r->by_exponent[e] == 0; e--) {
        r->largest = from_bits(((uint64_t)e << 52) - 1);
    }
    for (int e = exponent_of(r->least); r->by_exponent[e] == 0; e++) {
        r->least = from_bits((uint64_t)(e + 1) << 52);
    }
}

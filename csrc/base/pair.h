/* Two doubles handled as one: an SSE2 register on x86-64, where SSE2 is always there. */
#ifndef ASPR_PAIR_H
#define ASPR_PAIR_H

#include "compiler.h"

#ifdef ASPR_X86_64
#include <emmintrin.h>

typedef __m128d pair;

ASPR_INLINE pair pair_of(double first, double second) { return _mm_set_pd(second, first); }
ASPR_INLINE pair pair_load(const double *from) { return _mm_loadu_pd(from); }
ASPR_INLINE void pair_store(double *to, pair a) { _mm_storeu_pd(to, a); }
ASPR_INLINE pair pair_add(pair a, pair b) { return _mm_add_pd(a, b); }
ASPR_INLINE pair pair_sub(pair a, pair b) { return _mm_sub_pd(a, b); }
ASPR_INLINE pair pair_mul(pair a, pair b) { return _mm_mul_pd(a, b); }
ASPR_INLINE pair pair_div(pair a, pair b) { return _mm_div_pd(a, b); }
ASPR_INLINE pair pair_max(pair a, pair b) { return _mm_max_pd(a, b); }
ASPR_INLINE pair pair_firsts(pair a, pair b) { return _mm_unpacklo_pd(a, b); }
ASPR_INLINE pair pair_seconds(pair a, pair b) { return _mm_unpackhi_pd(a, b); }
ASPR_INLINE bool pair_has_negative(pair a) {
    return _mm_movemask_pd(_mm_cmplt_pd(a, _mm_setzero_pd())) != 0;
}
ASPR_INLINE pair pair_min(pair a, pair b) { return _mm_min_pd(a, b); }

#else

typedef struct {
    double x, y;
} pair;

ASPR_INLINE pair pair_of(double first, double second) { return (pair){first, second}; }
ASPR_INLINE pair pair_load(const double *from) { return pair_of(from[0], from[1]); }
ASPR_INLINE void pair_store(double *to, pair a) {
    to[0] = a.x;
    to[1] = a.y;
}
ASPR_INLINE pair pair_add(pair a, pair b) { return pair_of(a.x + b.x, a.y + b.y); }
ASPR_INLINE pair pair_sub(pair a, pair b) { return pair_of(a.x - b.x, a.y - b.y); }
ASPR_INLINE pair pair_mul(pair a, pair b) { return pair_of(a.x * b.x, a.y * b.y); }
ASPR_INLINE pair pair_div(pair a, pair b) { return pair_of(a.x / b.x, a.y / b.y); }
ASPR_INLINE pair pair_max(pair a, pair b) {
    return pair_of(aspr_max(a.x, b.x), aspr_max(a.y, b.y));
}
ASPR_INLINE pair pair_firsts(pair a, pair b) { return pair_of(a.x, b.x); }
ASPR_INLINE pair pair_seconds(pair a, pair b) { return pair_of(a.y, b.y); }
ASPR_INLINE bool pair_has_negative(pair a) { return a.x < 0 || a.y < 0; }
ASPR_INLINE pair pair_min(pair a, pair b) {
    return pair_of(a.x < b.x ? a.x : b.x, a.y < b.y ? a.y : b.y);
}

#endif

enum { ASPR_RUN = 8 };

/* Whether any of ASPR_RUN values is negative. */
ASPR_INLINE bool pair_any_negative(const double *values) {
    return pair_has_negative(pair_min(pair_min(pair_load(values), pair_load(values + 2)),
                                      pair_min(pair_load(values + 4), pair_load(values + 6))));
}

#endif

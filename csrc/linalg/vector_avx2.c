/* The vector kernels in AVX2. Only their functions are compiled for it, so no flag is needed. */
#include "vector.h"

#ifdef ASPR_X86_64
#include <immintrin.h>

#if defined(_MSC_VER) && !defined(__clang__)
#define KERNEL static inline

static bool has_avx2(void) {
    int registers[4];
    __cpuid(registers, 0);
    if (registers[0] < 7) return false;
    __cpuid(registers, 1);
    bool has_xsave_and_avx = (registers[2] >> 27 & 3) == 3;
    if (!has_xsave_and_avx || (_xgetbv(0) & 6) != 6) return false;
    __cpuidex(registers, 7, 0);
    return (registers[1] >> 5 & 1) != 0;
}
#else
#define KERNEL static inline __attribute__((target("avx2")))

static bool has_avx2(void) { return __builtin_cpu_supports("avx2"); }
#endif

#define KERNELS_NAME "avx2"

typedef __m256d quad;

KERNEL quad add(quad a, quad b) { return _mm256_add_pd(a, b); }
KERNEL quad sub(quad a, quad b) { return _mm256_sub_pd(a, b); }
KERNEL quad mul(quad a, quad b) { return _mm256_mul_pd(a, b); }
KERNEL quad divide(quad a, quad b) { return _mm256_div_pd(a, b); }
KERNEL quad maximum(quad a, quad b) { return _mm256_max_pd(a, b); }
KERNEL quad splat(double x) { return _mm256_set1_pd(x); }
KERNEL quad load(const double *from) { return _mm256_loadu_pd(from); }
KERNEL void store(double *to, quad a) { _mm256_storeu_pd(to, a); }

KERNEL void load_pairs(const double *from, quad *firsts, quad *seconds) {
    quad even = _mm256_loadu2_m128d(from + 4, from);
    quad odd = _mm256_loadu2_m128d(from + 6, from + 2);
    *firsts = _mm256_unpacklo_pd(even, odd);
    *seconds = _mm256_unpackhi_pd(even, odd);
}

KERNEL void store_pairs(double *to, quad a, quad b) {
    quad even = _mm256_unpacklo_pd(a, b);
    quad odd = _mm256_unpackhi_pd(a, b);
    store(to, _mm256_permute2f128_pd(even, odd, 0x20));
    store(to + 4, _mm256_permute2f128_pd(even, odd, 0x31));
}

#include "vector_kernels.h"

const aspr_vector_kernels *aspr_vector_avx2(void) { return has_avx2() ? &kernels : NULL; }

#else

const aspr_vector_kernels *aspr_vector_avx2(void) { return NULL; }

#endif

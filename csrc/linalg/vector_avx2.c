/* The vector kernels in AVX2. */
#include "vector.h"

#ifdef ASPR_X86_64
#include "quad_avx2.h"

#if defined(_MSC_VER) && !defined(__clang__)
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
static bool has_avx2(void) { return __builtin_cpu_supports("avx2"); }
#endif

#define KERNELS_NAME "avx2"

#include "vector_kernels.h"

const aspr_vector_kernels *aspr_vector_avx2(void) { return has_avx2() ? &kernels : NULL; }

#else

const aspr_vector_kernels *aspr_vector_avx2(void) { return NULL; }

#endif

/* The few things that GCC, Clang and MSVC spell differently. */
#ifndef ASPR_COMPILER_H
#define ASPR_COMPILER_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define ASPR_X86_64 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define ASPR_NEON 1
#endif

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#define ASPR_INLINE static __forceinline
#ifdef ASPR_X86_64
#define ASPR_PREFETCH(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)
#else
#define ASPR_PREFETCH(address) __prefetch(address)
#endif
#define ASPR_RARELY(condition) (condition)
#define ASPR_UNROLL
#define ASPR_UNROLL_FULLY
#else
#define ASPR_INLINE static inline __attribute__((always_inline, unused))
#define ASPR_PREFETCH(address) __builtin_prefetch(address)
#define ASPR_RARELY(condition) __builtin_expect(!!(condition), 0)
#define ASPR_UNROLL _Pragma("GCC unroll 4")
#define ASPR_UNROLL_FULLY _Pragma("GCC unroll 16")
#endif

/* "A few ulps": a violation below this share of its terms is rounding, not signal. */
#define ASPR_ROUNDING (4 * DBL_EPSILON)

/* Curvature below this share of the diagonal's cannot be told from zero. */
#define ASPR_FLAT (16 * DBL_EPSILON)

ASPR_INLINE double aspr_max(double a, double b) { return a > b ? a : b; }
ASPR_INLINE double aspr_min(double a, double b) { return a < b ? a : b; }

#endif

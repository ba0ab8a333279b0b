/* Sets of small integers, as arrays of 64-bit words. */
#ifndef ASPR_BITS_H
#define ASPR_BITS_H

#include "compiler.h"

ASPR_INLINE int64_t aspr_words(int64_t n_bits) { return (n_bits + 63) / 64; }

ASPR_INLINE void aspr_bit_set(uint64_t *set, int32_t i) { set[i >> 6] |= UINT64_C(1) << (i & 63); }

ASPR_INLINE void aspr_bit_clear(uint64_t *set, int32_t i) {
    set[i >> 6] &= ~(UINT64_C(1) << (i & 63));
}

/* The index of the lowest set bit of a word that is not zero. */
ASPR_INLINE int32_t aspr_lowest_bit(uint64_t word) {
#if defined(_MSC_VER) && !defined(__clang__)
    unsigned long index;
    _BitScanForward64(&index, word);
    return (int32_t)index;
#else
    return __builtin_ctzll(word);
#endif
}

/* Baseline x86-64 has no population count, and the builtin would be a library call. */
ASPR_INLINE int32_t aspr_count_bits(uint64_t word) {
    word -= (word >> 1) & UINT64_C(0x5555555555555555);
    word = (word & UINT64_C(0x3333333333333333)) + ((word >> 2) & UINT64_C(0x3333333333333333));
    word = (word + (word >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    return (int32_t)((word * UINT64_C(0x0101010101010101)) >> 56);
}

#endif

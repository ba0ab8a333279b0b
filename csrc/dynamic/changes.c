#include "changes.h"

#include <string.h>

enum { FEW = 48, DIGIT_BITS = 8, N_DIGITS = 1 << DIGIT_BITS };

ASPR_INLINE uint64_t key(aspr_change change, int id_bits) {
    return (uint64_t)change.row << id_bits | (uint64_t)change.column;
}

static void insertion_sort(aspr_change *changes, int64_t count) {
    for (int64_t i = 1; i < count; i++) {
        aspr_change change = changes[i];
        int64_t at = i;
        for (; at > 0 && key(changes[at - 1], 32) > key(change, 32); at--) {
            changes[at] = changes[at - 1];
        }
        changes[at] = change;
    }
}

static void sort_by_digit(const aspr_change *from, int64_t count, int id_bits, int shift,
                          aspr_change *to) {
    int64_t next[N_DIGITS + 1] = {0};
    for (int64_t i = 0; i < count; i++) next[(key(from[i], id_bits) >> shift) % N_DIGITS + 1]++;
    for (int digit = 1; digit < N_DIGITS; digit++) next[digit] += next[digit - 1];
    for (int64_t i = 0; i < count; i++) {
        to[next[(key(from[i], id_bits) >> shift) % N_DIGITS]++] = from[i];
    }
}

void aspr_changes_sort(aspr_change *changes, int64_t count, int32_t n, aspr_change *scratch) {
    if (count <= FEW) {
        insertion_sort(changes, count);
        return;
    }
    int id_bits = 1;
    while ((int64_t)1 << id_bits < n) id_bits++;
    aspr_change *from = changes, *to = scratch;
    for (int shift = 0; shift < 2 * id_bits; shift += DIGIT_BITS) {
        sort_by_digit(from, count, id_bits, shift, to);
        aspr_change *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != changes) memcpy(changes, from, sizeof *changes * (size_t)count);
}

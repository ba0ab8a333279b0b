/* Knuth's linear congruential generator, of which only the high half is used. */
#ifndef ASPR_RANDOM_H
#define ASPR_RANDOM_H

#include "compiler.h"

/* A draw is below this. */
#define ASPR_DRAWS 4294967296.0

ASPR_INLINE uint64_t aspr_draw(uint64_t *state) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *state >> 32;
}

#endif

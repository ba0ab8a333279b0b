/* Sixteen lanes of floats on SSE2, on NEON, or in plain C. */
#include "base/floats.h"

#define KERNEL static
#define OPERATION ASPR_INLINE

typedef struct {
    floats low, high;
} octet;

#define LANEWISE(name, operation)                                                                  \
    OPERATION octet name(octet a, octet b) {                                                       \
        return (octet){operation(a.low, b.low), operation(a.high, b.high)};                        \
    }

LANEWISE(octet_add, floats_add)
LANEWISE(octet_sub, floats_sub)
LANEWISE(octet_mul, floats_mul)
LANEWISE(octet_max, floats_max)

OPERATION octet octet_of(float a) { return (octet){floats_of(a), floats_of(a)}; }

OPERATION octet octet_load(const float *from) {
    return (octet){floats_load(from), floats_load(from + 4)};
}

OPERATION void octet_store(float *to, octet a) {
    floats_store(to, a.low);
    floats_store(to + 4, a.high);
}

OPERATION unsigned octet_above(octet a, octet b) {
    return floats_above(a.low, b.low) | floats_above(a.high, b.high) << 4;
}

#include "sixteen.h"

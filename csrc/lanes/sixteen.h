/* Sixteen lanes, as two of the including file's vectors of eight floats. */
#define WIDTH 16

typedef float real;

typedef struct {
    octet low, high;
} lanes;

#define ON_BOTH(name, operation)                                                                   \
    OPERATION lanes name(lanes a, lanes b) {                                                       \
        return (lanes){operation(a.low, b.low), operation(a.high, b.high)};                        \
    }

ON_BOTH(lanes_add, octet_add)
ON_BOTH(lanes_sub, octet_sub)
ON_BOTH(lanes_mul, octet_mul)
ON_BOTH(lanes_max, octet_max)

OPERATION lanes lanes_of(float a) { return (lanes){octet_of(a), octet_of(a)}; }
OPERATION lanes lanes_zero(void) { return lanes_of(0); }
OPERATION lanes lanes_scale(lanes a, double b) { return lanes_mul(a, lanes_of((float)b)); }
OPERATION lanes lanes_magnitude(lanes a) { return lanes_max(a, lanes_sub(lanes_zero(), a)); }

OPERATION lanes lanes_load(const float *from) {
    return (lanes){octet_load(from), octet_load(from + 8)};
}

OPERATION void lanes_store(float *to, lanes a) {
    octet_store(to, a.low);
    octet_store(to + 8, a.high);
}

/* A bit for each lane in which a > b. */
OPERATION unsigned lanes_above(lanes a, lanes b) {
    return octet_above(a.low, b.low) | octet_above(a.high, b.high) << 8;
}

#define lanes_load_floats lanes_load
#define lanes_store_floats lanes_store

#include "ordering.h"

#include "base/bits.h"

static uint64_t *row_of(const aspr_ordering *o, int32_t position) {
    return o->adjacent + position * aspr_words(o->size);
}

void aspr_ordering_start(aspr_ordering *o, int32_t size) {
    o->size = o->n_waiting = o->least = size;
    o->n_sparse = o->cursor = o->n_kept = 0;
    o->threshold = 1;
    o->start[0] = 0;
    for (int32_t k = 0; k < size; k++) {
        o->waiting[k] = size - 1 - k; /* the boundary first */
        o->degree[k] = -1;
        aspr_bit_set(row_of(o, size), k);
    }
}

void aspr_ordering_connect(const aspr_ordering *o, const aspr_triangle *lower) {
    for (int64_t e = 0; e < ASPR_WIDTH * lower->n_chunks; e++) {
        int32_t row = lower->row[e / ASPR_WIDTH];
        int32_t column = lower->column[e];
        if (column < 0) continue;
        aspr_bit_set(row_of(o, row), column);
        aspr_bit_set(row_of(o, column), row);
    }
}

/* Reduce a row to the other nodes that are left, and count them. */
static int32_t count_neighbours(const aspr_ordering *o, int32_t position) {
    uint64_t *row = row_of(o, position);
    const uint64_t *left = row_of(o, o->size);
    int64_t n_words = aspr_words(o->size);
    int32_t degree = 0;
    aspr_bit_clear(row, position);
    for (int64_t w = 0; w < n_words; w++) {
        row[w] &= left[w];
        degree += aspr_count_bits(row[w]);
    }
    return degree;
}

/* The neighbours of an eliminated node become a clique. Its row has just been reduced. */
static void eliminate(aspr_ordering *o, int32_t position) {
    const uint64_t *row = row_of(o, position);
    int64_t n_words = aspr_words(o->size);
    for (int32_t w = 0; w < n_words; w++) {
        for (uint64_t word = row[w]; word; word &= word - 1) {
            int32_t neighbour = 64 * w + aspr_lowest_bit(word);
            uint64_t *other = row_of(o, neighbour);
            for (int64_t i = 0; i < n_words; i++) other[i] |= row[i];
            o->degree[neighbour] = -1;
        }
    }
    aspr_bit_clear(row_of(o, o->size), position);
    o->start[o->n_sparse + 1] = o->start[o->n_sparse] + o->degree[position];
    o->rank[position] = o->n_sparse++;
}

/* Once every node touches a third of those left, dense rows are the faster form. */
static void end_round(aspr_ordering *o) {
    o->n_waiting = o->n_kept;
    if (o->least > 8 && o->least > o->n_waiting / 3) {
        for (int32_t i = 0; i < o->n_waiting; i++) o->rank[o->waiting[i]] = o->n_sparse + i;
        o->n_waiting = 0;
    }
    o->threshold = o->least + o->least / 4 + 1;
    o->least = o->size;
    o->cursor = o->n_kept = 0;
}

int64_t aspr_ordering_advance(aspr_ordering *o, int64_t budget) {
    int64_t n_words = aspr_words(o->size);
    int64_t work = 0;
    while (o->n_waiting > 0 && work < budget) {
        int32_t position = o->waiting[o->cursor++];
        if (o->degree[position] < 0) {
            o->degree[position] = count_neighbours(o, position);
            work += n_words;
        }
        int32_t degree = o->degree[position];
        if (degree <= o->threshold) {
            eliminate(o, position);
            work += degree * n_words;
        } else {
            o->waiting[o->n_kept++] = position;
            if (degree < o->least) o->least = degree;
        }
        if (o->cursor == o->n_waiting) end_round(o);
    }
    return work;
}

#include "cells.h"

#include "base/bits.h"

#define EACH_BYTE UINT64_C(0x0101010101010101)

enum { ORDINARY, BLANK, DELIMITER, QUOTE, CONTROL };

typedef struct {
    const uint8_t *text;
    uint8_t kind[256];
    bool by_blanks;
    uint8_t delimiter;
    int32_t length;
} scanner;

/* Eight bytes, the first one lowest. Compilers see one load. */
ASPR_INLINE uint64_t word_at(const uint8_t *b) {
    return (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
           (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 |
           (uint64_t)b[7] << 56;
}

/* Pass over ordinary bytes, eight at a time. It may stop early. The lowest byte that a subtraction
 * takes below zero is the first that is a delimiter, or no greater than a quote. */
ASPR_INLINE int32_t skip_ordinary(const scanner *s, int32_t at) {
    for (; at < s->length - 8; at += 8) {
        uint64_t word = word_at(s->text + at);
        uint64_t apart = word ^ s->delimiter * EACH_BYTE;
        uint64_t found = ((word - ('"' + 1) * EACH_BYTE) & ~word) | ((apart - EACH_BYTE) & ~apart);
        if (found & 0x80 * EACH_BYTE) return at + aspr_lowest_bit(found & 0x80 * EACH_BYTE) / 8;
    }
    return at;
}

ASPR_INLINE int kind_at(const scanner *s, int32_t at) { return s->kind[s->text[at]]; }

ASPR_INLINE int32_t skip_blanks(const scanner *s, int32_t at) {
    while (kind_at(s, at) == BLANK) at++;
    return at;
}

/* Read the cell that starts at `at`, and return where it stops, or -1. A line feed is a control
 * character, so no loop runs past the end of the text. */
ASPR_INLINE int32_t read_cell(const scanner *s, int32_t at, aspr_span *cell) {
    bool is_quoted = kind_at(s, at) == QUOTE;
    int32_t start = is_quoted ? skip_blanks(s, at + 1) : at;
    int last_inside = is_quoted ? DELIMITER : s->by_blanks ? ORDINARY : BLANK;
    int32_t stop = skip_ordinary(s, start);
    while (kind_at(s, stop) <= last_inside) stop++;
    int32_t end = stop;
    while (end > start && kind_at(s, end - 1) == BLANK) end--;
    if (end == start || (is_quoted && kind_at(s, stop) != QUOTE)) return -1;
    for (int32_t i = at; is_quoted && i < stop; i++) {
        if (s->text[i] == '\t') return -1;
    }
    *cell = (aspr_span){start, end};
    return stop + is_quoted;
}

int32_t aspr_cut_rows(const char *text, int32_t length, char delimiter, const char *markers,
                      int32_t width, aspr_span *cells) {
    scanner s = {(const uint8_t *)text, {ORDINARY}, delimiter == ' ', (uint8_t)delimiter, length};
    bool is_marker[256] = {false};
    for (; *markers; markers++) is_marker[(uint8_t)*markers] = true;
    for (int byte = 0; byte < ' '; byte++) s.kind[byte] = CONTROL;
    s.kind[(uint8_t)delimiter] = DELIMITER;
    s.kind[' '] = BLANK;
    if (s.by_blanks) s.kind['\t'] = BLANK;
    s.kind['"'] = QUOTE;

    int32_t n_rows = 0;
    for (int32_t at = 0; at < length; at++, n_rows++) {
        at = skip_blanks(&s, at);
        if (is_marker[s.text[at]]) return -1;
        for (int32_t column = 1;; column++) {
            /* The usual cell is ordinary bytes alone, and the next one follows at once. */
            int32_t end = skip_ordinary(&s, at);
            if (end > at && column == width && text[end] == '\n') {
                *cells++ = (aspr_span){at, end};
                at = end;
                break;
            }
            bool parts = text[end] == delimiter || (s.by_blanks && text[end] == '\t');
            if (end > at && column < width && parts && kind_at(&s, end + 1) == ORDINARY) {
                *cells++ = (aspr_span){at, end};
                at = end + 1;
                continue;
            }
            int32_t stop = read_cell(&s, at, cells++);
            if (stop < 0) return -1;
            at = skip_blanks(&s, stop);
            if (column == width) break;
            if (s.by_blanks ? at == stop : kind_at(&s, at) != DELIMITER) return -1;
            if (!s.by_blanks) at = skip_blanks(&s, at + 1);
        }
        if (text[at] != '\n') return -1;
    }
    return n_rows;
}

/* The value of the `count` bytes before `end`, from 1 to 8 of the 8 there, or -1 unless all are
 * digits. Neighbouring digits are joined in pairs, then fours, then eights. */
ASPR_INLINE int64_t digits_before(const char *end, int count) {
    uint64_t kept = UINT64_MAX << 8 * (8 - count);
    uint64_t word = (word_at((const uint8_t *)end - 8) ^ '0' * EACH_BYTE) & kept;
    if ((word | (word + 0x76 * EACH_BYTE)) & 0x80 * EACH_BYTE) return -1;
    word = (word * 10 + (word >> 8)) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * 100 + (word >> 16)) & UINT64_C(0x0000ffff0000ffff);
    return (int64_t)((word * 10000 + (word >> 32)) & UINT32_MAX);
}

bool aspr_parse_integers(const char *text, const aspr_span *cells, int32_t n_rows, int32_t width,
                         int64_t *out) {
    for (int32_t row = 0; row < n_rows; row++) {
        aspr_span cell = cells[(int64_t)row * width];
        bool is_negative = text[cell.start] == '-';
        int32_t at = cell.start + is_negative;
        if (at == cell.end || cell.end - at > 18) return false;
        if (text[at] == '0' && cell.end - cell.start > 1) return false;
        int64_t value = 0;
        if (cell.end - at <= 8 && cell.end >= 8) {
            if ((value = digits_before(text + cell.end, cell.end - at)) < 0) return false;
            at = cell.end;
        }
        for (; at < cell.end; at++) {
            if (text[at] < '0' || text[at] > '9') return false;
            value = 10 * value + (text[at] - '0');
        }
        out[row] = is_negative ? -value : value;
    }
    return true;
}

/* Digits and a power of ten that are exact in float64 give the nearest double in one division. */
int32_t aspr_parse_decimals(const char *text, const aspr_span *cells, int32_t n_rows, int32_t width,
                            double *out) {
    static const double tens[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    int32_t n_left = 0;
    for (int32_t row = 0; row < n_rows; row++) {
        aspr_span cell = cells[(int64_t)row * width];
        int32_t point = cell.end - 1;
        int32_t n_digits = 0;
        int32_t at = cell.start;
        int64_t value = 0;
        for (; at < cell.end && n_digits < 15; at++) {
            if (text[at] >= '0' && text[at] <= '9') {
                value = 10 * value + (text[at] - '0');
                n_digits++;
            } else if (text[at] == '.' && n_digits == at - cell.start) {
                point = at;
            } else {
                break;
            }
        }
        bool is_parsed = at == cell.end && n_digits > 0;
        out[row] = is_parsed ? (double)value / tens[cell.end - 1 - point] : -1;
        n_left += !is_parsed;
    }
    return n_left;
}

#include "cells.h"

enum { ORDINARY, BLANK, DELIMITER, QUOTE, CONTROL };

typedef struct {
    const uint8_t *text;
    uint8_t kind[256];
    bool by_blanks;
} scanner;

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
    int32_t stop = start;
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
    scanner s = {(const uint8_t *)text, {ORDINARY}, delimiter == ' '};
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

bool aspr_parse_integers(const char *text, const aspr_span *cells, int32_t n_rows, int32_t width,
                         int64_t *out) {
    for (int32_t row = 0; row < n_rows; row++) {
        aspr_span cell = cells[(int64_t)row * width];
        bool is_negative = text[cell.start] == '-';
        int32_t at = cell.start + is_negative;
        if (at == cell.end || cell.end - at > 18) return false;
        if (text[at] == '0' && cell.end - cell.start > 1) return false;
        int64_t value = 0;
        for (; at < cell.end; at++) {
            if (text[at] < '0' || text[at] > '9') return false;
            value = 10 * value + (text[at] - '0');
        }
        out[row] = is_negative ? -value : value;
    }
    return true;
}

/* Digits and a power of ten that are both exact in float64 give the nearest double in one division. */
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

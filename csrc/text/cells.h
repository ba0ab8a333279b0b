/* Delimited text in which every line is a plain row. The reader leaves all other text to Python's
 * csv module, so whatever is accepted here must be cut as that cuts it. */
#ifndef ASPR_CELLS_H
#define ASPR_CELLS_H

#include "base/compiler.h"

/* A cell's bytes, without the quotes and the spaces around it. */
typedef struct {
    int32_t start;
    int32_t end;
} aspr_span;

/* Cut text that ends with a line feed and has no NUL into rows of `width` cells, and return the
 * number of rows. A space as the delimiter stands for any run of spaces and tabs. `cells` has room
 * for length / 2 spans.
 *
 * Returns -1 if a line has another width, an empty cell, a control character, a quote other than
 * around a whole cell, or one of the characters of `markers` at its start. */
int32_t aspr_cut_rows(const char *text, int32_t length, char delimiter, const char *markers,
                      int32_t width, aspr_span *cells);

/* Parse every `width`th cell. Returns false unless each is just how its integer prints, in at
 * most 18 digits: 007, +7 and 7.0 are names. */
bool aspr_parse_integers(const char *text, const aspr_span *cells, int32_t n_rows, int32_t width,
                         int64_t *out);

/* Parse every `width`th cell that is at most 15 digits, with or without a point. The others get -1,
 * and their number is returned. */
int32_t aspr_parse_decimals(const char *text, const aspr_span *cells, int32_t n_rows, int32_t width,
                            double *out);

#endif

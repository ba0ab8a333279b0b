/* Changes to the entries of a matrix, and their order. */
#ifndef ASPR_CHANGES_H
#define ASPR_CHANGES_H

#include "base/compiler.h"

typedef struct {
    int32_t row;
    int32_t column;
    double weight;
} aspr_change;

/* Sort by row and then by column, and keep the order of equals. All ids are below n, and `scratch`
 * has room for as many changes. */
void aspr_changes_sort(aspr_change *changes, int64_t count, int32_t n, aspr_change *scratch);

#endif

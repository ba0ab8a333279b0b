/* Walker's alias tables, which draw an entry of a column by weight in constant time: draw an entry
 * evenly and 32 more bits, and take the entry's alias instead if those are above its limit.
 */
#ifndef ASPR_ALIAS_H
#define ASPR_ALIAS_H

#include "problem.h"

typedef struct {
    uint32_t limit;
    int32_t node;
} aspr_alias;

/* Fill in one column's part of `table`, which has a place for each entry. The weights are rounded
 * to integers first, so their scale changes nothing, and equal weights never take an alias. */
void aspr_alias_build(const aspr_matrix *matrix, int32_t node, aspr_alias *table);

/* Another table for the same weights, made without a branch that waits for one. It is for views,
 * which make their tables within a query. `room` has the column's length, and two more. */
void aspr_alias_sweep(const aspr_matrix *matrix, int32_t node, aspr_alias *table, uint64_t *room);

#endif

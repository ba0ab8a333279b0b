/* Translation of the matrix's columns from node ids to local positions. */
#ifndef ASPR_COLUMNS_H
#define ASPR_COLUMNS_H

#include "base/index_map.h"
#include "block.h"
#include "linalg/triangle.h"

/* Translate the columns of the block's nodes from `first` on, which are in the map already. An
 * entry joins the triangle if its node was admitted earlier, and the frontier's edges if it has
 * not been admitted; a node that is new to the map gets a slot, not yet priced. In a directed
 * graph, an edge to a later node of the block joins the frontier's edges too (see arcs.h).
 *
 * With e entries in r columns, this needs room for e + 1 more buckets, slots and edges, and for
 * e / ASPR_WIDTH + r + 2 more chunks. */
void aspr_columns_append(const aspr_matrix *matrix, aspr_index_map map, const aspr_block *block,
                         int32_t first, aspr_triangle *lower, aspr_frontier *frontier);

/* A place in a pass over rows of the triangle that are not stored. */
typedef struct {
    int32_t row;
    int32_t rows_left;
    int32_t stride; /* 1 or -1 */
    int64_t done;   /* entries of the current row's column that were read */
} aspr_row_cursor;

/* Fill `lower`, which has room for `capacity` >= 3 chunks, with the next piece of a pass. Rows
 * ascend within the piece, whichever way the pass runs. Returns the number of entries read. */
int64_t aspr_columns_stream(const aspr_matrix *matrix, aspr_index_map map, const aspr_block *block,
                            aspr_row_cursor *cursor, int64_t capacity, aspr_triangle *lower);

#endif

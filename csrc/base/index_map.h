/* An open-addressing map from node ids to small local codes, with linear probing. */
#ifndef ASPR_INDEX_MAP_H
#define ASPR_INDEX_MAP_H

#include "compiler.h"

/* An empty cell is {-1, -1}. A code k >= 0 is a position in the block; ~k is frontier slot k. */
typedef struct {
    int32_t node;
    int32_t code;
} aspr_cell;

typedef struct {
    aspr_cell *cells; /* 2^bits, of which at least one stays empty */
    int bits;         /* 1 to 32 */
} aspr_index_map;

/* The cell that holds the node, or the empty cell where it belongs. The exclusive or is zero on a
 * match and negative on an empty cell, so the only branch is the rare collision. */
ASPR_INLINE aspr_cell *aspr_map_probe(aspr_index_map map, int32_t node) {
    uint32_t at = ((uint32_t)node * UINT32_C(2654435769)) >> (32 - map.bits);
    while ((map.cells[at].node ^ node) > 0) at = (at + 1) & (UINT32_MAX >> (32 - map.bits));
    return map.cells + at;
}

void aspr_map_clear(aspr_index_map map);

/* Map nodes[k] to k for first <= k < end, or to ~k if they are slots. */
void aspr_map_assign(aspr_index_map map, const int32_t *nodes, int32_t first, int32_t end,
                     bool slots);

#endif

/* An open-addressing map from node ids to small local codes, with linear probing. */
#ifndef ASPR_INDEX_MAP_H
#define ASPR_INDEX_MAP_H

#include "compiler.h"

/* An empty bucket is {-1, -1}. A code k >= 0 is a position in the block; ~k is frontier slot k. */
typedef struct {
    int32_t node;
    int32_t code;
} aspr_bucket;

typedef struct {
    aspr_bucket *buckets; /* 2^bits, of which at least one stays empty */
    int bits;         /* 1 to 32 */

    /* Where this is not 0, the memory of the buckets holds a plain array instead, with a code for
     * each of so many nodes. Nothing may then probe. */
    int32_t n_plain;
} aspr_index_map;

/* The code of a node that is not in a plain array. Its bytes are equal, and no slot has it. */
#define ASPR_ABSENT ((int32_t)-0x7f7f7f80)

/* The bucket that holds the node, or the empty bucket where it belongs. The exclusive or is zero on
 * a match and negative on an empty bucket, so the only branch is the rare collision. */
ASPR_INLINE aspr_bucket *aspr_map_probe(aspr_index_map map, int32_t node) {
    uint32_t at = ((uint32_t)node * UINT32_C(2654435769)) >> (32 - map.bits);
    while ((map.buckets[at].node ^ node) > 0) at = (at + 1) & (UINT32_MAX >> (32 - map.bits));
    return map.buckets + at;
}

ASPR_INLINE int32_t *aspr_map_plain(aspr_index_map map) { return (int32_t *)(void *)map.buckets; }

/* A node's code in either form of the map, or ASPR_ABSENT. */
ASPR_INLINE int32_t aspr_map_code(aspr_index_map map, int32_t node) {
    if (map.n_plain) return aspr_map_plain(map)[node];
    const aspr_bucket *bucket = aspr_map_probe(map, node);
    return bucket->node < 0 ? ASPR_ABSENT : bucket->code;
}

void aspr_map_clear(aspr_index_map map);

/* Map nodes[k] to k for first <= k < end, or to ~k if they are slots. */
void aspr_map_assign(aspr_index_map map, const int32_t *nodes, int32_t first, int32_t end,
                     bool slots);

#endif

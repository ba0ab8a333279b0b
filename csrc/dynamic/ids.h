/* The integer labels of nodes that come and go.
 *
 * The usual label of position p is first + p, which costs no memory. Any other is found through a
 * hash table with linear probing.
 */
#ifndef ASPR_IDS_H
#define ASPR_IDS_H

#include "base/compiler.h"

typedef struct {
    int32_t n;
    int64_t first;
    int64_t *values; /* by position, or NULL while all are usual */
    int32_t *buckets;  /* 2^bits: a position plus 1, or 0. At least one stays 0 */
    int bits;
    int64_t n_keys;
} aspr_ids;

ASPR_INLINE int64_t aspr_usual_id(const aspr_ids *ids, int32_t position) {
    return (int64_t)((uint64_t)ids->first + (uint64_t)position);
}

ASPR_INLINE int64_t aspr_id_at(const aspr_ids *ids, int32_t position) {
    return ids->values ? ids->values[position] : aspr_usual_id(ids, position);
}

/* The position of a label, or -1. */
int32_t aspr_ids_find(const aspr_ids *ids, int64_t id);

/* Start to fetch the bucket of a label that will be sought `later`, and what the bucket of one that
 * will be sought `soon` points to. */
void aspr_ids_prefetch(const aspr_ids *ids, int64_t soon, int64_t later);

/* Give a position a label that no other has. The table has room for it. */
void aspr_ids_set(aspr_ids *ids, int32_t position, int64_t id);

/* Forget the label of a position, before that is dropped or given another. */
void aspr_ids_unset(aspr_ids *ids, int32_t position);

/* Fill an empty table from the buckets of another. */
void aspr_ids_rehash(aspr_ids *ids, const int32_t *buckets, int64_t n_buckets);

#endif

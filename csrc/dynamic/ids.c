#include "ids.h"

ASPR_INLINE uint64_t home(const aspr_ids *ids, int64_t id) {
    uint64_t mixed = (uint64_t)id * UINT64_C(0x9E3779B97F4A7C15);
    return (mixed ^ mixed >> 32) * UINT64_C(0x9E3779B97F4A7C15) >> (64 - ids->bits);
}

/* The bucket that holds the label, or the empty one where it belongs. */
ASPR_INLINE uint64_t probe(const aspr_ids *ids, int64_t id) {
    uint64_t at = home(ids, id), mask = (UINT64_C(1) << ids->bits) - 1;
    while (ids->buckets[at] && ids->values[ids->buckets[at] - 1] != id) at = (at + 1) & mask;
    return at;
}

int32_t aspr_ids_find(const aspr_ids *ids, int64_t id) {
    uint64_t usual = (uint64_t)id - (uint64_t)ids->first;
    if (usual < (uint64_t)ids->n && aspr_id_at(ids, (int32_t)usual) == id) return (int32_t)usual;
    return ids->n_keys ? ids->buckets[probe(ids, id)] - 1 : -1;
}

void aspr_ids_prefetch(const aspr_ids *ids, int64_t soon, int64_t later) {
    if (!ids->n_keys) return;
    ASPR_PREFETCH(ids->buckets + home(ids, later));
    ASPR_PREFETCH(ids->values + ids->buckets[home(ids, soon)]);
}

void aspr_ids_set(aspr_ids *ids, int32_t position, int64_t id) {
    if (ids->values) ids->values[position] = id;
    if (id == aspr_usual_id(ids, position)) return;
    ids->buckets[probe(ids, id)] = position + 1;
    ids->n_keys++;
}

/* A later key of the same run moves up into the hole, unless that lies before its home. */
void aspr_ids_unset(aspr_ids *ids, int32_t position) {
    int64_t id = aspr_id_at(ids, position);
    if (id == aspr_usual_id(ids, position)) return;
    uint64_t hole = probe(ids, id), mask = (UINT64_C(1) << ids->bits) - 1;
    for (uint64_t at = (hole + 1) & mask; ids->buckets[at]; at = (at + 1) & mask) {
        uint64_t strayed = (at - home(ids, ids->values[ids->buckets[at] - 1])) & mask;
        if (strayed < ((at - hole) & mask)) continue;
        ids->buckets[hole] = ids->buckets[at];
        hole = at;
    }
    ids->buckets[hole] = 0;
    ids->n_keys--;
}

void aspr_ids_rehash(aspr_ids *ids, const int32_t *buckets, int64_t n_buckets) {
    uint64_t mask = (UINT64_C(1) << ids->bits) - 1;
    for (int64_t i = 0; i < n_buckets; i++) {
        if (i + 32 < n_buckets) ASPR_PREFETCH(ids->values + buckets[i + 32]);
        if (!buckets[i]) continue;
        uint64_t at = home(ids, ids->values[buckets[i] - 1]);
        while (ids->buckets[at]) at = (at + 1) & mask;
        ids->buckets[at] = buckets[i];
    }
}

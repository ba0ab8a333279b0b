#include "ids.h"

ASPR_INLINE uint64_t home(const aspr_ids *ids, int64_t id) {
    uint64_t mixed = (uint64_t)id * UINT64_C(0x9E3779B97F4A7C15);
    return (mixed ^ mixed >> 32) * UINT64_C(0x9E3779B97F4A7C15) >> (64 - ids->bits);
}

/* The cell that holds the label, or the empty one where it belongs. */
ASPR_INLINE uint64_t probe(const aspr_ids *ids, int64_t id) {
    uint64_t at = home(ids, id), mask = (UINT64_C(1) << ids->bits) - 1;
    while (ids->cells[at] && ids->values[ids->cells[at] - 1] != id) at = (at + 1) & mask;
    return at;
}

int32_t aspr_ids_find(const aspr_ids *ids, int64_t id) {
    uint64_t usual = (uint64_t)id - (uint64_t)ids->first;
    if (usual < (uint64_t)ids->n && aspr_id_at(ids, (int32_t)usual) == id) return (int32_t)usual;
    return ids->n_keys ? ids->cells[probe(ids, id)] - 1 : -1;
}

void aspr_ids_prefetch(const aspr_ids *ids, int64_t soon, int64_t later) {
    if (!ids->n_keys) return;
    ASPR_PREFETCH(ids->cells + home(ids, later));
    ASPR_PREFETCH(ids->values + ids->cells[home(ids, soon)]);
}

void aspr_ids_set(aspr_ids *ids, int32_t position, int64_t id) {
    if (ids->values) ids->values[position] = id;
    if (id == aspr_usual_id(ids, position)) return;
    ids->cells[probe(ids, id)] = position + 1;
    ids->n_keys++;
}

/* A later key of the same run moves up into the hole, unless that lies before its home. */
void aspr_ids_unset(aspr_ids *ids, int32_t position) {
    int64_t id = aspr_id_at(ids, position);
    if (id == aspr_usual_id(ids, position)) return;
    uint64_t hole = probe(ids, id), mask = (UINT64_C(1) << ids->bits) - 1;
    for (uint64_t at = (hole + 1) & mask; ids->cells[at]; at = (at + 1) & mask) {
        uint64_t strayed = (at - home(ids, ids->values[ids->cells[at] - 1])) & mask;
        if (strayed < ((at - hole) & mask)) continue;
        ids->cells[hole] = ids->cells[at];
        hole = at;
    }
    ids->cells[hole] = 0;
    ids->n_keys--;
}

void aspr_ids_rehash(aspr_ids *ids, const int32_t *cells, int64_t n_cells) {
    uint64_t mask = (UINT64_C(1) << ids->bits) - 1;
    for (int64_t i = 0; i < n_cells; i++) {
        if (i + 32 < n_cells) ASPR_PREFETCH(ids->values + cells[i + 32]);
        if (!cells[i]) continue;
        uint64_t at = home(ids, ids->values[cells[i] - 1]);
        while (ids->cells[at]) at = (at + 1) & mask;
        ids->cells[at] = cells[i];
    }
}

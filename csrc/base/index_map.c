#include "index_map.h"

#include <string.h>

void aspr_map_clear(aspr_index_map map) {
    if (map.n_plain) {
        memset(map.buckets, 0x80, sizeof(int32_t) * (size_t)map.n_plain);
    } else {
        memset(map.buckets, 0xff, sizeof(aspr_bucket) << map.bits);
    }
}

void aspr_map_assign(aspr_index_map map, const int32_t *nodes, int32_t first, int32_t end,
                     bool slots) {
    int32_t flip = slots ? -1 : 0;
    for (int32_t k = first; k < end; k++) {
        if (map.n_plain) {
            aspr_map_plain(map)[nodes[k]] = k ^ flip;
        } else {
            *aspr_map_probe(map, nodes[k]) = (aspr_bucket){nodes[k], k ^ flip};
        }
    }
}

#include "columns.h"

#include "base/bits.h"

enum { RUN = 64 };

/* A node's code. A new one takes the next slot, with no branch. */
ASPR_INLINE int32_t look_up_hashed(aspr_index_map map, int32_t node, int32_t *slot_nodes,
                                   int32_t *n_slots) {
    aspr_bucket *bucket = aspr_map_probe(map, node);
    int32_t is_new = bucket->node < 0;
    int32_t code = bucket->code - (*n_slots & -is_new); /* -1 - n_slots is ~n_slots */
    *bucket = (aspr_bucket){node, code};
    slot_nodes[*n_slots] = node;
    *n_slots += is_new;
    return code;
}

/* The same for a run of distinct nodes. The loads come first, so that many overlap. */
ASPR_INLINE int32_t look_up_plain(aspr_index_map map, const int32_t *nodes, int32_t count,
                                  int32_t *slot_nodes, int32_t n_slots, int32_t *codes) {
    int32_t *plain = aspr_map_plain(map);
    uint64_t fresh = 0;
    for (int32_t i = count - 1; i >= 0; i--) {
        codes[i] = plain[nodes[i]];
        fresh = 2 * fresh + (codes[i] == ASPR_ABSENT);
    }
    for (; fresh; fresh &= fresh - 1, n_slots++) {
        int i = aspr_lowest_bit(fresh);
        slot_nodes[n_slots] = nodes[i];
        codes[i] = plain[nodes[i]] = ~n_slots;
    }
    return n_slots;
}

/* Whether an entry is inside or outside is close to a coin toss, so each entry is written to both
 * lists, and only the right list's length grows. */
ASPR_INLINE void append(aspr_matrix matrix, aspr_index_map map, const aspr_block *block,
                        int32_t position, aspr_triangle *lower, aspr_frontier *frontier,
                        bool weighted, bool directed, bool plain) {
    const int64_t *span = aspr_column(&matrix, block->node[position]);
    const int32_t *slot = block->slot;
    const aspr_triangle l = *lower;
    const aspr_frontier f = *frontier;
    int64_t n_inside = ASPR_WIDTH * l.n_chunks;
    int64_t n_edges = f.n_edges;
    int32_t n_slots = f.n_slots, codes[RUN];
    for (int64_t first = span[0], end = span[1]; first < end; first += RUN) {
        const int32_t *nodes = matrix.columns + first;
        int32_t count = end - first < RUN ? (int32_t)(end - first) : RUN;
        if (plain) n_slots = look_up_plain(map, nodes, count, f.node, n_slots, codes);
        for (int32_t i = 0; i < count; i++) {
            int32_t code = plain ? codes[i] : look_up_hashed(map, nodes[i], f.node, &n_slots);
            bool is_ahead = directed && code > position;
            l.column[n_inside] = code;
            f.edges[n_edges] = (aspr_edge){position, is_ahead ? slot[code] : ~code};
            if (weighted) l.weight[n_inside] = f.weights[n_edges] = matrix.weights[first + i];
            n_inside += (uint32_t)code < (uint32_t)position;
            n_edges += (code < 0) | is_ahead;
        }
    }
    frontier->n_slots = n_slots;
    frontier->n_edges = n_edges;
    aspr_triangle_close_row(lower, position, n_inside);
}

ASPR_INLINE void append_all(const aspr_matrix *m, aspr_index_map map, const aspr_block *block,
                            int32_t first, aspr_triangle *lower, aspr_frontier *frontier,
                            bool plain) {
    for (int32_t k = first; k < block->size; k++) {
        if (m->directed && m->weights) {
            append(*m, map, block, k, lower, frontier, true, true, plain);
        } else if (m->directed) {
            append(*m, map, block, k, lower, frontier, false, true, plain);
        } else if (m->weights) {
            append(*m, map, block, k, lower, frontier, true, false, plain);
        } else {
            append(*m, map, block, k, lower, frontier, false, false, plain);
        }
    }
}

void aspr_columns_append(const aspr_matrix *matrix, aspr_index_map map, const aspr_block *block,
                         int32_t first, aspr_triangle *lower, aspr_frontier *frontier) {
    if (map.n_plain) {
        append_all(matrix, map, block, first, lower, frontier, true);
    } else {
        append_all(matrix, map, block, first, lower, frontier, false);
    }
}

static void reverse_chunks(const aspr_triangle *lower) {
    for (int64_t a = 0, b = lower->n_chunks - 1; a < b; a++, b--) {
        int32_t row = lower->row[a];
        lower->row[a] = lower->row[b];
        lower->row[b] = row;
        for (int64_t i = ASPR_WIDTH * a, j = ASPR_WIDTH * b; i < ASPR_WIDTH * (a + 1); i++, j++) {
            int32_t column = lower->column[i];
            lower->column[i] = lower->column[j];
            lower->column[j] = column;
            if (!lower->weight) continue;
            double weight = lower->weight[i];
            lower->weight[i] = lower->weight[j];
            lower->weight[j] = weight;
        }
    }
}

int64_t aspr_columns_stream(const aspr_matrix *matrix, aspr_index_map map, const aspr_block *block,
                            aspr_row_cursor *cursor, int64_t capacity, aspr_triangle *lower) {
    int64_t limit = ASPR_WIDTH * (capacity - 2);
    int64_t n_read = 0;
    lower->n_chunks = 0;
    while (cursor->rows_left > 0 && ASPR_WIDTH * lower->n_chunks < limit) {
        int32_t row = cursor->row;
        const int64_t *span = aspr_column(matrix, block->node[row]);
        int64_t begin = span[0] + cursor->done, end = span[1];
        int64_t n_inside = ASPR_WIDTH * lower->n_chunks;
        int64_t e = begin;
        for (; e < end && n_inside < limit; e++) {
            int32_t code = aspr_map_probe(map, matrix->columns[e])->code;
            lower->column[n_inside] = code;
            if (lower->weight) lower->weight[n_inside] = matrix->weights[e];
            n_inside += (uint32_t)code < (uint32_t)row;
        }
        aspr_triangle_close_row(lower, row, n_inside);
        n_read += e - begin;
        cursor->done += e - begin;
        if (e == end) {
            *cursor = (aspr_row_cursor){row + cursor->stride, cursor->rows_left - 1,
                                        cursor->stride, 0};
        }
    }
    if (cursor->stride < 0) reverse_chunks(lower);
    return n_read;
}

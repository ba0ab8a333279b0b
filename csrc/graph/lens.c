#include "lens.h"

#include "base/sorted.h"
#include "csr.h"

/* Whether some items of a section have their hashes. */
static bool are_sound(const aspr_side *side, int section, int64_t first, int64_t end, int size) {
    if (!side->pages || !side->pages[section].count || first == end) return true;
    const aspr_pages *pages = side->pages + section;
    for (int64_t page = first * size / ASPR_PAGE; page * ASPR_PAGE < end * size; page++) {
        if (aspr_page_is_sound(pages, page)) continue;
        if (aspr_page_hash(pages->data + page * ASPR_PAGE) != pages->hashes[page]) return false;
        aspr_page_mark(pages, page);
    }
    return true;
}

/* Read a part, and say whether it is valid. */
ASPR_INLINE bool read_part(const aspr_side *s, int64_t at, int32_t *kind, double *weight) {
    if (at >= s->n_parts) return false;
    if (s->pages && !(are_sound(s, ASPR_PART_KINDS, at, at + 1, 4) &&
                      are_sound(s, ASPR_PART_WEIGHTS, at, at + 1, 8))) {
        return false;
    }
    *kind = s->part_kinds[at];
    *weight = s->part_weights ? s->part_weights[at] : 1;
    return (uint32_t)(*kind < 0 ? ~*kind : *kind) < s->n_relations && *weight >= 0 &&
           *weight < HUGE_VAL;
}

static double sum_parts(aspr_lens *lens, const aspr_side *side, int32_t entry_kind) {
    double sum = 0, weight;
    int32_t kind = 0;
    for (int64_t at = ~entry_kind; entry_kind < 0 && read_part(side, at, &kind, &weight); at++) {
        sum += lens->factors[kind < 0 ? ~kind : kind] * weight;
        if (kind < 0) return sum;
    }
    lens->is_damaged = true;
    return 0;
}

ASPR_INLINE double weigh(aspr_lens *lens, const aspr_side *side, int32_t kind, double weight) {
    return (uint32_t)kind < side->n_relations ? lens->factors[kind] * weight
                                              : sum_parts(lens, side, kind);
}

ASPR_INLINE bool is_hidden(const uint8_t *bits, int32_t node) {
    return bits && bits[node >> 3] >> (node & 7) & 1;
}

ASPR_INLINE double weight_at(aspr_lens *lens, const aspr_side *side, int64_t e) {
    double weight = side->matrix.weights ? side->matrix.weights[e] : 1;
    return lens->factors ? weigh(lens, side, side->kinds[e], weight) : weight;
}

static bool is_readable(const aspr_side *side, bool with_kinds, int32_t node) {
    const int64_t *span = aspr_column(&side->matrix, node);
    return aspr_row_is_sound(&side->matrix, node) &&
           (!with_kinds || are_sound(side, ASPR_KINDS, span[0], span[1], 4));
}

/* Each entry is written, and kept only if it counts, so that no branch waits for it. */
static int64_t filter(aspr_lens *lens, int32_t node, int32_t *columns, double *weights) {
    aspr_lens own = *lens;
    const aspr_side side = *own.sides[0];
    const int64_t *span = aspr_column(&side.matrix, node);
    int64_t count = 0;
    for (int64_t e = span[0], end = span[1]; e < end; e++) {
        int32_t other = side.matrix.columns[e];
        double weight = side.matrix.weights ? side.matrix.weights[e] : 1;
        if (own.factors) {
            int32_t kind = side.kinds[e];
            weight = (uint32_t)kind < side.n_relations ? own.factors[kind] * weight
                                                       : sum_parts(lens, own.sides[0], kind);
        }
        columns[count] = other;
        if (weights) weights[count] = weight;
        count += (weight > 0) & !is_hidden(own.is_hidden, other);
    }
    return count;
}

static int64_t merge(aspr_lens *lens, int32_t node, int32_t *columns, double *weights) {
    const aspr_side *a = lens->sides[0], *b = lens->sides[1];
    const int64_t *first = aspr_column(&a->matrix, node), *second = aspr_column(&b->matrix, node);
    int64_t count = 0;
    for (int64_t i = first[0], j = second[0]; i < first[1] || j < second[1];) {
        int32_t u = i < first[1] ? a->matrix.columns[i] : INT32_MAX;
        int32_t v = j < second[1] ? b->matrix.columns[j] : INT32_MAX;
        double weight = u <= v ? weight_at(lens, a, i++) : 0;
        if (v <= u) weight += weight_at(lens, b, j++);
        columns[count] = u < v ? u : v;
        weights[count] = weight;
        count += weight > 0 && !is_hidden(lens->is_hidden, columns[count]);
    }
    return count;
}

/* Returns the length. A loop has one direction, so it counts once. */
static int64_t make(aspr_lens *lens, int32_t node, int32_t *columns, double *weights,
                    double *loop) {
    const aspr_side *side = lens->sides[0], *other = lens->sides[1];
    *loop = 0;
    if (is_hidden(lens->is_hidden, node)) return 0;
    if (!is_readable(side, lens->factors, node) ||
        (other && !is_readable(other, lens->factors, node))) {
        lens->is_damaged = true;
        return 0;
    }
    if (side->matrix.diagonal && (*loop = side->matrix.diagonal[node]) > 0 && lens->factors) {
        *loop = weigh(lens, side, side->loop_kinds[node], *loop);
    }
    return other ? merge(lens, node, columns, weights) : filter(lens, node, columns, weights);
}

void aspr_lens_build(aspr_lens *lens, int32_t node) {
    double loop, *weights = lens->matrix.weights ? lens->weights + lens->end : NULL;
    int64_t length = make(lens, node, lens->columns + lens->end, weights, &loop);
    lens->spans[2 * (int64_t)node] = lens->end;
    lens->spans[2 * (int64_t)node + 1] = lens->end += length;
    lens->made[lens->n_made++] = node;
    if (lens->matrix.diagonal) lens->diagonal[node] = loop;
    if (lens->matrix.size)
        lens->size[node] = (weights ? aspr_csr_sum(weights, length) : (double)length) + loop;
}

void aspr_lens_alias(aspr_lens *lens, int32_t node) {
    aspr_alias_sweep(&lens->matrix, node, lens->alias, lens->room);
    lens->has_alias[node] = true;
}

void aspr_lens_clear(aspr_lens *lens) {
    for (int32_t i = 0; i < lens->n_made; i++) {
        lens->spans[2 * (int64_t)lens->made[i]] = lens->has_alias[lens->made[i]] = 0;
    }
    lens->n_made = lens->is_damaged = 0;
    lens->end = 1;
}

void aspr_lens_write(aspr_lens *lens, int32_t first, int32_t end, int64_t *offsets,
                     int32_t *columns, double *weights, double *diagonal) {
    for (int32_t node = first; node < end; node++) {
        double loop;
        int64_t at = offsets[node];
        offsets[node + 1] =
            at + make(lens, node, columns + at, weights ? weights + at : NULL, &loop);
        if (diagonal) diagonal[node] = loop;
    }
}

int32_t aspr_side_relations(const aspr_side *side, int32_t tail, int32_t head, int32_t capacity,
                            int32_t *found, double *weights) {
    const aspr_matrix *m = &side->matrix;
    if (!is_readable(side, true, tail)) return -1;
    const int64_t *span = aspr_column(m, tail);
    int32_t place = aspr_sorted_find(m->columns + span[0], (int32_t)(span[1] - span[0]), head);
    if (place < 0) return 0;
    int32_t first = side->kinds[span[0] + place], kind = 0, count = 0;
    if (first >= 0) {
        found[0] = first;
        weights[0] = m->weights ? m->weights[span[0] + place] : 1;
        return (uint32_t)first < side->n_relations ? 1 : -1;
    }
    for (double weight; kind >= 0; count++) {
        if (!read_part(side, (int64_t)~first + count, &kind, &weight)) return -1;
        if (count < capacity) found[count] = kind < 0 ? ~kind : kind, weights[count] = weight;
    }
    return count;
}

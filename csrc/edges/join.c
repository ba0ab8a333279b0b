#include "join.h"

#include <string.h>

enum { AHEAD = 16 };

ASPR_INLINE double weight_of(const aspr_join *j, const uint64_t *record) {
    double weight = 1;
    if (j->has_weights) memcpy(&weight, record + 1, 8);
    return weight;
}

ASPR_INLINE uint64_t kind_of(const aspr_join *j, const uint64_t *record) {
    return j->has_kinds ? record[1 + j->has_weights] : 0;
}

ASPR_INLINE bool has_mirror(const aspr_join *j, const aspr_edges *e, int32_t i) {
    return j->rule != ASPR_ARCS && e->ends[0][i] != e->ends[1][i];
}

ASPR_INLINE void put(const aspr_join *j, const aspr_edges *e, int32_t i, int side, uint64_t *out) {
    uint64_t row = (uint64_t)e->ends[side][i], column = (uint64_t)e->ends[!side][i];
    *out++ = (row << j->bits | column) << 1 | (uint64_t)side;
    if (j->has_weights) memcpy(out++, e->weights + i, 8);
    if (j->has_kinds) *out = (uint64_t)e->kinds[i];
}

int32_t aspr_join_pack(const aspr_join *join, aspr_edges e, uint64_t *out) {
    const aspr_join j = *join;
    int64_t count = 0, width = 1 + j.has_weights + j.has_kinds;
    for (int32_t i = 0; i < e.count; i++) {
        put(&j, &e, i, 0, out + width * count++);
        if (has_mirror(&j, &e, i)) put(&j, &e, i, 1, out + width * count++);
    }
    return (int32_t)count;
}

void aspr_join_count(const aspr_join *join, aspr_edges e, int64_t *counts) {
    const aspr_join j = *join;
    for (int32_t i = 0; i < e.count; i++) {
        counts[e.ends[0][i]]++;
        if (has_mirror(&j, &e, i)) counts[e.ends[1][i]]++;
    }
}

void aspr_join_place(const aspr_join *join, aspr_edges e, int side, int64_t *next,
                     aspr_placed out) {
    const aspr_join j = *join;
    const int32_t *rows = e.ends[side];
    for (int32_t i = 0; i < e.count; i++) {
        if (i < e.count - 2 * AHEAD) {
            ASPR_PREFETCH(next + rows[i + 2 * AHEAD]);
            ASPR_PREFETCH(out.keys + next[rows[i + AHEAD]]);
            if (j.has_weights) ASPR_PREFETCH(out.weights + next[rows[i + AHEAD]]);
        }
        if (side && !has_mirror(&j, &e, i)) continue;
        int64_t at = next[rows[i]]++;
        out.keys[at] = (uint32_t)e.ends[!side][i] << 1 | (uint32_t)side;
        if (j.has_weights) out.weights[at] = e.weights[i];
        if (j.has_kinds) out.kinds[at] = e.kinds[i];
    }
}

/* The first word of each row's first record is marked with the row. A running maximum spreads that
 * to the others, since a loop over short rows would mispredict its end each time. */
void aspr_join_lift(const aspr_join *join, aspr_placed placed, int64_t first, int32_t row,
                    int32_t n_rows, uint64_t *out) {
    const aspr_join j = *join;
    int64_t width = 1 + j.has_weights + j.has_kinds, start = 0;
    int64_t count = j.lengths[row + n_rows - 1] - first;
    for (int64_t i = 0; i < count; i++) out[width * i] = 0;
    for (int32_t r = row; r < row + n_rows; r++) {
        if (start < count) out[width * start] = (uint64_t)r;
        start = j.lengths[r] - first;
        j.lengths[r] = 0;
    }
    uint64_t own = 0;
    for (int64_t at = first; at < first + count; at++) {
        own = out[0] > own ? out[0] : own;
        *out++ = own << (j.bits + 1) | placed.keys[at];
        if (j.has_weights) memcpy(out++, placed.weights + at, 8);
        if (j.has_kinds) *out++ = (uint64_t)placed.kinds[at];
    }
}

/* They do in a matrix that is being transposed. */
static bool columns_ascend(const aspr_join *j, aspr_records r) {
    uint64_t mask = (UINT64_C(2) << j->bits) - 1;
    for (int64_t at = r.width; at < (int64_t)r.count * r.width; at += r.width) {
        if ((r.words[at] & mask) < (r.words[at - r.width] & mask)) return false;
    }
    return true;
}

int32_t aspr_join_condense(const aspr_join *join, aspr_records r, bool has_rows, uint64_t *spare) {
    const aspr_join j = *join;
    if (r.count == 0) return 0;
    if (j.has_kinds) aspr_records_sort(r, r.width - 1, 0, spare);
    if (has_rows && !j.has_kinds) {
        aspr_records_sort_ties(r, 0, 0, j.bits + 1, spare);
    } else {
        aspr_records_sort(r, 0, columns_ascend(&j, r) ? j.bits + 1 : 0, spare);
    }
    uint64_t *kept = r.words, *end = r.words + (int64_t)r.count * r.width;
    for (const uint64_t *next = kept + r.width; next < end; next += r.width) {
        if (next[0] != kept[0] || kind_of(&j, next) != kind_of(&j, kept)) {
            kept += r.width;
            kept[0] = next[0];
            kept[r.width / 2] = next[r.width / 2];
            kept[r.width - 1] = next[r.width - 1];
        } else if (j.has_weights) {
            double sum = weight_of(&j, kept) + weight_of(&j, next);
            memcpy(kept + 1, &sum, 8);
        }
    }
    return (int32_t)((kept - r.words) / r.width + 1);
}

ASPR_INLINE double joined(aspr_rule rule, double forth, double back) {
    if (rule == ASPR_ARCS || rule == ASPR_SUM) return forth + back;
    if (rule == ASPR_EITHER || rule == ASPR_MAX) return aspr_max(forth, back);
    return forth == back ? forth : forth / 2 + back / 2;
}

/* The value of one pair, whose records list it forth and then back, each by ascending kind. It is
 * negative if a weight forth exceeds its weight back. The mirrored pair finds the other case. */
static double value_of(aspr_join *j, aspr_rule rule, const uint64_t *forth, const uint64_t *end,
                       int width) {
    const uint64_t *middle = forth;
    while (middle < end && !(middle[0] & 1)) middle += width;
    double value = 0;
    for (const uint64_t *back = middle; forth < middle || back < end;) {
        uint64_t kind_forth = forth < middle ? kind_of(j, forth) : UINT64_MAX;
        uint64_t kind_back = back < end ? kind_of(j, back) : UINT64_MAX;
        bool has_forth = kind_forth <= kind_back, has_back = kind_back <= kind_forth;
        j->forth = has_forth ? weight_of(j, forth) : 0;
        j->back = has_back ? weight_of(j, back) : 0;
        bool must_agree = rule == ASPR_BOTH || (rule == ASPR_EITHER && has_back);
        if (must_agree && j->forth * (1 - j->rounding) > j->back) return -1;
        double factor = j->factors ? j->factors[has_forth ? kind_forth : kind_back] : 1;
        double part = factor > 0 ? factor * joined(rule, j->forth, j->back) : 0;
        value += part;
        if (j->volumes && part > 0) {
            j->part_kinds[j->n_parts] = (int32_t)(has_forth ? kind_forth : kind_back);
            j->part_weights[j->n_parts++] = part;
        }
        forth += has_forth * width;
        back += has_back * width;
    }
    return value;
}

/* The kind of an entry whose parts were just written, from `first` on. A single part is dropped. */
static int32_t close_parts(aspr_join *j, int32_t first, bool is_loop) {
    for (int32_t at = first; at < j->n_parts; at++) {
        j->volumes[2 * (int64_t)j->part_kinds[at] + is_loop] += j->part_weights[at];
        j->least = aspr_min(j->part_weights[at], j->least);
    }
    if (j->n_parts == first + 1) return j->part_kinds[--j->n_parts];
    j->part_kinds[j->n_parts - 1] = ~j->part_kinds[j->n_parts - 1];
    return ~(j->first_part + first);
}

int32_t aspr_join_entries(aspr_join *join, aspr_records r, int32_t *columns, double *values) {
    const aspr_join j = *join;
    const uint64_t *end = r.words + (int64_t)r.count * r.width;
    bool one_is_whole = j.rule != ASPR_BOTH && j.rule != ASPR_MEAN && !j.factors && !j.volumes;
    int32_t count = 0;
    for (const uint64_t *first = r.words, *next; first < end; first = next) {
        uint64_t pair = first[0] >> 1;
        int32_t row = (int32_t)(pair >> j.bits);
        int32_t column = (int32_t)(pair & ((UINT64_C(1) << j.bits) - 1));
        for (next = first + r.width; next < end && next[0] >> 1 == pair;) next += r.width;
        aspr_rule rule = row == column ? ASPR_ARCS : j.rule;
        int32_t n_parts = join->n_parts;
        double value = one_is_whole && next == first + r.width
                           ? weight_of(&j, first)
                           : value_of(join, rule, first, next, r.width);
        if (value < 0) {
            join->row = row;
            join->column = column;
            return -1;
        }
        if (value > 0 && row == column) {
            j.diagonal[row] = value;
            if (j.volumes) j.loop_kinds[row] = close_parts(join, n_parts, true);
        } else if (value > 0) {
            if (j.volumes) j.kinds[count] = close_parts(join, n_parts, false);
            columns[count] = column;
            values[count++] = value;
            j.lengths[row]++;
        }
    }
    return count;
}

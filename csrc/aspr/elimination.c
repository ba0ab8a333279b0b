#include "elimination.h"

#include <string.h>

/* A pivot this small beside its links is left to conjugate gradients, which can tell if the block
 * is singular. */
#define LEAST_PIVOT 0.5

enum { SPARE_LINKS = 2 };

int64_t aspr_elimination_demand(const aspr_elimination *e, const aspr_matrix *matrix,
                                const aspr_block *block) {
    int64_t demand = e->n_links;
    for (int32_t k = e->n_core + e->n_gone; k < block->size; k++) {
        demand += aspr_column_length(matrix, block->node[k]) + SPARE_LINKS;
    }
    return demand;
}

/* A list always has room for the neighbours that are still outside. */
ASPR_INLINE void connect(const aspr_elimination *e, int32_t from, int32_t to, double weight) {
    aspr_vertex *v = e->vertices + from;
    e->link_to[v->start + v->length] = to;
    e->link_weight[v->start + v->length++] = weight;
    v->n_outside--;
}

void aspr_elimination_absorb(aspr_elimination *e, const aspr_matrix *matrix,
                             const aspr_block *block, const aspr_triangle *rows) {
    for (int32_t k = e->n_core + e->n_gone; k < block->size; k++) {
        int32_t length = (int32_t)aspr_column_length(matrix, block->node[k]);
        e->vertices[k] = (aspr_vertex){
            e->n_links, 0, length + SPARE_LINKS, length, -1, block->diagonal[k], block->rhs[k],
            block->metric[k]};
        e->n_links += length + SPARE_LINKS;
        e->core[e->n_core++] = k;
        block->point[k] = block->lower[k];
    }
    for (int64_t at = 0; at < ASPR_WIDTH * rows->n_chunks; at++) {
        if (rows->column[at] < 0) continue;
        double weight = rows->weight ? rows->weight[at] : 1;
        connect(e, rows->row[at / ASPR_WIDTH], rows->column[at], weight);
        connect(e, rows->column[at], rows->row[at / ASPR_WIDTH], weight);
    }
}

static void make_room(aspr_elimination *e, aspr_vertex *v, int32_t extra) {
    if (v->length + v->n_outside + extra <= v->capacity) return;
    size_t length = (size_t)v->length;
    memcpy(e->link_to + e->n_links, e->link_to + v->start, length * sizeof(int32_t));
    memcpy(e->link_weight + e->n_links, e->link_weight + v->start, length * sizeof(double));
    v->start = e->n_links;
    v->capacity = 2 * (v->length + v->n_outside + extra);
    e->n_links += v->capacity;
}

/* Neighbour i of the pivot loses its link to that, and gains one to each of the others. The
 * pivot's neighbours are marked with their places in its list. */
static void join(aspr_elimination *e, int32_t position, int32_t i, const double *roots) {
    const aspr_vertex *pivot = e->vertices + position;
    const int32_t *others = e->link_to + pivot->start;
    aspr_vertex *v = e->vertices + others[i];
    make_room(e, v, pivot->length - 1);
    int32_t *to = e->link_to + v->start;
    double *weight = e->link_weight + v->start;
    uint32_t is_linked = UINT32_C(2) << i;
    int32_t length = 0;
    for (int32_t at = 0; at < v->length; at++) {
        int32_t mark = e->vertices[to[at]].mark;
        is_linked |= UINT32_C(1) << (mark + 1);
        weight[length] = weight[at] + roots[i] * roots[mark];
        to[length] = to[at];
        length += to[at] != position;
    }
    for (int32_t j = 0; j < pivot->length; j++) {
        to[length] = others[j];
        weight[length] = roots[i] * roots[j];
        length += (int32_t)(~is_linked >> (j + 1) & 1);
    }
    v->length = length;
}

/* Returns the links read, or 0 if the node must stay. */
static int64_t eliminate(aspr_elimination *e, int32_t position) {
    const aspr_vertex pivot = e->vertices[position];
    const int32_t *others = e->link_to + pivot.start;
    const double *weight = e->link_weight + pivot.start;
    int64_t n_read = 1;
    double total = 0;
    for (int32_t i = 0; i < pivot.length; i++) {
        const aspr_vertex *v = e->vertices + others[i];
        if (v->length + v->n_outside > ASPR_LONGEST_LIST) return 0;
        n_read += v->length + 1;
        total += weight[i];
    }
    if (!(pivot.diagonal > LEAST_PIVOT * total && total > 0)) return 0;

    /* Weights over the root of the pivot, so that both ends of a new link get the same bits. */
    double padded[ASPR_MOST_LINKS + 1] = {0};
    double *roots = padded + 1;
    double scale = 1 / sqrt(pivot.diagonal);
    for (int32_t i = 0; i < pivot.length; i++) {
        aspr_vertex *v = e->vertices + others[i];
        roots[i] = scale * weight[i];
        v->mark = i;
        v->diagonal -= roots[i] * roots[i];
        v->rhs += scale * roots[i] * pivot.rhs;
        v->metric += scale * roots[i] * pivot.metric;
    }
    for (int32_t i = 0; i < pivot.length; i++) join(e, position, i, roots);
    for (int32_t i = 0; i < pivot.length; i++) e->vertices[others[i]].mark = -1;
    e->gone[e->n_gone++] = position;
    return n_read;
}

int64_t aspr_elimination_advance(aspr_elimination *e, int32_t most, int64_t capacity) {
    int64_t n_read = 0;
    for (; e->cursor < e->n_core; e->cursor++) {
        if (e->n_links + ASPR_STEP_LINKS > capacity) return n_read;
        int32_t position = e->core[e->cursor];
        const aspr_vertex *v = e->vertices + position;
        int64_t cost = ((v->n_outside == 0) & (v->length <= most)) ? eliminate(e, position) : 0;
        e->core[e->n_kept] = position;
        e->n_kept += cost == 0;
        n_read += cost;
    }
    e->n_core = e->n_kept;
    e->cursor = e->n_kept = 0;
    return n_read;
}

int64_t aspr_elimination_chunks(const aspr_elimination *e) {
    int64_t n_links = 0;
    for (int32_t i = 0; i < e->n_core; i++) n_links += e->vertices[e->core[i]].length;
    return n_links / (2 * ASPR_WIDTH) + e->n_core + 2;
}

void aspr_elimination_export(const aspr_elimination *e, const aspr_block *block, double rate,
                             aspr_block *core, aspr_triangle *lower) {
    core->size = e->n_core;
    lower->n_chunks = 0;
    for (int32_t i = 0; i < e->n_core; i++) {
        int32_t k = e->core[i];
        aspr_vertex *v = e->vertices + k;
        int64_t end = ASPR_WIDTH * lower->n_chunks;
        for (int64_t at = v->start; at < v->start + v->length; at++) {
            lower->column[end] = e->vertices[e->link_to[at]].mark;
            lower->weight[end] = e->link_weight[at];
            end += e->link_to[at] < k;
        }
        aspr_triangle_close_row(lower, i, end);
        v->mark = i;
        core->diagonal[i] = v->diagonal;
        core->rhs[i] = v->rhs - rate * (v->metric - block->metric[k]);
        core->metric[i] = rate > 0 ? block->metric[k] : v->metric;
        core->lower[i] = block->point[k];
    }
    for (int32_t i = 0; i < e->n_core; i++) e->vertices[e->core[i]].mark = -1;
}

void aspr_elimination_import(const aspr_elimination *e, const aspr_block *core,
                             const aspr_block *block) {
    for (int32_t i = 0; i < e->n_core; i++) {
        block->point[e->core[i]] = core->point[i];
        block->lower[e->core[i]] = aspr_max(core->point[i], 0);
    }
}

int64_t aspr_elimination_expand(const aspr_elimination *e, const aspr_block *block, int32_t count,
                                double rate) {
    int64_t n_read = 0;
    for (int32_t i = count - 1; i >= 0; i--) {
        int32_t k = e->gone[i];
        const aspr_vertex *v = e->vertices + k;
        double inflow = v->rhs - rate * v->metric;
        for (int64_t at = v->start; at < v->start + v->length; at++) {
            inflow += e->link_weight[at] * block->point[e->link_to[at]];
        }
        block->point[k] = inflow / v->diagonal;
        block->lower[k] = aspr_max(block->point[k], 0);
        n_read += v->length;
    }
    return n_read;
}

#include "scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/bits.h"

void *scene_allocate(scene *s, size_t n_bytes) {
    void *memory = s->n_allocations < MOST_ALLOCATIONS ? calloc(n_bytes, 1) : NULL;
    if (!memory) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return s->allocations[s->n_allocations++] = memory;
}

void scene_free(scene *s) {
    while (s->n_allocations > 0) free(s->allocations[--s->n_allocations]);
}

static uint32_t scramble(uint32_t x) {
    uint64_t product = (x + UINT64_C(1)) * UINT64_C(0x9e3779b97f4a7c15);
    return (uint32_t)((product ^ product >> 29) * UINT64_C(0xbf58476d1ce4e5b9) >> 32);
}

static int ascending(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* Node i is joined to i +- step, for one random step from each of DEGREE / 2 ranges. */
static void build_graph(scene *s, int32_t n, bool weighted) {
    int64_t *offsets;
    int32_t *columns;
    double *weights = NULL, *degrees = NULL;
    ALLOCATE(s, offsets, n + 1);
    ALLOCATE(s, columns, (int64_t)n * DEGREE);
    if (weighted) {
        ALLOCATE(s, weights, (int64_t)n * DEGREE);
        ALLOCATE(s, degrees, n);
    }
    int32_t range = (n - 2) / DEGREE;
    for (int32_t i = 0; i < n; i++) {
        int32_t *column = columns + offsets[i];
        offsets[i + 1] = offsets[i] + DEGREE;
        for (int32_t k = 0; k < DEGREE / 2; k++) {
            int32_t step = 1 + k * range + (int32_t)(scramble((uint32_t)k) % (uint32_t)range);
            column[2 * k] = (i + step) % n;
            column[2 * k + 1] = (i + n - step) % n;
        }
        qsort(column, DEGREE, sizeof *column, ascending);
        for (int64_t e = offsets[i]; weighted && e < offsets[i + 1]; e++) {
            weights[e] = 0.5 + scramble((uint32_t)(i + columns[e])) / 4294967296.0;
            degrees[i] += weights[e];
        }
    }
    s->problem = (aspr_problem){
        .matrix = {n, offsets, columns, weights, degrees, NULL, false},
        .pagerank = true,
        .sink_rate = 0.2,
        .unit_rate = 0.2,
        .eigen_min = 0.2,
    };
}

static void allocate_triangle(scene *s, aspr_triangle *lower, int64_t n_chunks, bool weighted) {
    ALLOCATE(s, lower->row, n_chunks);
    ALLOCATE(s, lower->column, ASPR_WIDTH * n_chunks);
    if (weighted) ALLOCATE(s, lower->weight, ASPR_WIDTH * n_chunks);
}

static void allocate_workspace(scene *s, bool weighted) {
    int64_t size = s->size, n = 2 * size;
    aspr_block *b = &s->block;
    double **vectors[] = {&b->diagonal, &b->rhs,    &b->metric,    &b->lower, &b->residual,
                          &b->point,    &b->margin, &b->fill,      &b->pivot, &b->inverse_pivot,
                          &b->preconditioned,    &b->step,   &b->direction, &b->pairs};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) {
        size_t lead = 2 * ASPR_PADS + 24 * i; /* staggered as in the package */
        ALLOCATE(s, *vectors[i], lead + 2 * (size_t)(size + ASPR_LANES));
        *vectors[i] += lead;
    }
    ALLOCATE(s, b->node, size);
    ALLOCATE(s, b->slot, size);
    ALLOCATE(s, s->frontier.node, n + 1);
    ALLOCATE(s, s->frontier.queue, n + 1);
    ALLOCATE(s, s->frontier.demand, n + 1);
    ALLOCATE(s, s->frontier.room, n + 1);
    ALLOCATE(s, s->frontier.edges, size * DEGREE + 1);
    if (weighted) ALLOCATE(s, s->frontier.weights, size * DEGREE + 1);
    allocate_triangle(s, &s->lower, size * DEGREE / ASPR_WIDTH + size + 2, weighted);
    allocate_triangle(s, &s->buffer, STREAM_CHUNKS, weighted);
    ALLOCATE(s, s->merge.heap, size + 1);
    ALLOCATE(s, s->seen, n);
    while (INT64_C(1) << s->map.bits < 2 * n) s->map.bits++;
    ALLOCATE(s, s->map.buckets, INT64_C(1) << s->map.bits);
}

static void allocate_factor(scene *s) {
    int64_t size = s->size;
    aspr_ordering *o = &s->ordering;
    aspr_cholesky *f = &s->cholesky;
    ALLOCATE(s, o->adjacent, (size + 1) * aspr_words(size));
    ALLOCATE(s, o->degree, size);
    ALLOCATE(s, o->waiting, size);
    ALLOCATE(s, o->rank, size);
    ALLOCATE(s, o->start, size + 1);
    scene_order(s);
    *f = (aspr_cholesky){.n_sparse = o->n_sparse, .n_ordered = s->size, .start = o->start};
    ALLOCATE(s, f->end, size);
    ALLOCATE(s, f->row, o->start[o->n_sparse] + 1);
    ALLOCATE(s, f->value, o->start[o->n_sparse] + 1);
    ALLOCATE(s, f->dense, aspr_cholesky_dense_size(f, s->size) + 1);
    ALLOCATE(s, f->pivot, size);
    ALLOCATE(s, f->work, size + 1);
    ALLOCATE(s, f->marked, aspr_words(size + 1));
    ALLOCATE(s, s->rows.end, size + 1);
    ALLOCATE(s, s->rows.column, size * DEGREE);
    ALLOCATE(s, s->rows.weight, size * DEGREE);
}

void scene_build(scene *s, int32_t size, bool weighted, bool factored) {
    *s = (scene){.size = size, .vector = aspr_vector_portable()};
    build_graph(s, 2 * size, weighted);
    ALLOCATE(s, s->chosen, 2 * size);
    for (int32_t i = 0; i < 2 * size; i++) {
        uint32_t other = scramble((uint32_t)i) % (uint32_t)(i + 1);
        s->chosen[i] = s->chosen[other];
        s->chosen[other] = i;
    }
    allocate_workspace(s, weighted);
    scene_append(s);
    scene_iterate(s);
    if (factored) allocate_factor(s);
}

void scene_queue(scene *s) {
    aspr_frontier *f = &s->frontier;
    s->block.size = f->head = 0;
    s->lower.n_chunks = f->n_edges = 0;
    f->n_slots = f->tail = s->size;
    for (int32_t k = 0; k < s->size; k++) {
        f->node[k] = s->chosen[k];
        f->queue[k] = k;
    }
    aspr_frontier_tolerate(f, &s->problem, 0);
    aspr_frontier_price(f, &s->problem, 0);
    aspr_map_clear(s->map);
}

void scene_enter(scene *s) {
    scene_queue(s);
    aspr_block_enter(&s->block, &s->problem, &s->frontier, s->size, false);
    aspr_map_assign(s->map, s->block.node, 0, s->size, false);
}

void scene_append(scene *s) {
    scene_enter(s);
    aspr_columns_append(&s->problem.matrix, s->map, &s->block, 0, &s->lower, &s->frontier);
    aspr_frontier_price(&s->frontier, &s->problem, s->size);
}

/* At this height of `lower`, about a tenth of the frontier is over its limit. */
void scene_iterate(scene *s) {
    const aspr_block *b = &s->block;
    double mass;
    for (int32_t k = 0; k < s->size; k++) {
        b->point[k] = b->lower[k] = 0.1 + 0.3 * scramble((uint32_t)k) / 4294967296.0;
        b->residual[k] = 1;
        b->fill[k] = 0;
    }
    aspr_triangle_extend(&s->lower, b->point, b->residual, b->fill);
    s->vector->begin(b, 0.01);
    aspr_triangle_factor(&s->lower, b->diagonal, b->fill, b->pairs);
    s->vector->unload(b);
    s->vector->set_direction(b, 0);
    s->vector->measure_curvature(b, &mass);
}

int64_t scene_order(scene *s) {
    aspr_ordering *o = &s->ordering;
    memset(o->adjacent, 0, sizeof *o->adjacent * (size_t)((s->size + 1) * aspr_words(s->size)));
    aspr_ordering_start(o, s->size);
    aspr_ordering_connect(o, &s->lower);
    return aspr_ordering_advance(o, INT64_MAX);
}

void scene_rank(scene *s) {
    s->cholesky.size = 0;
    aspr_rank_rows(&s->lower, s->ordering.rank, 0, s->size, &s->rows);
    for (int32_t k = 0; k < s->size; k++) {
        s->cholesky.pivot[s->ordering.rank[k]] = s->block.diagonal[k];
    }
}

int64_t scene_factor(scene *s) {
    int64_t n_read = 0;
    while (s->cholesky.size < s->size) {
        if (!aspr_cholesky_append(&s->cholesky, &s->rows, s->vector, &n_read)) abort();
    }
    return n_read;
}

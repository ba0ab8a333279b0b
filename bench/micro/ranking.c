#include <string.h>

#include "cases.h"
#include "lanes/group.h"
#include "ranking/shortfall.h"
#include "ranking/pull.h"
#include "ranking/push.h"

#define DAMPING 0.85
#define X ((extras *)s->extras)

typedef struct {
    aspr_touched touched;
    aspr_batch batch;
    aspr_walks walks;
    aspr_bounds bounds;
    aspr_shortlist shortlist;
    aspr_tabled no_table, tabled;
    aspr_hubs hubs;
    aspr_group group;
    uint64_t *keys;
    aspr_alias *alias;
    int32_t *ids;
} extras;

static void allocate_extras(scene *s) {
    int32_t room = MATRIX->n + 2;
    extras *x = s->extras = scene_allocate(s, sizeof(extras));
    ALLOCATE(s, x->touched.map, room);
    ALLOCATE(s, x->touched.node, room);
    ALLOCATE(s, x->touched.score, room);
    ALLOCATE(s, x->touched.residual, room);
    ALLOCATE(s, x->touched.length, room);
    ALLOCATE(s, x->walks.visits, room);
    ALLOCATE(s, x->shortlist.list, room);
    ALLOCATE(s, x->alias, 2 * VOLUME);
    ALLOCATE(s, x->ids, 2 * VOLUME);
    x->touched.base = 1;
    x->walks.alias = x->alias;
    x->bounds = (aspr_bounds){.damping = DAMPING, .least_degree = 1, .largest_degree = 2 * DEGREE};
    x->bounds.error.level = HUGE_VAL;
    x->shortlist.matrix = x->shortlist.incoming = *MATRIX;
    x->shortlist.touched = &x->touched;
    x->shortlist.walks = &x->walks;
    x->shortlist.bounds = &x->bounds;
    x->shortlist.tabled = &x->no_table;
    x->shortlist.k = TOP_K;
    x->shortlist.rtol = 0.1;
}

/* An equal residual at each node of the block. */
static void started(scene *s) {
    if (!s->extras) allocate_extras(s);
    aspr_touched *t = &X->touched;
    memset(t->score, 0, sizeof(double) * (size_t)t->count);
    memset(t->residual, 0, sizeof(double) * (size_t)t->count);
    memset(X->walks.visits, 0, sizeof(aspr_visits) * (size_t)t->count);
    memset(X->walks.n_steps, 0, sizeof X->walks.n_steps);
    t->base += (uint32_t)t->count;
    t->count = 0;
    for (int32_t k = 0; k < s->size; k++) t->residual[aspr_touch(t, s->chosen[k])] = 1.0 / s->size;
}

static int64_t push(scene *s) {
    int64_t n_read = 0;
    for (int32_t at = 0; at < s->size; n_read += X->batch.n_entries) {
        at = aspr_push_choose(&X->touched, MATRIX, 0, NULL, at, &X->batch);
        aspr_push_batch(&X->touched, MATRIX, DAMPING, &X->batch);
    }
    return n_read;
}

/* Without weights there are no tables to build, and a count of 0 says so. */
static int64_t build_aliases(scene *s) {
    if (!MATRIX->weights) return 0;
    for (int32_t node = 0; node < MATRIX->n; node++) aspr_alias_build(MATRIX, node, X->alias);
    return 2 * VOLUME;
}

static void pushed(scene *s) {
    started(s);
    push(s);
    build_aliases(s);
    aspr_bounds_sum(&X->bounds, &X->touched);
}

static int64_t walk(scene *s) {
    int64_t n_steps = 0, n_batches = 1 + s->size / ASPR_WALKERS;
    aspr_walks_spread(&X->walks, X->bounds.residual_sum, n_batches * ASPR_WALKERS);
    X->shortlist.deposit = (1 - DAMPING) * DAMPING * X->walks.spacing;
    for (int64_t i = 0; i < n_batches; i++) {
        aspr_walks_launch(&X->walks, &X->touched, ASPR_WALKERS);
        while (X->walks.count) {
            n_steps += X->walks.count;
            aspr_walks_step(&X->walks, &X->touched, MATRIX, DAMPING);
        }
    }
    return n_steps;
}

static void walked(scene *s) {
    pushed(s);
    walk(s);
    X->shortlist.count = 0;
    X->shortlist.bar = 0;
}

CASE(level, X->touched.count, aspr_bounds_level(&X->bounds, &X->touched, MATRIX))
CASE(collect, X->touched.count, aspr_shortlist_collect(&X->shortlist, 0, MATRIX->n + 1))

static void collected(scene *s) {
    walked(s);
    collect(s);
}

CASE(prune, X->touched.count, aspr_shortlist_prune(&X->shortlist))
CASE(sort, X->shortlist.count, aspr_candidates_sort(X->shortlist.list, X->shortlist.count, true))

static void pruned(scene *s) {
    collected(s);
    prune(s);
}

CASE(shortfall, X->shortlist.count, sink = aspr_shortfall(&X->shortlist))

static int64_t pull(scene *s) { return aspr_pull(&X->shortlist, 1e12); }

static int64_t exclude_own(scene *s) {
    aspr_problem query = s->problem;
    query.n_sources = s->size;
    query.source_nodes = s->chosen;
    aspr_filter filter;
    aspr_filter_exclude_own(&filter, &query, true, true, X->ids);
    return VOLUME;
}

/* Every node is a hub with the same row. */
static void with_table(scene *s) {
    started(s);
    if (X->tabled.hubs) return;
    aspr_hub_row *row = scene_allocate(s, sizeof *row);
    for (int i = 0; i < ASPR_BEST; i++) row->best[i].node = s->chosen[i * 7 % MATRIX->n];
    for (int i = 0; i < ASPR_SPANS; i++) row->cuts[i] = 1;
    X->hubs = (aspr_hubs){.row_of = scene_allocate(s, 4 * (size_t)MATRIX->n), .rows = row};
    X->tabled.hubs = &X->hubs;
    ALLOCATE(s, X->tabled.drawn, MATRIX->n + 2);
}

static int64_t draw(scene *s) {
    int64_t n_read = 0;
    for (int32_t slot = 0; slot < TOP_K; slot++) {
        n_read += aspr_hubs_draw(&X->tabled, &X->touched, &X->bounds, MATRIX, slot, 0);
    }
    return n_read;
}

static const aspr_group_kernels *lanes(const scene *s) {
    return s->vector == aspr_vector_portable() ? aspr_group_portable() : aspr_group_avx2();
}

static void in_lanes(scene *s) {
    started(s);
    aspr_group *g = &X->group;
    int64_t room = MATRIX->n + 2;
    if (!g->residual) {
        *g = (aspr_group){*MATRIX, DAMPING, 1, .n_kept = 1,
                          .prior = scene_allocate(s, 4 * (size_t)room)};
        ALLOCATE(s, g->members, room);
        ALLOCATE(s, g->residual, ASPR_QUERIES * room);
        ALLOCATE(s, g->kept, ASPR_QUERIES * room);
        ALLOCATE(s, g->targets, 2 * (2 * VOLUME + ASPR_AHEAD));
        ALLOCATE(s, X->keys, ASPR_QUERIES * (TOP_K + 1));
    }
    g->touched = X->touched;
    for (int64_t i = 0; i < ASPR_QUERIES * room; i++) g->residual[i] = (float)(i * 7919 % 1009 + 1);
}

static int64_t push_lanes(scene *s) {
    int64_t n_read = 0;
    for (int32_t at = 0; at < s->size; n_read += X->batch.n_entries) {
        at = lanes(s)->choose(&X->group, 0, 0, at, &X->batch);
        lanes(s)->push(&X->group, &X->batch);
    }
    X->touched.count = X->group.touched.count;
    return n_read;
}

CASE(sum_lanes, s->size, lanes(s)->sum(&X->group))
CASE(select_lanes, s->size, lanes(s)->select(&X->group, TOP_K, X->keys))

const kernel_case RANKING_CASES[] = {
    {"push_choose and _batch", started, push},
    {"alias_build", started, build_aliases},
    {"walks_launch and _step", pushed, walk},
    {"bounds_level", pushed, level},
    {"shortlist_collect", walked, collect},
    {"shortlist_prune", collected, prune},
    {"shortfall", pruned, shortfall},
    {"pull", pruned, pull},
    {"candidates_sort", collected, sort},
    {"filter_exclude_own", started, exclude_own},
    {"hubs_draw", with_table, draw},
    {"group choose and push", in_lanes, push_lanes},
    {"group sum", in_lanes, sum_lanes},
    {"group select", in_lanes, select_lanes},
    {NULL, NULL, NULL},
};

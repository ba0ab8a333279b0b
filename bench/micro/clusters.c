#include <string.h>

#include "cases.h"
#include "clusters/flow.h"
#include "clusters/sweep.h"
#include "clusters/valley.h"

typedef struct {
    aspr_flow flow;
    double *cuts, *inflow, *supplies;
} extras;

#define X ((extras *)s->extras)

/* The map holds the block alone. Half of its edges leave it, and its supply is a little less. */
static void entered(scene *s) {
    int32_t n = 2 * s->size;
    scene_enter(s);
    if (!s->extras) {
        s->extras = scene_allocate(s, sizeof(extras));
        X->flow = (aspr_flow){.matrix = *MATRIX, .absorption = 0.45, .map = s->map};
        ALLOCATE(s, X->flow.ids, n + 1);
        ALLOCATE(s, X->flow.nodes, n + 1);
        ALLOCATE(s, X->flow.scratch, n + 1);
        ALLOCATE(s, X->flow.arcs, 2 * VOLUME + 1);
        ALLOCATE(s, X->cuts, s->size);
        ALLOCATE(s, X->inflow, n + 1);
        ALLOCATE(s, X->supplies, s->size);
    }
    memcpy(X->flow.ids, B.node, sizeof(int32_t) * (size_t)s->size);
    for (int32_t k = 0; k < s->size; k++) X->supplies[k] = 0.4 * B.metric[k];
}

static int64_t sweep(scene *s) {
    aspr_sweep state = {0, 0, 0};
    for (int32_t k = 0; k < s->size; k++) {
        aspr_sweep_advance(&state, MATRIX, s->map, B.node[k], k, X->cuts + k);
    }
    return VOLUME;
}

static void swept(scene *s) {
    entered(s);
    sweep(s);
}

CASE(valley, NODES,
     sink = aspr_first_valley(MATRIX, B.node, X->cuts, s->size, 1, 1e9, HUGE_VAL).size)

static int64_t vote(scene *s) {
    int32_t count = s->size;
    for (int32_t k = 0; k < s->size; k++) {
        count = aspr_sweep_vote(MATRIX, s->map, B.node[k], count, X->flow.ids, X->inflow);
    }
    return VOLUME;
}

static int64_t open_all(scene *s) {
    aspr_flow_start(&X->flow, s->size, X->supplies);
    for (int32_t v = 0; v < s->size; v++) aspr_flow_open(&X->flow, v);
    return VOLUME;
}

static void opened(scene *s) {
    entered(s);
    open_all(s);
}

static int64_t relabel(scene *s) { return aspr_flow_relabel(&X->flow); }

static void labelled(scene *s) {
    opened(s);
    relabel(s);
}

static int64_t push(scene *s) { return aspr_flow_advance(&X->flow, VOLUME); }

const kernel_case CLUSTER_CASES[] = {
    {"sweep_advance", entered, sweep},
    {"sweep_vote", entered, vote},
    {"first_valley", swept, valley},
    {"flow_start and _open", entered, open_all},
    {"flow_relabel", opened, relabel},
    {"flow_advance", labelled, push},
    {NULL, NULL, NULL},
};

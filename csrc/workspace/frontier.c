#include "frontier.h"

#include "base/pair.h"

/* Edges to admitted nodes do no harm, and while they are few it is cheaper to keep them. */
enum { EDGES_PER_RETIRED = 50 };

void aspr_frontier_tolerate(aspr_frontier *frontier, const aspr_problem *problem, double slack) {
    /* PageRank's unit is the sink, which is at least the demand; a general problem's is 1. */
    frontier->stretch = 1 + 2 * ASPR_ROUNDING + (problem->pagerank ? slack : 0);
    frontier->shift = problem->pagerank ? 0 : slack;
}

ASPR_INLINE void set_demand(const aspr_frontier *f, int32_t slot, double demand) {
    f->demand[slot] = demand;
    f->room[slot] = aspr_frontier_limit(f, demand);
}

void aspr_frontier_price(aspr_frontier *frontier, const aspr_problem *problem, int32_t first) {
    const aspr_frontier f = *frontier;
    const aspr_problem p = *problem;
    int32_t slot = first;
    for (; slot < p.n_sources; slot++) set_demand(&f, slot, aspr_source_demand(&p, slot));
    if (p.matrix.size || p.sink_factor) {
        for (; slot < f.n_slots; slot++) set_demand(&f, slot, aspr_node_sink(&p, f.node[slot]));
    }
    for (; slot < f.n_slots; slot++) {
        int64_t length = aspr_column_length(&p.matrix, f.node[slot]);
        set_demand(&f, slot, p.sink_rate * (double)(length + (length == 0)));
    }
}

ASPR_INLINE void scatter(const aspr_frontier *f, const double *point, bool weighted) {
    ASPR_UNROLL
    for (int64_t e = 0; e < f->n_edges; e++) {
        f->room[f->edges[e].slot] -= (weighted ? f->weights[e] : 1) * point[f->edges[e].position];
    }
}

/* Returns the number of edges kept. */
ASPR_INLINE int64_t scatter_and_drop(const aspr_frontier *f, const double *point, bool weighted) {
    int64_t kept = 0;
    ASPR_UNROLL
    for (int64_t e = 0; e < f->n_edges; e++) {
        aspr_edge edge = f->edges[e];
        double weight = weighted ? f->weights[e] : 1;
        double room = f->room[edge.slot];
        f->room[edge.slot] = room - weight * point[edge.position];
        f->edges[kept] = edge;
        if (weighted) f->weights[kept] = weight;
        kept += room < HUGE_VAL;
    }
    return kept;
}

void aspr_frontier_scan(aspr_frontier *frontier, const double *point) {
    const aspr_frontier f = *frontier;
    for (int32_t slot = 0; slot < f.n_slots; slot++) {
        f.room[slot] = aspr_frontier_limit(&f, f.demand[slot]);
    }
    frontier->n_retired += f.head;
    if (frontier->n_retired * EDGES_PER_RETIRED < f.n_edges) {
        f.weights ? scatter(&f, point, true) : scatter(&f, point, false);
    } else {
        frontier->n_edges =
            f.weights ? scatter_and_drop(&f, point, true) : scatter_and_drop(&f, point, false);
        frontier->n_retired = 0;
    }
    int32_t tail = 0;
    /* Few slots are over their limit, so most runs of them are passed over at one test. */
    for (int32_t first = 0, end; first < f.n_slots; first = end) {
        end = f.n_slots - first < ASPR_RUN ? f.n_slots : first + ASPR_RUN;
        if (end - first == ASPR_RUN && !pair_any_negative(f.room + first)) continue;
        for (int32_t slot = first; slot < end; slot++) {
            f.queue[tail] = slot;
            tail += f.room[slot] < 0;
        }
    }
    frontier->head = 0;
    frontier->tail = tail;
}

void aspr_frontier_defer(aspr_frontier *frontier, const aspr_problem *problem, double slack) {
    aspr_frontier lax = *frontier;
    aspr_frontier_tolerate(&lax, problem, slack);
    for (int32_t at = 0; at < lax.tail; at++) {
        double demand = lax.demand[lax.queue[at]];
        double tolerated = aspr_frontier_limit(&lax, demand) - demand;
        if (aspr_frontier_violation(frontier, lax.queue[at]) > tolerated) return;
    }
    frontier->tail = 0;
}

/* Room only shrinks here, so a slot changes sign, and joins the queue, at most once. */
ASPR_INLINE int32_t cascade(const aspr_frontier *f, const double *point, int64_t first,
                            bool weighted) {
    int32_t tail = f->tail;
    ASPR_UNROLL
    for (int64_t e = first; e < f->n_edges; e++) {
        aspr_edge edge = f->edges[e];
        double before = f->room[edge.slot];
        double after = before - (weighted ? f->weights[e] : 1) * point[edge.position];
        f->room[edge.slot] = after;
        f->queue[tail] = edge.slot;
        tail += (before >= 0) & (after < 0);
    }
    return tail;
}

void aspr_frontier_cascade(aspr_frontier *frontier, const double *point, int64_t first) {
    const aspr_frontier f = *frontier;
    frontier->tail = f.weights ? cascade(&f, point, first, true) : cascade(&f, point, first, false);
}

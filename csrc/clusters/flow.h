/* A minimum cut on real weights, by push and relabel, on only as much of the graph as it needs.
 *
 * Each node of a reference set starts with a supply. Every other node can absorb `absorption` times
 * its degree, and is a sink until more than that arrives. Only then are its edges read: it is
 * opened. So the volume opened is at most the supply over `absorption`. In the end, the open nodes
 * that cannot reach a sink minimise  cut(S) - supply(S) + absorption volume(S - reference).
 *
 * A push either fills an arc or empties a node exactly, so rounding cannot keep it from ending.
 */
#ifndef ASPR_FLOW_H
#define ASPR_FLOW_H

#include "base/index_map.h"
#include "problem.h"

enum { ASPR_CUT_OFF = INT32_MAX };

typedef struct {
    double excess; /* negative while it can absorb */
    int64_t first; /* its arcs, in the order of its column; -1 until it is opened */
    int32_t length;
    int32_t current;
    int32_t label; /* at most its distance from a sink, or ASPR_CUT_OFF */
    int32_t next;  /* in the queue of nodes with excess: -1 at its end, and -2 outside it */
} aspr_flow_node;

typedef struct {
    double residual;
    int32_t to;
    int32_t mirror; /* the place of the opposite arc among those of `to`, once that is open */
} aspr_flow_arc;

typedef struct {
    aspr_matrix matrix;
    double absorption; /* may be infinite */
    aspr_index_map map;
    int32_t n_nodes;
    int32_t *ids; /* n_nodes, the reference set first */
    aspr_flow_node *nodes;
    int32_t *scratch; /* n_nodes */
    int64_t n_arcs;
    aspr_flow_arc *arcs;
    int32_t head, tail; /* of the queue */
} aspr_flow;

/* Start with the `count` nodes in `ids`, which are in the map and all in the queue. */
void aspr_flow_start(aspr_flow *flow, int32_t count, const double *supplies);

/* Read a node's column. Needs room for that many more arcs, nodes and buckets. */
void aspr_flow_open(aspr_flow *flow, int32_t v);

/* Set every label to the true distance. Returns the work done. */
int64_t aspr_flow_relabel(aspr_flow *flow);

/* Push until the queue is empty, or its head is not open, or the work is above `budget`. Returns
 * the work done. */
int64_t aspr_flow_advance(aspr_flow *flow, int64_t budget);

#endif

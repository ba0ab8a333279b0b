#include "flow.h"

#include "base/sorted.h"

enum { LAST = -1, NOT_QUEUED = -2 };

ASPR_INLINE void enqueue(aspr_flow *f, int32_t v) {
    f->nodes[v].next = LAST;
    if (f->head == LAST) {
        f->head = v;
    } else {
        f->nodes[f->tail].next = v;
    }
    f->tail = v;
}

void aspr_flow_start(aspr_flow *f, int32_t count, const double *supplies) {
    f->n_nodes = count;
    f->n_arcs = 0;
    f->head = LAST;
    for (int32_t v = 0; v < count; v++) {
        f->nodes[v] = (aspr_flow_node){supplies[v], -1, 0, 0, 0, NOT_QUEUED};
        enqueue(f, v);
    }
}

static int32_t find_or_add(aspr_flow *f, int32_t id) {
    aspr_bucket *bucket = aspr_map_probe(f->map, id);
    if (bucket->node < 0) {
        *bucket = (aspr_bucket){id, f->n_nodes++};
        f->ids[bucket->code] = id;
        double room = f->absorption * aspr_node_size(&f->matrix, id);
        f->nodes[bucket->code] = (aspr_flow_node){-room, -1, 0, 0, 0, NOT_QUEUED};
    }
    return bucket->code;
}

void aspr_flow_open(aspr_flow *f, int32_t v) {
    const aspr_matrix *m = &f->matrix;
    int32_t id = f->ids[v];
    int32_t length = (int32_t)aspr_column_length(m, id);
    for (int32_t i = 0; i < length; i++) {
        int64_t e = aspr_column(m, id)[0] + i;
        aspr_flow_arc arc = {m->weights ? m->weights[e] : 1, find_or_add(f, m->columns[e]), -1};
        const aspr_flow_node *other = f->nodes + arc.to;
        if (other->first >= 0) {
            const int32_t *back = m->columns + aspr_column(m, m->columns[e])[0];
            arc.mirror = aspr_sorted_find(back, other->length, id);
        }
        if (arc.mirror >= 0) {
            aspr_flow_arc *opposite = f->arcs + other->first + arc.mirror;
            arc.residual += arc.residual - opposite->residual;
            opposite->mirror = i;
        }
        f->arcs[f->n_arcs + i] = arc;
    }
    f->nodes[v].first = f->n_arcs;
    f->nodes[v].length = length;
    f->n_arcs += length;
}

int64_t aspr_flow_relabel(aspr_flow *f) {
    int32_t count = 0;
    for (int32_t v = 0; v < f->n_nodes; v++) {
        aspr_flow_node *node = f->nodes + v;
        node->current = 0;
        node->label = node->first < 0 ? 0 : ASPR_CUT_OFF;
        for (int64_t a = node->first; a < node->first + node->length; a++) {
            if (f->arcs[a].mirror < 0 && f->arcs[a].residual > 0) node->label = 1;
        }
        if (node->label == 1) f->scratch[count++] = v;
    }
    for (int32_t at = 0; at < count; at++) {
        const aspr_flow_node node = f->nodes[f->scratch[at]];
        for (int64_t a = node.first; a < node.first + node.length; a++) {
            aspr_flow_node *other = f->nodes + f->arcs[a].to;
            if (other->label == ASPR_CUT_OFF && f->arcs[a].mirror >= 0 &&
                f->arcs[other->first + f->arcs[a].mirror].residual > 0) {
                other->label = node.label + 1;
                f->scratch[count++] = f->arcs[a].to;
            }
        }
    }
    return f->n_nodes + f->n_arcs;
}

/* Push along the arcs that lead down, and relabel if some excess is left. Returns the work done. */
static int64_t discharge(aspr_flow *f, aspr_flow_node *node) {
    aspr_flow_arc *arcs = f->arcs + node->first;
    int32_t start = node->current;
    for (; node->current < node->length; node->current++) {
        aspr_flow_arc *arc = arcs + node->current;
        aspr_flow_node *other = f->nodes + arc->to;
        if (!(arc->residual > 0) || other->label >= node->label) continue;
        double amount = node->excess < arc->residual ? node->excess : arc->residual;
        arc->residual -= amount;
        if (arc->mirror >= 0) f->arcs[other->first + arc->mirror].residual += amount;
        other->excess += amount;
        if (other->excess > 0 && other->next == NOT_QUEUED) enqueue(f, arc->to);
        node->excess -= amount;
        if (node->excess == 0) return node->current - start + 1;
    }
    int32_t lowest = ASPR_CUT_OFF;
    for (int32_t i = 0; i < node->length; i++) {
        int32_t label = f->nodes[arcs[i].to].label;
        if (arcs[i].residual > 0 && label < lowest) lowest = label;
    }
    node->label = lowest < f->n_nodes ? lowest + 1 : ASPR_CUT_OFF;
    node->current = 0;
    return 2 * (int64_t)node->length + 1;
}

int64_t aspr_flow_advance(aspr_flow *f, int64_t budget) {
    int64_t work = 0;
    while (f->head != LAST && f->nodes[f->head].first >= 0 && work <= budget) {
        int32_t v = f->head;
        aspr_flow_node *node = f->nodes + v;
        f->head = node->next;
        if (node->label != ASPR_CUT_OFF && node->excess > 0) work += discharge(f, node);
        node->next = NOT_QUEUED;
        if (node->label != ASPR_CUT_OFF && node->excess > 0) enqueue(f, v);
    }
    return work;
}

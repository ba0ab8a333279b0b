#include "push.h"

#include "hubs.h"

void aspr_push_start(aspr_touched *t, const aspr_problem *query, double damping) {
    for (int32_t i = 0; i < query->n_sources; i++) {
        int32_t node = query->source_nodes[i];
        int32_t slot = aspr_touch(t, node);
        bool is_end = aspr_node_is_dangling(&query->matrix, node);
        t->score[slot] = is_end ? (1 - damping) * query->source_values[i] : 0;
        t->residual[slot] = is_end ? 0 : query->source_values[i];
        t->length[slot] = (float)aspr_column_length(&query->matrix, node);
    }
}

/* A push costs about this many entries besides those of its column. */
#define OVERHEAD 1.0

ASPR_INLINE bool is_due(const aspr_touched *t, int32_t slot, double threshold) {
    return t->residual[slot] > threshold * ((double)t->length[slot] + OVERHEAD);
}

/* Most touched nodes never get near the threshold, so a length is looked up only when it counts. */
int32_t aspr_push_choose(const aspr_touched *touched, const aspr_matrix *matrix, double threshold,
                         const int32_t *row_of, int32_t first, aspr_batch *batch) {
    const aspr_touched t = *touched;
    int32_t end = t.count - first < ASPR_BATCH_SLOTS ? t.count : first + ASPR_BATCH_SLOTS;
    int32_t n_likely = 0;
    for (int32_t slot = first; slot < end; slot++) {
        batch->slots[n_likely] = slot;
        n_likely += is_due(&t, slot, threshold);
    }
    int32_t count = 0;
    int64_t n_entries = 0;
    for (int32_t i = 0; i < n_likely; i++) {
        int32_t slot = batch->slots[i];
        if (n_entries > ASPR_BATCH_ENTRIES) {
            end = slot;
            break;
        }
        const int64_t *span = aspr_column(matrix, t.node[slot]);
        bool is_hub = row_of && row_of[t.node[slot]] >= 0;
        t.length[slot] = is_hub ? ASPR_HUB_LENGTH : (float)(span[1] - span[0]);
        int64_t is_chosen = is_due(&t, slot, threshold);
        ASPR_PREFETCH(matrix->columns + (span[0] & -is_chosen));
        batch->slots[count] = slot;
        count += (int32_t)is_chosen;
        n_entries += (span[1] - span[0]) & -is_chosen;
    }
    batch->count = count;
    batch->n_entries = n_entries;
    return end;
}

/* Each edge gets its share of `flow`. The ratio comes first, so that no weight can overflow it. */
ASPR_INLINE void scatter(aspr_touched *t, const aspr_matrix *m, bool weighted, const int64_t *span,
                         double degree, double flow) {
    double even = flow / degree;
    for (int64_t e = span[0], end = span[1]; e < end; e++) {
        double share = weighted ? m->weights[e] / degree * flow : even;
        t->residual[aspr_touch(t, m->columns[e])] += share;
    }
}

/* A loop is followed to its end at once: with q its share, the node is met 1 / (1 - c q) times. */
ASPR_INLINE void push(aspr_touched *touched, aspr_matrix m, bool weighted, double c,
                      const aspr_batch *batch) {
    aspr_touched t = *touched;
    for (int32_t i = 0; i < batch->count; i++) {
        int32_t slot = batch->slots[i];
        int32_t node = t.node[slot];
        const int64_t *span = aspr_column(&m, node);
        double loop = m.diagonal ? m.diagonal[node] : 0;
        double degree = weighted ? m.size[node] : (double)(span[1] - span[0]) + loop;
        double mass = t.residual[slot];
        if (loop > 0) mass /= (1 - c) + c * ((degree - loop) / degree);
        t.residual[slot] = 0;
        t.score[slot] += (1 - c) * mass;
        scatter(&t, &m, weighted, span, degree, c * mass);
    }
    touched->count = t.count;
}

void aspr_push_batch(aspr_touched *touched, const aspr_matrix *matrix, double damping,
                     const aspr_batch *batch) {
    if (matrix->weights) {
        push(touched, *matrix, true, damping, batch);
    } else {
        push(touched, *matrix, false, damping, batch);
    }
}

void aspr_push_adopt(aspr_touched *t, const aspr_matrix *matrix, double c, int32_t node,
                     double score) {
    int32_t slot = aspr_touch(t, node);
    double degree = aspr_node_size(matrix, node);
    double stay = matrix->diagonal ? matrix->diagonal[node] / degree : 0;
    double mass = score / (1 - c);
    t->score[slot] += score;
    t->residual[slot] -= (1 - c * stay) * mass;
    scatter(t, matrix, matrix->weights != NULL, aspr_column(matrix, node), degree, c * mass);
}

/* A residual is a sum of at most one term for each node adopted, or for each neighbour, and the
 * terms are no larger in all than the residual and twice what the node has passed on. */
double aspr_push_clip(const aspr_touched *t, const aspr_matrix *matrix, double c,
                      int32_t n_adopted) {
    double error = 0;
    for (int32_t slot = 0; slot < t->count; slot++) {
        int64_t n_terms = matrix->directed ? n_adopted : aspr_column_length(matrix, t->node[slot]);
        double size = fabs(t->residual[slot]) + 2 * t->score[slot] / (1 - c);
        error += DBL_EPSILON / 2 * (double)(n_terms + 8) * size + aspr_max(-t->residual[slot], 0);
        t->residual[slot] = aspr_max(t->residual[slot], 0);
    }
    return error;
}

#include "pull.h"

#include "shortfall.h"
#include "graph/guard.h"

enum { CHUNK = 256, OVERHEAD = 8 };

typedef struct {
    double residual, visits;
    float independent, shares, share_squares;
    float by_group[ASPR_GROUPS];
} inflow;

ASPR_INLINE void add(inflow *sum, const aspr_visits *visits, double weight) {
    double exact = weight / visits->degree;
    float share = (float)exact;
    sum->residual += exact * visits->residual;
    sum->visits += exact * visits->count;
    sum->independent += share * share * (float)visits->count;
    sum->shares += share;
    sum->share_squares += share * share;
    aspr_visits_add(visits, share, sum->by_group);
}

ASPR_INLINE void complete(const aspr_shortlist *l, int32_t slot, int32_t node) {
    aspr_visits *visits = l->walks->visits + slot;
    visits->degree = aspr_node_size(&l->matrix, node);
    visits->residual = (float)(l->touched->residual[slot] / l->bounds->residual_sum);
}

/* Each loop is short and without branches, so that many cache misses are in flight at once. */
static void gather(const aspr_shortlist *l, int64_t first, int32_t length, inflow *total) {
    const aspr_touched touched = *l->touched;
    const aspr_visits *visits = l->walks->visits;
    const int32_t *from = l->incoming.columns + first;
    const double *weights = l->incoming.weights ? l->incoming.weights + first : NULL;
    int32_t places[CHUNK], slots[CHUNK], fresh[CHUNK], count = 0, n_fresh = 0;
    for (int32_t i = 0; i < length; i++) {
        uint32_t code = touched.map[from[i]];
        places[count] = i;
        slots[count] = (int32_t)(code - touched.base);
        count += code >= touched.base;
    }
    for (int32_t i = 0; i < count; i++) {
        fresh[n_fresh] = i;
        n_fresh += visits[slots[i]].degree == 0;
    }
    for (int32_t i = 0; i < n_fresh; i++) complete(l, slots[fresh[i]], from[places[fresh[i]]]);
    inflow sum = *total;
    for (int32_t i = 0; i < count; i++) {
        add(&sum, visits + slots[i], weights ? weights[places[i]] : 1);
    }
    *total = sum;
}

/* x_v = known_v + c sum_u P_uv ((1 - c) r_u + sampled_u). The variance is that among the groups,
 * but no less than if the visits were independent, and there is always one visit to spare. */
static void pull(const aspr_shortlist *l, aspr_candidate *t) {
    const int64_t *span = aspr_column(&l->incoming, t->node);
    inflow sum = {0};
    for (int64_t first = span[0]; first < span[1]; first += CHUNK) {
        gather(l, first, span[1] - first < CHUNK ? (int32_t)(span[1] - first) : CHUNK, &sum);
    }
    if (l->incoming.diagonal && t->slot >= 0) {
        complete(l, t->slot, t->node);
        add(&sum, l->walks->visits + t->slot, l->incoming.diagonal[t->node]);
    }
    double c = l->bounds->damping;
    double one_visit = sum.shares > 0 ? sum.share_squares / sum.shares : 1;
    double variance = aspr_max(aspr_groups_variance(sum.by_group), sum.independent);
    t->known += c * (1 - c) * l->bounds->residual_sum * sum.residual;
    t->score = aspr_coarse((t->known + c * l->deposit * sum.visits) * t->factor);
    t->error = c * l->deposit * sqrt(variance + one_visit * one_visit) * t->factor;
    aspr_add_table_error(l, t);
    t->share = (float)(c * one_visit);
    t->is_pulled = true;
}

/* To spend the cost again on walks would take about a third off the shortfall. A pull takes most
 * of one node's part of it, so it is worth that part of the cost. */
int64_t aspr_pull(aspr_shortlist *l, double cost) {
    double allowed_error = ASPR_SCORE_ERROR * l->rtol;
    double per_swap = 0.7 * cost / (ASPR_WRONG_SHARE * l->rtol * l->k + 0.2);
    double per_square = 0.3 * cost / (allowed_error * allowed_error * l->k);
    int64_t n_read = 0;
    for (int32_t i = 0; i < l->count && (double)n_read < 2 * cost; i++) {
        aspr_candidate *t = l->list + i;
        double worth = per_swap * aspr_normal_tail(fabs(t->score - l->bar) / t->error);
        double relative = t->error / aspr_max(t->score, t->error);
        if (i < l->k) worth += per_square * relative * relative;
        if (worth < (double)OVERHEAD || t->is_pulled) continue;
        int64_t length = aspr_column_length(&l->incoming, t->node);
        if ((double)(length + OVERHEAD) > worth) continue;
        if (!aspr_row_is_sound(&l->incoming, t->node)) return -1;
        pull(l, t);
        n_read += length + OVERHEAD;
    }
    return n_read;
}

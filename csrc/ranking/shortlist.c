#include "shortlist.h"

/* Without samples, the estimate is the middle of what x may be, and those limits are its margin. */
static void by_bounds(const aspr_shortlist *l, aspr_candidate *t) {
    const aspr_bounds *b = l->bounds;
    double degree = aspr_node_size(&l->matrix, t->node);
    aspr_spread residual = {b->residual_sum, b->residual_level};
    double half = b->damping * aspr_spread_at(b, residual, degree) / 2;
    t->score = t->known > 0 ? aspr_coarse((t->known + half) * t->factor) : 0;
    t->error = (t->known > 0 ? half : 2 * half) + aspr_spread_at(b, b->error, degree);
    t->error *= t->factor / ASPR_MARGIN;
}

/* The variance is that among the groups, but no less than if the visits were independent. */
static void by_visits(const aspr_shortlist *l, aspr_candidate *t) {
    double visits = t->slot < 0 ? 0 : l->walks->visits[t->slot].count;
    float sums[ASPR_GROUPS] = {0};
    if (visits > 0) aspr_visits_add(l->walks->visits + t->slot, 1, sums);
    double variance = aspr_max(aspr_groups_variance(sums), visits) + 1;
    t->score = aspr_coarse((t->known + l->deposit * visits) * t->factor);
    t->error = l->deposit * sqrt(variance) * t->factor;
    aspr_add_table_error(l, t);
}

/* The rows that leave a node out can add no more than their cuts, however large its error is. */
static bool may_pass(const aspr_shortlist *l, const aspr_candidate *t) {
    if (!(t->score + ASPR_MARGIN * t->error >= l->bar)) return false;
    if (!l->tabled->hubs || t->score >= l->bar) return true;
    double own = aspr_table_error(l, t), listed = t->slot < 0 ? 0 : l->tabled->drawn[t->slot].cuts;
    double sampled = sqrt(aspr_max(t->error * t->error - own * own, 0));
    return t->score + ASPR_MARGIN * sampled + aspr_max(l->tabled->cuts - listed, 0) >= l->bar;
}

static void offer(aspr_shortlist *l, int32_t node, int32_t slot, double factor) {
    aspr_candidate *t = l->list + l->count;
    *t = (aspr_candidate){.node = node, .slot = slot, .factor = factor, .share = 1};
    t->known = slot < 0 ? 0 : aspr_known(l->touched, l->bounds->damping, slot);
    if (l->tabled->hubs) t->known += aspr_tabled_at(l->tabled, slot, node);
    l->deposit > 0 ? by_visits(l, t) : by_bounds(l, t);
    l->count += may_pass(l, t) && aspr_filter_allows(&l->filter, node);
}

ASPR_INLINE double factor_of(aspr_shortlist *l, int32_t node) {
    double factor = aspr_factor(l, aspr_node_size(&l->incoming, node));
    l->largest_factor = aspr_max(factor, l->largest_factor);
    return factor;
}

/* Nearly all slots are far below the bar, and are passed over without a root or a look-up. */
ASPR_INLINE int32_t collect(aspr_shortlist *l, int32_t slot, int32_t capacity, bool sampled,
                            bool scaled, bool tabled) {
    const aspr_touched t = *l->touched;
    const aspr_bounds *b = l->bounds;
    const aspr_visits *all_visits = l->walks->visits;
    double c = b->damping, deposit = l->deposit, bar = l->bar;
    double unit = ASPR_MARGIN * ASPR_MARGIN * deposit * deposit;
    aspr_spread residual = {b->residual_sum, b->residual_level};
    double reach = sampled ? 0
                           : c * aspr_spread_at(b, residual, b->largest_degree) +
                                 aspr_spread_at(b, b->error, b->largest_degree);
    const aspr_drawn *drawn = l->tabled->drawn;
    if (tabled) bar -= aspr_left_out(l);
    for (; slot < t.count; slot++) {
        double factor = scaled ? factor_of(l, t.node[slot]) : 1;
        double visits = sampled ? all_visits[slot].count : 0;
        double gap = (scaled ? bar / factor : bar) - reach;
        gap -= aspr_known(&t, c, slot) + deposit * visits;
        if (tabled) gap -= drawn[slot].value;
        if (gap * fabs(gap) > unit * (visits + 1)) continue;
        if (l->count == capacity) break;
        offer(l, t.node[slot], slot, factor);
    }
    return slot;
}

int32_t aspr_shortlist_collect(aspr_shortlist *l, int32_t first, int32_t capacity) {
    if (!aspr_is_by_list(l) && l->tabled->hubs) {
        return l->power > 0 ? collect(l, first, capacity, true, true, true)
                            : collect(l, first, capacity, true, false, true);
    }
    if (!aspr_is_by_list(l)) {
        if (l->power > 0) return collect(l, first, capacity, l->deposit > 0, true, false);
        return l->deposit > 0 ? collect(l, first, capacity, true, false, false)
                              : collect(l, first, capacity, false, false, false);
    }
    for (; first < l->filter.n_among && l->count < capacity; first++) {
        int32_t node = l->filter.among[first];
        offer(l, node, aspr_touched_find(l->touched, node), factor_of(l, node));
    }
    return first;
}

void aspr_shortlist_prune(aspr_shortlist *l) {
    if (l->count < l->k) return;
    aspr_candidates_select(l->list, l->count, l->k);
    l->bar = l->list[l->k - 1].score;
    int32_t kept = l->k;
    for (int32_t i = l->k; i < l->count; i++) {
        if (!may_pass(l, l->list + i)) continue;
        l->list[kept++] = l->list[i];
    }
    l->count = kept;
}

/* The sum of x, and its standard error. It is known unless walks can end at dangling nodes. */
static double estimate_total(const aspr_shortlist *l, double *error) {
    const aspr_bounds *b = l->bounds;
    *error = 0;
    if (!l->matrix.directed || l->deposit == 0) return b->score_sum + aspr_unplaced(b).mass;
    const int64_t *n_steps = l->walks->n_steps;
    float excess[ASPR_GROUPS];
    double sum = 0;
    for (int group = 0; group < ASPR_GROUPS; group++) {
        sum += (double)n_steps[group];
        excess[group] = (float)(n_steps[group] - n_steps[0]);
    }
    *error = l->deposit * sqrt(aspr_groups_variance(excess) + 1);
    return b->score_sum + (1 - b->damping) * b->residual_sum + l->deposit * sum + l->tabled->total;
}

/* As aspr_known, with what is held. */
ASPR_INLINE double proven_at(const aspr_shortlist *l, int32_t slot) {
    if (slot < 0) return 0;
    double c = l->bounds->damping, known = aspr_known(l->touched, c, slot);
    return l->tabled->hubs ? known + (1 - c) * l->tabled->drawn[slot].held : known;
}

ASPR_INLINE aspr_interval interval_of(const aspr_shortlist *l, int32_t node, int32_t slot) {
    return aspr_bounds_at(l->bounds, proven_at(l, slot), aspr_node_size(&l->matrix, node));
}

/* What a walk that reaches a node adds to its x, on average. That is more than one deposit where
 * walks return, and it is measured as the variance of the sampled parts over their size. */
static double mean_clump(const aspr_shortlist *l, int32_t n_best) {
    double variance = 0, sampled = l->deposit;
    for (const aspr_candidate *t = l->list; t < l->list + n_best; t++) {
        if (t->is_pulled) continue;
        variance += (t->error / t->factor) * (t->error / t->factor);
        sampled += t->score / t->factor - t->known;
    }
    return aspr_min(variance / sampled, l->deposit / (1 - l->bounds->damping));
}

/* A node that few walks have reached shows too little spread, so it borrows that of the others.
 * A low count also has a low variance, for which Wilson's interval adds one visit to the error. */
static double reported_error(const aspr_candidate *t, double deposit, double clump) {
    double sampled = aspr_max(t->score / t->factor - t->known, 0);
    double pooled = t->is_pulled ? 0 : sqrt(clump * (sampled + clump)) * t->factor;
    return aspr_max(t->error, pooled) + t->share * aspr_max(clump, deposit) * t->factor;
}

void aspr_shortlist_finish(aspr_shortlist *l) {
    double total_error, total = l->total = estimate_total(l, &total_error);
    int32_t n_best = l->count < l->k ? l->count : l->k;
    double clump = l->deposit > 0 ? mean_clump(l, n_best) : 0;
    l->count = 0;
    for (int32_t i = 0; i < n_best; i++) {
        aspr_candidate t = l->list[i];
        if (!(t.score > 0)) continue;
        t.error = reported_error(&t, l->deposit, clump);
        if (l->tabled->hubs) t.error *= l->tabled->hubs->caution;
        aspr_interval true_score = interval_of(l, t.node, t.slot);
        t.lower = true_score.lower * t.factor;
        t.upper = true_score.upper * t.factor;
        if (l->keeps_x) {
            if (l->deposit == 0) t.error = ASPR_MARGIN * l->list[i].error;
            l->list[l->count++] = t;
            continue;
        }
        t.score = aspr_coarse(aspr_min(aspr_max(t.score / total, t.lower), t.upper));
        t.lower = aspr_min(t.lower, t.score);
        t.upper = aspr_max(t.upper, t.score);
        t.error = aspr_min(hypot(t.error, t.score * total_error) / total, t.upper - t.lower);
        if (l->deposit == 0) t.error = (t.upper - t.lower) / 2;
        l->list[l->count++] = t;
    }
}

/* Each part of the bound rises with the degree and then falls, so each is taken at its peak. */
double aspr_shortlist_untouched(const aspr_shortlist *l) {
    const aspr_bounds *b = l->bounds;
    if (aspr_is_by_list(l)) return 0;
    if (l->power == 0) return aspr_bounds_at(b, 0, b->largest_degree).upper;
    aspr_spread parts[] = {aspr_unplaced(b), b->error};
    double sum = 0;
    for (int i = 0; i < 2; i++) {
        if (parts[i].mass == 0) continue;
        double peak = aspr_min(parts[i].mass / parts[i].level, 1) * b->largest_degree;
        peak = aspr_max(peak, b->least_degree);
        sum += aspr_bounds_at(b, 0, peak).upper * aspr_factor(l, peak);
    }
    return sum;
}

static bool is_among_best(const aspr_shortlist *l, int32_t node) {
    int32_t low = 0, high = l->count;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (l->list[middle].node == node) return true;
        l->list[middle].node < node ? (low = middle + 1) : (high = middle);
    }
    return false;
}

double aspr_shortlist_overlap(const aspr_shortlist *l, double enough) {
    bool is_by_list = aspr_is_by_list(l);
    double lowest = l->count < l->k ? 0 : HUGE_VAL;
    for (int32_t i = 0; i < l->count; i++) lowest = aspr_min(l->list[i].lower, lowest);
    double highest = aspr_shortlist_untouched(l);
    if (!(highest <= enough * lowest)) return highest / lowest;

    const aspr_bounds *b = l->bounds;
    aspr_candidates_sort(l->list, l->count, false);
    for (int32_t i = 0, end = aspr_shortlist_sources(l); i < end; i++) {
        int32_t node = is_by_list ? l->filter.among[i] : l->touched->node[i];
        int32_t slot = is_by_list ? aspr_touched_find(l->touched, node) : i;
        double known = proven_at(l, slot);
        if (l->power == 0 && aspr_bounds_at(b, known, b->largest_degree).upper <= highest) continue;
        double upper = interval_of(l, node, slot).upper;
        if (l->power > 0) upper *= aspr_factor(l, aspr_node_size(&l->incoming, node));
        if (upper > highest && !is_among_best(l, node) && aspr_filter_allows(&l->filter, node)) {
            highest = upper;
            if (highest > enough * lowest) break;
        }
    }
    return highest == 0 ? 0 : highest / lowest;
}

bool aspr_shortlist_rescale(aspr_shortlist *l) {
    if (l->power == 0) return true;
    double factor = pow(l->unit, -l->power);
    for (aspr_candidate *t = l->list; t < l->list + l->count; t++) {
        t->score *= factor;
        t->lower *= factor * (1 - 8 * DBL_EPSILON);
        t->upper *= factor * (1 + 8 * DBL_EPSILON);
        double width = t->upper - t->lower;
        t->error = l->deposit == 0 ? width / 2 : aspr_min(t->error * factor, width);
        if (!(t->score < HUGE_VAL)) return false;
    }
    return true;
}

#include "shortfall.h"

#include "graph/guard.h"

/* A near tie at the k-th place is costly to settle, and matters little. So once the relative errors
 * there are down to CLOSE times rtol, as many nodes again may be expected to be wrong, up to
 * CLOSE_SWAPS more. At TIED times rtol a node no longer counts. */
#define CLOSE 0.17
#define CLOSE_SWAPS 0.35
#define TIED 0.05

/* A node that scores this many walkers' whole mass is met by one with a chance of 1 - e^-2 or more,
 * even if it keeps each that comes. */
#define UNSEEN_WALKERS 2

/* No listed score may be further from the truth than rtol of it, as its bounds prove. The standard
 * error of a sampled one may be this many times that, but never over half of the score. */
#define WORST_SAMPLED 6

/* The largest factor at which a node that no walker has met is unlikely to pass the bar. */
static double safe_factor(const aspr_shortlist *l) {
    return l->bar * (1 - l->bounds->damping) / (UNSEEN_WALKERS * l->deposit);
}

double aspr_shortfall_of_unseen(const aspr_shortlist *l) {
    if (aspr_is_by_list(l) || l->deposit == 0) return 0;
    double walker = l->deposit / (1 - l->bounds->damping) * l->largest_factor;
    return aspr_max(sqrt(UNSEEN_WALKERS * walker / l->bar), aspr_left_out(l) / l->bar);
}

double aspr_table_share(const aspr_shortlist *l) {
    if (l->count < l->k || aspr_left_out(l) > l->bar) return 1;
    double own = 0, all = DBL_MIN;
    for (const aspr_candidate *t = l->list; t < l->list + l->count; t++) {
        double weight = aspr_normal_tail(fabs(t->score - l->bar) / t->error);
        own += weight * aspr_table_error(l, t);
        all += weight * t->error;
    }
    return own / all;
}

/* Call a node faint if its factor is not safe, and let d be the degree at which that begins. On an
 * undirected graph, y = x / degree is at most c times the largest y among a node's neighbours. So a
 * faint node passes the bar only if a chain of them leads to a node with y over bar / (factor d).
 * That one is not faint, and so has been met. Its neighbours are touched if it was ever pushed. */
int64_t aspr_find_faint(aspr_shortlist *l) {
    if (aspr_is_by_list(l) || l->deposit == 0 || l->power == 0 || !(l->bar > 0)) return 0;
    double safe = safe_factor(l), largest = aspr_factor(l, l->bounds->least_degree);
    if (largest <= safe || l->largest_factor > safe) return 0;
    if (l->matrix.directed) { /* any path may end in a faint edge that takes all of its mass */
        l->largest_factor = largest;
        return 0;
    }
    const aspr_touched *t = l->touched;
    double least_y = l->bar / (safe * l->unit / pow(safe, 1 / l->power)), least = HUGE_VAL;
    int64_t n_read = 0;
    for (int32_t slot = 0; slot < t->count; slot++) {
        double visits = l->walks->visits[slot].count;
        double x = aspr_known(t, l->bounds->damping, slot);
        x += l->deposit * (visits + ASPR_MARGIN * sqrt(visits));
        if (t->score[slot] > 0 || x < least_y * aspr_node_size(&l->matrix, t->node[slot])) continue;
        if (!aspr_row_is_sound(&l->matrix, t->node[slot])) return -1;
        const int64_t *span = aspr_column(&l->matrix, t->node[slot]);
        for (int64_t e = span[0]; e < span[1]; e++) {
            least = aspr_min(aspr_node_size(&l->matrix, l->matrix.columns[e]), least);
        }
        n_read += span[1] - span[0];
    }
    if (aspr_factor(l, least) > safe) l->largest_factor = aspr_factor(l, least);
    return n_read;
}

/* The expected number of wrong nodes, over the number allowed. */
static double shortfall_of_set(const aspr_shortlist *l) {
    double next = 0;
    for (int32_t i = l->k; i < l->count; i++) next = aspr_max(l->list[i].score, next);
    double divide = (l->bar + next) / 2;
    double wrong[2] = {0, 0}; /* outside the best k, and inside */
    double errors = 0;
    for (int32_t i = 0; i < l->count; i++) {
        const aspr_candidate *t = l->list + i;
        /* Twins, such as the leaves of one hub, share their error and cannot be out of order. */
        bool is_twin = t->is_pulled && t->score == divide;
        if (is_twin || t->error <= TIED * l->rtol * divide || (i < l->k && next == 0)) continue;
        double chance = aspr_normal_tail(fabs(t->score - divide) / t->error);
        wrong[i < l->k] += chance;
        errors += chance * t->error / divide;
    }
    /* A node that wrongly stays out takes the place of one that is in. */
    double swaps = aspr_min((wrong[0] + wrong[1]) / 2, 2 * wrong[1] + 1);
    if (swaps == 0) return 0;
    double closeness = aspr_min(CLOSE * l->rtol * (wrong[0] + wrong[1]) / errors, 1);
    double allowed = ASPR_WRONG_SHARE * l->rtol * l->k;
    return swaps / (allowed + aspr_min(allowed, CLOSE_SWAPS) * closeness * closeness);
}

/* Without samples, a node with nothing known has a score of 0, however high its upper bound. The
 * others are listed by the middle of their bounds, so none outside may reach twice the bar. */
static double shortfall_of_outsiders(const aspr_shortlist *l) {
    double highest = 0;
    for (const aspr_candidate *t = l->list + l->k; t < l->list + l->count; t++) {
        highest = aspr_max(t->score + ASPR_MARGIN * t->error, highest);
    }
    return highest / ((2 + l->rtol) * l->bar);
}

double aspr_shortfall(const aspr_shortlist *l) {
    if (l->count < l->k || !(l->bar > 0)) return HUGE_VAL;
    double reported = l->deposit > 0 ? 1 : ASPR_MARGIN;
    double squares = 0, worst = 0;
    for (int32_t i = 0; i < l->k; i++) {
        const aspr_candidate *t = l->list + i;
        double relative = (reported * t->error + t->share * l->deposit * t->factor) / t->score;
        squares += relative * relative;
        worst = aspr_max(relative, worst);
    }
    double of_mean = sqrt(squares / l->k) / (ASPR_SCORE_ERROR * l->rtol);
    double each = l->deposit > 0 ? aspr_min(WORST_SAMPLED * l->rtol, 1) : l->rtol;
    double of_scores = aspr_max(of_mean, worst / (each / (1 + each)));
    double of_others = l->deposit > 0 ? aspr_shortfall_of_unseen(l) : shortfall_of_outsiders(l);
    double shortfall = aspr_max(aspr_max(shortfall_of_set(l), of_scores), of_others);
    return aspr_min(shortfall, 1e100);
}

#include "doubt.h"

/* A near tie at the k-th place is costly to settle, and matters little. So once the relative errors
 * there are down to CLOSE times rtol, as many nodes again may be expected to be wrong, up to
 * CLOSE_SWAPS more. At TIED times rtol a node no longer counts. */
#define CLOSE 0.17
#define CLOSE_SWAPS 0.35
#define TIED 0.05

/* A node that scores this many walkers' whole mass is met by one with a chance of 1 - e^-2 or more,
 * even if it keeps each that comes. */
#define UNSEEN_WALKERS 2

double aspr_doubt_of_unseen(const aspr_shortlist *l) {
    if (aspr_is_by_list(l) || l->deposit == 0) return 0;
    double walker = l->deposit / (1 - l->bounds->damping) * l->largest_factor;
    return sqrt(UNSEEN_WALKERS * walker / l->bar);
}

/* The expected number of wrong nodes, over the number allowed. */
static double doubt_of_set(const aspr_shortlist *l) {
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

double aspr_doubt(const aspr_shortlist *l) {
    if (l->count < l->k || !(l->bar > 0)) return HUGE_VAL;
    double reported = l->deposit > 0 ? 1 : ASPR_MARGIN;
    double squares = 0;
    for (int32_t i = 0; i < l->k; i++) {
        const aspr_candidate *t = l->list + i;
        double relative = (reported * t->error + t->share * l->deposit * t->factor) / t->score;
        squares += relative * relative;
    }
    double of_scores = sqrt(squares / l->k) / (ASPR_SCORE_ERROR * l->rtol);
    double doubt = aspr_max(aspr_max(doubt_of_set(l), of_scores), aspr_doubt_of_unseen(l));
    return aspr_min(doubt, 1e100);
}

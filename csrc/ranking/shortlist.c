#include "shortlist.h"

#include "base/sorted.h"

/* The likely error is a multiple of the geometric mean of the guessed part and the width of the
 * bounds. It falls with a column's length, as the levels even out, and where neighbours' levels
 * are independent. */
#define ERROR_UNPULLED 1.6
#define ERROR_PULLED 0.9
#define ERROR_DIRECTED 1.7
/* A node is in doubt within this many likely errors of the bar. */
#define MARGIN 2.0
/* At a doubt of 1, this many times rtol (k + 2) nodes are expected to be on the wrong side. */
#define WRONG_PER_RTOL 0.25
/* And the scores of the best k may be off by this many times rtol. */
#define SCORE_PER_RTOL 3
/* Differences below this many times rtol are not worth resolving. */
#define RESOLUTION 0.01

ASPR_INLINE double least(double a, double b) { return a < b ? a : b; }

/* The model: of what a node's residual becomes, this share stays beside the node, and the rest is
 * spread in proportion to degree. */
ASPR_INLINE double nearby(const aspr_survey *s) { return 1 - s->damping * (1 - s->persistence); }

ASPR_INLINE double reach_of(const aspr_survey *s, int32_t node, double degree) {
    return s->index.reach ? s->index.reach[node] : s->damping * degree;
}

/* The most that the residual can bring a node by one step or more, whatever its mass. */
ASPR_INLINE double most_brought(const aspr_survey *s, double reach) {
    double factor = s->index.reach_factor;
    return factor < HUGE_VAL ? s->highest * reach * factor : HUGE_VAL;
}

/* With e = p + (1 - c) R, e <= pi <= e + highest reach, and pi - e sums to at most c mass. */
ASPR_INLINE aspr_candidate estimate(const aspr_survey *s, int32_t node, int32_t code, double p,
                                    double degree, double mean_level) {
    double c = s->damping;
    double level = code == ASPR_UNTOUCHED ? 0 : s->level[code];
    double reach = reach_of(s, node, degree);
    double known = p + (1 - c) * level * degree;
    double width = least(most_brought(s, reach), c * s->mass);
    double guess = reach * (mean_level + nearby(s) * s->persistence * (level - mean_level));
    double blur = code == ASPR_UNTOUCHED ? 0 : ASPR_LEVEL_SLACK * s->highest * degree;
    return (aspr_candidate){known + least(guess, width), aspr_max(known - blur, 0),
                            known + width + blur, mean_level, node, code};
}

ASPR_INLINE double likely_error(const aspr_shortlist *l, const aspr_candidate *t) {
    double width = t->upper - t->lower;
    if (!(width > 0)) return 0;
    double length = (double)aspr_column_length(&l->survey->index.incoming, t->node);
    double uneven = aspr_max(1 - t->mean_level / l->survey->highest, 0.1);
    double factor = t->code == ASPR_PULLED ? ERROR_PULLED : ERROR_UNPULLED;
    factor *= least(0.3 + 2.5 * l->survey->persistence, 1.2);
    if (l->problem->matrix.directed) factor *= ERROR_DIRECTED;
    return factor * uneven * width * sqrt((t->score - t->lower) / (width * (length + 2)));
}

ASPR_INLINE void offer(aspr_shortlist *l, aspr_candidate t) {
    if (t.upper < l->bar) {
        l->rest_upper = aspr_max(t.upper, l->rest_upper);
    } else if (aspr_filter_allows(&l->filter, t.node)) {
        l->list[l->count++] = t;
    }
}

static void raise_bar(aspr_shortlist *l) {
    if (l->count < l->k) return;
    aspr_candidates_select(l->list, l->count, l->k);
    l->bar = l->list[l->k - 1].score;
}

/* An isolated seed is solved as if it had a loop, but keeps only its own teleports. */
ASPR_INLINE void offer_touched(aspr_shortlist *l, int32_t node, int32_t code, int32_t slot,
                               double p, double degree) {
    const aspr_survey *s = l->survey;
    if (slot < l->problem->n_sources && aspr_node_is_isolated(&l->problem->matrix, node)) {
        double own = (1 - s->damping) * l->problem->source_values[slot];
        offer(l, (aspr_candidate){own, own, own, 0, node, ASPR_PULLED});
        return;
    }
    double mean_level = s->mean_level[s->n_groups > 1 ? aspr_survey_find_group(s, node) : 0];
    offer(l, estimate(s, node, code, p, degree, mean_level));
}

void aspr_shortlist_touched(aspr_shortlist *shortlist, const aspr_block *block,
                            const aspr_frontier *frontier) {
    aspr_shortlist l = *shortlist;
    double per_sink = 1 / l.problem->sink_rate;
    l.count = 0;
    l.bar = l.rest_upper = 0;
    l.is_partial = false;
    for (int32_t k = 0; k < block->size; k++) {
        double degree = block->metric[k];
        offer_touched(&l, block->node[k], k, block->slot[k], block->lower[k] * degree, degree);
    }
    raise_bar(&l);
    int32_t n_inside = l.count;
    for (int32_t slot = 0; slot < frontier->n_slots; slot++) {
        if (frontier->demand[slot] == HUGE_VAL) continue;
        double degree = aspr_slot_degree(l.problem, frontier, slot, per_sink);
        offer_touched(&l, frontier->node[slot], ~slot, slot, 0, degree);
    }
    if (l.count > n_inside) raise_bar(&l);
    *shortlist = l;
}

ASPR_INLINE aspr_candidate untouched(const aspr_shortlist *l, int32_t node, int32_t group) {
    double degree = aspr_node_size(&l->problem->matrix, node);
    return estimate(l->survey, node, ASPR_UNTOUCHED, 0, degree, l->survey->mean_level[group]);
}

/* Go down one group's hubs until they cannot matter. Returns what is left of the budget. */
static int64_t add_hubs(aspr_shortlist *l, aspr_index_map map, int32_t group, int64_t capacity,
                        int64_t budget) {
    const aspr_hub_index *index = &l->survey->index;
    const int32_t *start = index->start + l->survey->groups[group];
    for (int32_t at = start[0]; at < start[1]; at++) {
        int32_t node = index->hubs[at];
        aspr_candidate t = untouched(l, node, group);
        if (t.upper >= l->bar && aspr_map_probe(map, node)->node >= 0) continue;
        bool may_pass = t.upper >= l->bar && t.score + MARGIN * likely_error(l, &t) >= l->bar;
        if (!may_pass || budget == 0 || l->count == capacity) {
            l->is_partial |= may_pass;
            l->rest_upper = aspr_max(t.upper, l->rest_upper);
            break;
        }
        budget--;
        offer(l, t);
    }
    return budget;
}

int64_t aspr_shortlist_untouched(aspr_shortlist *l, aspr_index_map map, int64_t room,
                                 int64_t budget) {
    for (int32_t i = 0; i < l->filter.n_among; i++) {
        int32_t node = l->filter.among[i];
        int32_t group = aspr_survey_find_group(l->survey, node);
        if (group >= 0 && aspr_map_probe(map, node)->node < 0) offer(l, untouched(l, node, group));
    }
    if (l->filter.n_among) return l->filter.n_among;
    int64_t capacity = l->count + room;
    int64_t left = budget;
    for (int32_t group = 0; group < l->survey->n_groups; group++) {
        left = add_hubs(l, map, group, capacity, left);
    }
    return budget - left;
}

/* The chance that a node is on the wrong side of the score `divide`. */
ASPR_INLINE double chance_wrong(const aspr_shortlist *l, const aspr_candidate *t, double divide,
                                double error) {
    double distance = fabs(t->score - divide);
    if (!(distance < MARGIN * error)) return 0;
    /* Twins, such as the leaves of one hub, share their error. */
    bool is_twin = distance <= 1e-12 * divide && t->code == ASPR_PULLED;
    double resolution = (is_twin ? 1 : RESOLUTION) * l->rtol * divide;
    double nearness = 1 - distance / (MARGIN * error);
    return error > resolution ? 0.5 * nearness * nearness : 0;
}

double aspr_shortlist_doubt(aspr_shortlist *l) {
    raise_bar(l);
    if (l->is_partial) return HUGE_VAL;
    int32_t n_best = l->count < l->k ? l->count : l->k;
    double next = 0;
    for (int32_t i = n_best; i < l->count; i++) next = aspr_max(l->list[i].score, next);
    double divide = (l->bar + next) / 2;
    double wrong[2] = {0, 0};
    double relative = 0;
    for (int32_t i = 0; i < l->count; i++) {
        const aspr_candidate *t = l->list + i;
        if (i >= n_best && t->upper < divide) continue;
        if (i < n_best && !(t->lower > 0)) return HUGE_VAL;
        double error = likely_error(l, t);
        wrong[i < n_best] += chance_wrong(l, t, divide, error);
        if (i < n_best) relative += error / t->score;
    }
    if (n_best == 0) return 0;
    /* A node that wrongly stays out takes the place of one that is in. */
    double swaps = least((wrong[0] + wrong[1]) / 2, 2 * wrong[1] + 1);
    double by_swaps = swaps / WRONG_PER_RTOL / (n_best + 2);
    return aspr_max(by_swaps, relative / SCORE_PER_RTOL / n_best) / l->rtol;
}

/* The sum over a node's neighbours of weight times level. */
ASPR_INLINE double gather_levels(aspr_matrix matrix, aspr_index_map map, const double *level,
                                 int32_t node, bool weighted) {
    double sum = 0;
    for (int64_t e = matrix.offsets[node], end = matrix.offsets[node + 1]; e < end; e++) {
        const aspr_cell *cell = aspr_map_probe(map, matrix.columns[e]);
        double weight = weighted ? matrix.weights[e] : 1;
        sum += weight * (cell->node >= 0) * level[cell->code];
    }
    return sum;
}

/* One more step of the walk is now known, and the width shrinks by what that step could hold. */
static void pull(const aspr_shortlist *l, aspr_index_map map, aspr_candidate *t) {
    const aspr_survey *s = l->survey;
    const aspr_matrix *matrix = &s->index.incoming;
    double c = s->damping;
    double degree = aspr_node_size(&l->problem->matrix, t->node);
    double reach = reach_of(s, t->node, degree);
    double inflow = matrix->weights ? gather_levels(*matrix, map, s->level, t->node, true)
                                    : gather_levels(*matrix, map, s->level, t->node, false);
    if (matrix->diagonal && t->code != ASPR_UNTOUCHED) {
        inflow += matrix->diagonal[t->node] * s->level[t->code];
    }
    double guess = c * (nearby(s) - (1 - c)) * inflow + (1 - nearby(s)) * t->mean_level * reach;
    double most_inflow = s->highest * aspr_node_size(matrix, t->node);
    double width = aspr_max(most_brought(s, reach) - c * (1 - c) * most_inflow, 0);
    width = least(width, c * c * s->mass);
    t->lower += aspr_max(c * (1 - c) * (inflow - ASPR_LEVEL_SLACK * most_inflow), 0);
    t->upper = t->lower + width + 2 * ASPR_LEVEL_SLACK * (s->highest * degree + most_inflow);
    t->score = t->lower + least(guess, width);
    t->code = ASPR_PULLED;
}

int64_t aspr_shortlist_pull(aspr_shortlist *l, aspr_index_map map, int64_t longest) {
    int64_t n_read = 0;
    for (int32_t i = 0; i < l->count; i++) {
        aspr_candidate *t = l->list + i;
        if (t->code == ASPR_PULLED || t->upper < l->bar) continue;
        int64_t length = aspr_column_length(&l->survey->index.incoming, t->node);
        double error = likely_error(l, t);
        bool is_vague = i < l->k && error > SCORE_PER_RTOL * l->rtol * t->score;
        if (length <= longest && (fabs(t->score - l->bar) < MARGIN * error || is_vague)) {
            pull(l, map, t);
            n_read += length;
        }
    }
    return n_read;
}

double aspr_shortlist_overlap(const aspr_shortlist *l) {
    double lowest = HUGE_VAL;
    double highest = l->rest_upper;
    for (int32_t i = 0; i < l->count; i++) {
        if (i < l->k) lowest = least(l->list[i].lower, lowest);
        if (i >= l->k) highest = aspr_max(l->list[i].upper, highest);
    }
    if (highest == 0) return l->is_partial ? HUGE_VAL : 0;
    return l->count < l->k ? HUGE_VAL : highest / lowest;
}

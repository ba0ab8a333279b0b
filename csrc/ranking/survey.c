#include "survey.h"

#include "base/sorted.h"

/* Persistence is measured on S. Over all touched nodes it is about this share of that. */
#define OUTSIDE_PERSISTENCE 0.7

int64_t aspr_survey_start(aspr_survey *survey, const aspr_problem *problem) {
    int32_t count = 0;
    for (int32_t i = 0; i < problem->n_sources; i++) {
        int32_t group = survey->index.group ? survey->index.group[problem->source_nodes[i]] : 0;
        if (count == 0 || group != survey->groups[count - 1]) survey->groups[count++] = group;
    }
    survey->n_groups = aspr_sorted_make(survey->groups, count);
    int64_t n_nodes = 0;
    for (int32_t i = 0; i < survey->n_groups; i++) {
        const int32_t *start = survey->index.start + survey->groups[i];
        n_nodes += start[1] - start[0];
    }
    return n_nodes;
}

int32_t aspr_survey_find_group(const aspr_survey *survey, int32_t node) {
    if (!survey->index.group) return 0;
    return aspr_sorted_find(survey->groups, survey->n_groups, survey->index.group[node]);
}

typedef struct {
    double mass, highest, volume;
} totals;

ASPR_INLINE void count(const aspr_survey *s, totals *sum, int32_t node, double level,
                       double degree) {
    sum->mass += level * degree;
    sum->highest = aspr_max(level, sum->highest);
    sum->volume += degree;
    if (s->n_groups > 1) s->mean_level[aspr_survey_find_group(s, node)] += level * degree;
}

static double total_volume(const aspr_survey *s) {
    double volume = 0;
    for (int32_t i = 0; i < s->n_groups; i++) volume += s->index.volume[s->groups[i]];
    return volume;
}

/* How far the level falls along the edges that leave S, times their weights. */
static double drop(const aspr_frontier *f, const double *level, double rho) {
    double sum = 0;
    for (int64_t e = 0; e < f->n_edges; e++) {
        sum += (f->weights ? f->weights[e] : 1) * (rho - level[~f->edges[e].slot]);
    }
    return sum;
}

void aspr_survey_take(aspr_survey *survey, const aspr_problem *problem, const aspr_block *block,
                      const aspr_frontier *frontier) {
    const aspr_frontier f = *frontier;
    const aspr_problem p = *problem;
    survey->level = survey->levels + f.n_slots;
    const aspr_survey s = *survey;
    double rho = p.sink_rate / p.eigen_min;
    double per_sink = 1 / p.sink_rate;
    totals sum = {0, 0, 0};
    for (int32_t i = 0; i < s.n_groups; i++) s.mean_level[i] = 0;

    for (int32_t slot = 0; slot < f.n_slots; slot++) {
        s.level[~slot] = rho;
        if (f.demand[slot] == HUGE_VAL) continue;
        double degree = aspr_slot_degree(&p, &f, slot, per_sink);
        double excess = aspr_frontier_violation(&f, slot) / (p.eigen_min * degree);
        s.level[~slot] = aspr_max(rho + excess, 0);
        count(&s, &sum, f.node[slot], s.level[~slot], degree);
    }
    survey->outside = sum.highest;
    double outside_volume = sum.volume;
    for (int32_t k = 0; k < block->size; k++) {
        s.level[k] = aspr_max(rho + block->residual[k] / (p.eigen_min * block->metric[k]), 0);
        count(&s, &sum, block->node[k], s.level[k], block->metric[k]);
    }

    if (s.n_groups == 1) s.mean_level[0] = sum.mass;
    for (int32_t i = 0; i < s.n_groups; i++) s.mean_level[i] /= s.index.volume[s.groups[i]];
    double mean_level = sum.mass / total_volume(&s);
    double inside_volume = sum.volume - outside_volume;
    double even_drop = (rho - mean_level) * inside_volume;
    double shared = even_drop > 0 ? aspr_max(1 - drop(&f, s.level, rho) / even_drop, 0) : 1;
    survey->persistence = OUTSIDE_PERSISTENCE * (shared < 1 ? shared : 1);
    survey->mass_error = ASPR_LEVEL_SLACK * sum.highest * sum.volume;
    survey->mass = sum.mass + survey->mass_error;
    survey->highest = sum.highest;
    survey->volume = sum.volume;
}

double aspr_survey_total(const aspr_survey *s, const aspr_problem *problem, const aspr_block *block,
                         const aspr_frontier *frontier) {
    double total = 0;
    for (int32_t k = 0; k < block->size; k++) {
        double retained = s->index.retained[block->node[k]];
        total += (block->lower[k] + s->level[k] * retained) * block->metric[k];
    }
    for (int32_t slot = 0; slot < frontier->n_slots; slot++) {
        if (frontier->demand[slot] == HUGE_VAL) continue;
        double degree = aspr_slot_degree(problem, frontier, slot, 1 / problem->sink_rate);
        total += s->level[~slot] * degree * s->index.retained[frontier->node[slot]];
    }
    return total;
}

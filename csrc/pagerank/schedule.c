#include "schedule.h"

enum { ROW_COST = 6 };

int64_t aspr_pass_cost(const aspr_matrix *matrix, int32_t first, int32_t end) {
    int64_t cost = ROW_COST * (int64_t)(end - first);
    if (!matrix->has_gaps) return cost + matrix->offsets[end] - matrix->offsets[first];
    for (int32_t node = first; node < end; node++) cost += aspr_column_length(matrix, node);
    return cost;
}

void aspr_pass_cut(const aspr_matrix *matrix, int32_t first, int32_t end, int64_t cost,
                   int64_t count, int32_t *ends) {
    int64_t done = 0;
    for (int64_t piece = 0; piece < count; piece++) {
        while (done < cost / count * piece) done += aspr_column_length(matrix, first++) + ROW_COST;
        ends[piece] = first;
    }
    ends[count] = end;
}

void aspr_pass_change(const aspr_system *s, int32_t end, double *before) {
    for (int32_t node = s->first; node < end; node++, before++) {
        double scale = s->norm == ASPR_LARGEST_Y ? 1 : aspr_node_size(&s->outgoing, node);
        *before = (s->y[node] - *before) * scale * s->unit;
    }
}

void aspr_tally_add(aspr_tally *total, const aspr_tally *part) {
    for (int lane = 0; lane < ASPR_MOST_LANES; lane++) {
        total->change[lane] += part->change[lane];
        total->mass[lane] += part->mass[lane];
        total->rounding[lane] += part->rounding[lane];
    }
    total->largest_change = aspr_max(total->largest_change, part->largest_change);
    total->n_read += part->n_read;
}

/* Iterate j is the last one less the changes after j. So with weights w on the iterates, change i
 * is taken back by w_0 + ... + w_(i-1). */
bool aspr_correction_find(const aspr_gram *parts, int n_parts, int lane, aspr_pace *pace,
                          aspr_correction *correction) {
    double gram[ASPR_DEPTH][ASPR_DEPTH], weights[ASPR_DEPTH], share = 0;
    for (int i = 0; i < ASPR_DEPTH; i++) {
        correction->shares[i][lane] = 0;
        for (int j = 0; j <= i; j++) {
            gram[i][j] = 0;
            for (int k = 0; k < n_parts; k++) gram[i][j] += parts[k].products[i][j][lane];
            gram[j][i] = gram[i][j];
        }
    }
    if (aspr_pace_rests(pace)) return true;
    if (!aspr_pace_keeps_up(pace, gram[ASPR_DEPTH - 1][ASPR_DEPTH - 1])) return false;
    if (!aspr_least_combination(gram, ASPR_DEPTH, weights)) return true;
    for (int i = 1; i < ASPR_DEPTH; i++) correction->shares[i][lane] = share += weights[i - 1];
    return true;
}

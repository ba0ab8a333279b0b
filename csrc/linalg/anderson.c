#include "anderson.h"

#include <string.h>

enum { LOOK_EVERY = 24, BLOCK = 512 };

/* Slow modes make the errors nearly parallel, so the Gram matrix needs this on its diagonal. */
#define RIDGE 1e-13

void aspr_anderson_start(aspr_anderson *anderson, double rate) {
    anderson->pace = aspr_pace_start(rate, LOOK_EVERY);
}

bool aspr_least_combination(double (*g)[ASPR_DEPTH], int count, double *weights) {
    for (int i = 0; i < count; i++) {
        g[i][i] += RIDGE * g[i][i];
        weights[i] = 1;
    }
    for (int i = 0; i < count; i++) {
        if (!(g[i][i] > 0)) return false;
        for (int j = i + 1; j < count; j++) {
            double factor = g[j][i] / g[i][i];
            for (int k = i + 1; k < count; k++) g[j][k] -= factor * g[i][k];
            weights[j] -= factor * weights[i];
        }
    }
    double total = 0;
    for (int i = count - 1; i >= 0; i--) {
        for (int j = i + 1; j < count; j++) weights[i] -= g[i][j] * weights[j];
        weights[i] /= g[i][i];
        total += weights[i];
    }
    for (int i = 0; i < count; i++) weights[i] /= total;
    return total > 0 && total < HUGE_VAL;
}

/* `out` holds the newest. Differences from it are small, so large weights add little rounding. */
static void combine(double *const *history, int count, int newest, const double *weights, int32_t n,
                    double *out) {
    const double *older[ASPR_DEPTH - 1];
    double w[ASPR_DEPTH - 1];
    for (int i = 0; i < ASPR_DEPTH - 1; i++) {
        int j = i + (i >= newest);
        older[i] = history[j < count ? j : newest];
        w[i] = j < count ? weights[j] : 0;
    }
    for (int32_t k = 0; k < n; k++) {
        double change = 0;
        for (int i = 0; i < ASPR_DEPTH - 1; i++) change += w[i] * (older[i][k] - out[k]);
        out[k] += change;
    }
}

/* In blocks, so that the new error is read from memory once. */
static void record(aspr_anderson *a, const aspr_vector_kernels *vector, int count, int newest,
                   int32_t n, const double *point, const double *error) {
    double *row = a->gram[newest];
    memcpy(a->points[newest], point, sizeof(double) * (size_t)n);
    memset(row, 0, sizeof(double) * ASPR_DEPTH);
    for (int64_t first = 0; first < n; first += BLOCK) {
        int64_t length = n - first < BLOCK ? n - first : BLOCK;
        memcpy(a->errors[newest] + first, error + first, sizeof(double) * (size_t)length);
        for (int j = 0; j < count; j++) {
            row[j] += vector->dot(error + first, a->errors[j] + first, length);
        }
    }
    for (int j = 0; j < count; j++) a->gram[j][newest] = row[j];
}

bool aspr_anderson_mix(aspr_anderson *a, const aspr_vector_kernels *vector, int32_t n,
                       double *point, double *error, bool mix_error) {
    if (aspr_pace_rests(&a->pace)) return false;
    int newest = (int)(a->pace.n_steps % ASPR_DEPTH);
    int count = a->pace.n_steps < ASPR_DEPTH ? newest + 1 : ASPR_DEPTH;
    record(a, vector, count, newest, n, point, error);
    if (!aspr_pace_keeps_up(&a->pace, a->gram[newest][newest])) return false;
    double gram[ASPR_DEPTH][ASPR_DEPTH], weights[ASPR_DEPTH];
    memcpy(gram, a->gram, sizeof gram);
    if (count < 2 || !aspr_least_combination(gram, count, weights)) return false;
    combine(a->points, count, newest, weights, n, point);
    if (mix_error) combine(a->errors, count, newest, weights, n, error);
    return true;
}

/* Three strong baselines on dense length-n arrays, and the floor, for loop-free graphs.
 *
 * They solve for y = p / d, as aspr does: m = (1 + kappa) d, source = kappa s, sink = kappa rho d.
 * The arrays are allocated once, and each query clears only what it touched.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* Inlined once with weights and once without. */
#define SPECIALISED static inline __attribute__((always_inline)) int32_t

/* All that a scatter needs of a neighbour shares one cache line. */
typedef struct {
    double inflow; /* source + Wy - m y; the residual is this less the sink */
    float degree;
    int32_t is_listed;
} cell;

typedef struct {
    int32_t n;
    const int64_t *offsets;
    const int32_t *columns;
    const double *weights; /* or NULL; their sums must be exact in a float */
    cell *cells;
    double *y;
    double *last_step; /* of Chebyshev's iteration, with the round in which it was taken */
    int32_t *last_round;
    int32_t *queue; /* a ring of n + 1 */
    int32_t *nodes; /* the answer */
    double *values;
} state;

state *prepare(int32_t n, const int64_t *offsets, const int32_t *columns, const double *weights,
               int32_t *nodes, double *values) {
    state *s = malloc(sizeof(state));
    *s = (state){n, offsets, columns, weights, calloc(n, sizeof(cell)), calloc(n, sizeof(double)),
                 calloc(n, sizeof(double)), calloc(n, sizeof(int32_t)),
                 calloc(2 * (size_t)n + 2, sizeof(int32_t)), nodes, values};
    for (int32_t i = 0; i < n; i++) {
        for (int64_t e = offsets[i]; e < offsets[i + 1]; e++) {
            s->cells[i].degree += weights ? (float)weights[e] : 1;
        }
        if (s->cells[i].degree == 0) s->cells[i].degree = 1;
    }
    return s;
}

void release(state *s) {
    free(s->cells);
    free(s->y);
    free(s->queue);
    free(s->last_step);
    free(s->last_round);
    free(s);
}

static int32_t hand_over(const state *s, int32_t seed, int32_t count) {
    for (int32_t k = 0; k < count; k++) {
        int32_t i = s->nodes[k];
        s->values[k] = s->y[i];
        s->y[i] = s->cells[i].inflow = s->cells[i].is_listed = 0;
        for (int64_t e = s->offsets[i]; e < s->offsets[i + 1]; e++) {
            s->cells[s->columns[e]].inflow = 0;
        }
    }
    s->cells[seed].inflow = 0;
    return count;
}

/* The scores p, with `share` of kappa r added at each node that has a residual. */
static int32_t hand_over_corrected(const state *s, int32_t count, double share) {
    int32_t total = count;
    for (int32_t k = 0; k < count; k++) {
        int32_t i = s->nodes[k];
        s->values[k] = s->y[i] * s->cells[i].degree + share * s->cells[i].inflow;
        s->y[i] = s->cells[i].inflow = s->cells[i].is_listed = 0;
    }
    for (int32_t k = 0; k < count; k++) {
        int32_t i = s->nodes[k];
        for (int64_t e = s->offsets[i]; e < s->offsets[i + 1]; e++) {
            cell *c = s->cells + s->columns[e];
            s->nodes[total] = s->columns[e];
            s->values[total] = share * c->inflow;
            total += c->inflow != 0;
            c->inflow = 0;
        }
    }
    return total;
}

/* Exact coordinate steps in first-in, first-out order. A node is queued as it passes its limit.
 * On a directed graph this is push: a dangling node has degree 1, and leads back to the seed. */
SPECIALISED descend(const state *shared, int32_t seed, double alpha, double rho, double tol,
                    int weighted) {
    const state s = *shared;
    double kappa = 2 * alpha / (1 - alpha), sink = kappa * rho, limit = (1 + tol) * sink;
    int32_t count = 0, head = 0, tail = 0;
    s.cells[seed].inflow = kappa;
    if (kappa > limit * s.cells[seed].degree) s.queue[tail++] = seed;
    while (head != tail) {
        int32_t i = s.queue[head];
        head = head == s.n ? 0 : head + 1;
        double step = (s.cells[i].inflow / s.cells[i].degree - sink) / (1 + kappa);
        if (s.y[i] == 0) s.nodes[count++] = i;
        s.y[i] += step;
        s.cells[i].inflow = sink * s.cells[i].degree;
        if (s.offsets[i] == s.offsets[i + 1]) {
            cell *c = s.cells + seed;
            s.queue[tail] = seed;
            tail += (c->inflow <= limit * c->degree) & (c->inflow + step > limit * c->degree);
            if (tail > s.n) tail = 0;
            c->inflow += step;
        }
        for (int64_t e = s.offsets[i], end = s.offsets[i + 1]; e < end; e++) {
            cell *c = s.cells + s.columns[e];
            double before = c->inflow, own_limit = limit * c->degree;
            double after = before + (weighted ? s.weights[e] * step : step);
            c->inflow = after;
            s.queue[tail] = s.columns[e];
            tail += (before <= own_limit) & (after > own_limit);
            if (tail > s.n) tail = 0;
        }
    }
    return count;
}

/* Projected SOR, in sweeps over a growing list. A node within the tolerance is passed over. */
SPECIALISED relax(const state *shared, int32_t seed, double alpha, double rho, double tol,
                  int weighted) {
    const state s = *shared;
    double kappa = 2 * alpha / (1 - alpha), sink = kappa * rho, limit = (1 + tol) * sink;
    double beta = (1 - alpha) / (1 + alpha), omega = 2 / (1 + sqrt(1 - beta * beta));
    int32_t count = 1;
    s.nodes[0] = seed;
    s.cells[seed].inflow = kappa;
    s.cells[seed].is_listed = 1;
    for (int moved = 1; moved;) {
        moved = 0;
        for (int32_t k = 0; k < count; k++) {
            int32_t i = s.nodes[k];
            double degree = s.cells[i].degree, residual = s.cells[i].inflow - sink * degree;
            if ((s.y[i] > 0 ? fabs(residual) : residual) <= tol * sink * degree) continue;
            double step = omega * residual / ((1 + kappa) * degree);
            if (step < -s.y[i]) step = -s.y[i];
            s.y[i] += step;
            s.cells[i].inflow -= (1 + kappa) * degree * step;
            moved = 1;
            for (int64_t e = s.offsets[i], end = s.offsets[i + 1]; e < end; e++) {
                cell *c = s.cells + s.columns[e];
                c->inflow += weighted ? s.weights[e] * step : step;
                if ((c->inflow > limit * c->degree) & !c->is_listed) {
                    c->is_listed = 1;
                    s.nodes[count++] = s.columns[e];
                }
            }
        }
    }
    return count;
}

/* LocCH (Zhou et al., arXiv 2410.15020): Chebyshev's recurrence on the nodes whose residual is over
 * eps times their degree, in either direction. A node that sat out the last round has no momentum.
 */
SPECIALISED accelerate(const state *shared, int32_t seed, double alpha, double eps, int weighted) {
    const state s = *shared;
    double kappa = 2 * alpha / (1 - alpha), c = 1 / (1 + kappa), limit = kappa * eps, delta = c;
    int32_t count = 0, n_listed = 1, *listed = s.queue, *next = s.queue + s.n + 1;
    s.cells[seed].inflow = kappa;
    listed[0] = seed;
    for (int32_t round = 2; n_listed > 0; round++) {
        double next_delta = 1 / (2 / c - delta), momentum = round > 2 ? delta * next_delta : 0;
        int32_t n_active = 0;
        for (int32_t k = 0; k < n_listed; k++) {
            int32_t i = listed[k];
            cell *own = s.cells + i;
            own->is_listed = 0;
            if (fabs(own->inflow) <= limit * own->degree) continue;
            if (!s.last_round[i]) s.nodes[count++] = i;
            double carried = s.last_round[i] == round - 1 ? momentum * s.last_step[i] : 0;
            s.last_step[i] = (1 + momentum) * c * own->inflow / own->degree + carried;
            s.last_round[i] = round;
            own->is_listed = 1;
            next[n_active++] = i;
        }
        n_listed = n_active;
        for (int32_t k = 0; k < n_active; k++) {
            int32_t i = next[k];
            double step = s.last_step[i];
            s.y[i] += step;
            s.cells[i].inflow -= (1 + kappa) * s.cells[i].degree * step;
            for (int64_t e = s.offsets[i], end = s.offsets[i + 1]; e < end; e++) {
                cell *other = s.cells + s.columns[e];
                other->inflow += weighted ? s.weights[e] * step : step;
                int joins = (fabs(other->inflow) > limit * other->degree) & !other->is_listed;
                next[n_listed] = s.columns[e];
                n_listed += joins;
                other->is_listed |= joins;
            }
        }
        int32_t *done = listed;
        listed = next;
        next = done;
        delta = round > 2 ? next_delta : delta;
    }
    for (int32_t k = 0; k < count; k++) s.last_round[s.nodes[k]] = 0;
    return count;
}

/* With `is_corrected`, the answer is debiased scores, and else y. */
static int32_t finish(const state *s, int32_t seed, int32_t count, double alpha, int is_corrected) {
    double kappa = 2 * alpha / (1 - alpha);
    if (!is_corrected || count == 0) return hand_over(s, seed, count);
    return hand_over_corrected(s, count, (1 + 0.5 / kappa) / (1 + kappa));
}

int32_t coordinate_descent(const state *s, int32_t seed, double alpha, double rho, double tol,
                           int is_corrected) {
    int32_t count =
        s->weights ? descend(s, seed, alpha, rho, tol, 1) : descend(s, seed, alpha, rho, tol, 0);
    return finish(s, seed, count, alpha, is_corrected);
}

int32_t projected_sor(const state *s, int32_t seed, double alpha, double rho, double tol,
                      int is_corrected) {
    int32_t count =
        s->weights ? relax(s, seed, alpha, rho, tol, 1) : relax(s, seed, alpha, rho, tol, 0);
    return finish(s, seed, count, alpha, is_corrected);
}

/* It has no tolerance besides eps. */
int32_t chebyshev(const state *s, int32_t seed, double alpha, double eps, double tol,
                  int is_corrected) {
    (void)tol;
    int32_t count =
        s->weights ? accelerate(s, seed, alpha, eps, 1) : accelerate(s, seed, alpha, eps, 0);
    return finish(s, seed, count, alpha, is_corrected);
}

/* One scatter over the columns of a support that is known already. */
void scatter(const state *s, const int32_t *support, int32_t count, double *sums) {
    for (int32_t k = 0; k < count; k++) {
        int32_t i = support[k];
        for (int64_t e = s->offsets[i]; e < s->offsets[i + 1]; e++) sums[s->columns[e]] += 1;
    }
}

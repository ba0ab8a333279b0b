/* The plain way to a top k: push on dense arrays, with a queue, and a guess for the rest.
 *
 * A node scores p + (1 - c) r, plus its `share` of the mass that is left. The `hubs` are always
 * candidates. A node with no edge out returns its mass to the seed.
 */
#include <stdint.h>

typedef struct {
    double residual;
    float degree; /* 1 where it is 0 */
    int32_t is_touched;
} cell;

typedef struct {
    int64_t n;
    const int64_t *offsets;
    const int32_t *columns;
    const double *weights; /* or NULL */
    const double *share;
    const int32_t *hubs;
    cell *cells;
    double *p;
    int32_t *queue;   /* a ring of n + 1 */
    int32_t *touched; /* n + 1, with room for one write past the last node */
    int32_t *best;    /* the answer, a heap with the worst on top */
    double *scores;
} state;

static void offer(const state *s, int32_t k, int32_t node, double score) {
    int32_t at = 0;
    for (int32_t child = 1; child < k; child = 2 * at + 1) {
        child += child + 1 < k && s->scores[child + 1] < s->scores[child];
        if (s->scores[child] >= score) break;
        s->scores[at] = s->scores[child];
        s->best[at] = s->best[child];
        at = child;
    }
    s->scores[at] = score;
    s->best[at] = node;
}

void top_push(const state *shared, int32_t seed, double c, double eps, int32_t k, int32_t n_hubs) {
    const state s = *shared;
    int64_t head = 0, tail = 1, count = 1;
    double left = 1;
    s.queue[0] = s.touched[0] = seed;
    s.cells[seed].residual = s.cells[seed].is_touched = 1;
    while (head != tail) {
        int32_t i = s.queue[head];
        head = head == s.n ? 0 : head + 1;
        double mass = s.cells[i].residual, flow = c * mass / s.cells[i].degree;
        s.cells[i].residual = 0;
        s.p[i] += (1 - c) * mass;
        left -= (1 - c) * mass;
        int dangles = s.offsets[i] == s.offsets[i + 1];
        const int32_t *columns = dangles ? &seed : s.columns + s.offsets[i];
        const double *weights = dangles || !s.weights ? 0 : s.weights + s.offsets[i];
        for (int64_t e = 0, end = s.offsets[i + 1] - s.offsets[i] + dangles; e < end; e++) {
            cell *to = s.cells + columns[e];
            double before = to->residual, limit = eps * to->degree;
            to->residual += weights ? weights[e] * flow : flow;
            s.touched[count] = s.queue[tail] = columns[e];
            count += !to->is_touched;
            to->is_touched = 1;
            tail += (before <= limit) & (to->residual > limit);
            if (tail > s.n) tail = 0;
        }
    }
    for (int32_t i = 0; i < n_hubs; i++) {
        s.touched[count] = s.hubs[i];
        count += !s.cells[s.hubs[i]].is_touched;
    }
    for (int32_t i = 0; i < k; i++) s.scores[i] = s.best[i] = -1;
    for (int64_t at = 0; at < count; at++) {
        int32_t i = s.touched[at];
        double score = s.p[i] + (1 - c) * s.cells[i].residual + c * left * s.share[i];
        if (score > s.scores[0]) offer(&s, k, i, score);
        s.p[i] = s.cells[i].residual = s.cells[i].is_touched = 0;
    }
}

void top_push_many(const state *shared, const int32_t *seeds, int32_t count, double c, double eps,
                   int32_t k, int32_t n_hubs) {
    for (int32_t i = 0; i < count; i++) top_push(shared, seeds[i], c, eps, k, n_hubs);
}

/* The plain bidirectional estimator: push back from the target with a queue, on dense arrays, until
 * no residual is over r_max. Then average the residuals along a fixed number of walks. */
#include <stdint.h>

typedef struct {
    int64_t n;
    const int64_t *offsets, *offsets_in;
    const int32_t *columns, *columns_in;
    const double *below;     /* for each entry, its row's share of weight up to it; or NULL */
    const double *shares_in; /* for each entry in, its share of its tail's degree */
    double *r, *p;
    int32_t *queue, *touched; /* n + 1 */
    uint8_t *is_touched;
} state;

static uint64_t draw(uint64_t *x) {
    return (*x = *x * 6364136223846793005u + 1442695040888963407u) >> 32;
}

static int64_t step(const state *s, int32_t node, uint64_t bits) {
    int64_t low = s->offsets[node], count = s->offsets[node + 1] - low;
    if (!s->below) return low + (int64_t)(bits * count >> 32);
    for (int64_t half; (half = count / 2); count -= half) {
        low += s->below[low + half - 1] <= bits / 4294967296.0 ? half : 0;
    }
    return low;
}

double pair_search(const state *shared, int32_t source, int32_t target, double c, double r_max,
                   int32_t n_walks, int32_t is_directed) {
    const state s = *shared;
    int64_t head = 0, tail = 1, count = 1, n_steps = 0;
    s.queue[0] = s.touched[0] = target;
    s.r[target] = s.is_touched[target] = 1;
    while (head != tail) {
        int32_t v = s.queue[head];
        head = head == s.n ? 0 : head + 1;
        double mass = s.r[v];
        s.r[v] = 0;
        s.p[v] += (1 - c) * mass;
        for (int64_t e = s.offsets_in[v]; e < s.offsets_in[v + 1]; e++) {
            int32_t u = s.columns_in[e];
            double before = s.r[u];
            s.r[u] += c * mass * s.shares_in[e];
            s.touched[count] = s.queue[tail] = u;
            count += !s.is_touched[u];
            s.is_touched[u] = 1;
            tail += (before <= r_max) & (s.r[u] > r_max);
            if (tail > s.n) tail = 0;
        }
    }
    double sum = 0;
    uint64_t x = (uint64_t)source * 0x9E3779B97F4A7C15u + target, goes_on = c * 4294967296.0;
    for (int32_t i = 0; i < n_walks; i++) {
        for (int32_t v = source; s.offsets[v] < s.offsets[v + 1];) {
            v = s.columns[step(&s, v, draw(&x))];
            sum += s.r[v];
            n_steps++;
            if (draw(&x) >= goes_on) break;
        }
    }
    double score = s.p[source] + (1 - c) * (s.r[source] + c * sum / n_walks);
    for (int64_t at = 0; at < count; at++) {
        s.r[s.touched[at]] = s.p[s.touched[at]] = s.is_touched[s.touched[at]] = 0;
    }
    return is_directed ? score / ((1 - c) * (1 + c * n_steps / n_walks)) : score;
}

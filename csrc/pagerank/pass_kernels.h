/* The kernels of passes.h, written once. The including file defines WIDTH, a type `real`, a type
 * `lanes` of that many reals, its operations, and the attributes KERNEL and OPERATION. */

/* A group's values are a cache line for each node, which is fetched this many entries ahead. */
enum { AHEAD = 64 };

/* Sums of floats are taken in runs, so that their rounding hardly grows with their length. */
#define IS_COARSE (sizeof(real) < sizeof(double))
enum { RUN = 64, LONG_RUN = 16 * RUN };

OPERATION lanes term(const aspr_matrix *m, bool weighted, const real *y, int64_t e, int ahead) {
    if (WIDTH > 1) ASPR_PREFETCH(y + WIDTH * (int64_t)m->columns[e + ahead]);
    lanes value = lanes_load(y + WIDTH * (int64_t)m->columns[e]);
    return weighted ? lanes_scale(value, m->weights[e]) : value;
}

/* Where rows of equal length follow each other, these branches are foreseen. */
OPERATION lanes gather_run(const aspr_matrix *m, bool weighted, const real *y, int64_t e,
                           int64_t end, int ahead) {
    lanes a = lanes_zero(), b = a, c = a, d = a;
    for (; e + 4 <= end; e += 4) {
        a = lanes_add(a, term(m, weighted, y, e, ahead));
        b = lanes_add(b, term(m, weighted, y, e + 1, ahead));
        c = lanes_add(c, term(m, weighted, y, e + 2, ahead));
        d = lanes_add(d, term(m, weighted, y, e + 3, ahead));
    }
    if (e < end) a = lanes_add(a, term(m, weighted, y, e, ahead));
    if (e + 1 < end) b = lanes_add(b, term(m, weighted, y, e + 1, ahead));
    if (e + 2 < end) c = lanes_add(c, term(m, weighted, y, e + 2, ahead));
    return lanes_add(lanes_add(a, b), lanes_add(c, d));
}

ASPR_INLINE int64_t sooner(int64_t a, int64_t b) { return a < b ? a : b; }

OPERATION lanes gather(const aspr_matrix *m, bool weighted, const real *y, int64_t e, int64_t end,
                       int ahead) {
    if (!IS_COARSE || end - e <= RUN) return gather_run(m, weighted, y, e, end, ahead);
    lanes total = lanes_zero();
    while (e < end) {
        lanes part = lanes_zero();
        for (int64_t stop = sooner(e + LONG_RUN, end); e < stop; e += RUN) {
            part = lanes_add(part, gather_run(m, weighted, y, e, sooner(e + RUN, end), ahead));
        }
        total = lanes_add(total, part);
    }
    return total;
}

/* In half ulps. Floats also round the weights and the factors. */
ASPR_INLINE double row_rounding(int64_t length) {
    if (!IS_COARSE) return aspr_row_rounding(length);
    int64_t n_runs = sooner(length, LONG_RUN) / RUN + length / LONG_RUN;
    return aspr_row_rounding(sooner(length, RUN)) + (double)(n_runs + 6);
}

OPERATION void add_to(double *sums, lanes terms) {
    real values[WIDTH];
    lanes_store(values, terms);
    for (int lane = 0; lane < WIDTH; lane++) sums[lane] += values[lane];
}

/* What turns y into the quantity whose error counts. */
ASPR_INLINE double scale_of(aspr_norm norm, double degree) {
    return norm == ASPR_SUM_OF_X ? degree : norm == ASPR_SQUARES ? sqrt(degree) : 1;
}

OPERATION lanes pool(aspr_norm norm, lanes a, lanes b) {
    if (norm == ASPR_LARGEST_Y) return lanes_max(a, b);
    return lanes_add(a, norm == ASPR_SQUARES ? lanes_mul(b, b) : b);
}

/* Floats come in many short runs, whose largest entries must not add up. */
OPERATION void pool_into(aspr_norm norm, double *sums, lanes terms, double scale) {
    real values[WIDTH];
    lanes_store(values, terms);
    for (int lane = 0; lane < WIDTH; lane++) {
        double term = values[lane] * scale;
        sums[lane] =
            IS_COARSE && norm == ASPR_LARGEST_Y ? aspr_max(sums[lane], term) : sums[lane] + term;
    }
}

/* y_v += omega ((source_v + c sum_u A_uv y_u) / (d_v - c A_vv) - y_v) */
OPERATION void relax(const aspr_system *system, bool weighted, aspr_norm norm, int32_t first,
                     int32_t end, int64_t last_end, float *changes, aspr_tally *tally) {
    const aspr_system s = *system;
    const aspr_matrix *m = &s.incoming;
    const real *source = (const void *)s.source;
    real *y = (void *)s.y;
    lanes change = lanes_zero(), mass = change, rounding = change;
    double underflow = 0, largest = tally->largest_change;
    int64_t n_read = 0;
    for (int64_t node = first; node < end; node++) {
        const int64_t *span = aspr_column(m, (int32_t)node);
        int64_t length = span[1] - span[0];
        double degree = aspr_node_size(&s.outgoing, (int32_t)node);
        double own = m->diagonal ? degree - s.damping * m->diagonal[node] : degree;
        int ahead = span[1] + AHEAD <= last_end ? AHEAD : 0;
        lanes inflow = lanes_scale(gather(m, weighted, y, span[0], span[1], ahead), s.damping);
        if (s.has_source[node]) inflow = lanes_add(inflow, lanes_load(source + WIDTH * node));
        lanes before = lanes_load(y + WIDTH * node);
        lanes after =
            lanes_add(lanes_scale(inflow, s.omega / own), lanes_scale(before, 1 - s.omega));
        lanes_store(y + WIDTH * node, after);

        double scale = scale_of(norm, degree);
        lanes moved = lanes_scale(lanes_sub(after, before), scale), x = lanes_scale(after, scale);
        lanes_store_floats(changes + WIDTH * (node - s.first), lanes_scale(moved, s.unit));
        change = pool(norm, change, lanes_magnitude(moved));
        mass = lanes_add(mass, x);
        rounding = pool(norm, rounding, lanes_scale(lanes_magnitude(x), row_rounding(length)));
        underflow = aspr_max(norm == ASPR_LARGEST_Y ? 1 / degree : degree, underflow);
        n_read += length;
#if WIDTH == 1
        largest = aspr_max(fabs(after - before), largest);
#endif
    }
    double half_ulp = (IS_COARSE ? FLT_EPSILON : DBL_EPSILON) / 2;
    pool_into(norm, tally->change, change, 1);
    add_to(tally->mass, mass);
    pool_into(norm, tally->rounding, rounding,
              norm == ASPR_SQUARES ? half_ulp * half_ulp : half_ulp);
    underflow *= (IS_COARSE ? FLT_MIN : DBL_MIN) * ((double)n_read / 4 + 8.0 * (end - first));
    for (int lane = 0; lane < WIDTH; lane++) tally->rounding[lane] += half_ulp * underflow;
    tally->largest_change = largest;
    tally->n_read += n_read;
}

/* The end of the nodes whose sums may be taken in `real`. */
ASPR_INLINE int32_t end_of_run(int32_t first, int32_t end, int length) {
    return IS_COARSE && end - first > length ? first + length : end;
}

KERNEL void pass(const aspr_system *s, int32_t first, int32_t end, int slot, aspr_tally *tally) {
    int64_t last_end = first < end ? aspr_column(&s->incoming, end - 1)[1] : 0;
    float *changes = s->changes[slot];
    for (int32_t stop; first < end; first = stop) {
        stop = end_of_run(first, end, LONG_RUN);
#define RELAX(norm)                                                                                \
    (s->incoming.weights ? relax(s, true, norm, first, stop, last_end, changes, tally)             \
                         : relax(s, false, norm, first, stop, last_end, changes, tally))
        s->norm == ASPR_SUM_OF_X    ? RELAX(ASPR_SUM_OF_X)
        : s->norm == ASPR_LARGEST_Y ? RELAX(ASPR_LARGEST_Y)
                                    : RELAX(ASPR_SQUARES);
    }
}

KERNEL void correlate(const aspr_system *s, int32_t first, int32_t end, aspr_gram *sums) {
    lanes gram[ASPR_DEPTH][ASPR_DEPTH], change[ASPR_DEPTH];
    for (int32_t stop; first < end; first = stop) {
        stop = end_of_run(first, end, 2 * RUN);
        for (int i = 0; i < ASPR_DEPTH; i++) {
            for (int j = 0; j <= i; j++) gram[i][j] = lanes_zero();
        }
        for (int64_t at = first - s->first; at < stop - s->first; at++) {
            ASPR_UNROLL_FULLY
            for (int i = 0; i < ASPR_DEPTH; i++) {
                change[i] = lanes_load_floats(s->changes[i] + WIDTH * at);
                ASPR_UNROLL_FULLY
                for (int j = 0; j <= i; j++) {
                    gram[i][j] = lanes_add(gram[i][j], lanes_mul(change[i], change[j]));
                }
            }
        }
        for (int i = 0; i < ASPR_DEPTH; i++) {
            for (int j = 0; j <= i; j++) add_to(sums->products[i][j], gram[i][j]);
        }
    }
}

KERNEL void correct(const aspr_system *system, int32_t first, int32_t end,
                    const aspr_correction *correction) {
    const aspr_system s = *system;
    real *y = (void *)s.y;
    lanes shares[ASPR_DEPTH];
    for (int i = 1; i < ASPR_DEPTH; i++) {
        real values[WIDTH];
        for (int lane = 0; lane < WIDTH; lane++) values[lane] = (real)correction->shares[i][lane];
        shares[i] = lanes_scale(lanes_load(values), 1 / s.unit);
    }
    for (int64_t node = first; node < end; node++) {
        lanes back = lanes_zero();
        for (int i = 1; i < ASPR_DEPTH; i++) {
            lanes change = lanes_load_floats(s.changes[i] + WIDTH * (node - s.first));
            back = lanes_add(back, lanes_mul(shares[i], change));
        }
        double scale = scale_of(s.norm, aspr_node_size(&s.outgoing, (int32_t)node));
        back = lanes_scale(back, -1 / scale);
        lanes_store(y + WIDTH * node, lanes_add(lanes_load(y + WIDTH * node), back));
    }
}

KERNEL void finish(const aspr_system *s, int32_t first, int32_t end, aspr_tally *tally) {
    real *y = (void *)s->y;
    for (int32_t stop; first < end; first = stop) {
        stop = end_of_run(first, end, ASPR_FINISH_RUN);
        lanes mass = lanes_zero();
        for (int64_t node = first; node < stop; node++) {
            lanes x = lanes_load(y + WIDTH * node);
            x = lanes_scale(x, scale_of(s->norm, aspr_node_size(&s->outgoing, (int32_t)node)));
            x = lanes_scale(lanes_add(x, lanes_magnitude(x)), 0.5);
            lanes_store(y + WIDTH * node, x);
            mass = lanes_add(mass, x);
        }
        add_to(tally->mass, mass);
    }
}

/* In blocks, so that each line of x is read from memory once. */
KERNEL void write_rows(const aspr_system *s, const int32_t *place, const aspr_output *outputs,
                       int count) {
    const real *x = (const void *)s->y;
    for (int32_t first = 0, stop; first < s->incoming.n; first = stop) {
        stop = (int32_t)sooner((int64_t)first + 4 * RUN, s->incoming.n);
        for (int lane = 0; lane < count; lane++) {
            const aspr_output out = outputs[lane];
            for (int64_t at = first; at < stop; at++) {
                double score = x[WIDTH * (place ? place[at] : at) + lane] * out.factor;
                if (out.is_float) {
                    *(float *)(out.start + at * out.step) = (float)score;
                } else {
                    *(double *)(out.start + at * out.step) = score;
                }
            }
        }
    }
}

static const aspr_pass_kernels kernels = {
    WIDTH, WIDTH * sizeof(real) / sizeof(double), pass, correlate, correct, finish, write_rows};

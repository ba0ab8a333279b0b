/* The kernels of passes.h, written once. The including file defines WIDTH, a type `lanes` of that
 * many doubles, its operations, and the attributes KERNEL and OPERATION. */

/* A group's values are a cache line for each node, which is fetched this many entries ahead. */
enum { AHEAD = 64 };

OPERATION lanes term(const aspr_matrix *m, bool weighted, const double *y, int64_t e, int ahead) {
    if (WIDTH > 1) ASPR_PREFETCH(y + WIDTH * (int64_t)m->columns[e + ahead]);
    lanes value = lanes_load(y + WIDTH * (int64_t)m->columns[e]);
    return weighted ? lanes_scale(value, m->weights[e]) : value;
}

/* Where rows of equal length follow each other, these branches are foreseen. */
OPERATION lanes gather(const aspr_matrix *m, bool weighted, const double *y, int64_t e,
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

OPERATION void add_to(double *sums, lanes terms) {
    lanes_store(sums, lanes_add(lanes_load(sums), terms));
}

/* y_v += omega ((source_v + c sum_u A_uv y_u) / (d_v - c A_vv) - y_v) */
OPERATION void relax(const aspr_system *system, bool weighted, int32_t first, int32_t end,
                     float *changes, aspr_tally *tally) {
    const aspr_system s = *system;
    const aspr_matrix *m = &s.incoming;
    lanes change = lanes_zero(), mass = change, rounding = change;
    double underflow = 0, largest = tally->largest_change;
    int64_t n_read = 0, last_end = first < end ? aspr_column(m, end - 1)[1] : 0;
    for (int64_t node = first; node < end; node++) {
        const int64_t *span = aspr_column(m, (int32_t)node);
        int64_t length = span[1] - span[0];
        double degree = aspr_node_size(&s.outgoing, (int32_t)node);
        double own = m->diagonal ? degree - s.damping * m->diagonal[node] : degree;
        int ahead = span[1] + AHEAD <= last_end ? AHEAD : 0;
        lanes inflow = lanes_scale(gather(m, weighted, s.y, span[0], span[1], ahead), s.damping);
        if (s.has_source[node]) inflow = lanes_add(inflow, lanes_load(s.source + WIDTH * node));
        lanes before = lanes_load(s.y + WIDTH * node);
        lanes after =
            lanes_add(lanes_scale(inflow, s.omega / own), lanes_scale(before, 1 - s.omega));
        lanes_store(s.y + WIDTH * node, after);

        lanes moved = lanes_scale(lanes_sub(after, before), degree), x = lanes_scale(after, degree);
        lanes_store_floats(changes + WIDTH * (node - s.first), lanes_scale(moved, s.unit));
        change = lanes_add(change, lanes_magnitude(moved));
        mass = lanes_add(mass, x);
        rounding = lanes_add(rounding, lanes_scale(lanes_magnitude(x), aspr_row_rounding(length)));
        underflow = aspr_max(degree, underflow);
        n_read += length;
#if WIDTH == 1
        largest = aspr_max(fabs(after - before), largest);
#endif
    }
    add_to(tally->change, change);
    add_to(tally->mass, mass);
    add_to(tally->rounding, lanes_scale(rounding, DBL_EPSILON / 2));
    underflow *= DBL_MIN * ((double)n_read / 4 + 8.0 * (end - first));
    for (int lane = 0; lane < WIDTH; lane++) tally->rounding[lane] += DBL_EPSILON / 2 * underflow;
    tally->largest_change = largest;
    tally->n_read += n_read;
}

KERNEL void pass(const aspr_system *s, int32_t first, int32_t end, int slot, aspr_tally *tally) {
    if (s->incoming.weights) {
        relax(s, true, first, end, s->changes[slot], tally);
    } else {
        relax(s, false, first, end, s->changes[slot], tally);
    }
}

KERNEL void correlate(const aspr_system *s, int32_t first, int32_t end, aspr_gram *sums) {
    lanes gram[ASPR_DEPTH][ASPR_DEPTH], change[ASPR_DEPTH];
    for (int i = 0; i < ASPR_DEPTH; i++) {
        for (int j = 0; j <= i; j++) gram[i][j] = lanes_zero();
    }
    for (int64_t at = first - s->first; at < end - s->first; at++) {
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

KERNEL void correct(const aspr_system *system, int32_t first, int32_t end,
                    const aspr_correction *correction) {
    const aspr_system s = *system;
    lanes shares[ASPR_DEPTH];
    for (int i = 1; i < ASPR_DEPTH; i++) {
        shares[i] = lanes_scale(lanes_load(correction->shares[i]), 1 / s.unit);
    }
    for (int64_t node = first; node < end; node++) {
        lanes back = lanes_zero();
        for (int i = 1; i < ASPR_DEPTH; i++) {
            lanes change = lanes_load_floats(s.changes[i] + WIDTH * (node - s.first));
            back = lanes_add(back, lanes_mul(shares[i], change));
        }
        double degree = aspr_node_size(&s.outgoing, (int32_t)node);
        add_to(s.y + WIDTH * node, lanes_scale(back, -1 / degree));
    }
}

KERNEL void finish(const aspr_system *s, int32_t first, int32_t end, aspr_tally *tally) {
    lanes mass = lanes_zero();
    for (int64_t node = first; node < end; node++) {
        lanes x = lanes_load(s->y + WIDTH * node);
        x = lanes_scale(x, aspr_node_size(&s->outgoing, (int32_t)node));
        x = lanes_scale(lanes_add(x, lanes_magnitude(x)), 0.5);
        lanes_store(s->y + WIDTH * node, x);
        mass = lanes_add(mass, x);
    }
    add_to(tally->mass, mass);
}

static const aspr_pass_kernels kernels = {WIDTH, pass, correlate, correct, finish};

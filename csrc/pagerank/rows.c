#include "rows.h"

ASPR_INLINE double term(const aspr_matrix *m, bool weighted, const double *y, int64_t e) {
    return weighted ? m->weights[e] * y[m->columns[e]] : y[m->columns[e]];
}

ASPR_INLINE double gather(const aspr_matrix *m, bool weighted, const double *y, int64_t e,
                          int64_t end) {
    if (e == end) return 0;
    double a = 0, b = 0, c = 0, d = 0;
    for (; e + 4 <= end; e += 4) {
        a += term(m, weighted, y, e);
        b += term(m, weighted, y, e + 1);
        c += term(m, weighted, y, e + 2);
        d += term(m, weighted, y, e + 3);
    }
    /* The last few entries take no branch: past the row's end, its last one counts for nothing. */
    static const double keep[] = {1, 1, 1, 0, 0, 0};
    const double *counts = keep + 3 - (end - e);
    a += counts[0] * term(m, weighted, y, e < end ? e : end - 1);
    b += counts[1] * term(m, weighted, y, e + 1 < end ? e + 1 : end - 1);
    c += counts[2] * term(m, weighted, y, end - 1);
    return (a + b) + (c + d);
}

ASPR_INLINE void relax(aspr_system s, bool weighted, int32_t first, int32_t end, double omega,
                       double *changes, aspr_tally *tally) {
    const aspr_matrix *m = &s.incoming;
    aspr_tally sum = {0, 0, 0, 0};
    for (int32_t node = first; node < end; node++) {
        int64_t length = aspr_column_length(m, node);
        double degree = aspr_node_size(&s.outgoing, node);
        double scale = omega / (m->diagonal ? degree - s.damping * m->diagonal[node] : degree);
        double inflow = gather(m, weighted, s.y, aspr_column(m, node)[0], aspr_column(m, node)[1]);
        double before = s.y[node];
        double after = (s.source[node] + s.damping * inflow) * scale + (1 - omega) * before;
        s.y[node] = after;
        changes[node - first] = (after - before) * degree;
        sum.change += fabs(changes[node - first]);
        sum.n_read += length;
        sum.mass += after * degree;
        sum.rounding += aspr_row_rounding(after, length) * degree;
    }
    tally->change += sum.change;
    tally->mass += sum.mass;
    tally->rounding += DBL_EPSILON / 2 * sum.rounding;
    tally->n_read += sum.n_read;
}

void aspr_rows_relax(const aspr_system *system, int32_t first, int32_t end, double omega,
                     double *changes, aspr_tally *tally) {
    if (system->incoming.weights) {
        relax(*system, true, first, end, omega, changes, tally);
    } else {
        relax(*system, false, first, end, omega, changes, tally);
    }
}

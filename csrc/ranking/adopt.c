#include "adopt.h"

void aspr_adopt_passes(aspr_touched *touched, aspr_bounds *bounds, const aspr_system *s,
                       double level, double residual) {
    aspr_touched t = *touched;
    double rounding = 0;
    for (int32_t node = 0; node < s->incoming.n; node++) {
        double y = s->y[node], degree = aspr_node_size(&s->outgoing, node);
        if (y > 0) t.score[aspr_touch(&t, node)] = y * degree * s->unit;
        double n_ulps = aspr_row_rounding(aspr_column_length(&s->incoming, node));
        rounding = aspr_max((fabs(y) + DBL_MIN) * n_ulps, rounding);
    }
    touched->count = t.count;
    double per_residual = s->unit / (1 - s->damping);
    level += DBL_EPSILON * rounding + DBL_MIN;
    bounds->error.mass = residual * per_residual;
    bounds->error.level = s->incoming.directed ? HUGE_VAL
                                               : level * bounds->largest_degree * per_residual;
}

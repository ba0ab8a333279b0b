#include "swept.h"

void aspr_swept_adopt(aspr_touched *touched, aspr_bounds *bounds, const aspr_system *s,
                      double scale, const double *changes, double leftover, double residual) {
    aspr_touched t = *touched;
    double level = 0;
    for (int32_t node = 0; node < s->incoming.n; node++) {
        double degree = aspr_node_size(&s->outgoing, node);
        if (s->y[node] > 0) t.score[aspr_touch(&t, node)] = s->y[node] * degree / scale;
        double rounding = aspr_row_rounding(s->y[node], aspr_column_length(&s->incoming, node));
        level = aspr_max(leftover * fabs(changes[node]) / degree + DBL_EPSILON * rounding, level);
    }
    touched->count = t.count;
    double per_residual = 1 / (scale * (1 - s->damping));
    bounds->error.mass = residual * per_residual;
    bounds->error.level = (level + DBL_MIN) * bounds->largest_degree * per_residual;
    if (s->incoming.directed) bounds->error.level = HUGE_VAL;
}

#include "valley.h"

typedef struct {
    int32_t size;
    double floor, ridge;
    double inside; /* the mean number of neighbours that a member has in the prefix */
} valley;

/* A loose strand needs a far higher ridge than a clique. */
static double depth_of(valley v) {
    if (v.floor == 0) return HUGE_VAL;
    double density = v.size > 1 ? fmin(v.inside / (v.size - 1), 1) : 0;
    return (log(v.ridge) - log(v.floor)) * v.inside * v.inside * (1 + density);
}

aspr_valley aspr_first_valley(const aspr_matrix *matrix, const int32_t *nodes, const double *cuts,
                              int32_t count, int32_t least, double total, double depth) {
    valley last = {0, HUGE_VAL, 0, 0};
    double volume = 0;
    int64_t n_entries = 0;
    for (int32_t size = 1; size <= count; size++) {
        int32_t node = nodes[size - 1];
        volume += aspr_node_is_dangling(matrix, node) ? 0 : aspr_node_size(matrix, node);
        n_entries += aspr_column_length(matrix, node);
        if (size < least) continue;
        double cut = cuts[size - 1];
        double balance = volume * (1 - volume / total);
        double height = balance > 1e-12 * volume ? fmin(cut / balance, 1) : 1;
        if (height >= last.floor) {
            last.ridge = aspr_max(height, last.ridge);
            continue;
        }
        if (last.size && depth_of(last) >= depth) break;
        /* Past half the graph, a cut describes the other side. A valley there counts only if the
         * descent to it was under way, or if no smaller set keeps most of its edges. */
        if (volume > total / 2 && size > 1.1 * last.size + 1 && last.floor < 0.5) break;
        double inside = volume > 0 ? (double)n_entries / size * (1 - cut / volume) : 0;
        last = (valley){size, height, height, inside};
    }
    return (aspr_valley){last.size, depth_of(last) >= depth};
}

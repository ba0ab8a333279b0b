/* The one problem that every solver sees:
 *
 *     minimise  y'My / 2 - c'y  over y >= 0,    M = diag(m) - W,    c = source - sink.
 *
 * For PageRank, y = p / d. A general problem arrives scaled so that m is 1 and the largest entry
 * of c is 1. A directed graph has no objective, but the same optimality conditions.
 * Everything per node is read on demand, so nothing here costs O(n).
 */
#ifndef ASPR_PROBLEM_H
#define ASPR_PROBLEM_H

#include "base/compiler.h"

typedef struct aspr_guard aspr_guard;
typedef struct aspr_lens aspr_lens;

void aspr_lens_build(aspr_lens *lens, int32_t node);

/* W in CSR form: positive, no diagonal, each column's ids ascending. A node's column holds its
 * edges out. W is symmetric unless it is `directed`. */
typedef struct {
    int32_t n;
    const int64_t *offsets; /* n + 1, or with gaps a start and an end for each node */
    const int32_t *columns; /* offsets[n] */
    const double *weights;  /* offsets[n], or NULL for all ones */
    const double *size;     /* n: degrees, or 1 / sqrt|Q_ii|; NULL for the columns' lengths */
    const double *diagonal; /* n: loop weights (NULL for none), or m of a general problem */
    bool directed;
    int has_gaps;      /* 1 if a column need not start where the last one ends, and else 0 */
    double empty_size; /* stands for a size of 0, or is 0 for 1 */
    aspr_guard *guard; /* NULL, unless the entries must be checked before use: graph/guard.h */
    aspr_lens *lens; /* NULL, unless each column is made when it is first asked for: graph/lens.h */
} aspr_matrix;

typedef struct {
    aspr_matrix matrix;
    bool pagerank;
    bool returns;              /* whether a dangling node passes its y on to the sources */
    double sink_rate;          /* sink_i = sink_rate * size_i * sink_factor_i */
    const double *sink_factor; /* n, or NULL for all ones */
    int32_t n_sources;
    const int32_t *source_nodes; /* n_sources, ascending */
    const double *source_values; /* n_sources: the seed distribution, or the whole of c_i */
    double unit_rate;            /* a violation is measured against unit_rate * metric_i */
    double eigen_min;            /* bounds on the eigenvalues of M / metric; 0 when unknown. */
    double eigen_max;            /* For PageRank, eigen_min is kappa = 2 alpha / (1 - alpha). */
    double objective_scale;      /* the user's objective over ours */
} aspr_problem;

/* The address that aspr_column returns, to fetch it ahead. */
ASPR_INLINE const int64_t *aspr_column_address(const aspr_matrix *matrix, int32_t node) {
    return matrix->offsets + ((int64_t)node << matrix->has_gaps);
}

/* Where a node's entries start, followed by where they end. Call it before reading the node's
 * `size` or `diagonal`. */
ASPR_INLINE const int64_t *aspr_column(const aspr_matrix *matrix, int32_t node) {
    const int64_t *span = aspr_column_address(matrix, node);
    if (ASPR_RARELY(matrix->lens && span[0] == 0)) aspr_lens_build(matrix->lens, node);
    return span;
}

ASPR_INLINE int64_t aspr_column_length(const aspr_matrix *matrix, int32_t node) {
    const int64_t *span = aspr_column(matrix, node);
    return span[1] - span[0];
}

/* No edge leaves it, not even a loop. */
ASPR_INLINE bool aspr_node_is_dangling(const aspr_matrix *matrix, int32_t node) {
    return aspr_column_length(matrix, node) == 0 &&
           (!matrix->diagonal || matrix->diagonal[node] == 0);
}

ASPR_INLINE bool aspr_node_is_isolated(const aspr_matrix *matrix, int32_t node) {
    return !matrix->directed && aspr_node_is_dangling(matrix, node);
}

/* An isolated node is solved as if it had a loop of weight 1, and a dangling one has degree 1. */
ASPR_INLINE double aspr_node_size(const aspr_matrix *matrix, int32_t node) {
    aspr_column(matrix, node);
    double size = matrix->size ? matrix->size[node] : (double)aspr_column_length(matrix, node);
    return size > 0 ? size : matrix->empty_size > 0 ? matrix->empty_size : 1;
}

ASPR_INLINE double aspr_node_metric(const aspr_problem *problem, int32_t node) {
    return problem->pagerank ? aspr_node_size(&problem->matrix, node) : 1;
}

/* m_i. For PageRank it is kappa d plus the weight of the edges to other nodes. That stays accurate
 * at tiny alpha and beside a heavy loop, where (1 + kappa) d - loop would not. */
ASPR_INLINE double aspr_node_diagonal(const aspr_problem *problem, int32_t node, double metric) {
    const aspr_matrix *matrix = &problem->matrix;
    const int64_t *span = aspr_column(matrix, node);
    double own = matrix->diagonal ? matrix->diagonal[node] : 0;
    if (!problem->pagerank) return own;
    if (own == 0 && (matrix->directed || aspr_column_length(matrix, node) > 0)) {
        return problem->eigen_min * metric + metric;
    }
    double outwards = 0;
    for (int64_t e = span[0], end = span[1]; e < end; e++) {
        outwards += matrix->weights ? matrix->weights[e] : 1;
    }
    return problem->eigen_min * metric + outwards;
}

ASPR_INLINE double aspr_node_sink(const aspr_problem *problem, int32_t node) {
    double sink = problem->sink_rate * aspr_node_size(&problem->matrix, node);
    return problem->sink_factor ? sink * problem->sink_factor[node] : sink;
}

/* -c_i of the source with this index. A seed that ties with its sink is not admitted. */
ASPR_INLINE double aspr_source_demand(const aspr_problem *problem, int32_t index) {
    if (!problem->pagerank) return -problem->source_values[index];
    double source = problem->eigen_min * problem->source_values[index];
    double demand = aspr_node_sink(problem, problem->source_nodes[index]) - source;
    return fabs(demand) <= ASPR_ROUNDING * source ? 0 : demand;
}

#endif

/* The edges inside S of a directed graph, whose matrix is diag(m) - F - B.
 *
 * B holds the edges back to earlier nodes, and is the transpose of the stored triangle. F holds the
 * edges forward to later nodes. Each of those waits among the frontier's edges until its target is
 * admitted, and then joins a list. So every edge into a node precedes every edge out of it, and one
 * pass over the list solves with diag(m) - F.
 */
#ifndef ASPR_ARCS_H
#define ASPR_ARCS_H

#include "base/index_map.h"
#include "workspace/block.h"

typedef struct {
    int32_t from;
    int32_t to;
} aspr_arc;

typedef struct {
    int64_t count;
    aspr_arc *list;    /* count */
    double *weights;   /* count, or NULL for all ones */
    int32_t *position; /* by slot: where an admitted node is in the block */
} aspr_arcs;

/* Move to the list the frontier's edges into the block's nodes from `first` on. Needs room for all
 * of the frontier's edges and one more. */
void aspr_arcs_collect(aspr_arcs *arcs, aspr_frontier *frontier, const aspr_block *block,
                       int32_t first);

/* out += F x */
void aspr_arcs_product(const aspr_arcs *arcs, const double *x, double *out);

/* x goes from v to diag(m) (diag(m) - F)^-1 v, with `inverse` 1 / m. */
void aspr_arcs_forward(const aspr_arcs *arcs, const double *inverse, double *x);

/* The same without stored edges, from the matrix's columns. Each returns the entries read. */

/* out += (F + B) x */
int64_t aspr_arcs_stream_product(const aspr_matrix *matrix, aspr_index_map map,
                                 const aspr_block *block, const double *x, double *out);

/* step = (diag(m) - F)^-1 error, and then error = B step. */
int64_t aspr_arcs_stream_relax(const aspr_matrix *matrix, aspr_index_map map,
                               const aspr_block *block, const double *inverse, double *step,
                               double *error);

#endif

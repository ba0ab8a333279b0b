/* Exact elimination of the nodes inside S that have few neighbours.
 *
 * A node whose neighbours are all in S keeps its row as S grows, so it is eliminated once and for
 * all. What is left, the core, holds the boundary, and the boundary is all that a scan of the
 * frontier reads. So a stage costs only the core, and the other values are filled in at the end. On
 * roads the core is a few nodes in a hundred. The Schur complement of an M-matrix is one again. */
#ifndef ASPR_ELIMINATION_H
#define ASPR_ELIMINATION_H

#include "linalg/triangle.h"
#include "workspace/block.h"

typedef struct {
    int64_t start; /* of its links */
    int32_t length;
    int32_t capacity;
    int32_t n_outside; /* its neighbours that are not in S */
    int32_t mark;      /* scratch, -1 between calls */
    double diagonal;
    double rhs;
    double metric; /* eliminated like the right-hand side */
} aspr_vertex;

typedef struct {
    int32_t n_core;
    int32_t n_gone;
    aspr_vertex *vertices; /* by position in the block */
    int32_t *core;         /* n_core positions, ascending */
    int32_t *gone;         /* n_gone positions, in order of elimination */

    int64_t n_links; /* in use, with the gaps that moved lists have left */
    int32_t *link_to;
    double *link_weight;

    int32_t cursor; /* a round has reached core[cursor], */
    int32_t n_kept; /* and has kept this many */
} aspr_elimination;

/* A node stays if it has more than ASPR_MOST_LINKS neighbours, or one with a longer list than
 * ASPR_LONGEST_LIST. So no step needs more than ASPR_STEP_LINKS. */
enum {
    ASPR_MOST_LINKS = 24,
    ASPR_LONGEST_LIST = 64,
    ASPR_STEP_LINKS = 2 * ASPR_MOST_LINKS * (ASPR_LONGEST_LIST + ASPR_MOST_LINKS)
};

/* The links that aspr_elimination_absorb may need. */
int64_t aspr_elimination_demand(const aspr_elimination *e, const aspr_matrix *matrix,
                                const aspr_block *block);

/* Add the block's newer nodes to the core. `rows` holds their rows of the triangle. */
void aspr_elimination_absorb(aspr_elimination *e, const aspr_matrix *matrix,
                             const aspr_block *block, const aspr_triangle *rows);

/* Go on with a round that eliminates the inner nodes with at most `most` neighbours, while there
 * are ASPR_STEP_LINKS to spare below `capacity`. The round is over when `cursor` is 0 again.
 * Returns the number of links read. */
int64_t aspr_elimination_advance(aspr_elimination *e, int32_t most, int64_t capacity);

/* The chunks that the core's triangle may need. */
int64_t aspr_elimination_chunks(const aspr_elimination *e);

/* Write the core as a block and a weighted triangle of its own, with `point` as its `lower`.
 * At a `rate` of 0 a core node's metric stands for all that was eliminated into it. Otherwise it is
 * its own, and the eliminated nodes get the residual rate * metric. */
void aspr_elimination_export(const aspr_elimination *e, const aspr_block *block, double rate,
                             aspr_block *core, aspr_triangle *lower);

/* Copy the core's `point` to the block's, and its positive part to `lower`. */
void aspr_elimination_import(const aspr_elimination *e, const aspr_block *core,
                             const aspr_block *block);

/* Fill in both at the first `count` eliminated nodes, for the rate of the export. Returns the links
 * read. */
int64_t aspr_elimination_expand(const aspr_elimination *e, const aspr_block *block, int32_t count,
                                double rate);

#endif

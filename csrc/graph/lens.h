/* A view of a graph, whose columns are made as they are first asked for.
 *
 * In a graph with relations, each entry and each loop has a *kind*. One that is not negative is the
 * number of its only relation. Otherwise its complement is the first of some *parts* in a row, each
 * with a relation and a weight. The last part has the complement of its relation.
 *
 * A column is the same to the bit whether it is made alone or with all the others.
 */
#ifndef ASPR_LENS_H
#define ASPR_LENS_H

#include "alias.h"
#include "guard.h"

/* The sections of `pages` below. */
enum { ASPR_KINDS, ASPR_PART_KINDS, ASPR_PART_WEIGHTS };

/* The edges out of each node of the graph, or those into it. */
typedef struct {
    aspr_matrix matrix;
    const int32_t *kinds;      /* for each entry */
    const int32_t *loop_kinds; /* n, if there are loops */
    int64_t n_parts;
    const int32_t *part_kinds;
    const double *part_weights; /* or NULL for all ones */
    const aspr_pages *pages;    /* NULL, unless those are checked as they are read */
    uint32_t n_relations;
} aspr_side;

struct aspr_lens {
    const aspr_side *sides[2]; /* their edges add up. The second may be NULL */
    const double *factors;     /* for each relation, or NULL to ignore the kinds */
    const uint8_t *is_hidden;  /* a bit for each node, or NULL */
    bool is_damaged;           /* set if a column could not be read, and was left empty */

    /* What has been made. A span starts at 0 until its column is there. */
    aspr_matrix matrix;
    int64_t *spans;
    int32_t *columns;
    double *weights, *size, *diagonal; /* as in the matrix */
    int64_t end;                       /* of the entries, which start at 1 */
    int32_t *made;                     /* n */
    int32_t n_made;
    aspr_alias *alias;
    uint8_t *has_alias; /* n */
    uint64_t *room;     /* n + 2 */
};

/* Make the alias table of a column that is there. */
void aspr_lens_alias(aspr_lens *lens, int32_t node);

/* Call this before drawing from the alias table of a column that is there. */
ASPR_INLINE void aspr_ready_to_walk(const aspr_matrix *m, int32_t node) {
    if (ASPR_RARELY(m->lens && !m->lens->has_alias[node])) aspr_lens_alias(m->lens, node);
}

/* Forget all that has been made. */
void aspr_lens_clear(aspr_lens *lens);

/* Write the columns from `first` to `end` packed, from offsets[first] on. There is room for the
 * entries of both sides, and one more. `weights` and `diagonal` may be NULL. */
void aspr_lens_write(aspr_lens *lens, int32_t first, int32_t end, int64_t *offsets,
                     int32_t *columns, double *weights, double *diagonal);

/* Write up to `capacity` relations of one edge, with their weights. Returns how many it has, or -1
 * at damage. */
int32_t aspr_side_relations(const aspr_side *side, int32_t tail, int32_t head, int32_t capacity,
                            int32_t *found, double *weights);

#endif

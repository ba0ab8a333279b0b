/* An elimination order of low fill for the block: minimum degree on a bit matrix. */
#ifndef ASPR_ORDERING_H
#define ASPR_ORDERING_H

#include "linalg/triangle.h"

typedef struct {
    int32_t size;
    uint64_t *adjacent; /* (size + 1) * aspr_words(size); the last row holds the nodes left */
    int32_t *degree;    /* size: in the eliminated graph, or -1 where it must be counted again */
    int32_t *waiting;   /* size: the positions not yet eliminated */
    int32_t n_waiting;
    int32_t threshold; /* the largest degree that the current round eliminates */
    int32_t cursor;    /* the current round has reached waiting[cursor] */
    int32_t n_kept;    /* and has kept this many, */
    int32_t least;     /* of which this is the least degree */

    int32_t n_sparse; /* nodes eliminated; those that remain at the end form a dense core */
    int32_t *rank;    /* size: each position's place in the order */
    int64_t *start;   /* size + 1: where each sparse column of the factor starts */
} aspr_ordering;

/* Start on a block of `size` nodes, whose `adjacent` is all zeros. */
void aspr_ordering_start(aspr_ordering *ordering, int32_t size);

/* Add a piece of the block's triangle. */
void aspr_ordering_connect(const aspr_ordering *ordering, const aspr_triangle *lower);

/* Eliminate until about `budget` words have been read. Returns the number read. The order is
 * complete when nothing is waiting. */
int64_t aspr_ordering_advance(aspr_ordering *ordering, int64_t budget);

#endif

/* The rules by which listed edges become the entries of a matrix.
 *
 * A record is an edge as one of its ends sees it. Its first word is the key: the row, the column,
 * and a last bit that is set if the edge was listed from the column to the row. The weight follows
 * if there is one, and then the kind, which is the number of the edge's relation.
 */
#ifndef ASPR_EDGES_JOIN_H
#define ASPR_EDGES_JOIN_H

#include "sort.h"

typedef enum {
    ASPR_ARCS,   /* each direction is an entry of its own */
    ASPR_EITHER, /* one direction stands for both; if both are listed, they must agree */
    ASPR_BOTH,   /* the directions must agree, and one that is not listed weighs 0 */
    ASPR_MAX,
    ASPR_SUM,
    ASPR_MEAN
} aspr_rule;

typedef struct {
    aspr_rule rule;
    int bits; /* of a column */
    bool has_weights;
    bool has_kinds;
    double rounding;       /* the share by which two weights may differ and still agree */
    const double *factors; /* the weight of each kind, or NULL for all ones */

    int64_t *lengths; /* n, which grow by the entries of each row */
    double *diagonal; /* n zeros, which get the loops. Without loops it may be NULL */

    /* Where relations are kept, as graph/lens.h describes. Otherwise `volumes` is NULL. */
    double *volumes;     /* two for each kind, which grow by its entries and by its loops */
    double least;        /* of the weights of one kind on one pair */
    int32_t *loop_kinds; /* n */
    int32_t *kinds;      /* these three have room for as many as there are records */
    int32_t *part_kinds;
    double *part_weights;
    int32_t first_part, n_parts; /* how many were written before, and how many now */

    int32_t row, column; /* a pair whose directions do not agree, */
    double forth, back;  /* and their weights, the larger first */
} aspr_join;

typedef struct {
    int32_t count;
    const int32_t *ends[2]; /* count: the rows, and the columns */
    const double *weights;  /* count, if the join has them */
    const int32_t *kinds;   /* likewise */
} aspr_edges;

/* Write the records of the edges, at most two for each, and return how many they are. */
int32_t aspr_join_pack(const aspr_join *join, aspr_edges edges, uint64_t *out);

/* Or put them straight into their rows, where all fit in memory. There they take no more room than
 * the entries that they become, so those can overwrite them. */
typedef struct {
    uint32_t *keys; /* without the row */
    double *weights;
    int32_t *kinds;
} aspr_placed;

/* The first pass adds up the records of each row. The second writes those of one side at their
 * row's `next` place, which moves on. */
void aspr_join_count(const aspr_join *join, aspr_edges edges, int64_t *counts);
void aspr_join_place(const aspr_join *join, aspr_edges edges, int side, int64_t *next,
                     aspr_placed out);

/* Write the whole records from place `first` on, of `n_rows` rows from `row` on. Each row's length
 * in the join is where it ends, and becomes 0. */
void aspr_join_lift(const aspr_join *join, aspr_placed placed, int64_t first, int32_t row,
                    int32_t n_rows, uint64_t *out);

/* Sort by key and kind, and make one of the records that share both. Their weights are added in the
 * order in which they stood. Returns how many are left. `spare` is as large as the records.
 * With `has_rows` they are in the order of their rows already. */
int32_t aspr_join_condense(const aspr_join *join, aspr_records records, bool has_rows,
                           uint64_t *spare);

/* Write the entries of condensed records that hold all there is of their pairs. Each kind is joined
 * by the rule, and the kinds add up. Returns the number of entries, or -1 at a disagreement. */
int32_t aspr_join_entries(aspr_join *join, aspr_records records, int32_t *columns, double *values);

#endif

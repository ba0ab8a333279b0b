/* Push for sixteen queries at once, each in a lane of floats. Nearby queries push the same nodes,
 * and then an edge costs little more for all of them than for one.
 *
 * In each lane, x = kept + PageRank(residual), as in ranking/touched.h. Pushes are over-relaxed,
 * so a residual may be negative. Nothing here is proven: the callers measure its error.
 */
#ifndef ASPR_GROUP_H
#define ASPR_GROUP_H

#include "ranking/push.h"

enum { ASPR_QUERIES = 16, ASPR_AHEAD = 24 };

typedef struct {
    int32_t place;   /* its row of `kept`. Row 0 is zeros, for all that were never pushed */
    uint32_t barred; /* a bit for each lane whose list may not hold it */
} aspr_member;

/* `length`, `residual` and `members` are zero from the count of slots on. */
typedef struct {
    aspr_matrix matrix;
    double damping;
    float omega;          /* a push takes this many times the residual */
    aspr_touched touched; /* without its scores and residuals */
    aspr_member *members;
    float *residual; /* ASPR_QUERIES for each slot */
    float *kept;
    int32_t n_kept;
    int32_t *targets; /* scratch: twice the entries of a batch plus ASPR_AHEAD */

    /* A node scores (kept + (1 - c) residual + c left prior) factor, if its lane has met it. */
    const float *prior;  /* n, of which the sign is ignored */
    const float *factor; /* n, or NULL for all ones. A node with 0 is never listed */
    float left[ASPR_QUERIES];     /* the sum of the residual, */
    float unsettled[ASPR_QUERIES]; /* that of its magnitude, */
    float placed[ASPR_QUERIES];   /* that of kept + (1 - c) residual, */
    float listable[ASPR_QUERIES]; /* and the last over the nodes with a factor, if there are any */
    unsigned is_open; /* a bit for each lane that has met a node without pushing it */
} aspr_group;

/* All sets of kernels give the same bits. */
typedef struct {
    /* As aspr_push_choose. A node is due if in any lane its residual is over `threshold` for each
     * entry, or over `most`. */
    int32_t (*choose)(const aspr_group *group, float threshold, float most, int32_t first,
                      aspr_batch *batch);

    /* It needs room as aspr_push_batch does, and a row of `kept` for each slot of the batch. */
    void (*push)(aspr_group *group, const aspr_batch *batch);

    /* Set `left`, `unsettled` and `placed`. */
    void (*sum)(aspr_group *group);

    /* After `sum`: the best k of each lane, best first, `listable` and `is_open`. A key has the
     * bits of the score above the complement of the node, or is 0. Each lane has room for k + 1. */
    void (*select)(aspr_group *group, int32_t k, uint64_t *keys);
} aspr_group_kernels;

const aspr_group_kernels *aspr_group_portable(void);

/* NULL where aspr_vector_avx2 is. */
const aspr_group_kernels *aspr_group_avx2(void);

/* After `sum`: the estimate of x at a node, or 0 if the lane has not met it. */
float aspr_group_at(const aspr_group *group, int lane, int32_t node);

/* Put the wanted nodes in an order in which each ASPR_QUERIES in a row lie close together, and
 * clear `is_wanted`. It starts from the nodes `first` to `end`, has written `count` so far, and
 * returns the new count. `cursors` and `stamps` are n zeros at first. */
int32_t aspr_group_order(const aspr_matrix *outgoing, const aspr_matrix *incoming, int32_t first,
                         int32_t end, uint8_t *is_wanted, int32_t *cursors, int32_t *stamps,
                         int32_t *order, int32_t count);

#endif

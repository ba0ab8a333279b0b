/* A solve caught half way: a random half of a regular graph is in the block, in random order. */
#ifndef SCENE_H
#define SCENE_H

#include "cdpr/cholesky.h"
#include "cdpr/ordering.h"
#include "workspace/columns.h"
#include "workspace/merge.h"

enum { DEGREE = 10, TOP_K = 32, STREAM_CHUNKS = 128, MOST_ALLOCATIONS = 128 };

typedef struct {
    int32_t size;
    int32_t *chosen; /* the graph's 2 size nodes, of which the first `size` form the block */
    int32_t *seen;
    aspr_problem problem;
    aspr_index_map map;
    aspr_block block;
    aspr_frontier frontier;
    aspr_triangle lower;
    aspr_triangle buffer;
    aspr_merge merge;
    aspr_ordering ordering;
    aspr_ranked_rows rows;
    aspr_cholesky cholesky;
    const aspr_vector_kernels *vector;

    void *extras; /* what a file of cases has added */

    int n_allocations;
    void *allocations[MOST_ALLOCATIONS];
} scene;

/* Zeros for `count` items, which scene_free frees. */
#define ALLOCATE(s, field, count) ((field) = scene_allocate(s, (size_t)(count) * sizeof *(field)))
void *scene_allocate(scene *s, size_t n_bytes);

/* Build a scene as far as scene_iterate. With `factored` it has room for a Cholesky factor. */
void scene_build(scene *s, int32_t size, bool weighted, bool factored);

void scene_free(scene *s);

/* Each of these starts again from an empty block, and goes one step further than the last. */
void scene_queue(scene *s);
void scene_enter(scene *s);
void scene_append(scene *s);

/* Fill the block's vectors as an iteration of conjugate gradients leaves them. */
void scene_iterate(scene *s);

/* Choose the elimination order, and return the words read. */
int64_t scene_order(scene *s);

/* Empty the factor, and sort the rows that it is built from. */
void scene_rank(scene *s);

/* Factor the whole block after scene_rank, and return the entries read. */
int64_t scene_factor(scene *s);

#endif

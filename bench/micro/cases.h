/* One case for each kernel of csrc/. */
#ifndef CASES_H
#define CASES_H

#include "scene.h"

typedef struct {
    const char *name;          /* NULL ends a list */
    void (*prepare)(scene *s); /* not timed; may be NULL */
    int64_t (*run)(scene *s);  /* returns the number of entries */
} kernel_case;

/* Results go here, so that no call can be optimised away. */
extern volatile double sink;

/* A case that makes one call, which reads `count` entries. */
#define CASE(name, count, ...)                                                                     \
    static int64_t name(scene *s) {                                                                \
        __VA_ARGS__;                                                                               \
        return count;                                                                              \
    }

#define NODES s->size
#define SLOTS s->frontier.n_slots
#define EDGES s->frontier.n_edges
#define VOLUME ((int64_t)s->size * DEGREE)
#define STORED (ASPR_WIDTH * s->lower.n_chunks)
#define MATRIX (&s->problem.matrix)
#define B s->block

/* Kernels that read the matrix, with or without weights. */
extern const kernel_case MATRIX_CASES[];

/* Kernels that read a few values for each node, and have one form. */
extern const kernel_case NODE_CASES[];

/* The kernels of vector.h, and CDPR's, which need a factored scene. */
extern const kernel_case VECTOR_CASES[];
extern const kernel_case FACTOR_CASES[];

/* The kernels of directed graphs, elimination, whole graphs and text. */
extern const kernel_case FEATURE_CASES[];

/* The kernels of the ranking. */
extern const kernel_case RANKING_CASES[];

/* Passes over a whole graph. */
extern const kernel_case PASS_CASES[];

/* Sweeps and flows. */
extern const kernel_case CLUSTER_CASES[];

#endif

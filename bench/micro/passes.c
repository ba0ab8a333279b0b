#include <string.h>

#include "cases.h"
#include "pagerank/flow_order.h"
#include "pagerank/schedule.h"

#define X ((extras *)s->extras)
#define ALL 0, MATRIX->n

enum { GROUP = 8 };

typedef struct {
    aspr_system system;
    aspr_tally tally;
    aspr_gram gram;
    aspr_correction correction;
    aspr_output outputs[GROUP];
    int32_t *places;
} extras;

static void prepare(scene *s) {
    if (s->extras) return;
    extras *x = s->extras = scene_allocate(s, sizeof(extras));
    int64_t length = (int64_t)MATRIX->n * GROUP;
    double *source;
    uint8_t *has_source;
    ALLOCATE(s, x->places, 3 * MATRIX->n);
    ALLOCATE(s, source, length);
    ALLOCATE(s, has_source, MATRIX->n);
    for (int64_t i = 0; i < length; i++) source[i] = has_source[i / GROUP] = 1;
    x->system = (aspr_system){*MATRIX, *MATRIX, 0.05, 1, source, has_source, .unit = 1};
    ALLOCATE(s, x->system.y, length);
    for (int i = 0; i < ASPR_DEPTH; i++) ALLOCATE(s, x->system.changes[i], 2 * length);
    for (int lane = 0; lane < GROUP; lane++) {
        x->outputs[lane] = (aspr_output){scene_allocate(s, 8 * (size_t)MATRIX->n), 8, false, 1};
    }
}

static const aspr_pass_kernels *group(const scene *s) {
    return s->vector == aspr_vector_portable() ? aspr_passes_portable() : aspr_passes_avx2();
}

static const aspr_pass_kernels *coarse(const scene *s) {
    bool is_portable = s->vector == aspr_vector_portable();
    return is_portable ? aspr_passes_coarse_portable() : aspr_passes_coarse_avx2();
}

CASE(relax_one, 2 * VOLUME, aspr_passes_single()->relax(&X->system, ALL, 0, &X->tally))
CASE(relax_group, 2 * VOLUME, group(s)->relax(&X->system, ALL, 0, &X->tally))
CASE(correlate_one, MATRIX->n, aspr_passes_single()->correlate(&X->system, ALL, &X->gram))
CASE(correlate_group, MATRIX->n, group(s)->correlate(&X->system, ALL, &X->gram))
CASE(correct_one, MATRIX->n, aspr_passes_single()->correct(&X->system, ALL, &X->correction))
CASE(correct_group, MATRIX->n, group(s)->correct(&X->system, ALL, &X->correction))
CASE(finish_group, MATRIX->n, group(s)->finish(&X->system, ALL, &X->tally))
CASE(write_group, MATRIX->n, group(s)->write(&X->system, s->chosen, X->outputs, GROUP))
CASE(relax_coarse, 2 * VOLUME, coarse(s)->relax(&X->system, ALL, 0, &X->tally))
CASE(correlate_coarse, MATRIX->n, coarse(s)->correlate(&X->system, ALL, &X->gram))
CASE(correct_coarse, MATRIX->n, coarse(s)->correct(&X->system, ALL, &X->correction))
CASE(flow_order, 2 * VOLUME,
     aspr_flow_order(MATRIX, X->places, X->places + MATRIX->n, X->places + 2 * MATRIX->n))
CASE(backward_shares, 2 * VOLUME, aspr_backward_shares(MATRIX, s->chosen, X->system.y))

static int64_t relax_by_entry(scene *s) {
    X->system.norm = ASPR_LARGEST_Y;
    relax_group(s);
    X->system.norm = ASPR_SUM_OF_X;
    return 2 * VOLUME;
}

/* The bits of doubles would be denormal or infinite as floats. */
static void as_floats(scene *s) {
    prepare(s);
    memset(X->system.y, 0, sizeof(double) * GROUP * (size_t)MATRIX->n);
}

static void relaxed(scene *s) {
    prepare(s);
    relax_group(s);
}

const kernel_case PASS_CASES[] = {
    {"relax, one lane", prepare, relax_one},
    {"relax, a group", prepare, relax_group},
    {"correlate, one lane", prepare, correlate_one},
    {"correlate, a group", prepare, correlate_group},
    {"correct, one lane", prepare, correct_one},
    {"correct, a group", prepare, correct_group},
    {"finish, a group", relaxed, finish_group},
    {"write, a group", prepare, write_group},
    {"relax by entry, a group", prepare, relax_by_entry},
    {"relax, a coarse group", as_floats, relax_coarse},
    {"correlate, a coarse group", as_floats, correlate_coarse},
    {"correct, a coarse group", as_floats, correct_coarse},
    {"flow_order", prepare, flow_order},
    {"backward_shares", prepare, backward_shares},
    {NULL, NULL, NULL},
};

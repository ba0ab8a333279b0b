#include "cases.h"
#include "pagerank/schedule.h"

#define X ((extras *)s->extras)
#define ALL 0, MATRIX->n

typedef struct {
    aspr_system system;
    aspr_tally tally;
    aspr_gram gram;
    aspr_correction correction;
    aspr_output outputs[ASPR_GROUP];
} extras;

static void prepare(scene *s) {
    if (s->extras) return;
    extras *x = s->extras = scene_allocate(s, sizeof(extras));
    int64_t length = (int64_t)MATRIX->n * ASPR_GROUP;
    double *source;
    uint8_t *has_source;
    ALLOCATE(s, source, length);
    ALLOCATE(s, has_source, MATRIX->n);
    for (int64_t i = 0; i < length; i++) source[i] = has_source[i / ASPR_GROUP] = 1;
    x->system = (aspr_system){*MATRIX, *MATRIX, 0.05, 1, source, has_source, .unit = 1};
    ALLOCATE(s, x->system.y, length);
    for (int i = 0; i < ASPR_DEPTH; i++) ALLOCATE(s, x->system.changes[i], length);
    for (int lane = 0; lane < ASPR_GROUP; lane++) {
        x->outputs[lane] = (aspr_output){scene_allocate(s, 8 * (size_t)MATRIX->n), 8, false, 1};
    }
}

static const aspr_pass_kernels *group(const scene *s) {
    return s->vector == aspr_vector_portable() ? aspr_passes_portable() : aspr_passes_avx2();
}

CASE(relax_one, 2 * VOLUME, aspr_passes_single()->relax(&X->system, ALL, 0, &X->tally))
CASE(relax_group, 2 * VOLUME, group(s)->relax(&X->system, ALL, 0, &X->tally))
CASE(correlate_one, MATRIX->n, aspr_passes_single()->correlate(&X->system, ALL, &X->gram))
CASE(correlate_group, MATRIX->n, group(s)->correlate(&X->system, ALL, &X->gram))
CASE(correct_one, MATRIX->n, aspr_passes_single()->correct(&X->system, ALL, &X->correction))
CASE(correct_group, MATRIX->n, group(s)->correct(&X->system, ALL, &X->correction))
CASE(finish_group, MATRIX->n, group(s)->finish(&X->system, ALL, &X->tally))
CASE(write_group, MATRIX->n,
     aspr_lanes_write(X->system.y, ASPR_GROUP, s->chosen, ALL, X->outputs, ASPR_GROUP))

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
    {"lanes_write", prepare, write_group},
    {NULL, NULL, NULL},
};

/* Time each kernel of csrc/ inside and outside the cache, and print Markdown tables. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "cases.h"

enum { LEAST_ROUNDS = 3, MOST_SCENES = 4 };

typedef enum { ONE_FORM, BY_WEIGHTS, BY_INSTRUCTIONS } comparison;

typedef struct {
    const char *title;
    const kernel_case *cases;
    comparison compares;
    int32_t sizes[2];
} table;

static double nanoseconds(struct timespec start, struct timespec end) {
    return 1e9 * (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec);
}

static double time_once(const kernel_case *kernel, scene *s, double *spent) {
    struct timespec ready, start, end;
    timespec_get(&ready, TIME_UTC);
    if (kernel->prepare) kernel->prepare(s);
    timespec_get(&start, TIME_UTC);
    int64_t n_entries = kernel->run(s);
    timespec_get(&end, TIME_UTC);
    *spent += nanoseconds(ready, end);
    return nanoseconds(start, end) / (double)n_entries;
}

/* The forms of one size take turns, so that noise falls on both alike. The least time counts. */
static void print_cells(const kernel_case *kernel, scene *scenes, int n_forms, double patience) {
    double least[2] = {HUGE_VAL, HUGE_VAL};
    double spent = 0;
    for (int round = 0; round < LEAST_ROUNDS || spent < patience; round++) {
        for (int form = 0; form < n_forms; form++) {
            least[form] = fmin(least[form], time_once(kernel, scenes + form, &spent));
        }
    }
    for (int form = 0; form < n_forms; form++) {
        printf(least[form] < HUGE_VAL ? " %.2f |" : " |", least[form]);
    }
}

static void print_table(table t, int shrink) {
    static const char *const forms[][2] = {{""}, {"", ", weighted"}, {", portable", ", AVX2"}};
    bool has_avx2 = t.compares == BY_INSTRUCTIONS && aspr_vector_avx2();
    int n_forms = has_avx2 || t.compares == BY_WEIGHTS ? 2 : 1;
    scene scenes[MOST_SCENES];
    printf("| %s |", t.title);
    for (int i = 0; i < 2 * n_forms; i++) {
        int form = i % n_forms;
        int32_t size = i < n_forms ? t.sizes[0] : t.sizes[1] / shrink;
        scene_build(scenes + i, size, form && t.compares == BY_WEIGHTS, t.cases == FACTOR_CASES);
        if (form && has_avx2) scenes[i].vector = aspr_vector_avx2();
        printf(" %d nodes%s |", (int)size, forms[t.compares][form]);
    }
    printf("\n| --- |");
    for (int i = 0; i < 2 * n_forms; i++) printf(" --- |");
    for (const kernel_case *kernel = t.cases; kernel->name; kernel++) {
        printf("\n| `%s` |", kernel->name);
        print_cells(kernel, scenes, n_forms, 2e7 / shrink);
        print_cells(kernel, scenes + n_forms, n_forms, 2e8 / shrink);
    }
    printf("\n\n");
    for (int i = 0; i < 2 * n_forms; i++) scene_free(scenes + i);
}

int main(int argc, char **argv) {
    if (argc > 2 || (argc == 2 && strcmp(argv[1], "--quick") != 0)) {
        fputs("usage: micro [--quick]\n", stderr);
        return 2;
    }
    const table tables[] = {
        {"ns per entry", MATRIX_CASES, BY_WEIGHTS, {500, 500000}},
        {"ns per node", VECTOR_CASES, BY_INSTRUCTIONS, {500, 500000}},
        {"ns per entry", FACTOR_CASES, BY_INSTRUCTIONS, {200, 6000}},
        {"ns per node, slot or cell", NODE_CASES, ONE_FORM, {500, 500000}},
        {"ns per entry, node or slot", FEATURE_CASES, BY_WEIGHTS, {500, 200000}},
        {"ns per entry, step or node", RANKING_CASES, BY_WEIGHTS, {500, 200000}},
        {"ns per entry or node", PASS_CASES, BY_INSTRUCTIONS, {500, 200000}},
        {"ns per entry or node", CLUSTER_CASES, BY_WEIGHTS, {500, 200000}},
    };
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        print_table(tables[i], argc == 2 ? 20 : 1);
    }
    return 0;
}

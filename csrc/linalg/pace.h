/* The watch on an accelerated iteration. Where acceleration does worse than the iteration is sure
 * to do alone, it rests, for twice as long each time. So it converges whenever the iteration
 * does. */
#ifndef ASPR_PACE_H
#define ASPR_PACE_H

#include "base/compiler.h"

typedef struct {
    int look_every;    /* steps */
    int64_t n_steps;   /* since the start, or the last rest */
    double checkpoint; /* the squared error when progress was last looked at */
    double promise;    /* the most that the iteration alone would leave of that by the next look */
    int64_t rest_left;
    int64_t next_rest;
} aspr_pace;

/* `rate` bounds the factor by which a step alone shrinks the error. */
ASPR_INLINE aspr_pace aspr_pace_start(double rate, int look_every) {
    aspr_pace pace = {.look_every = look_every, .promise = 1, .next_rest = look_every};
    for (int i = 0; i < 2 * look_every; i++) pace.promise *= rate;
    return pace;
}

ASPR_INLINE bool aspr_pace_rests(aspr_pace *pace) {
    return pace->rest_left > 0 && pace->rest_left-- > 0;
}

/* Count a step with this squared error. Returns false if a rest begins. */
ASPR_INLINE bool aspr_pace_keeps_up(aspr_pace *pace, double squares) {
    if (pace->n_steps % pace->look_every == 0) {
        if (pace->n_steps > 0 && !(squares <= pace->promise * pace->checkpoint)) {
            pace->rest_left = pace->next_rest;
            pace->next_rest *= 2;
            pace->n_steps = 0;
            return false;
        }
        pace->checkpoint = squares;
    }
    pace->n_steps++;
    return true;
}

#endif

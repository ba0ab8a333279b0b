/* The rows of a matrix that changes, each in one piece somewhere in a long array, the arena.
 *
 * Places below `top` that belong to no row hold the id -1. A row grows into those behind it, and
 * if there are too few it moves to `top`. Once the arena is full, its rows are packed into another.
 */
#ifndef ASPR_ARENA_H
#define ASPR_ARENA_H

#include "changes.h"
#include "graph/alias.h"
#include "totals.h"

typedef struct {
    int64_t capacity;
    int64_t top;
    int32_t *columns;
    double *weights;   /* or NULL while all are 1 */
    aspr_alias *alias; /* or NULL; that of a stale row is out of date */
} aspr_places;

typedef struct {
    int32_t n;      /* rows; those past the graph's nodes are empty */
    int64_t *spans; /* 2 n: each row's start and end */
    aspr_places places;
    double *loops; /* n, or NULL before the first */

    /* With weights or loops, a row that has changed is stale until aspr_arena_refresh. */
    double *degrees; /* n, or NULL for the lengths; a stale row has its old one, negated */
    int32_t *stale;  /* n */
    int32_t n_stale;

    int64_t n_entries;
    int64_t n_loops;
    aspr_sum volume;
    aspr_range degree_range;
} aspr_arena;

typedef enum { ASPR_ADD, ASPR_REPLACE, ASPR_REMOVE } aspr_action;

/* A call's changes to one arena. `after` has the new weights and `before` the old, with 0 for no
 * entry. */
typedef struct {
    aspr_change *after;
    aspr_change *before;
    int64_t n_requests; /* at first `after` holds these, */
    int64_t n_planned;  /* of which so many have been turned into */
    int64_t count;      /* this many changes */
    int64_t n_done;
    int64_t n_places; /* the most that rows which move will take */
    bool has_weights;
    bool has_loops;
    bool has_room; /* whether no row needs to move, as after packing */
} aspr_edit;

/* The first n rows, as the other kernels take them. No row may be stale. */
aspr_matrix aspr_arena_view(const aspr_arena *arena, int32_t n);

/* Turn about `budget` more of the sorted requests into the edit, with one change for each entry
 * that they name. Returns a request that removes a missing entry or makes a weight infinite, or
 * NULL. */
const aspr_change *aspr_arena_plan(const aspr_arena *arena, aspr_action action, aspr_edit *edit,
                                   int64_t budget);

/* Add to `n_places` for about `budget` changes from `first` on. Returns the next change. */
int64_t aspr_arena_demand(const aspr_arena *arena, aspr_edit *edit, int64_t first, int64_t budget);

/* A copy of rows in progress. It starts as zeros, but for where it writes. */
typedef struct {
    aspr_places to; /* with no columns, only its top is found */
    int64_t *spans;
    int32_t row;
    int64_t change;
} aspr_packing;

/* Copy about `budget` more entries of `from`, with the room that the edit needs. `from` may be the
 * arena's own view. */
void aspr_arena_pack(const aspr_arena *arena, const aspr_matrix *from, const aspr_edit *edit,
                     aspr_packing *packing, int64_t budget);

/* Add rows from `first` on to the counts and the sums of an arena that was packed from another
 * matrix, for about `budget` entries. Returns the next row. */
int32_t aspr_arena_measure(aspr_arena *arena, int32_t first, int64_t budget);

/* Apply the edit's next rows, until about `budget` entries have been written. */
void aspr_arena_apply(aspr_arena *arena, aspr_edit *edit, int64_t budget);

/* Take back all that has been applied. That needs no memory. */
void aspr_arena_undo(aspr_arena *arena, aspr_edit *edit);

/* Sum stale rows again and rebuild their alias tables, until about `budget` entries are read. */
void aspr_arena_refresh(aspr_arena *arena, int64_t budget);

#endif

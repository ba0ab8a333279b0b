# The states of a search, and the one function that leads from each to the next.

cdef enum Mode:
    TABLE  # push, a table of hubs and walks. At any trouble, the search starts without the table
    START
    PUSH  # the paper's solver or the passes may take over
    SOLVE  # the paper's solver does the work of push
    PUSH_AFTER_SOLVER  # the solver has failed, so only the passes may take over
    PASSES  # over the whole graph
    START_AGAIN  # push never subtracts, so it can tell apart what the other methods blur
    PUSH_ALONE
    DECIDED
    UNDECIDED
    RAISED  # stands for an exception

# What a step of the search came to.
cdef enum Outcome:
    PROGRESS
    TRAPPED  # push needs too many passes, since the mass keeps coming back
    SOLVER_FAILED
    TOO_COSTLY  # the next round would cost more than passes over the whole graph
    UNFIT  # the table is too coarse for this list, or the list is too short
    ACCURATE
    BLURRED  # the rounding of a method that subtracts is all that is left
    EXHAUSTED  # push has gone as far as float64 allows
    FAILED  # stands for an exception


cdef inline Mode next_mode(Mode mode, Outcome outcome, double damping) noexcept nogil:
    # Above this damping, both push and the passes are slower than the paper's solver.
    cdef bint is_slow = damping > 0.995
    if outcome == ACCURATE:
        return DECIDED
    if mode == TABLE:
        return START
    if outcome == EXHAUSTED:
        return UNDECIDED
    if outcome == BLURRED:
        return UNDECIDED if is_slow else START_AGAIN
    if outcome == SOLVER_FAILED:
        return PUSH_AFTER_SOLVER
    if mode == START:
        return SOLVE if outcome == TRAPPED else PUSH
    if mode == START_AGAIN:
        return PUSH_ALONE
    if mode == PUSH and (outcome == TRAPPED or (outcome == TOO_COSTLY and is_slow)):
        return SOLVE
    if outcome == TOO_COSTLY and (mode == PUSH or mode == PUSH_AFTER_SOLVER):
        return PASSES
    return mode

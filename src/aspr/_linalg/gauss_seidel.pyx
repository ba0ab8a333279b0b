"""Gauss-Seidel on a directed block, in order of admission, and accelerated where it is slow."""

from libc.math cimport isfinite
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .._workspace.kernels cimport (
    aspr_anderson_start,
    aspr_block,
    aspr_relax_advance,
    aspr_relax_begin,
    aspr_relax_end,
)
from .._workspace.workspace cimport Workspace, raise_overflow

# After 12 digits, the recurrence has drifted from the true residual and must start again.
cdef double EXHAUSTED = 1e-12
# Over so few digits, its drift is far below the margin, and needs no check.
cdef double TRUSTED = 1e6
# Passes that shrink the error by this factor each, as on a nearly acyclic graph, need no help.
cdef double FAST = 0.5

cdef enum:
    MOST_RESTARTS = 60


cdef int solve(Workspace ws, double rate, int64_t max_iter) except -1 nogil:
    """Put in ``point`` a vector with 0 <= residual <= 2 rate metric, starting from ``lower``.

    Returns false if the iterations or float64 ran out first: the point may then be too high.
    """
    cdef aspr_block* block = &ws.block
    cdef double ulps = 1
    cdef double miss, first_miss, last_miss
    cdef bint is_slow
    memcpy(block.point, block.lower, block.size * sizeof(double))
    for _ in range(MOST_RESTARTS):
        ws.take_residual(block.point)
        first_miss = miss = aspr_relax_begin(block, rate, ulps)
        if miss <= 1 or ws.iterations >= max_iter:
            return miss <= 1
        aspr_anderson_start(&ws.history.c, 1 / (1 + ws.problem.eigen_min))
        is_slow = False
        while miss > max(1, EXHAUSTED * first_miss) and ws.iterations < max_iter:
            if is_slow:
                ws.history.mix(ws.vector, block.size, block.total_step, block.error, True)
            ws.relax()
            last_miss, miss = miss, aspr_relax_advance(block)
            is_slow |= miss > FAST * last_miss
            ws.iterations += 1
        aspr_relax_end(block)
        if not isfinite(miss):
            raise_overflow()
        if miss <= 1 and first_miss < TRUSTED * min(ws.problem.eigen_min, 1):
            return True
        # The true residual has the last word, and a long row rounds it by more than an ulp.
        ulps *= 1.5
    return False

"""Preconditioned conjugate gradients on the block, which stop just below its minimiser."""

from libc.math cimport INFINITY, isfinite
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from .._workspace.kernels cimport (
    ASPR_FLAT,
    aspr_block,
    aspr_triangle_backward,
    aspr_triangle_extend,
    aspr_triangle_factor,
    aspr_triangle_forward,
)
from .._workspace.workspace cimport Workspace, raise_overflow, raise_singular

# After 13 digits, the recurrences have drifted from the true residual and must start again.
cdef double EXHAUSTED = 1e-26
cdef double SMALLEST_ENERGY = 1e-290

cdef enum:
    MOST_RESTARTS = 30


cdef int extend(Workspace ws) except -1 nogil:
    """Take in the nodes admitted since the last call, at 0, so that no other residual changes."""
    cdef aspr_block* block = &ws.block
    cdef int32_t first = ws.n_extended
    cdef size_t n_bytes = (block.size - first) * sizeof(double)
    memset(block.point + first, 0, n_bytes)
    memset(block.fill + first, 0, n_bytes)
    memcpy(block.residual + first, block.rhs + first, n_bytes)
    ws.open_rows(first, False)
    while ws.next_rows():
        aspr_triangle_extend(&ws.rows, block.point, block.residual, block.fill)
    ws.n_extended = block.size
    return 0


cdef int iterate(Workspace ws, double rate, int64_t max_iter) except -1 nogil:
    """One run of the recurrences in csrc/linalg/vector.h. Returns whether the point arrived."""
    cdef aspr_block* block = &ws.block
    if ws.vector.begin(block, rate):
        return True
    ws.open_rows(0, True)
    while ws.next_rows():
        aspr_triangle_factor(&ws.rows, block.diagonal, block.fill, block.pairs)
    cdef double energy = ws.vector.unload(block)
    cdef double least_energy = max(EXHAUSTED * energy, SMALLEST_ENERGY)
    cdef double momentum = 0
    cdef double curvature, mass, next_energy
    cdef bint arrived = False

    while not arrived and energy > least_energy and ws.iterations < max_iter:
        ws.vector.set_direction(block, momentum)
        ws.open_rows(0, False)
        while ws.next_rows():
            aspr_triangle_forward(&ws.rows, block.inverse_pivot, block.step)
        curvature = ws.vector.measure_curvature(block, &mass)
        if not isfinite(mass):
            raise_overflow()
        if not curvature > ASPR_FLAT * mass:
            raise_singular()
        ws.open_rows(0, True)
        while ws.next_rows():
            aspr_triangle_backward(&ws.rows, block.inverse_pivot, block.step, block.pairs)
        arrived = ws.vector.advance(block, energy / curvature, &next_energy)
        momentum = next_energy / energy
        energy = next_energy
        ws.iterations += 1
    if not isfinite(energy):
        raise_overflow()
    return arrived


cdef int solve(Workspace ws, double rate, int64_t max_iter) except -1 nogil:
    """Move ``point``, whose ``residual`` is current, until 0 <= residual <= 2 rate metric.

    Returns false if the iterations or float64 ran out first: the point may then be too high.
    """
    for _ in range(MOST_RESTARTS):
        if iterate(ws, rate, max_iter):
            return True
        if ws.iterations >= max_iter:
            break
        ws.take_residual(ws.block.point)
    return False


cdef double smallest_eigenvalue(Workspace ws) except -1 nogil:
    """A lower bound on the eigenvalues of a general problem's block. Raises if none is positive.

    A positive v with Mv > 0 exists just if M is positive definite, and then min (Mv)_i / v_i is
    such a bound (Collatz and Wielandt). Overwrites the vectors of conjugate gradients.
    """
    cdef aspr_block* block = &ws.block
    cdef int64_t iterations = ws.iterations
    cdef double bound = INFINITY
    extend(ws)
    for k in range(block.size):
        block.point[k] = 0
        block.residual[k] = 1
    cdef bint arrived = iterate(ws, 0.25, iterations + 1000 + 100 * <int64_t>block.size)
    ws.iterations = iterations
    for k in range(block.size):
        if not (arrived and block.point[k] > 0):
            raise_singular()
        bound = min(bound, (1 - block.residual[k]) / block.point[k])
    return bound

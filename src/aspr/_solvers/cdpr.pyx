"""CDPR: conjugate directions, which reach the exact minimiser on S as S grows.

A negative gradient outside S stays negative while y rises, so all such nodes are admitted in turn
before the next frontier scan, and the paper's iterate is formed only for the scans.
"""

cimport cython

from .._linalg.factor cimport Factor
from .._workspace.kernels cimport ASPR_FLAT, aspr_block, aspr_block_raise
from .._workspace.workspace cimport Workspace, raise_singular
from .solver cimport CONVERGED, ROUNDING_LIMIT, Solver


cdef int check_curvature(Workspace ws) except -1 nogil:
    """Raise if the step from ``lower`` to ``point`` is flat: a pivot can be rounding alone."""
    cdef aspr_block* block = &ws.block
    cdef double curvature = 0, mass = 0, height = 0, step
    ws.take_residual(block.lower)
    for k in range(block.size):
        step = block.point[k] - block.lower[k]
        curvature += step * block.residual[k]
        mass += step * block.diagonal[k] * step
        height += block.lower[k] * block.diagonal[k] * block.lower[k]
    if mass > ASPR_FLAT * height and not curvature > ASPR_FLAT * mass:
        raise_singular()
    return 0


@cython.final
cdef class Cdpr(Solver):
    """For one solve. ``tol`` only judges whether rounding has spoilt the answer."""

    cdef Factor factor

    def __init__(self, tol, max_memory):
        Solver.__init__(self, tol, 0, 0, False)
        self.factor = Factor(max_memory)

    cdef int run(self, Workspace ws) except -1 nogil:
        while True:
            ws.scan(ws.block.lower, self.least_slack(ws))
            self.record(ws, "stage", ws.block.lower)
            if not ws.admit(True):
                return CONVERGED if self.judge(ws) == CONVERGED else ROUNDING_LIMIT
            self.factor.update(ws)
            self.factor.solve(ws, ws.block.point)
            if ws.problem.eigen_min == 0:
                check_curvature(ws)
            aspr_block_raise(&ws.block, ws.block.point)
            ws.iterations = ws.block.size
            ws.stages += 1

"""ASPR's fast path: the outer loop of Algorithm 4 around conjugate gradients.

Each stage solves M y = c - eta u on S to within eta u, where u is the certificate's unit. That
leaves M y <= c, so y is below the minimiser, and any node with a negative gradient at the largest
such y so far, ``lower``, is in the minimiser's support. That needs only a nonnegative inverse of M,
so it holds on a directed graph too, where Gauss-Seidel takes the place of conjugate gradients.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from . cimport cg, gauss_seidel
from .kernels cimport aspr_block_raise
from .solver cimport ITERATION_LIMIT, ROUNDING_LIMIT, RUNNING, Solver
from .workspace cimport Workspace

# eta falls with the share of S that a stage adds, so that accuracy arrives as S settles, and skips
# to its goal from within a factor SNAP.
cdef double LOOSEST = 0.3
cdef double PER_SHARE_ADDED = 0.2
cdef double SNAP = 10
cdef double TIGHTEST = 1e-18


@cython.final
cdef class Aspr(Solver):
    cdef int run(self, Workspace ws) except -1 nogil:
        cdef double slack = 0 if self.gap_tol else 0.9 * min(self.tol, 1)
        cdef double eta = LOOSEST
        cdef double tightening = 1
        cdef double goal
        cdef bint is_warm = ws.block.size > 0
        cdef bint is_directed = ws.problem.matrix.directed
        cdef bint is_final = False
        cdef int32_t added
        cdef int status, arrived

        while True:
            ws.scan(ws.block.lower, slack)
            added = ws.admit(True)
            self.record(ws, "stage", ws.block.lower)
            if not is_directed:
                cg.extend(ws)
            if is_final or is_warm or ws.block.size <= 1:
                status = self.judge(ws)
                if status != RUNNING:
                    return status
                memcpy(ws.block.point, ws.block.lower, ws.block.size * sizeof(double))
                # Taking the maximum can raise a neighbour's residual above the goal.
                if is_final and not added:
                    tightening /= 10
                    if tightening < TIGHTEST:
                        return ROUNDING_LIMIT
            is_warm = False

            goal = tightening * self.final_eta(ws)
            eta = min(eta, PER_SHARE_ADDED * added / ws.block.size)
            is_final = eta <= SNAP * goal
            if is_final:
                eta = goal
            ws.stages += 1
            if is_directed:
                arrived = gauss_seidel.solve(ws, eta * ws.problem.unit_rate, self.max_iter)
            else:
                arrived = cg.solve(ws, eta * ws.problem.unit_rate, self.max_iter)
            if not arrived:
                return self.give_up(
                    ws, ITERATION_LIMIT if ws.iterations >= self.max_iter else ROUNDING_LIMIT)
            aspr_block_raise(&ws.block, ws.block.point)

    cdef double final_eta(self, Workspace ws) noexcept nogil:
        """The eta at which a stage's residual meets the stop rule."""
        cdef double tol = self.tol
        cdef double volume = 0
        if self.gap_tol:
            for k in range(ws.block.size):
                volume += ws.block.metric[k]
            tol = sqrt(2 * ws.problem.eigen_min * self.gap_tol / ws.problem.objective_scale)
            tol /= sqrt(volume) * ws.problem.unit_rate
        return min(0.49 * tol, LOOSEST)

"""ASPR's fast path: the outer loop of Algorithm 4 around conjugate gradients.

Each stage solves M y = c - eta u on S to within eta u, where u is the certificate's unit. That
leaves M y <= c, so y is below the minimiser, and any node with a negative gradient at the largest
such y so far, ``lower``, is in the minimiser's support. That needs only a nonnegative inverse of M,
so it holds on a directed graph too, where Gauss-Seidel takes the place of conjugate gradients.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from .._linalg cimport cg
from .._linalg cimport gauss_seidel
from .._linalg cimport reduction
from .._linalg.reduction cimport Reduction
from .._workspace.kernels cimport aspr_block_raise, aspr_frontier_defer
from .._workspace.workspace cimport Workspace
from .solver cimport ITERATION_LIMIT, ROUNDING_LIMIT, RUNNING, Solver

# eta falls with the share of S that a stage adds, so that accuracy arrives as S settles, and skips
# to its goal from within a factor SNAP.
cdef double LOOSEST = 0.3
cdef double PER_SHARE_ADDED = 0.2
cdef double SNAP = 10
cdef double TIGHTEST = 1e-18
# Where a scan costs more than a few iterations, it pays to skip from further away.
cdef double EARLY_SNAP = 70
cdef int32_t FEW_ADDED = 2
# While more stages are due anyway, admit at this share of the violation that is tolerated. The
# next small rise of y then finds nothing more that must be admitted.
cdef double EAGER = 0.1
cdef double LEAST_GROWTH = 0.05
# A scan is that costly once the frontier has this many edges for each stored chunk.
cdef int64_t EDGES_PER_CHUNK = 8
# A node outside S may use this share of tol, which leaves the rest for rounding.
cdef double TOLERATED = 0.9
# A stage ends with a residual between 0 and 2 eta, which must be within tol.
cdef double FINAL_SHARE = 0.49
# Each last stage that fails its certificate is repeated this much tighter. Below the second value,
# the rounding of elimination may be the cause.
cdef double TIGHTER = 10
cdef double TIGHTEST_REDUCED = 0.01

cdef enum Inner:
    GRADIENTS
    REDUCED
    GAUSS_SEIDEL
    FAILED


cdef bint is_frontier_bound(Workspace ws) noexcept nogil:
    return ws.frontier.n_edges > EDGES_PER_CHUNK * max(ws.stored.n_chunks, 1)


@cython.final
cdef class Aspr(Solver):
    cdef int run(self, Workspace ws) except -1 nogil:
        cdef double slack = 0 if self.gap_tol else TOLERATED * min(self.tol, 1)
        cdef bint is_eager = not self.low_memory and self.tol < LOOSEST
        cdef double eta = LOOSEST
        cdef double tightening = 1
        cdef double goal
        cdef bint is_warm = ws.block.size > 0
        cdef bint is_final = False
        cdef Inner inner = GAUSS_SEIDEL if ws.problem.matrix.directed else GRADIENTS
        cdef int64_t n_before = ws.iterations
        cdef int32_t added
        cdef int status

        while True:
            # S grows by {i : grad_i g(x) < 0}.
            ws.scan(ws.block.lower, EAGER * slack if is_eager else slack)
            if is_eager and (is_final or is_warm):
                aspr_frontier_defer(&ws.frontier, &ws.problem, slack)
            added = ws.admit(True)
            self.record(ws, "stage", ws.block.lower)
            if inner == GRADIENTS:
                cg.extend(ws)

            # The paper stops once S does not grow. Here the certificate decides.
            if is_warm or ws.block.size <= 1 or (is_final and self.may_be_done(inner, added)):
                if inner == REDUCED:
                    (<Reduction>ws.reduction).expand(ws)
                status = self.judge(ws)
                if status != RUNNING:
                    return status
                memcpy(ws.block.point, ws.block.lower, ws.block.size * sizeof(double))
                # Taking the maximum can raise a neighbour's residual above the goal.
                if is_final and not added:
                    tightening /= TIGHTER
                    if tightening < TIGHTEST:
                        return ROUNDING_LIMIT
            is_warm = False

            # In place of the paper's delta: the margin eta, by which x stays below the minimiser.
            goal = tightening * self.final_eta(ws)
            eta = min(eta, PER_SHARE_ADDED * added / ws.block.size)
            is_final = eta <= goal * (EARLY_SNAP if is_frontier_bound(ws) else SNAP)
            if is_final:
                eta = goal
            ws.stages += 1

            # In place of APGD and its retraction: solve M y = c - eta u on S, and x = max(x, y).
            inner = self.choose(ws, inner, ws.iterations - n_before, added, tightening)
            n_before = ws.iterations
            if not self.stage(ws, inner, eta * ws.problem.unit_rate, is_final):
                return self.give_up(
                    ws, ITERATION_LIMIT if ws.iterations >= self.max_iter else ROUNDING_LIMIT)

    cdef bint may_be_done(self, Inner inner, int32_t added) noexcept nogil:
        """New nodes have had one step only, which seldom meets any but a very loose ``tol``."""
        if inner == REDUCED:
            return added == 0
        return added <= FEW_ADDED or self.tol >= LOOSEST

    cdef Inner choose(
        self, Workspace ws, Inner inner, int64_t n_iterations, int32_t added, double tightening
    ) except FAILED nogil:
        """Reduce a support that is slow to solve and still growing. The last digits, which the
        rounding of elimination can spoil, are left to the whole block."""
        if inner == REDUCED and tightening < TIGHTEST_REDUCED:
            ws.n_extended = 0
            cg.extend(ws)
            memcpy(ws.block.point, ws.block.lower, ws.block.size * sizeof(double))
            ws.take_residual(ws.block.point)
            return GRADIENTS
        if inner != GRADIENTS or self.low_memory or tightening < 1:
            return inner
        if added > LEAST_GROWTH * ws.block.size and reduction.is_worthwhile(ws, n_iterations):
            reduction.begin(ws)
            return REDUCED
        return GRADIENTS

    cdef int stage(self, Workspace ws, Inner inner, double rate, bint is_final) except -1 nogil:
        """Raise ``lower`` to a point whose residual is within ``rate`` of ``rate``, if it can."""
        cdef bint arrived
        if inner == REDUCED:
            return (<Reduction>ws.reduction).solve(ws, rate, is_final, self.max_iter)
        if inner == GAUSS_SEIDEL:
            arrived = gauss_seidel.solve(ws, rate, self.max_iter)
        else:
            arrived = cg.solve(ws, rate, self.max_iter)
        if arrived:
            aspr_block_raise(&ws.block, ws.block.point)
        return arrived

    cdef double final_eta(self, Workspace ws) noexcept nogil:
        """The eta at which a stage's residual meets the stop rule."""
        cdef double tol = self.tol
        cdef double volume = 0
        if self.gap_tol:
            for k in range(ws.block.size):
                volume += ws.block.metric[k]
            tol = sqrt(2 * ws.problem.eigen_min * self.gap_tol / ws.problem.objective_scale)
            tol /= sqrt(volume) * ws.problem.unit_rate
        return min(FINAL_SHARE * tol, LOOSEST)

"""ASPR as published: Algorithm 4 around accelerated projected gradient descent, Algorithm 3.

With the paper's two variants: early termination, and constraints that rise to known lower bounds.
A stage may also end by its gradient, as in the authors' code.
"""

cimport cython
from libc.math cimport INFINITY, ceil, log, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .._linalg cimport cg
from .._workspace.kernels cimport (
    aspr_apgd_is_flat,
    aspr_apgd_retract,
    aspr_apgd_step,
    aspr_block,
    aspr_block_is_below,
    aspr_block_raise,
    aspr_mix,
)
from .._workspace.workspace cimport Workspace
from .solver cimport ITERATION_LIMIT, ROUNDING_LIMIT, RUNNING, Solver

cdef enum Ending:
    COMPLETED
    STOPPED_EARLY
    OUT_OF_ITERATIONS


cdef double count_iterations(Workspace ws, double delta, double eigen_min) noexcept nogil:
    """The paper's count for an error of at most delta, from the residual at the start."""
    cdef double eigen_max = ws.problem.eigen_max
    cdef double ratio = (eigen_max - eigen_min) / eigen_min * ws.certificate.squares
    if not ratio > 0:
        return 1
    cdef double logarithm = log(ratio) - 2 * (log(delta) + log(eigen_min))
    return 1 + max(0, ceil(2 * sqrt(eigen_max / eigen_min) * logarithm))


@cython.final
cdef class Apgd(Solver):
    cdef int64_t early_stop
    cdef bint update_constraints, stops_by_gradient

    def __init__(
        self, tol, gap_tol, max_iter, low_memory, early_stop, update_constraints, stops_by_gradient
    ):
        Solver.__init__(self, tol, gap_tol, max_iter, low_memory)
        self.early_stop = early_stop
        self.update_constraints = update_constraints
        self.stops_by_gradient = stops_by_gradient

    cdef int run(self, Workspace ws) except -1 nogil:
        cdef bint is_accurate = True
        cdef double eigen_min, delta
        cdef int status, ending, added

        # S = {i : grad_i g(0) < 0}
        ws.scan(ws.block.lower, self.least_slack(ws))
        while True:
            added = ws.admit(False)
            self.record(ws, "stage", ws.block.lower)
            status = self.judge(ws)
            if not added and is_accurate and (ws.stages or status != RUNNING):
                # The theorem promises the stop rule here, so only rounding can have broken it.
                return ROUNDING_LIMIT if status == RUNNING else status

            eigen_min = ws.problem.eigen_min if ws.problem.pagerank else cg.smallest_eigenvalue(ws)
            eigen_min = min(eigen_min, ws.problem.eigen_max)
            ws.stages += 1

            # delta = sqrt(eps alpha / ((1 + |S|) L^2))
            delta = self.retraction(ws)

            # x_bar = APGD(S, x, T), where T iterations bring it within delta of the minimiser on S
            ending = self.descend(ws, eigen_min, delta)
            if ending == OUT_OF_ITERATIONS:
                return self.give_up(ws, ITERATION_LIMIT)
            is_accurate = ending == COMPLETED
            if is_accurate:
                # x = max(0, x_bar - delta)
                aspr_apgd_retract(&ws.block, ws.block.point, delta, self.update_constraints)
                # S grows by {i : grad_i g(x) < 0}
                ws.scan(ws.block.lower, self.least_slack(ws))

    cdef double retraction(self, Workspace ws) noexcept nogil:
        """delta = sqrt(eps alpha / (1 + |S|)) / L. For ``tol``, eps is the gap that implies it."""
        cdef double least_metric = INFINITY
        cdef double root
        if self.gap_tol:
            root = sqrt(self.gap_tol / ws.problem.objective_scale) * sqrt(ws.problem.eigen_min)
        else:
            for k in range(ws.block.size):
                least_metric = min(least_metric, ws.block.metric[k])
            root = self.tol * ws.problem.unit_rate * sqrt(least_metric / 2)
        return max(root / (sqrt(1.0 + ws.block.size) * ws.problem.eigen_max), 1e-300)

    cdef int descend(self, Workspace ws, double eigen_min, double delta) except -1 nogil:
        """Run APGD on S from ``lower``, leave its y in ``point``, and return an Ending.

        The paper's A_t grows geometrically, so only a_t / A_(t+1) and 1 / A_(t+1) are carried.
        """
        cdef aspr_block* block = &ws.block
        cdef double* y = block.point
        cdef double* z = block.apgd_z
        cdef double* x = block.apgd_x
        cdef double condition = ws.problem.eigen_max / eigen_min
        cdef double count = count_iterations(ws, delta, eigen_min)
        cdef double share = 1
        cdef double inverse_total = 1
        cdef int64_t t = 0
        memcpy(y, block.lower, block.size * sizeof(double))
        memcpy(z, block.lower, block.size * sizeof(double))

        while t < count:
            if ws.iterations >= self.max_iter:
                return OUT_OF_ITERATIONS
            # x = (A_t y + a_t z) / A_(t+1)
            aspr_mix(block.size, share, y, z, x)
            ws.take_residual(x)
            # |x - x*_S| <= |grad_S g(x)| / alpha, so an x with a gradient under alpha delta will do
            if self.stops_by_gradient and aspr_apgd_is_flat(block, eigen_min * delta):
                memcpy(y, x, block.size * sizeof(double))
                self.record(ws, "flat", y)
                return COMPLETED
            if self.update_constraints and t and aspr_block_is_below(block, x):
                aspr_block_raise(block, x)
                self.record(ws, "bound", block.lower)
            # z moves towards x - grad g(x) / alpha by a_t / (kappa - 1 + A_(t+1)), and is projected
            aspr_apgd_step(
                block, share / (1 + (condition - 1) * inverse_total), eigen_min, x,
                self.update_constraints, z)
            # y = (A_t y + a_t z) / A_(t+1)
            aspr_mix(block.size, share, y, z, y)
            share = (sqrt(1 + 4 * condition) - 1) / (2 * condition)
            inverse_total = inverse_total * (1 - share) if inverse_total > 1e-300 else 0
            t += 1
            ws.iterations += 1
            self.record(ws, "iterate", y)
            if self.early_stop and t % self.early_stop == 0 and self.finds_new_nodes(ws, y):
                self.record(ws, "early stop", y)
                return STOPPED_EARLY
        return COMPLETED

    cdef int finds_new_nodes(self, Workspace ws, const double* y) except -1 nogil:
        """If y is provably below the minimiser, raise ``lower`` to it and scan there."""
        ws.take_residual(y)
        if not aspr_block_is_below(&ws.block, y):
            return False
        aspr_block_raise(&ws.block, y)
        ws.scan(ws.block.lower, self.least_slack(ws))
        return ws.frontier.tail > 0

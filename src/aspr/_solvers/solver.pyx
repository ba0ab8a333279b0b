"""What surrounds every solver's loop: the workspace pool, warm starts, the stop rule, results."""

from collections import deque

cimport cython
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int32_t, int64_t

from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport (
    ASPR_ROUNDING,
    aspr_debias_block,
    aspr_debias_frontier,
    aspr_matrix,
)
from .._workspace.problem cimport Problem
from .._workspace.workspace cimport Workspace

from .._workspace.directed import CachedDirected, LeanDirected
from .._workspace.lean import LeanWorkspace
from .._workspace.workspace import SingularBlockError

cdef enum:
    LARGEST_KEPT_WORKSPACE = 64 << 20

# Idle workspaces, by variant and by whether they hold weights. A solve takes one out, so there are
# as many as have run at once, and a signal handler that fits gets its own. A deque is safe
# without the GIL.
cdef tuple pools = tuple(map(deque, [()] * 8))
cdef tuple VARIANTS = (CachedWorkspace, LeanWorkspace, CachedDirected, LeanDirected)

# Other modules add their pools here.
all_pools = list(pools)

cdef tuple STATUS_NAMES = ("converged", "iteration limit", "rounding limit")


def release_workspaces():
    """Free the idle workspaces."""
    for pool in all_pools:
        pool.clear()


@cython.final
cdef class Solution:
    """The positive entries of y, in order of admission, with the certificate and the work done.

    ``nodes`` holds int32 ids; ``values`` and ``metric`` hold a float64 for each. The two fields of
    the debiased scores are alike, or None.
    """


cdef Solution collect(Workspace ws, int status):
    cdef Solution solution = Solution.__new__(Solution)
    cdef Py_ssize_t count = 0
    for k in range(ws.block.size):
        count += ws.block.lower[k] > 0
    solution.nodes = PyBytes_FromStringAndSize(NULL, count * sizeof(int32_t))
    solution.values = PyBytes_FromStringAndSize(NULL, count * sizeof(double))
    solution.metric = PyBytes_FromStringAndSize(NULL, count * sizeof(double))
    cdef int32_t* nodes = <int32_t*>PyBytes_AsString(solution.nodes)
    cdef double* values = <double*>PyBytes_AsString(solution.values)
    cdef double* metric = <double*>PyBytes_AsString(solution.metric)
    count = 0
    for k in range(ws.block.size):
        if ws.block.lower[k] > 0:
            nodes[count] = ws.block.node[k]
            values[count] = ws.block.lower[k]
            metric[count] = ws.block.metric[k]
            count += 1
    solution.status = STATUS_NAMES[status]
    solution.objective = ws.problem.objective_scale * ws.certificate.objective
    solution.kkt = ws.kkt()
    solution.gap = ws.gap() if ws.problem.eigen_min > 0 else INFINITY
    if ws.problem.matrix.directed:
        solution.objective = solution.gap = NAN
    solution.iterations = ws.iterations
    solution.stages = ws.stages
    solution.entries_read = ws.entries_read
    solution.workspace_bytes = ws.needed_bytes()
    return solution


cdef int add_debiased(Solution solution, Workspace ws) except -1:
    cdef int32_t count
    with nogil:
        ws.take_inflows()
    cdef Py_ssize_t most = <Py_ssize_t>ws.block.size + ws.frontier.n_slots + 1
    cdef bytes room = PyBytes_FromStringAndSize(NULL, most * (sizeof(double) + sizeof(int32_t)))
    cdef double* scores = <double*>PyBytes_AsString(room)
    cdef int32_t* nodes = <int32_t*>(scores + most)
    count = aspr_debias_block(&ws.block, &ws.problem, nodes, scores)
    count = aspr_debias_frontier(&ws.frontier, &ws.problem, 0, count, nodes, scores)
    solution.debiased_nodes = PyBytes_FromStringAndSize(<char*>nodes, count * sizeof(int32_t))
    solution.debiased_scores = PyBytes_FromStringAndSize(<char*>scores, count * sizeof(double))
    return 0


cdef tuple snapshot(Workspace ws, const char* event, const double* y):
    nodes, values = [], []
    for k in range(ws.block.size):
        nodes.append(ws.block.node[k])
        values.append(y[k])
    return event.decode(), nodes, values


cdef class Solver:
    """A stop rule and a loop, ``run``. A ``gap_tol`` of 0 means that ``tol`` is the rule.

    Where ``trace`` is a list, the loop appends (event, node ids, y) to it as it goes.
    """

    may_warm_start = True

    def __init__(self, double tol, double gap_tol, int64_t max_iter, bint low_memory):
        self.tol = tol
        self.gap_tol = gap_tol
        self.max_iter = max_iter
        self.low_memory = low_memory

    def solve(
        self, Problem problem not None, bytes nodes=None, bytes values=None, bint debias=False
    ):
        """Solve a problem, from an earlier solution's ``nodes`` and ``values`` if that is valid."""
        cdef Workspace ws = self.borrow(&problem.c.matrix)
        ws.start(&problem.c)
        cdef const char* first_node
        cdef const char* first_value
        cdef int32_t count
        if nodes and 2 * len(nodes) == len(values):
            first_node, first_value = nodes, values
            count = <int32_t>(len(nodes) // sizeof(int32_t))
            with nogil:
                ws.load(<const int32_t*>first_node, <const double*>first_value, count)
        solution = self.finish(ws)
        if debias:
            add_debiased(solution, ws)
        self.give_back(ws)
        return solution

    def solve_path(self, problems, on_poll=None):
        """Yield the solutions of problems that differ only by a falling rho, on one workspace."""
        cdef CachedWorkspace ws = None
        cdef Problem problem = None
        for problem in problems:
            if ws is None:
                ws = self.borrow(&problem.c.matrix)
                ws.on_poll = on_poll
                ws.start(&problem.c)
            else:
                ws.reprice(&problem.c)
            try:
                yield self.finish(ws)
            except GeneratorExit:
                break
        if ws is not None:
            self.give_back(ws)

    cdef Workspace borrow(self, const aspr_matrix* matrix):
        """An idle workspace. One that is not given back, as after an error, is freed."""
        cdef bint weighted = matrix.weights != NULL
        cdef int variant = 2 * matrix.directed + self.low_memory
        cdef Workspace ws
        try:
            ws = pools[2 * variant + weighted].pop()
        except IndexError:
            ws = VARIANTS[variant](weighted)
            ws.pool = 2 * variant + weighted
        ws.reset_counts()
        return ws

    cdef int give_back(self, Workspace ws) except -1:
        ws.on_poll = None
        if ws.needed_bytes() - ws.borrowed_bytes <= LARGEST_KEPT_WORKSPACE:
            pools[ws.pool].append(ws)
        return 0

    cdef Solution finish(self, Workspace ws):
        cdef int status
        cdef double noise
        try:
            with nogil:
                status = self.run(ws)
        except SingularBlockError:
            # On the edge of boundedness, as for a Laplacian with sum(b) = 0, rounding can admit the
            # one node that makes the block singular. The point before it is then the answer.
            status = self.give_up(ws, ROUNDING_LIMIT)
            noise = ASPR_ROUNDING * ASPR_ROUNDING * ws.block.size * ws.certificate.mass
            if ws.problem.pagerank or (status != CONVERGED and ws.certificate.squares > noise):
                raise
        return collect(ws, status)

    cdef int run(self, Workspace ws) except -1 nogil:
        """Raise ``lower`` towards the minimiser, certify it, and return a Status."""
        with gil:
            raise NotImplementedError

    cdef double least_slack(self, Workspace ws) noexcept nogil:
        """Unless M is known to be definite, a node admitted by rounding can make it singular."""
        return 0 if ws.problem.eigen_min > 0 else min(self.tol / 100, 1e-10)

    cdef int judge(self, Workspace ws) except -1 nogil:
        """Certify ``lower``, and return CONVERGED, ROUNDING_LIMIT or RUNNING."""
        ws.certify()
        if ws.gap() <= self.gap_tol if self.gap_tol else ws.kkt() <= self.tol:
            return CONVERGED
        cdef double enough = 0 if self.gap_tol else self.tol * ws.problem.unit_rate
        return ROUNDING_LIMIT if ws.certificate.improvable <= enough else RUNNING

    cdef int give_up(self, Workspace ws, Status status) except -1 nogil:
        """Certify ``lower`` as it is, and return ``status`` unless it happens to be good enough."""
        ws.scan(ws.block.lower, 0)
        ws.admit(False)
        return CONVERGED if self.judge(ws) == CONVERGED else status

    cdef int record(self, Workspace ws, const char* event, const double* y) except -1 nogil:
        if self.trace is not None:
            with gil:
                self.trace.append(snapshot(ws, event, y))
        return 0

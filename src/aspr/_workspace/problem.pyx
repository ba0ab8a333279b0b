"""Typed views of a matrix and of a problem on it, in the form of csrc/problem.h.

The caller has validated the contents. The views keep the arrays alive.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from .guard cimport Guard, check_all_rows, check_rows, check_section
from .kernels cimport (
    ASPR_ALIASES,
    ASPR_CSR_BROKEN,
    ASPR_CSR_HAS_DIAGONAL,
    ASPR_CSR_UNSORTED,
    aspr_alias,
    aspr_alias_build,
    aspr_alias_sweep,
    aspr_column,
    aspr_column_length,
    aspr_csr_count_ends,
    aspr_csr_inspect,
    aspr_csr_is_symmetric,
    aspr_csr_row_sums,
    aspr_csr_scale,
    aspr_csr_state,
    aspr_csr_take_diagonal,
    aspr_csr_turn,
    aspr_csr_unite,
    aspr_matrix,
)
from .polling cimport POLL_INTERVAL, look

# Kernels that take no branch may read the first entry of a matrix that has none.
cdef int32_t NO_COLUMN = 0


cdef int32_t next_stop(const aspr_matrix* matrix, int32_t first) except -1 nogil:
    """Look for Ctrl-C, and return the end of the rows that may be read before the next look."""
    cdef int64_t left = POLL_INTERVAL
    look()
    while first < matrix.n and left > 0:
        left -= aspr_column_length(matrix, first) + 1
        first += 1
    return first


cdef int build_alias_tables(
    const aspr_matrix* matrix, aspr_alias* tables, uint64_t* room=NULL
) except -1:
    """With ``room``, they are those of ``aspr_alias_sweep``."""
    cdef int32_t node, first, end = 0
    with nogil:
        while end < matrix.n:
            first, end = end, next_stop(matrix, end)
            for node in range(first, end):
                if room:
                    aspr_alias_sweep(matrix, node, tables, room)
                else:
                    aspr_alias_build(matrix, node, tables)
    return 0


cdef const double* address(const double[::1] values, Py_ssize_t length) except? NULL:
    if values is None:
        return NULL
    if values.shape[0] != length:
        raise ValueError(f"expected {length} values, got {values.shape[0]}")
    return &values[0] if length else NULL


@cython.final
cdef class Matrix:
    """A square CSR matrix with the per-node arrays of ``aspr_matrix``."""

    def __init__(
        self,
        const int64_t[::1] offsets not None,
        const int32_t[::1] columns not None,
        const double[::1] weights=None,
        const double[::1] size=None,
        const double[::1] diagonal=None,
        bint directed=False,
    ):
        self.views = (offsets, columns, weights, size, diagonal)
        self.c.n = <int32_t>(offsets.shape[0] - 1)
        self.c.offsets = &offsets[0]
        self.c.columns = &columns[0] if columns.shape[0] else &NO_COLUMN
        self.c.weights = address(weights, columns.shape[0])
        self.c.size = address(size, self.c.n)
        self.c.diagonal = address(diagonal, self.c.n)
        self.c.directed = directed

    def protect(self, Guard guard not None, const int64_t[::1] aliases):
        """Have the entries checked as they are read, and walks draw from these tables, if any."""
        self.views += (guard, aliases)
        self.c.guard = &guard.c
        if aliases is not None:
            self.alias = <const aspr_alias*>&aliases[0]

    def check_rows(self):
        if self.c.guard:
            with nogil:
                check_all_rows(&self.c)

    def verify(self):
        """Check all that the guard covers."""
        with nogil:
            check_all_rows(&self.c)
            check_section(&self.c, ASPR_ALIASES)

    def inspect(self):
        """The worst flaw of the structure: "broken", "unsorted", "diagonal" or None."""
        cdef int64_t n_entries = len(self.views[1])
        cdef aspr_csr_state state
        with nogil:
            state = aspr_csr_inspect(&self.c, n_entries)
        return {
            ASPR_CSR_BROKEN: "broken",
            ASPR_CSR_UNSORTED: "unsorted",
            ASPR_CSR_HAS_DIAGONAL: "diagonal",
        }.get(state)

    def is_symmetric(self, int32_t[::1] zeros not None):
        """Whether a flawless matrix equals its transpose. Overwrites ``zeros``, of length n."""
        cdef bint symmetric
        with nogil:
            symmetric = aspr_csr_is_symmetric(&self.c, &zeros[0])
        return symmetric

    def row_sums(self, double[::1] out not None):
        """Fill ``out``, of length n. The matrix has weights."""
        with nogil:
            aspr_csr_row_sums(&self.c, &out[0])

    def scale(self, double cap, double[::1] out not None):
        """Fill ``out`` as ``aspr_csr_scale`` does. The matrix has weights and sizes."""
        with nogil:
            aspr_csr_scale(&self.c, cap, &out[0])

    def transpose(
        self, int64_t[::1] offsets not None, int32_t[::1] columns not None, double[::1] values
    ):
        """Fill the arrays of the transpose. ``offsets`` is n + 2 zeros, the last for scratch."""
        cdef double* out = <double*>address(values, columns.shape[0])
        cdef int32_t* ids = &columns[0] if columns.shape[0] else NULL
        cdef Py_ssize_t i
        cdef int32_t first, end = 0
        with nogil:
            while end < self.c.n:
                first, end = end, next_stop(&self.c, end)
                aspr_csr_count_ends(&self.c, first, end, &offsets[2])
            for i in range(2, offsets.shape[0]):
                offsets[i] += offsets[i - 1]
            end = 0
            while end < self.c.n:
                first, end = end, next_stop(&self.c, end)
                aspr_csr_turn(&self.c, first, end, &offsets[1], ids, out)

    def components(self, int32_t[::1] parent not None):
        """Turn 0 to n - 1 into the least node of each one's component, whatever the directions."""
        cdef int32_t node, first, end = 0
        with nogil:
            while end < self.c.n:
                first, end = end, next_stop(&self.c, end)
                aspr_csr_unite(&self.c, first, end, &parent[0])
            for node in range(self.c.n):
                parent[node] = parent[parent[node]]

    def keep_alias_tables(self, int64_t[::1] room not None, uint64_t[::1] to_sweep=None):
        """Build the tables that walks draw from, in a place for each entry. It has weights."""
        build_alias_tables(
            &self.c, <aspr_alias*>&room[0], NULL if to_sweep is None else &to_sweep[0])
        self.views += (room,)
        self.alias = <aspr_alias*>&room[0]

    def describe(self, const int32_t[::1] nodes not None, double[::1] out not None, str fact):
        """Fill ``out`` with the "length", the "degree" or the "loop" of each node."""
        cdef const double* values = NULL
        cdef bint is_loop = fact == "loop"
        cdef Py_ssize_t i
        if fact != "length":
            values = self.c.diagonal if is_loop else self.c.size
        for i in range(nodes.shape[0]):
            if not 0 <= nodes[i] < self.c.n:
                raise IndexError(f"the graph has no position {nodes[i]}")
            aspr_column(&self.c, nodes[i])
            if values:
                out[i] = values[nodes[i]]
            else:
                out[i] = 0 if is_loop else aspr_column_length(&self.c, nodes[i])

    def copy_rows(
        self, const int32_t[::1] nodes not None, int32_t[::1] columns not None, double[::1] weights
    ):
        """Fill arrays that are as long as the rows of those nodes together."""
        cdef int64_t first, length, at = 0
        cdef Py_ssize_t i
        with nogil:
            if nodes.shape[0]:
                check_rows(&self.c, &nodes[0], nodes.shape[0], NULL)
            for i in range(nodes.shape[0]):
                first = aspr_column(&self.c, nodes[i])[0]
                length = aspr_column_length(&self.c, nodes[i])
                if length:
                    memcpy(&columns[at], self.c.columns + first, length * sizeof(int32_t))
                if length and self.c.weights:
                    memcpy(&weights[at], self.c.weights + first, length * sizeof(double))
                at += length

    @property
    def has_weights(self):
        return self.c.weights != NULL

    @property
    def has_alias_tables(self):
        return self.alias != NULL


def take_diagonal(
    int64_t[::1] offsets not None,
    int32_t[::1] columns not None,
    double[::1] values not None,
    double[::1] diagonal not None,
):
    """``aspr_csr_take_diagonal``, on a sound matrix with at least one entry."""
    cdef int64_t count
    with nogil:
        count = aspr_csr_take_diagonal(
            <int32_t>diagonal.shape[0], &offsets[0], &columns[0], &values[0], &diagonal[0])
    return count


@cython.final
cdef class Problem:
    """An ``aspr_problem``. Make one with ``pagerank`` or ``general``."""

    def __cinit__(self, Matrix matrix not None):
        self.matrix = matrix
        self.c.matrix = matrix.c


cdef int set_sources(Problem problem, const int32_t[::1] nodes, const double[::1] values) except -1:
    problem.views = (problem.views, nodes, values)
    problem.c.n_sources = <int32_t>nodes.shape[0]
    problem.c.source_nodes = &nodes[0] if nodes.shape[0] else NULL
    problem.c.source_values = address(values, nodes.shape[0])
    return 0


def pagerank(Matrix matrix, double alpha, double rho, seeds):
    """l1-regularised PageRank from one position, or from (ascending positions, weights)."""
    cdef double kappa = 2 * alpha / (1 - alpha)
    cdef Problem problem = seeded(matrix, kappa, seeds)
    problem.c.sink_rate = problem.c.unit_rate = kappa * rho
    problem.c.returns = matrix.c.directed
    problem.c.eigen_max = 2 / (1 - alpha)
    problem.c.objective_scale = (1 - alpha) / 2
    return problem


def walk(Matrix matrix, double damping, seeds):
    """PageRank by its damping factor, for a caller that chooses rho itself.

    A dangling node loses its mass, which changes only the scale of the answer.
    """
    return seeded(matrix, (1 - damping) / damping, seeds)


cdef Problem seeded(Matrix matrix, double kappa, seeds):
    cdef Problem problem = Problem.__new__(Problem, matrix)
    problem.c.pagerank = True
    problem.c.eigen_min = kappa
    if isinstance(seeds, tuple):
        set_sources(problem, seeds[0], seeds[1])
    else:
        problem.only_seed = seeds
        problem.only_weight = 1
        problem.c.n_sources = 1
        problem.c.source_nodes = &problem.only_seed
        problem.c.source_values = &problem.only_weight
    return problem


def general(
    Matrix matrix, nodes, values, double sink_rate, const double[::1] sink_factor,
    double eigen_min, double eigen_max,
):
    """A scaled general problem, with c equal to ``values`` at ``nodes`` and to -sink elsewhere."""
    cdef Problem problem = Problem.__new__(Problem, matrix)
    problem.views = sink_factor
    problem.c.sink_rate = sink_rate
    problem.c.sink_factor = address(sink_factor, matrix.c.n)
    problem.c.unit_rate = problem.c.objective_scale = 1
    problem.c.eigen_min = eigen_min
    problem.c.eigen_max = eigen_max
    set_sources(problem, nodes, values)
    return problem

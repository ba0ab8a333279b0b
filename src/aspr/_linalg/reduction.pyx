"""Stages on the core that elimination leaves of a wide support (see csrc/aspr/elimination.h)."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport (
    ASPR_LANES,
    ASPR_STEP_LINKS,
    aspr_column_length,
    aspr_elimination,
    aspr_elimination_absorb,
    aspr_elimination_advance,
    aspr_elimination_chunks,
    aspr_elimination_demand,
    aspr_elimination_expand,
    aspr_elimination_export,
    aspr_elimination_import,
    aspr_problem,
    aspr_vertex,
)
from .._workspace.workspace cimport Workspace
from . cimport cg

# Eliminating a node of a road costs about as much as this many iterations on it, and later stages
# pay that back. A lattice must be flat, with a short boundary. In three dimensions it never pays.
cdef double LEAST_ITERATIONS = 7
cdef double ROAD_DEGREE = 3.2
cdef double LATTICE_DEGREE = 4.5
cdef double FLAT_RIM = 0.2
cdef double FLAT_RIM_PER_SIDE = 10

cdef enum:
    LEAST_SIZE = 100
    # A node is eliminated at up to this many neighbours, or more as the core gets slow to solve.
    FEW_LINKS = 4
    ITERATIONS_PER_LINK = 5
    MOST_LINKS = 18


cdef bint is_worthwhile(Workspace ws, int64_t n_iterations) noexcept nogil:
    """Whether to reduce a growing support whose last stage took so many iterations."""
    cdef int32_t size = ws.block.size
    cdef int64_t n_entries = 0
    if n_iterations < LEAST_ITERATIONS or size < LEAST_SIZE or ws.frontier.n_edges > size:
        return False
    for k in range(size):
        n_entries += aspr_column_length(&ws.problem.matrix, ws.block.node[k])
    if ws.frontier.n_edges <= min(FLAT_RIM * size, FLAT_RIM_PER_SIDE * sqrt(size)):
        return n_entries <= LATTICE_DEGREE * size
    return n_entries <= ROAD_DEGREE * size


cdef int begin(Workspace ws) except -1 nogil:
    """Make ``ws.reduction`` an empty reduction of the workspace, which has the cached variant."""
    if ws.reduction is None:
        with gil:
            ws.reduction = Reduction(True)
    return (<Reduction>ws.reduction).start(&ws.problem)


@cython.final
cdef class Reduction(CachedWorkspace):
    """As a workspace, it holds just the core's block and triangle, for conjugate gradients."""

    def __cinit__(self, bint weighted):
        self.vertex_arrays = Arrays()
        self.vertex_arrays.add(&self.elimination.vertices, sizeof(aspr_vertex))
        self.vertex_arrays.add(&self.elimination.core, sizeof(int32_t))
        self.vertex_arrays.add(&self.elimination.gone, sizeof(int32_t))
        self.link_arrays = Arrays()
        self.link_arrays.add(&self.elimination.link_to, sizeof(int32_t))
        self.link_arrays.add(&self.elimination.link_weight, sizeof(double))

    cdef int start(self, const aspr_problem* problem) except -1 nogil:
        self.problem = problem[0]
        self.elimination.n_core = self.elimination.n_gone = 0
        self.elimination.n_links = self.last_iterations = 0
        return 0

    cdef int solve(
        self, Workspace ws, double rate, bint is_final, int64_t max_iter
    ) except -1 nogil:
        """A stage, as in ``cg.solve``. If it arrives, ``lower`` is set on the core alone.

        If not, all of ``lower`` is that of the stage before.
        """
        cdef int32_t n_gone_before = self.elimination.n_gone
        self.eliminate(ws)
        self.node_arrays.reserve(<int64_t>self.elimination.n_core + ASPR_LANES)
        self.chunk_arrays.reserve(aspr_elimination_chunks(&self.elimination))
        cdef double inner_rate = rate if is_final else 0
        aspr_elimination_export(&self.elimination, &ws.block, inner_rate, &self.block, &self.stored)
        self.n_extended = self.entries_read = 0
        self.iterations = ws.iterations
        cg.extend(self)
        memcpy(self.block.point, self.block.lower, self.block.size * sizeof(double))
        self.take_residual(self.block.point)
        cdef bint arrived = cg.solve(self, rate, max_iter)
        if arrived:
            aspr_elimination_import(&self.elimination, &self.block, &ws.block)
            self.inner_rate = inner_rate
        else:
            aspr_elimination_expand(&self.elimination, &ws.block, n_gone_before, self.inner_rate)
        self.last_iterations = self.iterations - ws.iterations
        ws.iterations = self.iterations
        ws.charge(self.entries_read)
        return arrived

    cdef int eliminate(self, Workspace ws) except -1 nogil:
        """Take in the new nodes, and eliminate by rounds, the fewest neighbours first."""
        cdef aspr_elimination* e = &self.elimination
        cdef int32_t most = 2
        self.vertex_arrays.reserve(ws.block.size)
        self.link_arrays.reserve(aspr_elimination_demand(e, &ws.problem.matrix, &ws.block))
        ws.open_rows(e.n_core + e.n_gone, False)
        ws.next_rows()
        aspr_elimination_absorb(e, &ws.problem.matrix, &ws.block, &ws.rows)
        while most <= min(FEW_LINKS + self.last_iterations // ITERATIONS_PER_LINK, MOST_LINKS):
            self.link_arrays.reserve(e.n_links + 4 * ASPR_STEP_LINKS)
            ws.charge(aspr_elimination_advance(e, most, e.n_links + 4 * ASPR_STEP_LINKS))
            if e.cursor == 0:
                most += 1 + most // 4
        return 0

    cdef int expand(self, Workspace ws) except -1 nogil:
        """Set ``lower`` on the rest of S too, as the last stage implies it."""
        return ws.charge(aspr_elimination_expand(
            &self.elimination, &ws.block, self.elimination.n_gone, self.inner_rate))

    cdef void reset_counts(self) noexcept nogil:
        CachedWorkspace.reset_counts(self)
        self.vertex_arrays.needed = self.link_arrays.needed = 0

    cdef int64_t needed_bytes(self) noexcept nogil:
        return (
            CachedWorkspace.needed_bytes(self)
            + self.vertex_arrays.needed_bytes()
            + self.link_arrays.needed_bytes()
        )

"""The search for the true top k: lower rho on one workspace until little doubt is left."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY, ilogb, ldexp
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t

from .._solvers.solver cimport Solver
from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport (
    aspr_column_length,
    aspr_matrix,
    aspr_node_is_isolated,
    aspr_node_size,
    aspr_problem,
)
from .._workspace.problem cimport Matrix, Problem
from .kernels cimport (
    aspr_candidate,
    aspr_candidates_sort,
    aspr_shortlist_doubt,
    aspr_shortlist_overlap,
    aspr_shortlist_pull,
    aspr_shortlist_touched,
    aspr_shortlist_untouched,
    aspr_survey_start,
    aspr_survey_take,
    aspr_survey_total,
)

cdef enum:
    # To solve so few nodes to many digits costs less than the call from Python.
    FEW_NODES = 128

# The first rho allows this many entries in the support for each node wanted.
cdef double ENTRIES_PER_NODE = 130
# After that rho falls by the doubt, within these factors; or among few nodes, by POLISH.
cdef double LEAST_FALL = 3
cdef double MOST_FALL = 6
cdef double POLISH = 1e-7
# No pull settles more doubt than this.
cdef double HOPELESS = 6
# Once rho times the volume touched is this share of the mass, what is left is rounding.
cdef double FLOOR = 1e-16
# The rounding of a solve, relative to a score, for each step that a walk is expected to take.
cdef double SLACK_PER_STEP = 1e-12


@cython.final
cdef class HubIndex:
    """An ``aspr_hub_index``, over arrays that the caller has built, and the matrix to solve on."""

    def __cinit__(
        self,
        Matrix matrix not None,
        Matrix incoming not None,
        const int32_t[::1] group,
        const int32_t[::1] start not None,
        const int32_t[::1] hubs not None,
        const double[::1] volume not None,
        const double[::1] reach=None,
        double reach_factor=1,
        const double[::1] retained=None,
        double retained_error=0,
    ):
        self.matrix = matrix
        self.views = (incoming, group, start, hubs, volume, reach, retained)
        if group is not None:
            self.c.group = &group[0]
        self.c.start = &start[0]
        self.c.hubs = &hubs[0]
        self.c.volume = &volume[0]
        self.c.incoming = incoming.c
        if reach is not None:
            self.c.reach = &reach[0]
        self.c.reach_factor = reach_factor
        if retained is not None:
            self.c.retained = &retained[0]
        self.c.retained_error = retained_error


@cython.final
cdef class Ranker:
    """Queries for one thread. The last one's answer is the first ``count`` of the shortlist."""

    def __cinit__(
        self, Solver solver not None, HubIndex index not None, double damping, int64_t k,
        double rtol, bint certify,
    ):
        self.solver = solver
        self.index = index
        self.certify = certify
        self.survey.damping = damping
        self.survey.index = index.c
        self.shortlist.problem = &self.problem
        self.shortlist.survey = &self.survey
        self.shortlist.k = <int32_t>min(k, INT32_MAX)
        self.shortlist.rtol = rtol
        self.source_arrays = Arrays()
        self.source_arrays.add(&self.source_values, sizeof(double))
        self.source_arrays.add(&self.survey.groups, sizeof(int32_t))
        self.source_arrays.add(&self.survey.mean_level, sizeof(double))
        self.level_arrays = Arrays()
        self.level_arrays.add(&self.survey.levels, sizeof(double))
        self.candidate_arrays = Arrays()
        self.candidate_arrays.add(&self.shortlist.list, sizeof(aspr_candidate))

    def restrict(
        self, const uint8_t[:] mask, const int32_t[::1] among, const int32_t[::1] excluded
    ):
        """Rank only some nodes. The lists ascend, and each argument is None or not empty."""
        self.views = (mask, among, excluded)
        if mask is not None:
            self.shortlist.filter.mask = &mask[0]
            self.shortlist.filter.mask_stride = mask.strides[0]
        if among is not None:
            self.shortlist.filter.among = &among[0]
            self.shortlist.filter.n_among = <int32_t>among.shape[0]
        if excluded is not None:
            self.shortlist.filter.excluded = &excluded[0]
            self.shortlist.filter.n_excluded = <int32_t>excluded.shape[0]

    def solve(self, Problem query not None):
        """The best nodes, as ``aspr_candidate`` records. The query's rho is not used."""
        cdef CachedWorkspace ws = self.solver.borrow(query)
        with nogil:
            self.rank(ws, &query.c)
            aspr_candidates_sort(self.shortlist.list, self.count, True)
        self.workspace_bytes = ws.needed_bytes() + (
            self.source_arrays.needed_bytes()
            + self.level_arrays.needed_bytes()
            + self.candidate_arrays.needed_bytes()
        )
        self.solver.give_back(ws)
        return PyBytes_FromStringAndSize(
            <char*>self.shortlist.list, self.count * sizeof(aspr_candidate))

    cdef int rank(self, CachedWorkspace ws, const aspr_problem* query) except -1 nogil:
        cdef double scale = self.take_seeds(query)
        cdef double rho = self.first_rho()
        cdef bint is_polished = aspr_survey_start(&self.survey, &self.problem) <= FEW_NODES
        cdef bint is_closed, is_at_floor
        cdef double doubt
        if is_polished:
            rho *= POLISH
        self.stages = self.entries_read = ws.stages = ws.iterations = ws.entries_read = 0
        self.problem.sink_rate = self.problem.unit_rate = self.problem.eigen_min * rho
        ws.start(&self.problem)

        while True:
            self.solver.run(ws)
            self.level_arrays.reserve(<int64_t>ws.block.size + ws.frontier.n_slots)
            aspr_survey_take(&self.survey, &self.problem, &ws.block, &ws.frontier)
            is_closed = ws.block.size == ws.frontier.n_slots
            is_at_floor = not rho * self.survey.volume > FLOOR * scale
            doubt = self.judge(ws, is_at_floor)
            self.stages += ws.stages
            self.entries_read += ws.entries_read
            if is_at_floor:
                break
            if is_closed and not is_polished and ws.block.size <= FEW_NODES:
                is_polished = True
                rho *= POLISH
            elif doubt <= 1 and self.survey.mass_error < 1e-3 * self.shortlist.rtol * scale:
                break
            else:
                # Nothing new is reached until rho is below the highest level outside.
                if self.survey.outside > FLOOR * rho:
                    rho = min(rho, self.survey.outside)
                rho /= max(LEAST_FALL, min(doubt, MOST_FALL))
            self.problem.sink_rate = self.problem.unit_rate = self.problem.eigen_min * rho
            ws.reprice(&self.problem)
        self.finish(ws, scale)
        return 0

    cdef double take_seeds(self, const aspr_problem* query) except -1 nogil:
        """Scale the seeds by a power of two, near the fourth root of a degree, and return it.

        Then neither p / d nor any sum of squares leaves the range of float64.
        """
        self.problem = query[0]
        self.problem.matrix = self.index.matrix.c
        cdef double scale = ldexp(
            1, ilogb(aspr_node_size(&self.problem.matrix, query.source_nodes[0])) // 4)
        self.source_arrays.reserve(query.n_sources)
        self.problem.source_values = self.source_values
        for i in range(query.n_sources):
            self.source_values[i] = scale * query.source_values[i]
        return scale

    cdef double first_rho(self) noexcept nogil:
        """From the weights at the seeds, so that their scale changes nothing."""
        cdef const aspr_matrix* matrix = &self.problem.matrix
        cdef double by_weight = 0, by_degree = 0, level
        cdef int32_t node
        for i in range(self.problem.n_sources):
            node = self.problem.source_nodes[i]
            level = self.source_values[i] / aspr_node_size(matrix, node)
            if not aspr_node_is_isolated(matrix, node):
                by_weight += level * max(aspr_column_length(matrix, node), 1)
                by_degree = max(by_degree, level)
        if by_degree == 0:
            return self.source_values[0]
        return min(by_weight / (ENTRIES_PER_NODE * (self.shortlist.k + 4.0)), 0.2 * by_degree)

    cdef double judge(self, CachedWorkspace ws, bint is_last) except -1 nogil:
        """Draw up the shortlist, and return its doubt. At 1 or less, the search may end.

        It works in proportion to the solves so far. Only the last one may look through all
        hubs, to learn whether any that the filter allows was out of reach.
        """
        cdef int64_t n_nodes = self.problem.matrix.n
        cdef int64_t effort = self.entries_read + ws.entries_read
        cdef int64_t room
        cdef double doubt
        self.candidate_arrays.reserve(ws.frontier.n_slots)
        aspr_shortlist_touched(&self.shortlist, &ws.block, &ws.frontier)
        if ws.block.size < ws.frontier.n_slots:
            room = min(64 + effort // 8, INT32_MAX - ws.frontier.n_slots)
            room = self.shortlist.filter.n_among or room
            self.candidate_arrays.reserve(self.shortlist.count + room)
            ws.charge(0, aspr_shortlist_untouched(
                &self.shortlist, ws.map, room, n_nodes if is_last else room))
        doubt = aspr_shortlist_doubt(&self.shortlist)
        if 1 < doubt < HOPELESS:
            ws.charge(aspr_shortlist_pull(&self.shortlist, ws.map, 1024 + 2 * effort))
            doubt = aspr_shortlist_doubt(&self.shortlist)
        if self.certify and self.overlap() > 1 + self.shortlist.rtol:
            return max(doubt, (self.overlap() - 1) / self.shortlist.rtol, 2)
        return doubt

    cdef double overlap(self) noexcept nogil:
        cdef double slack = SLACK_PER_STEP / (1 - self.survey.damping)
        if slack >= 1:
            return INFINITY
        return aspr_shortlist_overlap(&self.shortlist) * (1 + slack) / (1 - slack)

    cdef void finish(self, CachedWorkspace ws, double total) noexcept nogil:
        """Drop the nodes that float64 could not reach, and give the rest in the user's units."""
        cdef double slack = SLACK_PER_STEP / (1 - self.survey.damping)
        cdef int32_t n_best = min(self.shortlist.count, self.shortlist.k)
        cdef aspr_candidate best
        cdef double error = self.survey.index.retained_error * self.survey.mass
        # What isolated and dangling nodes lost returns to the seeds, which scales all scores alike.
        if self.survey.index.retained:
            total = aspr_survey_total(&self.survey, &self.problem, &ws.block, &ws.frontier)
            total -= self.survey.mass_error
            error += 2 * self.survey.mass_error
        for i in range(self.problem.n_sources):
            if aspr_node_is_isolated(&self.problem.matrix, self.problem.source_nodes[i]):
                total -= self.survey.damping * self.source_values[i]
        self.is_certified = self.overlap() <= 1 + self.shortlist.rtol
        self.count = 0
        for i in range(n_best):
            best = self.shortlist.list[i]
            if best.lower > 0:
                best.lower = max(best.lower / (total + error) * (1 - slack), 0)
                best.upper = min(best.upper / total * (1 + slack), 1)
                best.score = min(best.score / (total + error / 2), best.upper)
                self.shortlist.list[self.count] = best
                self.count += 1
        self.is_cut_short = self.count < n_best or (
            self.count < self.shortlist.k and self.shortlist.is_partial)
        if self.is_cut_short:
            self.is_certified = False

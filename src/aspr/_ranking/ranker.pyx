"""The search for the true top k: push, sample the rest, and go on until the errors are small."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY, ilogb, ldexp, sqrt
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t
from libc.string cimport memset

from .._pagerank.kernels cimport aspr_system
from .._pagerank.relaxation cimport Relaxation
from .._solvers.solver cimport CONVERGED, Solver
from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport aspr_column_length, aspr_node_size, aspr_problem
from .._workspace.problem cimport Matrix, Problem
from .._workspace.workspace cimport raise_overflow
from .estimate cimport CLOSED, Estimate
from .kernels cimport (
    aspr_bounds,
    aspr_bounds_level,
    aspr_candidate,
    aspr_candidates_sort,
    aspr_doubt,
    aspr_doubt_of_unseen,
    aspr_filter,
    aspr_filter_allows,
    aspr_known,
    aspr_pull,
    aspr_shortlist_collect,
    aspr_shortlist_finish,
    aspr_shortlist_overlap,
    aspr_shortlist_prune,
    aspr_shortlist_rescale,
    aspr_shortlist_sources,
    aspr_touch,
    aspr_touched,
    aspr_touched_all_scored,
    aspr_touched_truncate,
)

from .._estimators import solvers
from .._estimators.falling import LOOSE_TOL
from .._solvers.solver import all_pools
from .._workspace.workspace import OverflowingError, SingularBlockError

cdef enum:
    # To solve so few nodes to many digits costs little more than the call from Python.
    FEW_NODES = 128
    LARGEST_KEPT = 64 << 20

# So much residual is lost beside a total of 1. A small graph goes on to the end of float64's range.
cdef double FLOOR = 1e-16
cdef double SMALL_FLOOR = 1e-280
# Over a larger mean weight, the factor of a node with a tiny degree could overflow.
cdef double LARGEST_UNIT = 1e100
# Few nodes are solved until the residual is this share of the whole.
cdef double POLISH = 1e-14
# Above this damping, passes over the full graph are slower than the paper's solver.
cdef double HIGH_DAMPING = 0.995
# No sample takes more steps, so that the visits of a node fit in their counts.
cdef double MOST_STEPS = 2e8

# These set the pace of the search, and never its accuracy. The first round may read about this
# many entries for each node wanted, and the threshold then falls by a factor in this range.
cdef double ENTRIES_PER_NODE = 170
cdef double LEAST_FALL = 2
cdef double MOST_FALL = 4
# Push and walks lower the variance at one price when a walker's mass is this many thresholds.
cdef double WALKER_MASS = 7
# A sample may grow by steps of at least this share, up to this factor, before push goes on.
cdef double LEAST_GROWTH = 0.35
cdef double MOST_GROWTH = 6
# No pull settles more doubt than this.
cdef double HOPELESS = 10
# Solving the full graph costs as much as pushing along all of its entries this many times for each
# step of a mean walk. On longer walks the passes are accelerated, and the cost stays near a limit.
cdef double FULL_COST_PER_STEP = 0.45
cdef double FULL_COST = 3
# Bounds that are this many times too wide are not measured any further.
cdef double LOOSEST = 64
# Passes over the full graph are first judged at this l1 error.
cdef double FIRST_ERROR = 0.05

# The bounds use the residual as it is, so a loose solve costs the ranking next to nothing.
cdef Solver SOLVER = solvers.aspr(1, LOOSE_TOL, max_iter=10**8)

RECORD_BYTES = sizeof(aspr_candidate)

cdef list idle = []
all_pools.append(idle)


@cython.final
cdef class Index:
    """What the search needs of a graph besides its matrix. index.py says what each part is."""

    def __cinit__(
        self, Matrix outgoing not None, Matrix incoming not None, double least_degree,
        double largest_degree, double mean_weight, int64_t n_entries,
    ):
        self.incoming = incoming
        self.outgoing = outgoing
        self.least_degree = least_degree
        self.largest_degree = largest_degree
        self.mean_weight = mean_weight
        self.n_entries = n_entries


def borrow(
    Index index not None, double damping, int64_t k, double rtol, bint certify, double power
):
    """An idle ranker with these settings. One that is not given back is freed."""
    cdef Ranker ranker
    try:
        ranker = idle.pop()
    except IndexError:
        ranker = Ranker()
    ranker.estimate.fit(index.incoming.c.n)
    ranker.estimate.walks.alias = index.outgoing.alias
    ranker.estimate.bounds.damping = damping
    ranker.estimate.bounds.least_degree = index.least_degree
    ranker.estimate.bounds.largest_degree = index.largest_degree
    ranker.index, ranker.k, ranker.certify = index, <int32_t>min(k, INT32_MAX), certify
    ranker.shortlist.incoming = index.incoming.c
    ranker.shortlist.incoming.empty_size = index.mean_weight
    ranker.shortlist.rtol, ranker.shortlist.power = rtol, power
    ranker.shortlist.unit = index.mean_weight if index.mean_weight < LARGEST_UNIT else 1
    memset(&ranker.shortlist.filter, 0, sizeof(aspr_filter))
    return ranker


@cython.final
cdef class Ranker:
    """Queries for one thread. The last one's answer is the shortlist."""

    def __cinit__(self):
        self.estimate = Estimate()
        self.shortlist.touched = &self.estimate.touched
        self.shortlist.walks = &self.estimate.walks
        self.shortlist.bounds = &self.estimate.bounds
        self.candidate_arrays = Arrays()
        self.candidate_arrays.add(&self.shortlist.list, sizeof(aspr_candidate))
        self.source_arrays = Arrays()
        self.source_arrays.add(&self.source_values, sizeof(double))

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
        """The best nodes as ``aspr_candidate`` records, and the work. It ignores the rho."""
        with nogil:
            self.rank(&query.c)
            aspr_candidates_sort(self.shortlist.list, self.shortlist.count, True)
        records = PyBytes_FromStringAndSize(
            <char*>self.shortlist.list, self.shortlist.count * sizeof(aspr_candidate))
        cdef int64_t n_bytes = self.estimate.slot_arrays.needed_bytes()
        n_bytes += self.candidate_arrays.needed_bytes() + self.borrowed_bytes
        return records, (self.stages, self.estimate.entries_read, n_bytes)

    def give_back(self):
        self.index = self.views = self.estimate.on_poll = None
        cdef Arrays slots = self.estimate.slot_arrays, candidates = self.candidate_arrays
        cdef int64_t n_bytes = slots.capacity * slots.row_bytes
        if n_bytes + candidates.capacity * candidates.row_bytes <= LARGEST_KEPT:
            idle.append(self)

    cdef int rank(self, const aspr_problem* query) except -1 nogil:
        self.estimate.query = query[0]
        self.estimate.query.matrix.empty_size = self.index.mean_weight
        self.estimate.walks.state = 0
        self.estimate.entries_read = self.estimate.cost = self.stages = self.borrowed_bytes = 0
        self.estimate.slot_arrays.needed = self.candidate_arrays.needed = 0
        self.shortlist.matrix = self.estimate.query.matrix
        self.shortlist.k = min(self.k, self.shortlist.filter.n_among or self.k)
        self.knows_reach = False
        cdef bint is_decided = self.search(False)
        # The faster methods subtract, which blurs the smallest scores. Push alone does not.
        if not is_decided and self.estimate.bounds.error.mass:
            is_decided = self.estimate.bounds.damping <= HIGH_DAMPING and self.search(True)
        if self.solver_workspace is not None:
            with gil:
                self.borrowed_bytes += self.solver_workspace.needed_bytes()
                SOLVER.give_back(self.solver_workspace)
                self.solver_workspace = None
        self.is_undecided = not is_decided and self.judge(0) > 1
        if not is_decided:
            self.prove()
        self.is_cut_short = self.shortlist.count < self.shortlist.k
        self.is_certified = self.overlap <= 1 + self.shortlist.rtol and not self.is_cut_short
        if not aspr_shortlist_rescale(&self.shortlist):
            raise_overflow()
        return 0

    cdef int search(self, bint only_push) except -1 nogil:
        """Lower the threshold of push by rounds. Returns false if float64 cannot decide."""
        cdef const aspr_problem* query = &self.estimate.query
        cdef const aspr_bounds* bounds = &self.estimate.bounds
        cdef double c = bounds.damping
        cdef double threshold = 1 / (ENTRIES_PER_NODE * (min(self.shortlist.k, 4096) + 4))
        cdef double full_cost = min(FULL_COST_PER_STEP / (1 - c), FULL_COST)
        cdef double budget = full_cost * (self.index.n_entries + 4.0 * query.matrix.n) + 30_000
        cdef double doubt, n_walkers, fall, work
        cdef bint can_solve = not only_push, is_solving, is_at_floor, can_walk
        # One straggler would spoil the bound by the highest level.
        cdef bint is_by_level = self.certify and not query.matrix.directed
        self.estimate.restart()
        work = self.estimate.cost
        is_solving = not self.estimate.push(threshold, is_by_level) and can_solve
        cdef bint is_small = self.reaches_few()
        if is_small:
            self.count_reachable(True)
            budget = 1e9

        while True:
            self.stages += 1
            if is_solving:
                with gil:
                    self.solve_locally(threshold)
                is_solving = can_solve = self.solver_workspace is not None
            is_at_floor = bounds.residual_sum <= max(
                bounds.error.mass, SMALL_FLOOR if is_small else FLOOR)
            n_walkers = max(c * bounds.residual_sum / (WALKER_MASS * threshold), 16)
            can_walk = not (is_small or is_at_floor)
            if can_walk and n_walkers / (1 - c) > min(budget, MOST_STEPS):
                can_walk = False
                work -= min(n_walkers / (1 - c), budget)

            if is_small and bounds.residual_sum > POLISH and not is_at_floor:
                doubt = INFINITY
            elif self.certify or not can_walk:
                doubt = self.judge_bounds()
                if doubt > 1 and can_walk and self.overlap <= 1 + self.shortlist.rtol:
                    doubt = self.sample(n_walkers / 8)
            else:
                doubt = self.sample(n_walkers)
            if doubt == INFINITY and self.count_reachable(is_at_floor):
                doubt = self.judge_bounds()
            if doubt <= 1 or is_at_floor:
                return doubt <= 1

            fall = 1000 if is_small else max(LEAST_FALL, min(doubt * doubt, MOST_FALL))
            threshold = max(threshold / fall, 1e-300)
            work = self.estimate.cost - work
            if self.certify:  # then the doubt tells well how far there is to go
                fall = max(fall, min(doubt * doubt, MOST_FALL * MOST_FALL))
            if self.estimate.cost + fall * work > budget and not (is_solving or only_push):
                is_solving = can_solve and c > HIGH_DAMPING
                if not is_solving:
                    with gil:
                        return self.relax_all()
            work = self.estimate.cost
            if not is_solving:
                is_solving = not self.estimate.push(threshold, is_by_level) and can_solve

    cdef bint reaches_few(self) except -1 nogil:
        """Whether the seeds lead to at most FEW_NODES, which are then all touched."""
        cdef int32_t before = self.estimate.touched.count
        if self.estimate.explore(&self.shortlist.matrix, 0, FEW_NODES) == CLOSED:
            return True
        aspr_touched_truncate(&self.estimate.touched, before)
        return False

    cdef double sample(self, double count) except -1 nogil:
        """Walk, and walk more while that is likely to be enough. Returns the doubt."""
        cdef double most = MOST_GROWTH * count
        cdef double doubt
        while True:
            self.estimate.walk(<int64_t>max(count, 16))
            doubt = self.judge(self.estimate.deposit())
            if doubt <= 1:
                return self.prove()
            count = self.estimate.n_walkers * max(doubt * doubt - 1, LEAST_GROWTH)
            if self.estimate.n_walkers + count > most:
                return doubt

    cdef double judge_bounds(self) except -1 nogil:
        """The doubt without samples, from the bounds alone."""
        aspr_bounds_level(&self.estimate.bounds, &self.estimate.touched, &self.shortlist.matrix)
        cdef double doubt = sqrt(self.judge(0))
        cdef double shortfall = self.prove()
        return shortfall if shortfall > 1 and doubt < INFINITY else doubt

    cdef double judge(self, double deposit) except -1 nogil:
        """Draw up the shortlist, and return its doubt."""
        cdef int32_t at = 0
        cdef int64_t capacity, work = self.estimate.cost
        self.shortlist.deposit = deposit
        self.shortlist.count = 0
        self.shortlist.bar = 0
        self.shortlist.largest_factor = self.shortlist.power == 0
        self.candidate_arrays.reserve(1)
        if self.shortlist.k == 0:
            return 0
        while at < aspr_shortlist_sources(&self.shortlist):
            capacity = min(2 * <int64_t>self.shortlist.count + 16, INT32_MAX)
            self.candidate_arrays.reserve(capacity)
            at = aspr_shortlist_collect(&self.shortlist, at, <int32_t>capacity)
            aspr_shortlist_prune(&self.shortlist)
            self.estimate.charge(0, 4 * capacity)
        self.estimate.charge(0, at // 2)
        cdef double doubt = aspr_doubt(&self.shortlist)
        if deposit and 1 < doubt < HOPELESS and aspr_doubt_of_unseen(&self.shortlist) < 1:
            self.estimate.charge(aspr_pull(&self.shortlist, work))
            aspr_shortlist_prune(&self.shortlist)
            doubt = aspr_doubt(&self.shortlist)
        return doubt

    cdef double prove(self) except -1 nogil:
        """Finish the shortlist. Returns 0, or the doubt that stands for a missing certificate."""
        cdef double rtol = self.shortlist.rtol
        aspr_bounds_level(&self.estimate.bounds, &self.estimate.touched, &self.shortlist.matrix)
        aspr_shortlist_finish(&self.shortlist)
        if self.knows_reach and self.shortlist.count == self.shortlist.k:
            self.overlap = 0
        else:
            self.overlap = aspr_shortlist_overlap(
                &self.shortlist, 1 + (LOOSEST * rtol if self.certify else rtol))
        if not self.certify or self.overlap <= 1 + rtol:
            return 0
        return sqrt(min(max((self.overlap - 1) / rtol, 2), LOOSEST))

    cdef int count_reachable(self, bint at_any_cost) except -1 nogil:
        """Lower k if fewer allowed nodes can be reached, and return whether it did.

        Unless that may cost a search of the whole reach, it looks only whether push has closed
        it, and whether the listed nodes that are missing lie in small parts of their own.
        """
        cdef aspr_touched* touched = &self.estimate.touched
        cdef const aspr_filter* allowed = &self.shortlist.filter
        cdef int32_t before = touched.count, count
        cdef int64_t most = 2 * <int64_t>before + FEW_NODES
        if self.knows_reach or (before >= self.shortlist.k and not (
            allowed.mask or allowed.n_among or allowed.n_excluded or allowed.n_own
        )):
            return False
        count = self.count_allowed()
        cdef bint is_closed = not at_any_cost and aspr_touched_all_scored(touched)
        if count < self.shortlist.k and not is_closed and allowed.n_among:
            self.estimate.reserve(allowed.n_among)
            for i in range(allowed.n_among):
                if aspr_filter_allows(allowed, allowed.among[i]):
                    aspr_touch(touched, allowed.among[i])
            is_closed = self.estimate.explore(
                &self.shortlist.incoming, before, most + allowed.n_among) == CLOSED
            aspr_touched_truncate(touched, before)
        while count < self.shortlist.k and not is_closed and at_any_cost:
            is_closed = self.estimate.explore(&self.shortlist.matrix, 0, most) == CLOSED
            count = self.count_allowed()
            most *= 4
        aspr_touched_truncate(touched, before)
        self.knows_reach = is_closed and count < self.shortlist.k
        if self.knows_reach:
            self.shortlist.k = count
        return self.knows_reach

    cdef int32_t count_allowed(self) noexcept nogil:
        """Of the touched nodes, up to k."""
        cdef int32_t count = 0
        for slot in range(self.estimate.touched.count):
            count += aspr_filter_allows(&self.shortlist.filter, self.estimate.touched.node[slot])
            if count == self.shortlist.k:
                break
        return count

    cdef int scale_seeds(self) except -1 nogil:
        """Make ``scaled`` the query with its seeds times ``scale``, a power of two near the fourth
        root of a degree. Then neither x / d nor any sum of squares leaves the range of float64."""
        self.scaled = self.estimate.query
        self.scale = ldexp(
            1, ilogb(aspr_node_size(&self.scaled.matrix, self.scaled.source_nodes[0])) // 4)
        self.source_arrays.reserve(self.scaled.n_sources)
        for i in range(self.scaled.n_sources):
            self.source_values[i] = self.scale * self.scaled.source_values[i]
        self.scaled.source_values = self.source_values
        return 0

    cdef int solve_locally(self, double threshold) except -1:
        """The paper's solver in place of push. If it fails, it leaves no workspace."""
        cdef CachedWorkspace ws = self.solver_workspace
        cdef aspr_problem* problem = &self.scaled
        cdef double rho = 0
        cdef int32_t node
        cdef int status
        self.solver_workspace = None
        self.scale_seeds()
        for i in range(problem.n_sources):
            node = problem.source_nodes[i]
            rho += problem.source_values[i] / aspr_node_size(&problem.matrix, node) * (
                max(aspr_column_length(&problem.matrix, node), 1))
        problem.sink_rate = problem.unit_rate = problem.eigen_min * rho * threshold
        if not 1e-290 < problem.sink_rate < 1e290:
            return 0
        if ws is None:
            ws = SOLVER.borrow(&problem.matrix)
            ws.on_poll = self.estimate.on_poll
            ws.start(problem)
        else:
            ws.reprice(problem)
        try:
            with nogil:
                status = SOLVER.run(ws)
                self.estimate.adopt_solve(&ws.block, self.scale)
        except (OverflowingError, SingularBlockError):
            return 0
        self.estimate.entries_read += ws.entries_read
        self.solver_workspace = ws if status == CONVERGED else None
        return 0

    cdef int relax_all(self) except -1:
        """Go on by passes over the whole graph. Returns false if float64 cannot decide."""
        cdef Relaxation passes = Relaxation(False)
        cdef Arrays vectors = Arrays()
        cdef double* source
        cdef uint8_t* has_source
        cdef aspr_system* system = &passes.system
        cdef const aspr_touched* touched = &self.estimate.touched
        cdef int32_t i, n = self.shortlist.matrix.n
        cdef double c = self.estimate.bounds.damping
        cdef double error, doubt, goal = FIRST_ERROR
        if self.shortlist.matrix.directed and self.shortlist.bar and not self.shortlist.power:
            goal = min(goal, self.shortlist.rtol * self.shortlist.bar)
        passes.on_poll = self.estimate.on_poll
        system.incoming, system.outgoing = self.shortlist.incoming, self.shortlist.matrix
        system.damping = c
        vectors.add(&source, sizeof(double))
        vectors.add(&has_source, sizeof(uint8_t))
        vectors.add(&system.y, sizeof(double), 1)
        with nogil:
            self.scale_seeds()
            vectors.reserve(n)
            system.source, system.has_source, system.unit = source, has_source, 1 / self.scale
            memset(has_source, 0, n)
            memset(system.y, 0, n * sizeof(double))
            for i in range(self.scaled.n_sources):
                source[self.scaled.source_nodes[i]] = (1 - c) * self.source_values[i]
                has_source[self.scaled.source_nodes[i]] = True
            for i in range(touched.count):
                system.y[touched.node[i]] = self.scale * (
                    aspr_known(touched, c, i) / aspr_node_size(&system.outgoing, touched.node[i]))
            passes.start(0, n, True)
            while True:
                passes.step()
                error = passes.residual(0) / ((1 - c) * passes.tally.mass[0])
                if not 0 <= error <= goal and not passes.is_stuck(0):
                    continue
                self.stages += 1
                self.estimate.adopt_passes(passes)
                doubt = self.judge_bounds()
                if doubt == INFINITY and self.count_reachable(True):
                    doubt = self.judge_bounds()
                if doubt <= 1 or passes.is_stuck(0):
                    break
                goal = error / max(2, min(doubt * doubt, 100))
        self.estimate.entries_read += passes.n_read
        self.borrowed_bytes += vectors.needed_bytes() + passes.needed_bytes()
        return doubt <= 1

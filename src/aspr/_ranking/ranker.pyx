"""The search for the top k: push, sample the rest, and go on until the errors are small.

It works in rounds, each at a lower threshold. modes.pxd says which method does a round's work.
"""

from collections import deque

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY, ilogb, ldexp
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t
from libc.string cimport memset

from .._pagerank.kernels cimport aspr_system
from .._pagerank.relaxation cimport Relaxation
from .._solvers.solver cimport CONVERGED, Solver
from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.guard cimport check_all_rows
from .._workspace.kernels cimport aspr_column_length, aspr_node_size, aspr_problem
from .._workspace.problem cimport Matrix, Problem
from .._workspace.workspace cimport raise_overflow
from .estimate cimport fit_map
from .judge cimport FEW_NODES, LEAST_WALKERS, Judge
from .kernels cimport (
    aspr_bounds,
    aspr_candidate,
    aspr_candidates_sort,
    aspr_factor,
    aspr_filter,
    aspr_filter_allows,
    aspr_known,
    aspr_shortlist_rescale,
    aspr_touched,
)
from .pairs cimport PairSearch
from .modes cimport (
    ACCURATE,
    BLURRED,
    DECIDED,
    EXHAUSTED,
    FAILED,
    PASSES,
    PROGRESS,
    RAISED,
    SOLVE,
    SOLVER_FAILED,
    START,
    START_AGAIN,
    TABLE,
    TOO_COSTLY,
    TRAPPED,
    UNDECIDED,
    UNFIT,
    Mode,
    Outcome,
    next_mode,
)

from .._estimators import solvers
from .._estimators.falling import LOOSE_TOL
from .._solvers.solver import all_pools
from .._workspace.workspace import OverflowingError, SingularBlockError

cdef enum:
    LARGEST_KEPT = 64 << 20
    # The threshold runs through all of float64 in 1,000 rounds. Push alone then needs under 3,000.
    MOST_ROUNDS = 10_000

# So much residual is lost beside a total of 1. A small graph goes on to the end of float64's range.
cdef double FLOOR = 1e-16
cdef double SMALL_FLOOR = 1e-280
cdef double LEAST_THRESHOLD = 1e-300
# Over a larger mean weight, the factor of a node with a tiny degree could overflow.
cdef double LARGEST_UNIT = 1e100
# Few nodes are solved until the residual is this share of the whole.
cdef double POLISH = 1e-14
cdef double ROUGH_POLISH = 0.01
# No sample takes more steps, so that the visits of a node fit in their counts.
cdef double MOST_STEPS = 2e8

# These set the pace of the search, and never its accuracy. The first round may read about this
# many entries for each node wanted, counting a few to spare and none past the most.
cdef double ENTRIES_PER_NODE = 170
cdef int32_t SPARE_NODES = 4
cdef int32_t MOST_NODES = 4096
# The threshold then falls by a factor in this range, or for few nodes by the third.
cdef double LEAST_FALL = 2
cdef double MOST_FALL = 4
cdef double SMALL_FALL = 1000
# Push and walks lower the variance at one price when a walker's mass is this many thresholds.
cdef double WALKER_MASS = 7
# Once a list is proven, its scores need only this share of the walks.
cdef double PROVEN_SHARE = 0.125
# Solving the full graph costs as much as pushing along all of its entries this many times for each
# step of a mean walk. On longer walks the passes are accelerated, and the cost stays near a limit.
cdef double FULL_COST_PER_STEP = 0.45
cdef double FULL_COST = 3
# These are in entries too: a node's part in a pass, setting the passes up, and the most that is
# spent on few nodes, for which passes over the whole graph are a last resort.
cdef double NODE_COST = 4
cdef double SETUP_COST = 30_000
cdef double SMALL_BUDGET = 1e9
# Passes over the full graph are first judged at this l1 error, and then each time that it has
# fallen by up to this factor.
cdef double FIRST_ERROR = 0.05
cdef double MOST_ERROR_FALL = 100

# With a table, a hub's row is read once its residual is this many thresholds, and for as long as an
# entry adds this many.
cdef double HUB_MASS = 8
cdef double LEAST_ENTRY = 0.02
cdef int MOST_TABLE_ROUNDS = 6

# The bounds use the residual as it is, so a loose solve costs the ranking next to nothing.
cdef Solver SOLVER = solvers.aspr(1, LOOSE_TOL, max_iter=10**8)

# Among this few nodes, each is estimated as a pair once the search has cost so much for each, and
# is still this far from its end. Their standard errors are then this share of rtol, or the second
# if they must also be told apart.
cdef enum:
    FEW_AMONG = 16
cdef double PAIR_COST = 4000
cdef double PAIR_SHORTFALL = 2
cdef double PAIR_ERROR = 0.4
cdef double RIVAL_ERROR = 0.15

MOST_PAIRED = FEW_AMONG
RECORD_BYTES = sizeof(aspr_candidate)

cdef object idle = deque()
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
    fit_map(&ranker.estimate.touched, &ranker.estimate.n_mapped, index.incoming.c.n)
    ranker.hubs, ranker.polishes, ranker.may_pair = None, True, not certify
    ranker.estimate.walks.alias = index.outgoing.alias
    ranker.estimate.bounds.damping = damping
    ranker.estimate.bounds.least_degree = index.least_degree
    ranker.estimate.bounds.largest_degree = index.largest_degree
    ranker.index, ranker.k, ranker.certify = index, <int32_t>min(k, INT32_MAX), certify
    ranker.may_solve, ranker.goes_deep, ranker.last_threshold = True, False, 0
    ranker.shortlist.incoming = index.incoming.c
    ranker.shortlist.incoming.empty_size = index.mean_weight
    ranker.shortlist.rtol, ranker.shortlist.power = rtol, power
    ranker.shortlist.unit = index.mean_weight if index.mean_weight < LARGEST_UNIT else 1
    memset(&ranker.shortlist.filter, 0, sizeof(aspr_filter))
    return ranker


@cython.final
cdef class Ranker(Judge):
    """Queries for one thread. The last one's answer is the shortlist.

    Without ``may_solve`` it goes on as if the paper's solver had failed, to show what that saves.
    A search that reaches ``last_threshold`` ends there, with whatever errors it has. Its scores are
    x, which adds up over seeds. With ``goes_deep`` it finds scores down to the end of float64.
    Unless it ``polishes``, few nodes are solved only as far as rtol asks.
    """

    def __cinit__(self):
        self.source_arrays = Arrays()
        self.source_arrays.add(&self.source_values, sizeof(double))

    def set_empty_degree(self, double degree):
        """What a degree of 0 counts as in a node's factor, if the index has only an estimate."""
        self.shortlist.incoming.empty_size = degree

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
        n_bytes += self.estimate.drawn_arrays.needed_bytes()
        return records, (self.stages, self.estimate.entries_read, n_bytes)

    @property
    def total(self):
        """The sum of x, by which the scores were divided."""
        return self.shortlist.total

    @property
    def deposit(self):
        """What one visit of a walk added to x, or 0 if nothing was sampled."""
        return self.shortlist.deposit

    def give_back(self):
        if self.pairs is not None:
            self.pairs.on_poll = None
            if self.pairs.slot_arrays.capacity * self.pairs.slot_arrays.row_bytes > LARGEST_KEPT:
                self.pairs = None
        self.index = self.views = self.hubs = self.estimate.on_poll = None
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
        self.estimate.drawn_arrays.needed = 0
        self.shortlist.matrix = self.estimate.query.matrix
        self.shortlist.k = min(self.k, self.shortlist.filter.n_among or self.k)
        self.knows_reach, self.shortlist.keeps_x = False, self.last_threshold > 0
        cdef Mode ending = self.search()
        if self.solver_workspace is not None:
            with gil:
                self.borrowed_bytes += self.solver_workspace.needed_bytes()
                SOLVER.give_back(self.solver_workspace)
                self.solver_workspace = None
        self.is_undecided = ending == UNDECIDED and self.shortfall_by_bounds() > 1
        self.is_cut_short = self.shortlist.count < self.shortlist.k
        self.is_certified = self.is_proven() and not self.is_cut_short
        if not aspr_shortlist_rescale(&self.shortlist):
            raise_overflow()
        return 0

    cdef Mode search(self) except RAISED nogil:
        """Take steps until the mode is DECIDED or UNDECIDED."""
        cdef double c = self.estimate.bounds.damping
        cdef Mode mode = START
        self.lost_cost, self.has_tried_pairs = 0, False
        if self.hubs is not None:
            mode = next_mode(TABLE, self.search_table(), c)
        if mode == START:  # so that the answer is the one without a table
            self.lost_cost = self.estimate.cost
            self.estimate.walks.state = self.estimate.cost = self.stages = 0
        while mode != DECIDED and mode != UNDECIDED:
            if mode == PASSES:
                mode = next_mode(mode, self.relax_all(), c)
                continue
            if mode == START or mode == START_AGAIN:
                mode = next_mode(mode, self.begin(), c)
            elif mode != SOLVE:
                mode = next_mode(mode, self.push(), c)
            if mode == SOLVE:
                mode = next_mode(mode, self.solve_locally(), c)
            mode = next_mode(mode, self.review(), c)
        return mode

    cdef void set_pace(self) noexcept nogil:
        cdef double c = self.estimate.bounds.damping
        cdef double size = self.index.n_entries + NODE_COST * self.shortlist.matrix.n
        self.threshold = 1 / (ENTRIES_PER_NODE * (min(self.shortlist.k, MOST_NODES) + SPARE_NODES))
        self.budget = min(FULL_COST_PER_STEP / (1 - c), FULL_COST) * size + SETUP_COST

    cdef Outcome search_table(self) except FAILED nogil:
        """Rounds in which the table stands in for the hubs. docs/method.md has the steps."""
        cdef double c = self.estimate.bounds.damping
        cdef double n_walkers, shortfall
        self.set_pace()
        self.estimate.restart(&self.hubs.c)
        self.is_small, self.cost_before_round = False, 0
        while self.stages < MOST_TABLE_ROUNDS:
            if self.push() == TRAPPED:
                return TRAPPED
            if self.stages == 0 and self.reaches_at_most(FEW_NODES):
                return UNFIT
            self.stages += 1
            self.estimate.draw(HUB_MASS * self.threshold, LEAST_ENTRY * self.threshold)
            n_walkers = c * self.estimate.bounds.residual_sum / (WALKER_MASS * self.threshold)
            if not 0 < n_walkers / (1 - c) < min(self.budget, MOST_STEPS):
                return TOO_COSTLY
            shortfall = self.shortfall_by_walks(max(n_walkers, LEAST_WALKERS))
            if shortfall <= 1:
                return ACCURATE
            if self.stages > 2 and (self.is_short() or self.is_too_coarse(shortfall)):
                return UNFIT
            if self.lower_threshold(shortfall, 0) == TOO_COSTLY:
                return TOO_COSTLY
        return UNFIT

    cdef Outcome begin(self) except FAILED nogil:
        """Put all the mass at the seeds, push it once, and see whether they reach few nodes."""
        self.set_pace()
        self.estimate.restart(NULL)
        self.cost_before_round = self.estimate.cost
        cdef Outcome outcome = self.push()
        self.is_small = self.reaches_at_most(FEW_NODES)
        if self.is_small:
            self.count_reachable(True)
            self.budget = SMALL_BUDGET
        return outcome

    cdef Outcome push(self) except FAILED nogil:
        # One node left above the threshold would spoil the bound by the highest level.
        cdef bint to_the_end = self.certify and not self.shortlist.matrix.directed
        return PROGRESS if self.estimate.push(self.threshold, to_the_end) else TRAPPED

    cdef Outcome review(self) except FAILED nogil:
        """End a round: judge the list, and if it is not yet accurate, plan the next."""
        cdef const aspr_bounds* bounds = &self.estimate.bounds
        cdef double c = bounds.damping
        cdef bint is_deep = self.is_small or self.goes_deep
        cdef double floor = max(bounds.error.mass, SMALL_FLOOR if is_deep else FLOOR)
        cdef bint is_at_floor = bounds.residual_sum <= floor or self.stages >= MOST_ROUNDS
        cdef double n_walkers = 0, steps_forgone = 0, shortfall = INFINITY
        self.stages += 1
        if not (self.is_small or is_at_floor):
            n_walkers = max(c * bounds.residual_sum / (WALKER_MASS * self.threshold), LEAST_WALKERS)
            if n_walkers / (1 - c) > min(self.budget, MOST_STEPS):
                n_walkers, steps_forgone = 0, min(n_walkers / (1 - c), self.budget)

        if n_walkers and self.threshold <= self.last_threshold:
            self.sample_once(n_walkers)
            return ACCURATE
        if is_at_floor or not self.is_small or bounds.residual_sum <= (
            POLISH if self.polishes else self.shortlist.rtol * ROUGH_POLISH
        ):
            shortfall = self.measure(n_walkers, is_at_floor)
        if shortfall <= 1:
            return ACCURATE
        if is_at_floor:
            return BLURRED if bounds.error.mass else EXHAUSTED
        if shortfall > PAIR_SHORTFALL and self.search_pairs() == ACCURATE:
            return ACCURATE
        return self.lower_threshold(shortfall, steps_forgone)

    cdef Outcome search_pairs(self) except FAILED nogil:
        """Estimate each of a few nodes by itself. Unless all succeed, the list is left as it is."""
        cdef const aspr_filter* allowed = &self.shortlist.filter
        cdef aspr_candidate found[FEW_AMONG]
        cdef int32_t i, node, count = 0, k = self.shortlist.k
        cdef double factor, highest = 0, lowest = INFINITY
        cdef double share = PAIR_ERROR if self.k >= allowed.n_among else RIVAL_ERROR
        if self.has_tried_pairs or self.is_small or not (
            self.may_pair and 0 < allowed.n_among <= FEW_AMONG
            and self.estimate.cost > PAIR_COST * allowed.n_among
        ):
            return UNFIT
        self.has_tried_pairs = True
        self.prepare_pairs()
        for i in range(allowed.n_among):
            node = allowed.among[i]
            if not aspr_filter_allows(allowed, node):
                continue
            self.pairs.aim(node)
            if not self.pairs.estimate(&self.estimate.query, share * self.shortlist.rtol, 0, 1, 1):
                return TOO_COSTLY
            factor = aspr_factor(&self.shortlist, aspr_node_size(&self.shortlist.incoming, node))
            found[count].node, found[count].score = node, factor * self.pairs.found.score
            found[count].error = factor * self.pairs.found.error
            found[count].lower = factor * self.pairs.found.lower
            found[count].upper = factor * self.pairs.found.upper
            count += found[count].score > 0
        aspr_candidates_sort(found, count, True)
        self.shortlist.k = self.shortlist.count = k = min(k, count)
        self.candidate_arrays.reserve(FEW_AMONG)
        for i in range(count):
            self.shortlist.list[i] = found[i]
            lowest = min(lowest, found[i].lower) if i < k else lowest
            highest = highest if i < k else max(highest, found[i].upper)
        self.overlap, self.shortlist.deposit = highest and highest / lowest, 1
        self.estimate.entries_read += <int64_t>self.pairs.work
        return ACCURATE

    cdef int prepare_pairs(self) except -1 with gil:
        if self.pairs is None:
            self.pairs = PairSearch()
        self.pairs.prepare(
            &self.shortlist.matrix, &self.shortlist.incoming, self.estimate.walks.alias,
            self.estimate.bounds.damping)
        self.pairs.on_poll, self.pairs.budget = self.estimate.on_poll, self.budget / 2
        return 0

    cdef double measure(self, double n_walkers, bint is_last) except -1 nogil:
        """The shortfall, from about so many walks, or with none from the bounds."""
        cdef double shortfall
        if self.certify or not n_walkers:
            shortfall = self.shortfall_by_bounds()
            if shortfall > 1 and n_walkers and self.is_proven():
                shortfall = self.shortfall_by_walks(PROVEN_SHARE * n_walkers)
        else:
            shortfall = self.shortfall_by_walks(n_walkers)
        if self.is_short() and self.count_reachable(is_last):
            return self.shortfall_by_bounds()
        return shortfall

    cdef Outcome lower_threshold(self, double shortfall, double steps_forgone) noexcept nogil:
        """A round costs more than the last by the factor by which the threshold falls."""
        cdef double fall = max(LEAST_FALL, min(shortfall * shortfall, MOST_FALL))
        if self.is_small:
            fall = SMALL_FALL
        cdef double growth = fall
        if self.certify:  # then the shortfall tells well how far there is to go
            growth = max(fall, min(shortfall * shortfall, MOST_FALL * MOST_FALL))
        cdef double last_cost = self.estimate.cost - self.cost_before_round + steps_forgone
        self.threshold = max(self.threshold / fall, LEAST_THRESHOLD)
        if self.last_threshold < self.threshold * fall and not self.is_small:
            self.threshold = max(self.threshold, self.last_threshold)
        self.cost_before_round = self.estimate.cost
        return TOO_COSTLY if self.estimate.cost + growth * last_cost > self.budget else PROGRESS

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

    cdef Outcome solve_locally(self) except FAILED with gil:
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
        problem.sink_rate = problem.unit_rate = problem.eigen_min * rho * self.threshold
        if not (self.may_solve and 1e-290 < problem.sink_rate < 1e290):
            return SOLVER_FAILED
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
            return SOLVER_FAILED
        self.estimate.entries_read += ws.entries_read
        if status != CONVERGED:
            return SOLVER_FAILED
        self.solver_workspace = ws
        return PROGRESS

    cdef Outcome relax_all(self) except FAILED with gil:
        """Go on by passes over the whole graph, until they are accurate or stuck."""
        cdef Relaxation passes = Relaxation(1)
        cdef Arrays vectors = Arrays()
        cdef double* source
        cdef uint8_t* has_source
        cdef aspr_system* system = &passes.system
        cdef const aspr_touched* touched = &self.estimate.touched
        cdef int32_t i, n = self.shortlist.matrix.n
        cdef double c = self.estimate.bounds.damping
        cdef double error, shortfall, goal = FIRST_ERROR
        if self.shortlist.matrix.directed and self.shortlist.bar and not self.shortlist.power:
            goal = min(goal, self.shortlist.rtol * self.shortlist.bar)
        passes.on_poll = self.estimate.on_poll
        system.incoming, system.outgoing = self.shortlist.incoming, self.shortlist.matrix
        system.damping = c
        vectors.add(&source, sizeof(double))
        vectors.add(&has_source, sizeof(uint8_t))
        vectors.add(&system.y, sizeof(double), 1)
        with nogil:
            check_all_rows(&system.incoming)
            check_all_rows(&system.outgoing)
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
                shortfall = self.measure(0, True)
                if shortfall <= 1 or passes.is_stuck(0):
                    break
                goal = error / max(LEAST_FALL, min(shortfall * shortfall, MOST_ERROR_FALL))
        self.estimate.entries_read += passes.n_read
        self.borrowed_bytes += vectors.needed_bytes() + passes.needed_bytes()
        return ACCURATE if shortfall <= 1 else BLURRED

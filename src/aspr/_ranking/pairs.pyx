"""The score of one target: push back from it, and walk from the seeds (csrc/ranking/pair.h)."""

from collections import deque

cimport cython
from cpython.mem cimport PyMem_Free
from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from .._workspace.arrays cimport Arrays
from .._workspace.guard cimport check_rows, raise_damaged
from .._workspace.kernels cimport aspr_alias, aspr_matrix, aspr_problem
from .._workspace.polling cimport Polled, spend
from .._workspace.problem cimport Matrix
from .estimate cimport clear_map, fit_map
from .kernels cimport (
    ASPR_PAIR_WALKERS,
    aspr_pair_choose,
    aspr_pair_cut,
    aspr_pair_degree,
    aspr_pair_known,
    aspr_pair_push,
    aspr_pair_walk,
    aspr_samples,
    aspr_touch,
    aspr_touched_all_scored,
)

from .._solvers.solver import all_pools

cdef enum:
    LARGEST_KEPT = 64 << 20
    LEAST_WALKERS = 32
    # These are in entries: a push, a step of a walk, and how many slots can be looked at.
    PUSH_COST = 4
    STEP_COST = 2
    SLOTS_PER_ENTRY = 4

# A search looks at its error several times, and stops when it is low. So it is raised by this.
cdef double CAUTION = 1.2
# The variance allows for one more walk that meets this many nodes with the largest residual.
cdef double UNSEEN_HITS = 3
cdef double FIRST_LIMIT = 0.2
cdef double LEAST_FALL = 2
cdef double MOST_FALL = 10
cdef double LEAST_LIMIT = 1e-140

cdef object idle = deque()
all_pools.append(idle)


def score_pairs(
    Matrix outgoing not None, Matrix incoming not None, double damping,
    const int32_t[::1] sources not None, const int32_t[::1] targets not None, bint leave_out,
    double rtol, const double[::1] atols not None, double budget, double[::1] scores not None,
    on_poll,
):
    """Pairs in a row with one target share its push. Returns the work.

    A pair whose work passes the budget gets NaN, and so do the rest of those that share its push.
    """
    cdef PairSearch search
    cdef aspr_problem query
    cdef double one = 1, work = 0
    cdef Py_ssize_t at, end = 0
    cdef bint is_cut, is_aimed = False, is_spent = False
    try:
        search = idle.pop()
    except IndexError:
        search = PairSearch()
    search.prepare(&outgoing.c, &incoming.c, outgoing.alias, damping)
    search.on_poll, search.budget = on_poll, budget
    query.n_sources, query.source_values = 1, &one
    with nogil:
        for at in range(sources.shape[0]):
            if at == end:
                while end < sources.shape[0] and targets[end] == targets[at]:
                    end += 1
                is_aimed = is_spent = False
                search.work = 0
            query.source_nodes = &sources[at]
            is_cut = leave_out and search.cut(sources[at], targets[at])
            scores[at] = NAN
            if not is_spent:
                if is_cut or not is_aimed:
                    search.aim(targets[at])
                work -= search.work
                is_spent = not search.estimate(
                    &query, rtol, atols[at], 1 if is_cut else end - at, 2)
                work += search.work
                scores[at] = NAN if is_spent else search.found.score
            is_aimed = not is_cut
            search.c.cut[0] = search.c.cut[1] = -1
    search.on_poll = None
    if search.slot_arrays.capacity * search.slot_arrays.row_bytes <= LARGEST_KEPT:
        idle.append(search)
    return work


@cython.final
cdef class PairSearch(Polled):
    """No node's residual over its degree is above ``limit``."""

    def __cinit__(self):
        self.slot_arrays = Arrays()
        self.slot_arrays.add(&self.c.touched.node, sizeof(int32_t))
        self.slot_arrays.add(&self.c.touched.score, sizeof(double), 1)
        self.slot_arrays.add(&self.c.touched.residual, sizeof(double), 1)
        self.slot_arrays.add(&self.c.degree, sizeof(double), 1)

    def __dealloc__(self):
        PyMem_Free(self.c.touched.map)

    cdef int prepare(
        self, const aspr_matrix* outgoing, const aspr_matrix* incoming, const aspr_alias* alias,
        double damping,
    ) except -1:
        fit_map(&self.c.touched, &self.n_mapped, outgoing.n)
        self.c.outgoing, self.c.incoming, self.c.alias = outgoing[0], incoming[0], alias
        self.c.damping = damping
        self.c.least_degree = 0 if outgoing.weights or outgoing.diagonal else 1
        self.c.cut[0] = self.c.cut[1] = -1
        self.work = 0
        return 0

    cdef int cut(self, int32_t tail, int32_t head) except -1 nogil:
        """Take the edge as absent, and return whether there is one."""
        check_rows(&self.c.outgoing, &tail, 1, NULL)
        check_rows(&self.c.outgoing, &head, 1, NULL)
        if aspr_pair_cut(&self.c, tail, head):
            return True
        self.c.cut[0] = self.c.cut[1] = -1
        return False

    cdef int aim(self, int32_t target) except -1 nogil:
        clear_map(&self.c.touched, self.n_mapped)
        self.n_zeroed, self.limit, self.push_work = 0, 1, 0
        self.reserve(1)
        aspr_touch(&self.c.touched, target)
        self.c.touched.residual[0] = self.c.degree[0] = aspr_pair_degree(&self.c, target) or 1
        return 0

    cdef int estimate(
        self, const aspr_problem* query, double rtol, double atol, double n_sharing, double margin
    ) except -1 nogil:
        """Set ``found``, with ``margin`` errors within the tolerance. Returns false if the work
        passes the budget first.

        So many queries are still to share the push. It goes on for as long as it is cheaper than
        the walks that they would need.
        """
        cdef double c = self.c.damping, per_walk = STEP_COST / (1 - c)
        cdef double count = LEAST_WALKERS, shortfall, needed, walk_work, imbalance
        cdef int32_t seed = query.source_nodes[0]
        self.c.state = <uint64_t>seed << 32 | <uint64_t>self.c.touched.node[0]
        self.c.state *= 0x9E3779B97F4A7C15ULL
        if query.n_sources == 1 and aspr_pair_degree(&self.c, seed) == 0:
            count = seed == self.c.touched.node[0]
            self.found = Found(count, 0, count, count)
            return True
        memset(&self.c.samples, 0, sizeof(aspr_samples))
        if self.limit == 1:
            self.limit = FIRST_LIMIT
            self.push()
        while self.work + count * per_walk < self.budget and self.limit > LEAST_LIMIT:
            self.walk(query, count)
            self.measure(query)
            if self.found.score == 0 and aspr_touched_all_scored(&self.c.touched):
                self.found.error = self.found.upper = 0  # no seed leads to the target
            if margin * self.found.error <= rtol * self.found.score + atol:
                return True
            shortfall = margin * self.found.error / max(rtol * self.found.score + atol, 1e-150)
            needed = self.c.samples.count * shortfall * (shortfall if self.c.samples.f else 1)
            count = max(min(needed - self.c.samples.count, 3 * self.c.samples.count), LEAST_WALKERS)
            walk_work = n_sharing * (needed - self.c.samples.count) * per_walk
            imbalance = walk_work / (self.push_work + 100)
            if imbalance > 2 * LEAST_FALL and self.limit > (rtol * self.found.score + atol) / 10:
                self.limit /= max(LEAST_FALL, min(sqrt(imbalance) / 2, MOST_FALL))
                self.push()
                memset(&self.c.samples, 0, sizeof(aspr_samples))
                count = max(self.push_work / (8 * n_sharing * per_walk), LEAST_WALKERS)
        return False

    cdef void measure(self, const aspr_problem* query) noexcept nogil:
        """The same walks measure the sum of x, by which the score is divided."""
        cdef const aspr_samples* s = &self.c.samples
        cdef double c = self.c.damping, unit = c * (1 - c) / s.count
        cdef double known = aspr_pair_known(&self.c, query), total = 1 - c * s.lost / s.count
        cdef double score = (known + unit * s.f) / total, least_total = 1
        cdef double rounding = DBL_EPSILON * (self.push_work * (8 + 4 / (1 - c)) + 32)
        # A walk adds f to the score's numerator, and if it is lost as good as this much more.
        cdef double loss = score / (1 - c), summed = s.f + loss * s.lost
        cdef double squares = s.ff + 2 * loss * s.f_lost + loss * loss * s.lost
        squares = max(squares - summed * summed / s.count, 0)
        squares += UNSEEN_HITS * UNSEEN_HITS * self.limit * self.limit
        if self.c.outgoing.directed or query.n_sources > 1:
            least_total, squares = 1 - c, squares + loss * loss
        self.found.lower = known * max(1 - rounding, 0)
        self.found.upper = min((known / least_total + self.limit) * (1 + rounding), 1)
        self.found.score = min(max(score, self.found.lower), self.found.upper)
        self.found.error = min(
            CAUTION * unit * sqrt(squares) / total, self.found.upper - self.found.lower)

    cdef int reserve(self, int64_t extra) except -1 nogil:
        cdef int64_t first = self.n_zeroed, end = self.c.touched.count + extra + 2
        if end > first:
            end += 64
            self.slot_arrays.reserve(end)
            memset(self.c.touched.score + first, 0, (end - first) * sizeof(double))
            memset(self.c.touched.residual + first, 0, (end - first) * sizeof(double))
            memset(self.c.degree + first, 0, (end - first) * sizeof(double))
            self.n_zeroed = end
        return 0

    cdef int charge(self, double work) except -1 nogil:
        self.work += work
        return spend(self, <int64_t>work + 16)

    cdef int push(self) except -1 nogil:
        """Until no node is over the limit, or the budget is spent."""
        cdef double before = self.work
        cdef bint is_done = False
        cdef int32_t at
        while not is_done and self.work < self.budget:
            is_done, at = True, 0
            while at < self.c.touched.count:
                at = aspr_pair_choose(&self.c, self.limit, at, &self.batch)
                if self.batch.count:
                    self.reserve(self.batch.n_entries)
                    check_rows(
                        &self.c.incoming, self.c.touched.node, self.batch.count, self.batch.slots)
                    aspr_pair_push(&self.c, &self.batch)
                    self.charge(self.batch.n_entries + PUSH_COST * self.batch.count)
                    is_done = False
            self.charge(self.c.touched.count // SLOTS_PER_ENTRY + 1)
        self.push_work += self.work - before
        return 0

    cdef int walk(self, const aspr_problem* query, double count) except -1 nogil:
        cdef int64_t n_steps
        while count >= 1:
            n_steps = aspr_pair_walk(&self.c, query, <int32_t>min(count, ASPR_PAIR_WALKERS))
            if n_steps < 0:
                raise_damaged(&self.c.outgoing)
            self.charge(STEP_COST * n_steps)
            count -= ASPR_PAIR_WALKERS
        return 0

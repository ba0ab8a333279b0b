"""How good the best k of an estimate are.

The measure is the *shortfall*: the factor by which the standard errors must still shrink. A list
with a shortfall of 1 or less is as accurate as ``rtol`` asks.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport INT32_MAX, int32_t, int64_t

from .._workspace.arrays cimport Arrays
from .._workspace.guard cimport raise_damaged
from .estimate cimport CLOSED, Estimate
from .kernels cimport (
    aspr_bounds_level,
    aspr_candidate,
    aspr_shortfall,
    aspr_shortfall_of_unseen,
    aspr_filter,
    aspr_filter_allows,
    aspr_find_faint,
    aspr_pull,
    aspr_shortlist_collect,
    aspr_shortlist_finish,
    aspr_shortlist_overlap,
    aspr_shortlist_prune,
    aspr_shortlist_sources,
    aspr_shortlist_untouched,
    aspr_table_share,
    aspr_touch,
    aspr_touched,
    aspr_touched_all_scored,
    aspr_touched_truncate,
)

# A sample may grow by steps of at least this share, up to this factor, before push goes on.
cdef double LEAST_GROWTH = 0.35
cdef double MOST_GROWTH = 6
# No pull settles more shortfall than this.
cdef double HOPELESS = 10
# Bounds that are this many times too wide are not measured any further.
cdef double LOOSEST = 64


cdef class Judge:
    """It keeps the shortlist of an estimate. ``knows_reach`` says that k was lowered to the number
    of nodes that can be ranked, and ``overlap`` is that of ``aspr_shortlist_overlap``.
    """

    def __cinit__(self):
        self.estimate = Estimate()
        self.shortlist.touched = &self.estimate.touched
        self.shortlist.walks = &self.estimate.walks
        self.shortlist.bounds = &self.estimate.bounds
        self.shortlist.tabled = &self.estimate.tabled
        self.candidate_arrays = Arrays()
        self.candidate_arrays.add(&self.shortlist.list, sizeof(aspr_candidate))

    cdef double shortfall_by_walks(self, double count) except -1 nogil:
        """Start this many walks, and then more while that is likely to be enough."""
        cdef double most = MOST_GROWTH * count
        cdef double shortfall
        while True:
            self.estimate.walk(<int64_t>max(count, LEAST_WALKERS))
            shortfall = self.draw_up(self.estimate.deposit())
            if shortfall <= 1:
                return self.prove()
            count = self.estimate.n_walkers * max(shortfall * shortfall - 1, LEAST_GROWTH)
            if self.estimate.n_walkers + count > most or self.is_too_coarse(shortfall):
                return shortfall

    cdef int sample_once(self, double count) except -1 nogil:
        """Finish the list from this many walks, however large its errors are."""
        self.estimate.walk(<int64_t>count)
        self.draw_up(self.estimate.deposit())
        self.charge_rows(aspr_pull(&self.shortlist, self.estimate.cost))
        self.prove()
        return 0

    cdef double shortfall_by_bounds(self) except -1 nogil:
        """Without samples. Bounds shrink as fast as a variance does, so this takes their root."""
        aspr_bounds_level(&self.estimate.bounds, &self.estimate.touched, &self.shortlist.matrix)
        cdef double of_scores = sqrt(self.draw_up(0))
        cdef double of_proof = self.prove()
        if of_proof > 1 and not self.is_short():
            return of_proof
        if of_scores > 1 or self.is_proven():
            return of_scores
        return max(of_scores, self.shortfall_of_untouched())

    cdef double shortfall_of_untouched(self) except -1 nogil:
        """No walk has looked for such nodes, so only their bound keeps them out of a full list."""
        cdef double last = INFINITY
        for i in range(self.shortlist.count):
            last = min(last, self.shortlist.list[i].score)
        cdef double lead = aspr_shortlist_untouched(&self.shortlist) / last
        if not lead > 1 + self.shortlist.rtol or self.reaches_at_most(self.estimate.touched.count):
            return 0
        return sqrt(lead)

    cdef double draw_up(self, double deposit) except -1 nogil:
        """Fill the shortlist, and return its shortfall. A visit adds ``deposit`` to a score."""
        cdef int32_t at = 0
        cdef int64_t capacity, cost_before = self.estimate.cost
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
        self.charge_rows(aspr_find_faint(&self.shortlist))
        cdef double shortfall = aspr_shortfall(&self.shortlist)
        if deposit and 1 < shortfall < HOPELESS and aspr_shortfall_of_unseen(&self.shortlist) < 1:
            self.charge_rows(aspr_pull(&self.shortlist, cost_before))
            aspr_shortlist_prune(&self.shortlist)
            shortfall = aspr_shortfall(&self.shortlist)
        return shortfall

    cdef int charge_rows(self, int64_t n_read) except -1 nogil:
        """A kernel that chooses its own rows returns -1 if it meets damage."""
        if n_read < 0:
            raise_damaged(&self.shortlist.matrix)
        return self.estimate.charge(n_read)

    cdef double prove(self) except -1 nogil:
        """Give the best k their bounds, and measure how far those overlap with the other nodes'.

        If a certificate is wanted and they do not give one, it returns their shortfall.
        """
        cdef double rtol = self.shortlist.rtol
        aspr_bounds_level(&self.estimate.bounds, &self.estimate.touched, &self.shortlist.matrix)
        aspr_shortlist_finish(&self.shortlist)
        if self.knows_reach and self.shortlist.count == self.shortlist.k:
            self.overlap = 0
        else:
            self.overlap = aspr_shortlist_overlap(
                &self.shortlist, 1 + (LOOSEST * rtol if self.certify else rtol))
        if not self.certify or self.is_proven():
            return 0
        return sqrt(min(max((self.overlap - 1) / rtol, 2), LOOSEST))

    cdef bint is_proven(self) noexcept nogil:
        return self.overlap <= 1 + self.shortlist.rtol

    cdef bint is_too_coarse(self, double shortfall) noexcept nogil:
        """Whether the errors of a table of hubs alone keep the list from being accurate."""
        if not self.estimate.tabled.hubs or shortfall == INFINITY:
            return False
        return shortfall * aspr_table_share(&self.shortlist) > 1

    cdef bint is_short(self) noexcept nogil:
        """Whether fewer than k nodes have a score."""
        return self.shortlist.k > 0 and not self.shortlist.bar > 0

    cdef bint reaches_at_most(self, int32_t count) except -1 nogil:
        """Whether the seeds lead to no more nodes than this, which are then all touched."""
        cdef int32_t before = self.estimate.touched.count
        if self.estimate.explore(&self.shortlist.matrix, 0, count) == CLOSED:
            return True
        aspr_touched_truncate(&self.estimate.touched, before)
        return False

    cdef int count_reachable(self, bint at_any_cost) except -1 nogil:
        """Lower k if fewer allowed nodes can be reached, and return whether it did.

        With ``at_any_cost`` it may search all that the seeds reach. Otherwise it makes two cheap
        tests: whether push has met every node within reach, and whether the missing nodes of
        ``among`` have only a few nodes that lead to them, none of which was touched.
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

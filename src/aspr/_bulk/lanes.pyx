"""Push for sixteen queries at once (csrc/lanes/group.h)."""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from .._ranking.estimate cimport clear_map, fit_map
from .._ranking.kernels cimport aspr_batch, aspr_touch
from .._workspace.arrays cimport Arrays
from .._workspace.guard cimport check_rows
from .._workspace.kernels cimport aspr_column
from .._workspace.polling cimport Polled, look, spend
from .._workspace.problem cimport Matrix
from .kernels cimport (
    ASPR_AHEAD,
    ASPR_QUERIES,
    aspr_group,
    aspr_group_at,
    aspr_group_avx2,
    aspr_group_kernels,
    aspr_group_order,
    aspr_group_portable,
    aspr_member,
)

import numpy as np

from .._workspace.workspace import KERNELS

cdef enum:
    # Work is counted in entries, as the ranker's cost is. These are the prices of the other steps.
    SLOTS_PER_ENTRY = 3
    PUSH_COST = 6
    SELECT_COST = 3
    LIST_COST = 16
    # A group lowers its threshold at most this often, and for all but this many of its lanes.
    MOST_FALLS = 3
    LAGGARDS = 1

LANES = ASPR_QUERIES
# The share of Young's over-relaxation.
cdef double OVER_RELAXATION = 0.9


def order_nearby(Matrix outgoing not None, Matrix incoming not None, uint8_t[::1] is_wanted, spans):
    """The order of ``aspr_group_order``, from the starts in each (first, end)."""
    order = np.empty(np.count_nonzero(is_wanted) + 1, np.int32)
    cdef int32_t[::1] out = order
    cdef int32_t[:, ::1] room = np.zeros((2, outgoing.c.n), np.int32)
    cdef int32_t first, end, count = 0
    outgoing.check_rows()
    incoming.check_rows()
    for first, end in spans:
        with nogil:
            look()
            count = aspr_group_order(
                &outgoing.c, &incoming.c, first, end, &is_wanted[0], &room[0, 0], &room[1, 0],
                &out[0], count)
    return order[:count]


cdef inline float score_of(uint64_t key) noexcept nogil:
    cdef uint32_t bits = <uint32_t>(key >> 32)
    cdef float score
    memcpy(&score, &bits, sizeof(float))
    return score


@cython.final
cdef class Lanes(Polled):
    """For one thread. ``survival`` is the sum of the prior, and ``work`` that of the last call.

    Queries are the rows of a CSR matrix. A list may not hold its own seeds if ``bars_seeds``, nor
    their neighbours if ``bars_neighbours``.
    """

    cdef aspr_group c
    cdef const aspr_group_kernels* kernels
    cdef aspr_batch batch
    cdef object views
    cdef double survival
    cdef bint bars_seeds, bars_neighbours
    cdef Arrays slot_arrays, kept_arrays, key_arrays, target_arrays
    cdef uint64_t* keys
    cdef int64_t n_mapped, n_zeroed
    cdef int n_lanes
    cdef readonly int64_t work

    def __cinit__(
        self, Matrix matrix not None, double damping, const float[::1] prior not None,
        const float[::1] factor, double survival, bint bars_seeds, bint bars_neighbours,
    ):
        self.views, self.survival = (matrix, prior, factor), survival
        self.bars_seeds, self.bars_neighbours = bars_seeds, bars_neighbours
        self.kernels = aspr_group_avx2() if KERNELS == "avx2" else aspr_group_portable()
        self.c.matrix, self.c.damping, self.c.prior, self.c.omega = matrix.c, damping, &prior[0], 1
        if factor is not None:
            self.c.factor = &factor[0]
        if not matrix.c.directed:
            self.c.omega += OVER_RELAXATION * (2 / (1 + sqrt(1 - damping * damping)) - 1)
        self.slot_arrays, self.kept_arrays, self.key_arrays = Arrays(), Arrays(), Arrays()
        self.slot_arrays.add(&self.c.touched.node, sizeof(int32_t))
        self.slot_arrays.add(&self.c.touched.length, sizeof(float), 1)
        self.slot_arrays.add(&self.c.members, sizeof(aspr_member), 1)
        self.slot_arrays.add(&self.c.residual, ASPR_QUERIES * sizeof(float), 1)
        self.kept_arrays.add(&self.c.kept, ASPR_QUERIES * sizeof(float))
        self.key_arrays.add(&self.keys, sizeof(uint64_t))
        self.target_arrays = Arrays()
        self.target_arrays.add(&self.c.targets, sizeof(int32_t))
        fit_map(&self.c.touched, &self.n_mapped, matrix.c.n)

    def __dealloc__(self):
        PyMem_Free(self.c.touched.map)

    def load(
        self, const int64_t[::1] offsets not None, const int32_t[::1] nodes not None,
        const double[::1] weights not None, on_poll,
    ):
        """Begin the first sixteen queries, of which there is at least one."""
        self.on_poll, self.work = on_poll, 0
        self.start(&offsets[0], &nodes[0], &weights[0], offsets.shape[0] - 1)

    def settle(self, double threshold, double most, double most_work):
        """Push until little is due. Returns False if the work since ``load`` passed its limit."""
        cdef bint is_done
        with nogil:
            is_done = self.push(threshold, most, most_work)
        return is_done

    def best(self, int32_t k):
        """Positions and x times the factor, padded with -1 and 0."""
        found = np.empty((self.n_lanes, k), np.int64), np.empty((self.n_lanes, k))
        cdef int64_t[:, ::1] positions = found[0]
        cdef double[:, ::1] scores = found[1]
        cdef int lane
        with nogil:
            self.select(k)
            for lane in range(self.n_lanes):
                self.write(lane, k, 1, &positions[lane, 0], &scores[lane, 0])
        return found

    def at(self, const int64_t[:, :] positions not None):
        """x in each lane at that lane's row of positions, where -1 gives 0."""
        found = np.zeros((self.n_lanes, positions.shape[1]))
        cdef double[:, ::1] x = found
        cdef int lane
        cdef Py_ssize_t i
        with nogil:
            for lane in range(self.n_lanes):
                for i in range(x.shape[1]):
                    if positions[lane, i] >= 0:
                        x[lane, i] = aspr_group_at(&self.c, lane, <int32_t>positions[lane, i])
        return found

    def sums(self):
        """For each lane: the sum of x, then ``left``, ``unsettled`` and ``listable``."""
        found = np.empty((4, self.n_lanes))
        for lane in range(self.n_lanes):
            found[:, lane] = (
                self.total(lane), self.c.left[lane], self.c.unsettled[lane], self.c.listable[lane])
        return found

    def rank(
        self, const int64_t[::1] offsets not None, const int32_t[::1] nodes not None,
        const double[::1] weights not None, double usual_bar, double pace, double most_work,
        double unit, int64_t[:, ::1] positions not None, double[:, ::1] scores not None,
        uint8_t[::1] is_done not None, on_poll,
    ):
        """Write the list of each query that ``is_done``, with its PageRank times ``unit``.

        The threshold is ``pace`` times the bar, which is a list's last score. A group starts from
        the usual bar. A query whose own stays far below its group's is not done.
        """
        cdef int32_t k = <int32_t>positions.shape[1]
        cdef int64_t row, first = 0, work = 0
        cdef double level
        cdef int lane
        self.on_poll = on_poll
        with nogil:
            while first < positions.shape[0]:
                self.work = 0
                self.start(&offsets[first], &nodes[0], &weights[0], positions.shape[0] - first)
                level = self.search(k, usual_bar, pace, most_work)
                for lane in range(self.n_lanes):
                    row = first + lane
                    is_done[row] = level < INFINITY and self.bar(lane, k) >= level / 4
                    if is_done[row]:
                        self.write(
                            lane, k, unit / self.total(lane), &positions[row, 0], &scores[row, 0])
                first, work = first + ASPR_QUERIES, work + self.work
        self.work = work

    cdef double search(
        self, int32_t k, double level, double pace, double most_work
    ) except -1 nogil:
        """Returns the bar for which the group was pushed, or infinity if that cost too much."""
        cdef double wanted
        cdef int n_falls = 0
        while self.push(pace * level, INFINITY, most_work):
            self.select(k)
            wanted = self.low_bar(k)
            if wanted >= level / 2 or n_falls == MOST_FALLS:
                return level
            level, n_falls = max(wanted, level / 8), n_falls + 1
        return INFINITY

    cdef double low_bar(self, int32_t k) noexcept nogil:
        """The least of the bars above 0, but for a few laggards."""
        cdef float bars[ASPR_QUERIES]
        cdef float low = INFINITY
        cdef int lane, other, n_below
        for lane in range(self.n_lanes):
            bars[lane] = self.bar(lane, k)
        for lane in range(self.n_lanes):
            n_below = 0
            for other in range(self.n_lanes):
                n_below += 0 < bars[other] <= bars[lane]
            if n_below > LAGGARDS:
                low = min(low, bars[lane])
        return low

    cdef float bar(self, int lane, int64_t k) noexcept nogil:
        """The last score of a list that is full, or that has all within reach, and else 0.

        With weights, a node may be within reach by a share that is too faint for floats.
        """
        cdef const uint64_t* keys = self.keys + lane * (k + 1)
        if keys[k - 1] or self.c.is_open >> lane & 1 or self.c.matrix.weights:
            return score_of(keys[k - 1])
        while k and not keys[k - 1]:
            k -= 1
        return score_of(keys[k - 1]) if k and self.c.unsettled[lane] else INFINITY

    cdef inline double total(self, int lane) noexcept nogil:
        return self.c.placed[lane] + self.c.damping * self.c.left[lane] * self.survival

    cdef void write(
        self, int lane, int64_t k, double scale, int64_t* positions, double* scores
    ) noexcept nogil:
        cdef const uint64_t* keys = self.keys + lane * (k + 1)
        for i in range(k):
            positions[i] = <int32_t>~<uint32_t>keys[i]
            scores[i] = scale * score_of(keys[i])

    cdef int charge(self, int64_t work) except -1 nogil:
        self.work += work
        return spend(self, work)

    cdef int reserve(self, int64_t extra) except -1 nogil:
        cdef int64_t first = self.n_zeroed
        cdef int64_t end = min(self.c.touched.count + extra, self.c.matrix.n) + 2
        if end > first:
            self.slot_arrays.reserve(end)
            self.zero(first, end)
            self.n_zeroed = end
        return 0

    cdef void zero(self, int64_t first, int64_t end) noexcept nogil:
        memset(self.c.touched.length + first, 0, (end - first) * sizeof(float))
        memset(self.c.members + first, 0, (end - first) * sizeof(aspr_member))
        memset(
            self.c.residual + ASPR_QUERIES * first, 0, (end - first) * ASPR_QUERIES * sizeof(float))

    cdef int start(
        self, const int64_t* offsets, const int32_t* nodes, const double* weights, int64_t count
    ) except -1 nogil:
        cdef const int64_t* span
        cdef int64_t slot, at, entry
        cdef int lane
        if self.c.touched.count:
            self.zero(0, self.c.touched.count)
        clear_map(&self.c.touched, self.n_mapped)
        self.kept_arrays.reserve(1)
        memset(self.c.kept, 0, ASPR_QUERIES * sizeof(float))
        self.c.n_kept, self.n_lanes = 1, <int>min(count, ASPR_QUERIES)
        for lane in range(self.n_lanes):
            for at in range(offsets[lane], offsets[lane + 1]):
                self.reserve(1)
                slot = aspr_touch(&self.c.touched, nodes[at])
                self.c.residual[ASPR_QUERIES * slot + lane] = <float>weights[at]
                self.c.members[slot].barred |= <uint32_t>self.bars_seeds << lane
                if self.bars_neighbours:
                    check_rows(&self.c.matrix, nodes + at, 1, NULL)
                    span = aspr_column(&self.c.matrix, nodes[at])
                    self.reserve(span[1] - span[0])
                    for entry in range(span[0], span[1]):
                        slot = aspr_touch(&self.c.touched, self.c.matrix.columns[entry])
                        self.c.members[slot].barred |= <uint32_t>1 << lane
        return self.charge(self.c.touched.count)

    cdef int push(self, double threshold, double most, double most_work) except -1 nogil:
        """Pass over the slots until a pass finds little to push."""
        cdef int64_t work = 1
        cdef int32_t at
        while work > 0:
            work = at = 0
            while at < self.c.touched.count and self.work < most_work:
                at = self.kernels.choose(&self.c, <float>threshold, <float>most, at, &self.batch)
                if self.batch.count:
                    self.reserve(self.batch.n_entries)
                    self.target_arrays.reserve(2 * (self.batch.n_entries + ASPR_AHEAD))
                    self.kept_arrays.reserve(<int64_t>self.c.n_kept + self.batch.count)
                    check_rows(
                        &self.c.matrix, self.c.touched.node, self.batch.count, self.batch.slots)
                    self.kernels.push(&self.c, &self.batch)
                    work += self.batch.n_entries + PUSH_COST * self.batch.count
                    self.charge(self.batch.n_entries + PUSH_COST * self.batch.count)
            self.charge(self.c.touched.count // SLOTS_PER_ENTRY)
            work -= self.c.touched.count // SLOTS_PER_ENTRY
        self.kernels.sum(&self.c)
        return self.work < most_work

    cdef int select(self, int32_t k) except -1 nogil:
        self.key_arrays.reserve(ASPR_QUERIES * (<int64_t>k + 1))
        self.kernels.select(&self.c, k, self.keys)
        return self.charge(
            SELECT_COST * <int64_t>self.c.touched.count + <int64_t>LIST_COST * self.n_lanes * k)

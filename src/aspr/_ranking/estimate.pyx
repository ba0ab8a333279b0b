"""One query's PageRank as it is being found: scores, a residual, and walks that sample the rest."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, UINT32_MAX, int32_t, int64_t, uint32_t
from libc.string cimport memset

from .._pagerank.relaxation cimport Relaxation
from .._workspace.arrays cimport Arrays
from .._workspace.guard cimport check_rows, raise_damaged
from .._workspace.kernels cimport aspr_block, aspr_column_length, aspr_matrix
from .._workspace.polling cimport Polled, spend
from .kernels cimport (
    ASPR_BEST,
    ASPR_COMMON,
    ASPR_GROUPS,
    ASPR_WALKERS,
    aspr_adopt_passes,
    aspr_bounds_sum,
    aspr_drawn,
    aspr_hubs_draw,
    aspr_hubs_hand_out,
    aspr_hubs_next,
    aspr_push_adopt,
    aspr_push_batch,
    aspr_push_choose,
    aspr_push_clip,
    aspr_push_start,
    aspr_spread,
    aspr_touch_neighbours,
    aspr_visits,
    aspr_walks_launch,
    aspr_walks_spread,
    aspr_walks_step,
)

cdef enum:
    # Looking at this many slots costs as much as pushing along one entry.
    SLOTS_PER_ENTRY = 4
    # Where push needs more passes than this, the mass is trapped, and the paper's solver is faster.
    MOST_PASSES = 48


cdef int fit_map(aspr_touched* touched, int64_t* n_mapped, int32_t n) except -1:
    """Make the map serve n nodes. Its pages cost nothing until they are touched."""
    if n <= n_mapped[0]:
        return 0
    cdef int64_t length = min(max(n, n_mapped[0] * 3 // 2), INT32_MAX)
    cdef void* map = PyMem_Calloc(length, sizeof(uint32_t))
    if map == NULL:
        raise MemoryError(f"no memory for {4 * length:,} bytes of workspace")
    PyMem_Free(touched.map)
    touched.map, n_mapped[0] = <uint32_t*>map, length
    touched.base, touched.count = 1, 0
    return 0


cdef void clear_map(aspr_touched* touched, int64_t n_mapped) noexcept nogil:
    touched.base += touched.count
    touched.count = 0
    if touched.base > UINT32_MAX - n_mapped:
        memset(touched.map, 0, n_mapped * sizeof(uint32_t))
        touched.base = 1


@cython.final
cdef class Estimate(Polled):
    """It serves one query at a time. The map has a place for each node, and is kept."""

    def __cinit__(self):
        self.slot_arrays = Arrays()
        self.slot_arrays.add(&self.touched.node, sizeof(int32_t))
        self.slot_arrays.add(&self.touched.score, sizeof(double), 1)
        self.slot_arrays.add(&self.touched.residual, sizeof(double), 1)
        self.slot_arrays.add(&self.touched.length, sizeof(float), 1)
        self.slot_arrays.add(&self.walks.visits, sizeof(aspr_visits), 1)
        self.drawn_arrays = Arrays()
        self.drawn_arrays.add(&self.tabled.drawn, sizeof(aspr_drawn), 4)

    def __dealloc__(self):
        PyMem_Free(self.touched.map)

    cdef void clear(self) noexcept nogil:
        clear_map(&self.touched, self.n_mapped)
        self.n_zeroed = self.n_unvisited = self.n_undrawn = self.n_walkers = 0
        self.tabled.hubs, self.tabled.total, self.bounds.held = NULL, 0, aspr_spread(0, 0)
        self.n_roundings = 0
        self.bounds.error = aspr_spread(0, INFINITY)

    cdef int reserve(self, int64_t extra) except -1 nogil:
        """Room for so many more slots, and two besides, with no mass in them."""
        cdef int64_t first = self.n_zeroed, end = self.touched.count + extra + 2
        if end > first:
            end += 64
            self.slot_arrays.reserve(end)
            memset(self.touched.score + first, 0, (end - first) * sizeof(double))
            memset(self.touched.residual + first, 0, (end - first) * sizeof(double))
            memset(self.touched.length + first, 0, (end - first) * sizeof(float))
            self.n_zeroed = end
        if self.tabled.hubs and self.n_zeroed > self.n_undrawn:
            first, end = self.n_undrawn, self.n_zeroed
            self.drawn_arrays.reserve(end)
            memset(self.tabled.drawn + first, 0, (end - first) * sizeof(aspr_drawn))
            self.n_undrawn = end
        return 0

    cdef int charge(self, int64_t entries, int64_t effort=0) except -1 nogil:
        """Count entries read, and look for Ctrl-C now and then. ``effort`` is other work."""
        self.entries_read += entries
        self.cost += entries + effort
        return spend(self, entries + effort + 16)

    cdef int restart(self, const aspr_hubs* hubs) except -1 nogil:
        """Put all the mass at the seeds of ``query``. ``hubs`` is the table to use, or NULL."""
        cdef aspr_drawn* drawn = self.tabled.drawn
        self.clear()
        if hubs:
            memset(&self.tabled, 0, sizeof(aspr_tabled))
            self.tabled.hubs, self.tabled.drawn = hubs, drawn
        self.reserve(self.query.n_sources)
        aspr_push_start(&self.touched, &self.query, self.bounds.damping)
        if hubs:  # so that push looks whether they are hubs
            memset(self.touched.length, 0, self.touched.count * sizeof(float))
        return self.charge(0, self.query.n_sources)

    cdef int draw(self, double least, double enough) except -1 nogil:
        """Take the rows of the hubs whose residual is over ``least``: see ``aspr_hubs_draw``."""
        cdef const aspr_hubs* hubs = self.tabled.hubs
        cdef int32_t n_read, slot = aspr_hubs_next(hubs, &self.touched, least, 0)
        while slot < self.touched.count:
            self.reserve(ASPR_BEST)
            n_read = aspr_hubs_draw(
                &self.tabled, &self.touched, &self.bounds, &self.query.matrix, slot, enough)
            if n_read < 0:
                with gil:
                    raise ValueError("the graph's file is damaged, in a row of its table of hubs")
            self.charge(n_read, ASPR_COMMON // 8)
            slot = aspr_hubs_next(hubs, &self.touched, least, slot + 1)
        self.reserve(ASPR_COMMON)
        aspr_hubs_hand_out(&self.tabled, &self.touched)
        self.n_roundings += FLT_EPSILON / DBL_EPSILON  # what is held is summed in floats
        self.take_sums()
        return self.charge(0, ASPR_COMMON)

    cdef int push(self, double threshold, bint to_the_end) except -1 nogil:
        """Pass over the slots until a pass finds little to push, or with ``to_the_end`` nothing.

        Returns false if that took too many passes.
        """
        cdef double c = self.bounds.damping
        cdef double per_push = 8 + (4 / (1 - c) if self.query.matrix.diagonal else 0)
        cdef const int32_t* row_of = self.tabled.hubs.row_of if self.tabled.hubs else NULL
        cdef int64_t work
        cdef int32_t at
        for _ in range(MOST_PASSES):
            work = at = 0
            while at < self.touched.count:
                at = aspr_push_choose(
                    &self.touched, &self.query.matrix, threshold, row_of, at, &self.batch)
                if self.batch.count:
                    self.reserve(self.batch.n_entries)
                    check_rows(
                        &self.query.matrix, self.touched.node, self.batch.count, self.batch.slots)
                    aspr_push_batch(&self.touched, &self.query.matrix, c, &self.batch)
                    self.n_roundings += self.batch.n_entries + per_push * self.batch.count
                    work += self.batch.n_entries + self.batch.count
                self.charge(self.batch.n_entries, 3 * self.batch.count)
            self.charge(0, self.touched.count // SLOTS_PER_ENTRY)
            if work <= (0 if to_the_end else self.touched.count // SLOTS_PER_ENTRY):
                self.take_sums()
                return True
        self.take_sums()
        return False

    cdef int adopt_solve(self, const aspr_block* block, double scale) except -1 nogil:
        """Start again from a solver's answer for ``scale`` times the seeds, trusting none of it."""
        cdef const aspr_matrix* matrix = &self.query.matrix
        cdef double c = self.bounds.damping
        self.restart(NULL)
        for k in range(block.size):
            if block.slot[k] < self.query.n_sources and self.touched.score[block.slot[k]]:
                continue  # a seed with no edge out, which is settled
            self.reserve(aspr_column_length(matrix, block.node[k]))
            aspr_push_adopt(
                &self.touched, matrix, c, block.node[k], block.lower[k] * block.metric[k] / scale)
            self.charge(aspr_column_length(matrix, block.node[k]))
        self.bounds.error.mass = aspr_push_clip(&self.touched, matrix, c, block.size)
        self.take_sums()
        return 0

    cdef int adopt_passes(self, Relaxation passes) except -1 nogil:
        self.clear()
        self.reserve(self.query.matrix.n)
        aspr_adopt_passes(
            &self.touched, &self.bounds, &passes.system,
            passes.leftover() * passes.tally.largest_change, passes.residual(0))
        self.take_sums()
        return self.charge(0, self.query.matrix.n)

    cdef void take_sums(self) noexcept nogil:
        """The residual has changed, so the walks are forgotten."""
        aspr_bounds_sum(&self.bounds, &self.touched)
        self.bounds.rounding = DBL_EPSILON * (self.n_roundings + self.touched.count + 32)
        self.n_walkers = self.n_unvisited = 0
        memset(self.walks.n_steps, 0, ASPR_GROUPS * sizeof(int64_t))

    cdef int walk(self, int64_t count) except -1 nogil:
        """Add at least this many walks from the residual, which is not zero."""
        cdef const aspr_matrix* matrix = &self.query.matrix
        cdef int64_t first, end
        count += -count & (ASPR_GROUPS - 1)
        self.n_walkers += count
        aspr_walks_spread(&self.walks, self.bounds.residual_sum, count)
        while count:
            aspr_walks_launch(&self.walks, &self.touched, min(count, ASPR_WALKERS))
            count -= self.walks.count
            while self.walks.count:
                self.reserve(self.walks.count)
                first, end = self.n_unvisited, self.n_zeroed
                if end > first:
                    memset(self.walks.visits + first, 0, (end - first) * sizeof(aspr_visits))
                    self.n_unvisited = end
                self.charge(self.walks.count, 2 * self.walks.count)
                if not aspr_walks_step(&self.walks, &self.touched, matrix, self.bounds.damping):
                    raise_damaged(matrix)
        return 0

    cdef double deposit(self) noexcept nogil:
        """What a visit adds to x. The walkers carry c of the residual, and leave 1 - c of that."""
        cdef double c = self.bounds.damping
        return (1 - c) * c * self.bounds.residual_sum / self.n_walkers if self.n_walkers else 0

    cdef int explore(
        self, const aspr_matrix* matrix, int32_t first, int64_t most_nodes
    ) except -1 nogil:
        """Touch all that the slots from ``first`` on lead to, and say how that Search ended.

        It has FOUND an earlier slot, or is TOO_LARGE if the table may pass ``most_nodes``.
        """
        cdef int32_t slot = first
        cdef int64_t length
        while slot < self.touched.count:
            length = aspr_column_length(matrix, self.touched.node[slot])
            if max(length, self.touched.count) > most_nodes:
                return TOO_LARGE
            self.reserve(length)
            self.charge(length)
            check_rows(matrix, self.touched.node + slot, 1, NULL)
            if aspr_touch_neighbours(&self.touched, matrix, self.touched.node[slot]) < first:
                return FOUND
            slot += 1
        return CLOSED

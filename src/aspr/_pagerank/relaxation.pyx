"""Gauss-Seidel on one part of a whole graph, for one query or a group, on one thread or several.

Step 4 of scores, full, parts and relaxation. The passes themselves are in csrc/pagerank/.

The part is cut into pieces, and each thread has its own copy of y. In a phase, each thread
takes in the pieces that the others have just done, and then does one of the next. So the
bits depend on the number of threads, but not on their timing.
"""

cimport cython
from libc.math cimport isfinite, pow, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from .._workspace.arrays cimport Arrays
from .._workspace.history cimport History
from .._workspace.kernels cimport ASPR_DEPTH, aspr_anderson_start
from .._workspace.polling cimport Polled, spend
from .._workspace.workspace cimport chosen_kernels, raise_overflow
from .kernels cimport (
    ASPR_SQUARES,
    aspr_correction_find,
    aspr_gram,
    aspr_pace_start,
    aspr_pass_change,
    aspr_pass_cost,
    aspr_pass_cut,
    aspr_passes_avx2,
    aspr_passes_coarse_avx2,
    aspr_passes_coarse_portable,
    aspr_passes_portable,
    aspr_passes_single,
    aspr_stall_note,
    aspr_stall_start,
    aspr_system,
    aspr_tally,
    aspr_tally_add,
)
from .team cimport Team

from .._workspace.workspace import KERNELS

cdef enum:
    # These are in entries. A piece takes some milliseconds at most.
    LARGEST_PIECE = 2_000_000
    LEAST_SHARE = 250_000
    # The edges between pieces of one phase are relaxed as by Jacobi. With this many, they are few.
    LEAST_PHASES = 16
    # Progress is judged after this many extrapolations.
    LOOK_EVERY = 5
    # Within this factor of the rounding, over-relaxation mostly stirs up noise.
    NEAR_ROUNDING = 1000

# The share of Young's over-relaxation, which suits the slowest mode. Extrapolation removes that.
cdef double OVER_RELAXATION = 0.7
# From this damping on, the changes of successive passes are too alike to tell apart in float32, so
# one query is accelerated by Anderson's method instead, on one thread.
cdef double SLOW_DAMPING = 0.96
cdef double SLOW_OVER_RELAXATION = 0.5


def is_slow(double damping):
    return damping >= SLOW_DAMPING


def useful_threads(int64_t n_entries, int wanted):
    return max(1, min(wanted, n_entries // LEAST_SHARE))


cdef void do_work(void* relaxation, int member) noexcept nogil:
    (<Relaxation>relaxation).work(member)


@cython.final
cdef class Relaxation(Polled):
    """The owner fills in the matrices, the damping, the source and y of ``system``.

    The width is 1 or 8 lanes of doubles, or 16 of floats.
    """

    def __cinit__(self, int width):
        if width == 1:
            self.kernels = aspr_passes_single()
        elif KERNELS == "avx2":
            self.kernels = aspr_passes_avx2() if width == 8 else aspr_passes_coarse_avx2()
        else:
            self.kernels = aspr_passes_portable() if width == 8 else aspr_passes_coarse_portable()
        self.system.unit = 1
        self.end_arrays, self.change_arrays = Arrays(), Arrays()
        self.end_arrays.add(&self.ends, sizeof(int32_t))
        for i in range(ASPR_DEPTH):
            self.change_arrays.add(&self.system.changes[i], self.kernels.width * sizeof(float), 1)
        self.history, self.step_arrays = History(), Arrays()
        self.step_arrays.add(&self.last_step, sizeof(double), 1)

    cdef int join(self, Team team) except -1:
        """Let a team do the large parts of the next solve, which come in ascending order."""
        self.team, self.copy_arrays, self.n_copied = team, Arrays(), 0
        for member in range(1, team.size):
            self.copy_arrays.add(&self.copies[member], self.kernels.n_words * sizeof(double))
        return 0

    cdef int start(self, int32_t first, int32_t end, bint is_cyclic) except -1 nogil:
        """Begin a part. Unless it ``is_cyclic``, one pass in the order of the nodes solves it."""
        cdef double c = self.system.damping
        cdef int64_t count, cost = aspr_pass_cost(&self.system.incoming, first, end)
        cdef int64_t width = self.kernels.width
        cdef int64_t copied = self.kernels.n_words * <int64_t>self.n_copied
        self.is_slow = is_cyclic and width == 1 and c >= SLOW_DAMPING
        self.system.omega = 1  # any more can diverge on a directed graph
        if is_cyclic and not self.system.incoming.directed:
            self.system.omega += (2 / (1 + sqrt(1 - c * c)) - 1) * (
                SLOW_OVER_RELAXATION if self.is_slow else OVER_RELAXATION)
        self.system.first, self.end, self.n_passes = first, end, 0
        if self.is_slow:
            self.step_arrays.reserve(end - first)
            aspr_anderson_start(&self.history.c, c)
        self.paces[0] = aspr_pace_start(pow(c, ASPR_DEPTH), LOOK_EVERY)
        for lane in range(width):
            self.paces[lane], self.stalls[lane] = self.paces[0], aspr_stall_start()

        self.n_members = 1
        if is_cyclic and self.team is not None and cost >= LEAST_SHARE * self.team.size:
            self.n_members = 1 if self.is_slow else self.team.size
        self.n_phases = cost // (LARGEST_PIECE * self.n_members) + 1
        self.copies[0] = self.system.y
        if self.n_members > 1:
            self.n_phases = max(self.n_phases, LEAST_PHASES)
            self.copy_arrays.reserve(self.system.incoming.n)
            for member in range(1, self.n_members):
                memcpy(self.copies[member] + copied, self.system.y + copied,
                       (self.kernels.n_words * <int64_t>end - copied) * sizeof(double))
            self.n_copied = end
        count = self.n_members * self.n_phases
        self.end_arrays.reserve(count + 1)
        aspr_pass_cut(&self.system.incoming, first, end, cost, count, self.ends)
        self.change_arrays.reserve(end - first)
        return 0

    cdef int step(self) except -1 nogil:
        """One more pass, after which ``tally`` describes y."""
        cdef int64_t phase
        # The first pass starts from anywhere, so its change says little about the slow modes.
        self.slot = (self.n_passes + ASPR_DEPTH - 1) % ASPR_DEPTH
        if self.is_slow:
            self.accelerate()
        elif self.slot == 0 and self.n_passes > 1:
            self.extrapolate()
        memset(self.tallies, 0, self.n_members * sizeof(aspr_tally))
        for phase in range(self.n_phases + (self.n_members > 1)):
            self.share(RELAX, phase)
        self.tally = self.tallies[0]
        for member in range(1, self.n_members):
            aspr_tally_add(&self.tally, &self.tallies[member])
        self.n_passes += 1
        self.n_read += self.tally.n_read
        for lane in range(self.kernels.width):
            if self.system.norm == ASPR_SQUARES:
                self.tally.change[lane] = sqrt(self.tally.change[lane])
                self.tally.rounding[lane] = sqrt(self.tally.rounding[lane])
            if not isfinite(self.residual(lane)):
                raise_overflow()
            aspr_stall_note(
                &self.stalls[lane], self.n_passes, self.tally.change[lane], self.system.damping,
                self.is_faint(lane))
        return 0

    cdef int accelerate(self) except -1 nogil:
        """Over-relaxed passes need it only after every second one."""
        cdef int32_t count = self.end - self.system.first
        cdef double* y = self.system.y + self.system.first
        cdef bint is_directed = self.system.incoming.directed
        if self.n_passes > 1 and (is_directed or self.n_passes % 2 == 0):
            aspr_pass_change(&self.system, self.end, self.last_step)
            self.history.mix(chosen_kernels(), count, y, self.last_step, False)
        memcpy(self.last_step, y, count * sizeof(double))
        return 0

    cdef int extrapolate(self) except -1 nogil:
        cdef bint is_overdone = False
        memset(self.grams, 0, self.n_members * sizeof(aspr_gram))
        self.share(CORRELATE, 0)
        for lane in range(self.kernels.width):
            if not aspr_correction_find(
                self.grams, self.n_members, lane, &self.paces[lane], &self.correction
            ):
                is_overdone |= self.n_members > 1 or (
                    self.is_faint(lane) and not self.is_stuck(lane))
        if is_overdone:
            self.system.omega = (1 + self.system.omega) / 2
        self.share(CORRECT, 0)
        return self.share(CATCH_UP, 0)

    cdef int share(self, Job job, int64_t phase) except -1 nogil:
        """Have every member do a job, and look for Ctrl-C now and then."""
        cdef int64_t n_before = self.tallies[0].n_read
        self.job, self.phase = job, phase
        if self.n_members > 1:
            self.team.run(do_work, <void*>self)
        else:
            self.work(0)
        cdef int64_t n_nodes = self.ends[1] - self.ends[0]
        return spend(self, self.tallies[0].n_read - n_before + 8 * n_nodes + 256)

    cdef void work(self, int member) noexcept nogil:
        cdef aspr_system system = self.system
        cdef const int32_t* ends
        cdef int64_t phase
        system.y = self.copies[member]
        if self.job == RELAX:
            if self.phase > 0:
                self.copy_pieces(member, self.phase - 1)
            if self.phase < self.n_phases:
                ends = self.ends + self.phase * self.n_members + member
                self.kernels.relax(&system, ends[0], ends[1], self.slot, &self.tallies[member])
            return
        for phase in range(self.n_phases):
            ends = self.ends + phase * self.n_members + member
            if self.job == CORRELATE:
                self.kernels.correlate(&system, ends[0], ends[1], &self.grams[member])
            elif self.job == CORRECT:
                self.kernels.correct(&system, ends[0], ends[1], &self.correction)
            else:
                self.copy_pieces(member, phase)

    cdef void copy_pieces(self, int member, int64_t phase) noexcept nogil:
        """Take in what the other members have done in a phase."""
        cdef const int32_t* ends = self.ends + phase * self.n_members
        cdef int64_t start, n_words = self.kernels.n_words
        cdef int other
        for other in range(self.n_members):
            if other != member:
                start = n_words * ends[other]
                memcpy(self.copies[member] + start, self.copies[other] + start,
                       (n_words * ends[other + 1] - start) * sizeof(double))

    cdef double leftover(self) noexcept nogil:
        """A change in x leaves c times itself as residual, and over-relaxation its excess."""
        return self.system.damping + 1 - 1 / self.system.omega

    cdef double residual(self, int lane) noexcept nogil:
        """A bound on its l1 norm."""
        return self.leftover() * self.tally.change[lane] + self.tally.rounding[lane]

    cdef bint is_faint(self, int lane) noexcept nogil:
        return self.tally.change[lane] < NEAR_ROUNDING * self.tally.rounding[lane]

    cdef bint is_stuck(self, int lane) noexcept nogil:
        """Whether more passes would gain nothing. Every lane comes to that in the end."""
        return (
            self.tally.change[lane] <= self.tally.rounding[lane] / 4
            or self.n_passes > self.stalls[lane].deadline
        )

    cdef int64_t needed_bytes(self) noexcept nogil:
        return (
            self.change_arrays.needed_bytes()
            + self.step_arrays.needed_bytes()
            + self.history.arrays.needed_bytes()
        )

"""PageRank by sweeps over the whole graph, one strong component after another."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport isfinite, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t

from .._workspace.arrays cimport Arrays
from .._workspace.history cimport History
from .._workspace.kernels cimport aspr_anderson_start
from .._workspace.problem cimport Matrix
from .._workspace.workspace cimport chosen_kernels, raise_overflow

cdef enum:
    ROWS_PER_CALL = 1 << 15
    POLL_INTERVAL = 20_000_000


@cython.final
cdef class Plan:
    """A graph's rows, cut into parts at ``ends``. No edge leads to an earlier part.

    Unless a part ``is_cyclic``, none leads to an earlier row either, and one sweep solves it.
    """

    cdef aspr_system system
    cdef object views
    cdef const int32_t[::1] ends
    cdef const uint8_t[::1] is_cyclic

    def __cinit__(
        self,
        Matrix incoming not None,
        const double[::1] degrees not None,
        const int32_t[::1] ends not None,
        const uint8_t[::1] is_cyclic not None,
    ):
        self.views = (incoming, degrees)
        self.system.incoming = incoming.c
        self.system.outgoing = incoming.c
        self.system.outgoing.size = &degrees[0]
        self.ends = ends
        self.is_cyclic = is_cyclic

    def solve(
        self, double damping, const double[::1] source not None, double[::1] y not None,
        double tol, int64_t max_sweeps,
    ):
        """Take y from any start to x / d, where x = source + c P'x and the source sums to 1 - c.

        It aims for an l1 error of ``tol`` times the sum of x. Returns a bound on the error that
        was reached, and the number of entries read.
        """
        cdef Sweeper sweeper = Sweeper()
        cdef int32_t first = 0
        cdef double residual = 0
        sweeper.system = self.system
        sweeper.system.damping = damping
        sweeper.system.source = &source[0]
        sweeper.system.y = &y[0]
        with nogil:
            for part in range(self.ends.shape[0]):
                if self.is_cyclic[part]:
                    residual += sweeper.settle(
                        first, self.ends[part], tol * (1 - damping), max_sweeps)
                else:
                    sweeper.sweep(first, self.ends[part], 1)
                    residual += sweeper.tally.rounding
                first = self.ends[part]
        return residual / (1 - damping), sweeper.n_read


@cython.final
cdef class Sweeper:
    def __cinit__(self):
        self.history = History()
        self.arrays = Arrays()
        self.arrays.add(&self.changes, sizeof(double), 1)
        self.until_poll = POLL_INTERVAL

    cdef void start(self) noexcept nogil:
        """Over-relaxation can diverge on a directed graph. On others, half of the classical amount
        is best beside acceleration, which is then needed only after every other sweep."""
        cdef double c = self.system.damping
        self.omega = 1 if self.system.incoming.directed else 0.5 + 1 / (1 + sqrt(1 - c * c))
        self.n_sweeps = 0
        aspr_anderson_start(&self.history.c, c)

    cdef double leftover(self) noexcept nogil:
        """A change in x leaves c times itself as residual, and over-relaxation its excess."""
        return self.system.damping + 1 - 1 / self.omega

    cdef bint is_stuck(self) noexcept nogil:
        return self.tally.change <= self.tally.rounding / 4

    cdef double step(self, int32_t first, int32_t end) except -1 nogil:
        """Sweep a part once more, and return a bound on the l1 norm of its residual."""
        if self.n_sweeps > 1 and (self.system.incoming.directed or self.n_sweeps % 2 == 0):
            self.history.mix(
                chosen_kernels(), end - first, self.system.y + first, self.changes, False)
        self.sweep(first, end, self.omega)
        self.n_sweeps += 1
        cdef double residual = self.leftover() * self.tally.change + self.tally.rounding
        if not isfinite(residual):
            raise_overflow()
        return residual

    cdef double settle(
        self, int32_t first, int32_t end, double share, int64_t max_sweeps
    ) except -1 nogil:
        """Sweep a part until its residual is ``share`` of its mass, and return a bound on that.

        A fifth of the allowance goes by size rather than mass, so faint parts need few digits.
        """
        cdef double by_size = (1 - self.system.damping) * (end - first) / self.system.incoming.n
        cdef double residual
        self.start()
        while True:
            residual = self.step(first, end)
            if residual <= share * (0.8 * self.tally.mass + 0.2 * by_size):
                return residual
            if self.n_sweeps >= max_sweeps or self.is_stuck():
                return residual

    cdef int sweep(self, int32_t first, int32_t end, double omega) except -1 nogil:
        cdef aspr_tally* tally = &self.tally
        cdef int32_t at = first
        cdef int32_t count
        cdef int64_t n_before
        tally[0] = aspr_tally(0, 0, 0, 0)
        self.arrays.reserve(end - first)
        while at < end:
            count, n_before = min(end - at, ROWS_PER_CALL), tally.n_read
            aspr_rows_relax(
                &self.system, at, at + count, omega, self.changes + (at - first), tally)
            at += count
            self.until_poll -= tally.n_read - n_before + 16 * count + 256
            if self.until_poll < 0:
                self.until_poll = POLL_INTERVAL
                with gil:
                    PyErr_CheckSignals()
                    if self.on_poll is not None:
                        self.on_poll()
        self.n_read += tally.n_read
        return 0

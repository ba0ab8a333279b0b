"""PageRank on a whole graph, one part after another, from the source to the finished scores.

Step 3 of scores, full, parts and relaxation: each part that has a cycle goes to relaxation.
"""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from .._workspace.problem cimport Matrix
from .._workspace.workspace cimport raise_overflow
from .kernels cimport (
    ASPR_FINISH_RUN,
    ASPR_LARGEST_Y,
    ASPR_MOST_LANES,
    aspr_backward_shares,
    aspr_flow_order,
    aspr_norm,
    aspr_output,
    aspr_system,
    aspr_tally,
)
from .relaxation cimport Relaxation
from .team cimport Team

NORMS = ("l1", "largest", "l2")
GROUP, COARSE_GROUP = 8, ASPR_MOST_LANES
# What the sum and the scaling of a coarse group's floats may add to the l1 error.
COARSE_ROUNDING = (ASPR_FINISH_RUN + 4) * 2.0 ** -24

cdef enum:
    # Sums are taken in blocks, so that their rounding grows little with n.
    BLOCK = 512


def flow_order(Matrix matrix not None, int32_t[:, ::1] room not None):
    """Fill the first of three rows of length n as ``aspr_flow_order`` does."""
    with nogil:
        aspr_flow_order(&matrix.c, &room[0, 0], &room[1, 0], &room[2, 0])


def backward_shares(
    Matrix matrix not None, const int32_t[::1] place not None, double[::1] shares not None
):
    with nogil:
        aspr_backward_shares(&matrix.c, &place[0], &shares[0])


@cython.final
cdef class Parts:
    """A graph's rows, cut into parts at ``ends``. No edge leads to an earlier part.

    Unless a part ``is_cyclic``, none leads to an earlier row either. ``place`` has the row of each
    of the graph's positions, if they were put in a new order.
    """

    cdef Matrix incoming
    cdef Matrix outgoing
    cdef const int32_t[::1] ends
    cdef const uint8_t[::1] is_cyclic
    cdef const int32_t[::1] place

    def __cinit__(
        self, Matrix incoming not None, Matrix outgoing not None, const int32_t[::1] ends not None,
        const uint8_t[::1] is_cyclic not None, const int32_t[::1] place,
    ):
        incoming.check_rows()
        outgoing.check_rows()
        self.incoming, self.outgoing = incoming, outgoing
        self.ends, self.is_cyclic, self.place = ends, is_cyclic, place

    def with_loops(self, const double[::1] degrees not None, const double[::1] loops not None):
        """The same edges with other loops, and the degrees that go with those. Both are by row."""
        cdef Matrix matrix = Matrix.__new__(Matrix)
        matrix.c, matrix.views = self.incoming.c, (self.incoming, degrees, loops)
        matrix.c.size, matrix.c.diagonal = &degrees[0], &loops[0]
        return Parts(matrix, matrix, self.ends, self.is_cyclic, self.place)


@cython.final
cdef class PartSolver:
    """It solves x = source + c P'x in each lane of the caller's arrays, as often as asked.

    The floats of a coarse group come in arrays of doubles. ``norm`` is a place in ``NORMS``.
    If it ``is_signed``, each source has the norm 1 - c, and y is left as it is found.
    """

    cdef Parts parts
    cdef Relaxation relaxation
    cdef object views
    cdef bint is_signed
    cdef double totals[ASPR_MOST_LANES]

    def __cinit__(
        self, Parts parts not None, double damping, const double[:, ::1] source not None,
        const uint8_t[::1] has_source not None, double[:, ::1] y not None, int width,
        int norm=0, bint is_signed=False,
    ):
        self.parts, self.views = parts, (source, has_source, y)
        self.relaxation = Relaxation(width)
        cdef aspr_system* system = &self.relaxation.system
        system.incoming, system.outgoing = parts.incoming.c, parts.outgoing.c
        system.damping, system.norm, self.is_signed = damping, <aspr_norm>norm, is_signed
        system.source, system.has_source, system.y = &source[0, 0], &has_source[0], &y[0, 0]

    def solve(self, int count, double tol, int64_t max_passes, int n_threads, on_poll):
        """Take y from any start to x, in ``count`` lanes whose sources each sum to 1 - c.

        It aims for an l1 error of ``tol`` times the sum of x. Returns that sum for each lane, with
        a bound on the error that was reached. By entry, ``tol`` and the bound are for each entry.
        """
        cdef double residuals[ASPR_MOST_LANES]
        cdef double c = self.relaxation.system.damping
        cdef Team team = Team(n_threads)
        cdef int32_t first = 0
        cdef Py_ssize_t part
        self.check_lanes(count)
        memset(residuals, 0, sizeof(residuals))
        self.relaxation.on_poll = on_poll
        self.relaxation.join(team)
        try:
            team.start()
            with nogil:
                for part in range(self.parts.ends.shape[0]):
                    self.settle(
                        first, self.parts.ends[part], self.parts.is_cyclic[part], tol * (1 - c),
                        max_passes, residuals)
                    first = self.parts.ends[part]
                if not self.is_signed:
                    self.finish()
        finally:
            team.stop()
        found = []
        for lane in range(count):
            found.append((self.totals[lane], residuals[lane] / (1 - c)))
        return found

    def write(self, list rows not None):
        """Fill a float32 or float64 vector for each of the first lanes, scaled to sum to 1."""
        cdef aspr_output outputs[ASPR_MOST_LANES]
        cdef float[:] floats
        cdef double[:] doubles
        cdef int count = len(rows)
        cdef const int32_t* place = NULL
        self.check_lanes(count)
        if self.parts.place is not None:
            place = &self.parts.place[0]
        for lane in range(count):
            if rows[lane].itemsize == sizeof(float):
                floats = rows[lane]
                outputs[lane] = aspr_output(<char*>&floats[0], floats.strides[0], True, 0)
            else:
                doubles = rows[lane]
                outputs[lane] = aspr_output(<char*>&doubles[0], doubles.strides[0], False, 0)
            outputs[lane].factor = 1 / self.totals[lane]
        with nogil:
            self.relaxation.kernels.write(&self.relaxation.system, place, outputs, count)

    def work(self):
        return self.relaxation.n_read, self.relaxation.needed_bytes()

    cdef int check_lanes(self, int count) except -1:
        if count > self.relaxation.kernels.width:
            raise ValueError(f"there are {self.relaxation.kernels.width} lanes, and not {count}")
        return 0

    cdef int settle(
        self, int32_t first, int32_t end, bint is_cyclic, double share, int64_t max_passes,
        double* residuals,
    ) except -1 nogil:
        """Relax a part until each lane's residual is ``share`` of its mass, and add those up.

        A fifth of the allowance goes by size rather than mass, so faint parts need few digits.
        """
        cdef const aspr_tally* tally = &self.relaxation.tally
        cdef int lane, width = self.relaxation.kernels.width
        cdef double by_size = (1 - self.relaxation.system.damping) * (end - first)
        cdef double goal, left
        cdef bint by_entry = self.relaxation.system.norm == ASPR_LARGEST_Y
        cdef bint is_open = True
        by_size /= self.parts.incoming.c.n
        self.relaxation.start(first, end, is_cyclic)
        while is_open and self.relaxation.n_passes < max_passes:
            self.relaxation.step()
            is_open = False
            for lane in range(width if is_cyclic else 0):
                goal = share * (1 if by_entry else 0.8 * tally.mass[lane] + 0.2 * by_size)
                if self.is_signed and not by_entry:
                    goal = share * (end - first) / self.parts.incoming.c.n
                if self.relaxation.residual(lane) > goal and not self.relaxation.is_stuck(lane):
                    is_open = True
        for lane in range(width):
            left = self.relaxation.residual(lane) if is_cyclic else tally.rounding[lane]
            residuals[lane] = max(residuals[lane], left) if by_entry else residuals[lane] + left
        return 0

    cdef int finish(self) except -1 nogil:
        cdef aspr_tally tally
        cdef int32_t first = 0, end, n = self.parts.incoming.c.n
        memset(&tally, 0, sizeof(tally))
        while first < n:
            end = first + min(BLOCK, n - first)
            self.relaxation.kernels.finish(&self.relaxation.system, first, end, &tally)
            first = end
        for lane in range(ASPR_MOST_LANES):
            self.totals[lane] = tally.mass[lane]
            if not isfinite(self.totals[lane]):
                raise_overflow()
        return 0

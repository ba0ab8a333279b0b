cimport cython
from libc.stdint cimport int32_t, int64_t

from .._workspace.arrays cimport Arrays
from .._workspace.history cimport History
from .._workspace.kernels cimport aspr_matrix


cdef extern from "pagerank/rows.h" nogil:
    ctypedef struct aspr_system:
        aspr_matrix incoming
        aspr_matrix outgoing
        const double* source
        double damping
        double* y

    ctypedef struct aspr_tally:
        double change
        double mass
        double rounding
        int64_t n_read

    void aspr_rows_relax(
        const aspr_system* system, int32_t first, int32_t end, double omega, double* changes,
        aspr_tally* tally)


@cython.final
cdef class Sweeper:
    cdef aspr_system system
    cdef aspr_tally tally
    cdef History history
    cdef Arrays arrays
    cdef double* changes
    cdef double omega
    cdef int64_t n_sweeps
    cdef int64_t n_read
    cdef int64_t until_poll
    cdef object on_poll

    cdef void start(self) noexcept nogil
    cdef double leftover(self) noexcept nogil
    cdef bint is_stuck(self) noexcept nogil
    cdef double step(self, int32_t first, int32_t end) except -1 nogil
    cdef double settle(
        self, int32_t first, int32_t end, double share, int64_t max_sweeps) except -1 nogil
    cdef int sweep(self, int32_t first, int32_t end, double omega) except -1 nogil

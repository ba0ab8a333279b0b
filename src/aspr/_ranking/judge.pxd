from libc.stdint cimport int32_t, int64_t

from .._workspace.arrays cimport Arrays
from .estimate cimport Estimate
from .kernels cimport aspr_shortlist

cdef enum:
    # To solve so few nodes to many digits costs little more than the call from Python.
    FEW_NODES = 128
    LEAST_WALKERS = 16


cdef class Judge:
    cdef Estimate estimate
    cdef aspr_shortlist shortlist
    cdef Arrays candidate_arrays
    cdef bint certify
    cdef bint knows_reach
    cdef double overlap

    cdef double shortfall_by_walks(self, double count) except -1 nogil
    cdef int sample_once(self, double count) except -1 nogil
    cdef double shortfall_by_bounds(self) except -1 nogil
    cdef double shortfall_of_untouched(self) except -1 nogil
    cdef double draw_up(self, double deposit) except -1 nogil
    cdef int charge_rows(self, int64_t n_read) except -1 nogil
    cdef double prove(self) except -1 nogil
    cdef bint is_proven(self) noexcept nogil
    cdef bint is_too_coarse(self, double shortfall) noexcept nogil
    cdef bint is_short(self) noexcept nogil
    cdef bint reaches_at_most(self, int32_t count) except -1 nogil
    cdef int count_reachable(self, bint at_any_cost) except -1 nogil
    cdef int32_t count_allowed(self) noexcept nogil

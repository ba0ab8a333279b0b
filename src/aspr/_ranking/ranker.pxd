cimport cython
from libc.stdint cimport int32_t, int64_t

from .._solvers.solver cimport Solver
from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport aspr_problem
from .._workspace.problem cimport Matrix
from .kernels cimport aspr_hub_index, aspr_shortlist, aspr_survey


@cython.final
cdef class HubIndex:
    cdef aspr_hub_index c
    cdef Matrix matrix
    cdef object views


@cython.final
cdef class Ranker:
    cdef Solver solver
    cdef HubIndex index
    cdef object views
    cdef bint certify
    cdef aspr_problem problem
    cdef aspr_survey survey
    cdef aspr_shortlist shortlist
    cdef double* source_values
    cdef Arrays source_arrays
    cdef Arrays level_arrays
    cdef Arrays candidate_arrays

    cdef int32_t count
    cdef readonly bint is_certified
    cdef readonly bint is_cut_short
    cdef readonly int64_t stages
    cdef readonly int64_t entries_read
    cdef readonly int64_t workspace_bytes

    cdef int rank(self, CachedWorkspace ws, const aspr_problem* query) except -1 nogil
    cdef double take_seeds(self, const aspr_problem* query) except -1 nogil
    cdef double first_rho(self) noexcept nogil
    cdef double judge(self, CachedWorkspace ws, bint is_last) except -1 nogil
    cdef double overlap(self) noexcept nogil
    cdef void finish(self, CachedWorkspace ws, double total) noexcept nogil

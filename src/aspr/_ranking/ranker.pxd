cimport cython
from libc.stdint cimport int32_t, int64_t

from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport aspr_problem
from .._workspace.problem cimport Matrix
from .estimate cimport Estimate
from .kernels cimport aspr_shortlist


@cython.final
cdef class Index:
    cdef Matrix incoming
    cdef Matrix outgoing
    cdef double least_degree
    cdef double largest_degree
    cdef double mean_weight
    cdef int64_t n_entries


@cython.final
cdef class Ranker:
    cdef Estimate estimate
    cdef aspr_shortlist shortlist
    cdef Arrays candidate_arrays
    cdef Index index
    cdef object views
    cdef int32_t k
    cdef bint certify

    cdef aspr_problem scaled
    cdef double scale
    cdef double* source_values
    cdef Arrays source_arrays
    cdef CachedWorkspace solver_workspace

    cdef bint knows_reach
    cdef double overlap
    cdef readonly bint is_certified
    cdef readonly bint is_cut_short
    cdef readonly bint is_undecided
    cdef int64_t stages
    cdef int64_t borrowed_bytes

    cdef int rank(self, const aspr_problem* query) except -1 nogil
    cdef int search(self, bint only_push) except -1 nogil
    cdef bint reaches_few(self) except -1 nogil
    cdef double sample(self, double count) except -1 nogil
    cdef double judge_bounds(self) except -1 nogil
    cdef double judge(self, double deposit) except -1 nogil
    cdef double prove(self) except -1 nogil
    cdef int count_reachable(self, bint at_any_cost) except -1 nogil
    cdef int32_t count_allowed(self) noexcept nogil
    cdef int scale_seeds(self) except -1 nogil
    cdef int solve_locally(self, double threshold) except -1
    cdef int relax_all(self) except -1

cimport cython
from libc.stdint cimport int32_t, int64_t

from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport aspr_problem
from .._workspace.problem cimport Matrix
from .judge cimport Judge
from .pairs cimport PairSearch
from .table cimport Hubs
from .modes cimport FAILED, RAISED, Mode, Outcome


@cython.final
cdef class Index:
    cdef Matrix incoming
    cdef Matrix outgoing
    cdef double least_degree
    cdef double largest_degree
    cdef double mean_weight
    cdef int64_t n_entries


@cython.final
cdef class Ranker(Judge):
    cdef Index index
    cdef object views
    cdef public Hubs hubs
    cdef public bint polishes
    cdef public bint may_pair
    cdef PairSearch pairs
    cdef bint has_tried_pairs
    cdef readonly int64_t lost_cost
    cdef int32_t k
    cdef public bint may_solve
    cdef public bint goes_deep
    cdef public double last_threshold

    cdef bint is_small
    cdef readonly double threshold
    cdef double budget
    cdef int64_t cost_before_round

    cdef aspr_problem scaled
    cdef double scale
    cdef double* source_values
    cdef Arrays source_arrays
    cdef CachedWorkspace solver_workspace

    cdef readonly bint is_certified
    cdef readonly bint is_cut_short
    cdef readonly bint is_undecided
    cdef int64_t stages
    cdef int64_t borrowed_bytes

    cdef int rank(self, const aspr_problem* query) except -1 nogil
    cdef Mode search(self) except RAISED nogil
    cdef Outcome search_table(self) except FAILED nogil
    cdef Outcome search_pairs(self) except FAILED nogil
    cdef int prepare_pairs(self) except -1 with gil
    cdef void set_pace(self) noexcept nogil
    cdef Outcome begin(self) except FAILED nogil
    cdef Outcome push(self) except FAILED nogil
    cdef Outcome review(self) except FAILED nogil
    cdef double measure(self, double n_walkers, bint is_last) except -1 nogil
    cdef Outcome lower_threshold(self, double shortfall, double steps_forgone) noexcept nogil
    cdef int scale_seeds(self) except -1 nogil
    cdef Outcome solve_locally(self) except FAILED with gil
    cdef Outcome relax_all(self) except FAILED with gil

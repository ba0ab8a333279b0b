cimport cython
from libc.stdint cimport int32_t, int64_t

from .._pagerank.relaxation cimport Relaxation
from .._workspace.arrays cimport Arrays
from .._workspace.kernels cimport aspr_block, aspr_matrix, aspr_problem
from .._workspace.polling cimport Polled
from .kernels cimport aspr_batch, aspr_bounds, aspr_hubs, aspr_tabled, aspr_touched, aspr_walks

cdef int fit_map(aspr_touched* touched, int64_t* n_mapped, int32_t n) except -1
cdef void clear_map(aspr_touched* touched, int64_t n_mapped) noexcept nogil

cdef enum Search:
    CLOSED
    FOUND
    TOO_LARGE


@cython.final
cdef class Estimate(Polled):
    cdef aspr_problem query
    cdef aspr_touched touched
    cdef aspr_walks walks
    cdef aspr_bounds bounds
    cdef aspr_batch batch
    cdef aspr_tabled tabled
    cdef Arrays drawn_arrays
    cdef int64_t n_undrawn
    cdef int64_t n_mapped
    cdef Arrays slot_arrays
    cdef int64_t n_zeroed
    cdef int64_t n_unvisited

    cdef int64_t n_walkers
    cdef double n_roundings
    cdef int64_t entries_read
    cdef int64_t cost

    cdef void clear(self) noexcept nogil
    cdef int reserve(self, int64_t extra) except -1 nogil
    cdef int charge(self, int64_t entries, int64_t effort=*) except -1 nogil
    cdef int restart(self, const aspr_hubs* hubs) except -1 nogil
    cdef int draw(self, double least, double enough) except -1 nogil
    cdef int push(self, double threshold, bint to_the_end) except -1 nogil
    cdef int adopt_solve(self, const aspr_block* block, double scale) except -1 nogil
    cdef int adopt_passes(self, Relaxation passes) except -1 nogil
    cdef void take_sums(self) noexcept nogil
    cdef int walk(self, int64_t count) except -1 nogil
    cdef double deposit(self) noexcept nogil
    cdef int explore(
        self, const aspr_matrix* matrix, int32_t first, int64_t most_nodes) except -1 nogil

cimport cython
from libc.stdint cimport int64_t

from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.kernels cimport aspr_elimination
from .._workspace.workspace cimport Workspace


@cython.final
cdef class Reduction(CachedWorkspace):
    cdef aspr_elimination elimination
    cdef Arrays vertex_arrays
    cdef Arrays link_arrays
    cdef double inner_rate
    cdef int64_t last_iterations

    cdef int solve(
        self, Workspace ws, double rate, bint is_final, int64_t max_iter) except -1 nogil
    cdef int eliminate(self, Workspace ws) except -1 nogil
    cdef int expand(self, Workspace ws) except -1 nogil


cdef bint is_worthwhile(Workspace ws, int64_t n_iterations) noexcept nogil
cdef int begin(Workspace ws) except -1 nogil

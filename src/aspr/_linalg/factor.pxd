cimport cython
from libc.stdint cimport int64_t

from .._workspace.arrays cimport Arrays
from .._workspace.kernels cimport aspr_cholesky, aspr_ordering, aspr_ranked_rows
from .._workspace.workspace cimport Workspace


@cython.final
cdef class Factor:
    cdef aspr_cholesky cholesky
    cdef aspr_ordering ordering
    cdef aspr_ranked_rows rows
    cdef double max_bytes
    cdef double cost_of_ordering
    cdef double cost_since_ordering
    cdef Arrays node_arrays
    cdef Arrays row_arrays
    cdef Arrays bit_arrays
    cdef Arrays sparse_arrays
    cdef Arrays dense_arrays

    cdef int update(self, Workspace ws) except -1 nogil
    cdef int solve(self, Workspace ws, double* out) except -1 nogil
    cdef int reorder(self, Workspace ws) except -1 nogil
    cdef int append_rows(self, Workspace ws) except -1 nogil
    cdef int64_t n_entries(self, int n_rows) noexcept nogil
    cdef int reserve(self, Workspace ws, Arrays arrays, int64_t length) except -1 nogil

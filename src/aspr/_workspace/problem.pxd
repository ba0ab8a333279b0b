cimport cython
from libc.stdint cimport int32_t, uint64_t

from .kernels cimport aspr_alias, aspr_matrix, aspr_problem


@cython.final
cdef class Matrix:
    cdef aspr_matrix c
    cdef const aspr_alias* alias
    cdef object views


@cython.final
cdef class Problem:
    cdef aspr_problem c
    cdef Matrix matrix
    cdef object views
    cdef int32_t only_seed
    cdef double only_weight


cdef int build_alias_tables(
    const aspr_matrix* matrix, aspr_alias* tables, uint64_t* room=*) except -1

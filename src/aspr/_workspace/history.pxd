cimport cython
from libc.stdint cimport int32_t

from .arrays cimport Arrays
from .kernels cimport aspr_anderson, aspr_vector_kernels


@cython.final
cdef class History:
    cdef aspr_anderson c
    cdef Arrays arrays

    cdef int mix(
        self, const aspr_vector_kernels* vector, int32_t n, double* point, double* error,
        bint mix_error) except -1 nogil

"""The last few iterates of a relaxation, for Anderson acceleration."""

cimport cython
from libc.stdint cimport int32_t

from .arrays cimport Arrays
from .kernels cimport ASPR_DEPTH, aspr_anderson_mix, aspr_vector_kernels


@cython.final
cdef class History:
    def __cinit__(self):
        self.arrays = Arrays()
        for i in range(ASPR_DEPTH):
            self.arrays.add(&self.c.points[i], sizeof(double), 1)
            self.arrays.add(&self.c.errors[i], sizeof(double), 1)

    cdef int mix(
        self, const aspr_vector_kernels* vector, int32_t n, double* point, double* error,
        bint mix_error,
    ) except -1 nogil:
        self.arrays.reserve(n)
        return aspr_anderson_mix(&self.c, vector, n, point, error, mix_error)

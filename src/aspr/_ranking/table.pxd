cimport cython

from .kernels cimport aspr_hubs


@cython.final
cdef class Hubs:
    cdef aspr_hubs c
    cdef object views

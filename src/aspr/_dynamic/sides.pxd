cimport cython
from libc.stdint cimport int32_t

from .arena cimport Arena
from .kernels cimport aspr_edit
from .names cimport Names


@cython.final
cdef class Sides:
    cdef Names names
    cdef Arena arena
    cdef list known

    cdef int mark_new(self, int32_t first) except -1
    cdef void follow(self, const aspr_edit* edit, list gone, list moved, list holes) noexcept

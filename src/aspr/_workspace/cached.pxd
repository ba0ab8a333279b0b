from libc.stdint cimport int64_t

from .kernels cimport aspr_problem
from .workspace cimport Workspace


cdef class CachedWorkspace(Workspace):
    cdef bint pass_is_open

    cdef int reserve_slots(self, int64_t extra) except -1 nogil
    cdef void reprice(self, const aspr_problem* problem) noexcept nogil

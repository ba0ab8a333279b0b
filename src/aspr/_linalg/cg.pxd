from libc.stdint cimport int64_t

from .._workspace.workspace cimport Workspace


cdef int extend(Workspace ws) except -1 nogil
cdef int solve(Workspace ws, double rate, int64_t max_iter) except -1 nogil
cdef double smallest_eigenvalue(Workspace ws) except -1 nogil

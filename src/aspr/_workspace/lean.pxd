from .kernels cimport aspr_merge, aspr_row_cursor
from .workspace cimport Workspace


cdef class LeanWorkspace(Workspace):
    cdef aspr_merge merge
    cdef aspr_row_cursor cursor

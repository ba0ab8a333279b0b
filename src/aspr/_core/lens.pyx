"""The rows of a view, as they are asked for or all at once (csrc/graph/lens.h)."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from .._workspace.guard cimport Guard
from .._workspace.kernels cimport aspr_alias, aspr_matrix, aspr_pages
from .._workspace.polling cimport POLL_INTERVAL, look
from .._workspace.problem cimport Matrix

import numpy as np


cdef extern from "graph/lens.h" nogil:
    ctypedef struct aspr_side:
        aspr_matrix matrix
        const int32_t* kinds
        const int32_t* loop_kinds
        int64_t n_parts
        const int32_t* part_kinds
        const double* part_weights
        const aspr_pages* pages
        uint32_t n_relations

    ctypedef struct aspr_lens:
        const aspr_side* sides[2]
        const double* factors
        const uint8_t* is_hidden
        bint is_damaged
        aspr_matrix matrix
        int64_t* spans
        int32_t* columns
        double* weights
        double* size
        double* diagonal
        int64_t end
        int32_t* made
        aspr_alias* alias
        uint8_t* has_alias
        uint64_t* room

    void aspr_lens_clear(aspr_lens* lens)
    void aspr_lens_write(
        aspr_lens* lens, int32_t first, int32_t end, int64_t* offsets, int32_t* columns,
        double* weights, double* diagonal)
    int32_t aspr_side_relations(
        const aspr_side* side, int32_t tail, int32_t head, int32_t capacity, int32_t* found,
        double* weights)

DAMAGED = "the graph's file is damaged: a page of its edges or relations is not valid"


cdef void* address(array) except? NULL:
    """Of a contiguous array that the caller keeps, or NULL for None or an empty one."""
    cdef const uint8_t[::1] view
    if array is None or len(array) == 0:
        return NULL
    view = array.view(np.uint8)
    return <void*>&view[0]


@cython.final
cdef class Side:
    """An ``aspr_side``. ``relations`` may be None."""

    cdef aspr_side c
    cdef object views

    def __cinit__(self, Matrix matrix not None, relations, kinds, Guard guard):
        self.views, self.c.matrix = (matrix, relations, kinds, guard), matrix.c
        if relations is None:
            return
        self.c.kinds = <const int32_t*>address(kinds)
        self.c.loop_kinds = <const int32_t*>address(relations.loop_kinds)
        self.c.part_kinds = <const int32_t*>address(relations.part_kinds)
        self.c.part_weights = <const double*>address(relations.part_weights)
        self.c.n_parts, self.c.n_relations = len(relations.part_kinds), relations.labels.n
        if guard is not None:
            self.c.pages = guard.c.sections

    def relations(self, int32_t tail, int32_t head):
        """The numbers and weights of an edge's relations."""
        cdef int32_t capacity = 0, count = 8
        while count > capacity:
            capacity = count
            found, weights = np.empty(capacity, np.int32), np.empty(capacity)
            count = aspr_side_relations(
                &self.c, tail, head, capacity, <int32_t*>address(found), <double*>address(weights))
        if count < 0:
            raise ValueError(DAMAGED)
        return found[:count], weights[:count]


@cython.final
cdef class Lens:
    """Scratch for one thread, which serves one view after another.

    Its arrays have room for the whole graph, but only the pages that are used cost memory.
    """

    cdef aspr_lens c
    cdef object arrays, bound
    cdef uint8_t* bits
    cdef const int32_t[::1] hidden

    def __cinit__(self, int32_t n, int64_t n_entries):
        self.arrays = (
            np.zeros(2 * <int64_t>n, np.int64), np.zeros(n, np.uint8),
            np.zeros(n // 8 + 1, np.uint8),
            np.empty(n, np.int32), np.empty(n), np.empty(n), np.zeros(n_entries + 2, np.int32),
            np.empty(n_entries + 2), np.zeros(n_entries + 2, np.int64), np.empty(<int64_t>n + 2),
        )
        self.c.spans = <int64_t*>address(self.arrays[0])
        self.c.has_alias = <uint8_t*>address(self.arrays[1])
        self.bits = <uint8_t*>address(self.arrays[2])
        self.c.made = <int32_t*>address(self.arrays[3])
        self.c.size = <double*>address(self.arrays[4])
        self.c.diagonal = <double*>address(self.arrays[5])
        self.c.columns = <int32_t*>address(self.arrays[6])
        self.c.weights = <double*>address(self.arrays[7])
        self.c.alias = <aspr_alias*>address(self.arrays[8])
        self.c.room = <uint64_t*>address(self.arrays[9])
        self.c.matrix.n, self.c.matrix.has_gaps, self.c.matrix.lens = n, 1, &self.c
        self.c.matrix.offsets, self.c.matrix.columns = self.c.spans, self.c.columns
        self.hidden = None

    def bind(
        self, Side first not None, Side second, const double[::1] factors,
        const int32_t[::1] hidden, bint directed,
    ):
        """Forget the last view, and return the matrix of this one."""
        cdef Py_ssize_t i
        aspr_lens_clear(&self.c)
        for i in range(0 if self.hidden is None else self.hidden.shape[0]):
            self.bits[self.hidden[i] >> 3] = 0
        self.hidden, self.bound = hidden, (first, second, factors)
        for i in range(0 if hidden is None else hidden.shape[0]):
            self.bits[hidden[i] >> 3] |= 1 << (hidden[i] & 7)
        self.c.is_hidden = NULL if hidden is None else self.bits
        self.c.sides[0], self.c.sides[1] = &first.c, NULL
        if second is not None:
            self.c.sides[1] = &second.c
        self.c.factors = NULL
        if factors is not None:
            self.c.factors = &factors[0]
        cdef bint has_weights = first.c.matrix.weights or self.c.factors or second is not None
        self.c.matrix.weights = self.c.weights if has_weights else NULL
        self.c.matrix.diagonal = self.c.diagonal if first.c.matrix.diagonal else NULL
        self.c.matrix.size = self.c.size if has_weights or self.c.matrix.diagonal else NULL
        self.c.matrix.directed = directed
        cdef Matrix matrix = Matrix.__new__(Matrix)
        matrix.c, matrix.alias, matrix.views = self.c.matrix, self.c.alias, self
        return matrix

    @property
    def n_made(self):
        """The entries since ``bind``."""
        return self.c.end - 1

    def check(self):
        if self.c.is_damaged:
            raise ValueError(DAMAGED)

    def write(self):
        """The offsets, columns, weights and loops of the whole view."""
        cdef int32_t first, end = 0, n = self.c.matrix.n
        cdef const int64_t* starts = self.c.sides[0].matrix.offsets
        room = len(self.arrays[6])
        offsets, columns = np.zeros(<int64_t>n + 1, np.int64), np.empty(room, np.int32)
        weights = np.empty(room) if self.c.matrix.weights else None
        loops = np.empty(n) if self.c.matrix.diagonal else None
        cdef void* out[4]
        out[0], out[1] = address(offsets), address(columns)
        out[2], out[3] = address(weights), address(loops)
        with nogil:
            while end < n:
                look()
                first = end
                while end < n and starts[end] - starts[first] + end - first < POLL_INTERVAL:
                    end += 1
                aspr_lens_write(
                    &self.c, first, end, <int64_t*>out[0], <int32_t*>out[1], <double*>out[2],
                    <double*>out[3])
        self.check()
        count = offsets[n]
        columns.resize(count, refcheck=False)
        if weights is not None:
            weights.resize(count, refcheck=False)
        return offsets, columns, weights if count else None, loops

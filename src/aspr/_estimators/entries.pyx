"""A solver's entries as arrays, as a sparse vector, and as their best few.

A small solve takes a microsecond or two, and so does each call of NumPy or SciPy that this spares.
"""

from functools import lru_cache

import numpy as np
import scipy.sparse as sp

from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint64_t

from .._workspace.kernels cimport aspr_sort_entries


cdef extern from "ranking/order.h" nogil:
    ctypedef struct aspr_candidate:
        double score
        int32_t node

    void aspr_candidates_of_entries(
        const int32_t* ids, const double* values, const double* factors, int32_t count, int32_t k,
        aspr_candidate* list)

cdef object empty = np.empty, new_object = object.__new__, SparseVector = sp.csr_array
cdef object INT32 = np.dtype(np.int32), FLOAT64 = np.dtype(np.float64)


cdef void* memory_of(array) except? NULL:
    """Of a new array, which nobody else can resize."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)
    cdef void* memory = view.buf
    PyBuffer_Release(&view)
    return memory


@lru_cache(maxsize=16)
def empty_vector(n):
    return vars(SparseVector((empty(0), empty(0, INT32), np.zeros(2, INT32)), shape=(n,)))


cpdef sparse_vector(n, positions, values):
    """A 1-D ``csr_array`` that takes over the values, and int32 positions, which ascend."""
    ends = empty(2, INT32)
    cdef int32_t* end = <int32_t*>memory_of(ends)
    end[0], end[1] = 0, <int32_t>len(positions)
    cdef dict attributes = (<dict>empty_vector(n)).copy()
    attributes["data"], attributes["indices"], attributes["indptr"] = values, positions, ends
    vector = new_object(SparseVector)
    vector.__dict__ = attributes
    return vector


cdef class Entries:
    """Distinct int32 ids below n, in any order. Each has a float64 value, times any factor."""

    cdef bytes ids, values, factors
    cdef const double* factor
    cdef int32_t count
    cdef object kept_vector
    cdef readonly int32_t n
    cdef readonly object labels

    def __cinit__(self, bytes ids not None, bytes values not None, bytes factors, n, labels):
        if len(values) != 2 * len(ids) or (factors is not None and len(factors) != len(values)):
            raise ValueError("each id needs one value")
        self.ids, self.values, self.factors, self.n, self.labels = ids, values, factors, n, labels
        self.count = <int32_t>(len(ids) // sizeof(int32_t))
        if factors is not None:
            self.factor = <const double*>PyBytes_AsString(factors)

    cpdef tuple ascending(self):
        """New arrays of the ids in order, and of their scores."""
        cdef bytes room = PyBytes_FromStringAndSize(NULL, 3 * len(self.values))
        cdef uint64_t* scratch = <uint64_t*>PyBytes_AsString(room)
        cdef const double* given = <const double*>PyBytes_AsString(self.values)
        cdef double* products = <double*>(scratch + 2 * <int64_t>self.count)
        cdef int32_t i
        if self.factor:
            for i in range(self.count):
                products[i] = self.factor[i] * given[i]
            given = products
        ids, scores = empty(self.count, INT32), empty(self.count, FLOAT64)
        aspr_sort_entries(
            <const int32_t*>PyBytes_AsString(self.ids), given, self.count, self.n, scratch,
            <int32_t*>memory_of(ids), <double*>memory_of(scores))
        return ids, scores

    def vector(self):
        """It has arrays of its own, which the user may change."""
        if self.kept_vector is None:
            ids, scores = self.ascending()
            self.kept_vector = sparse_vector(self.n, ids, scores)
        return self.kept_vector

    def best(self, int64_t most):
        """An array of the best ids, and a list of their scores. Ties go to the lower id."""
        cdef int32_t i, k = <int32_t>max(min(most, self.count), 0)
        cdef int64_t n_places = min(2 * <int64_t>k, self.count)
        cdef bytes room = PyBytes_FromStringAndSize(NULL, n_places * sizeof(aspr_candidate))
        cdef aspr_candidate* found = <aspr_candidate*>PyBytes_AsString(room)
        aspr_candidates_of_entries(
            <const int32_t*>PyBytes_AsString(self.ids),
            <const double*>PyBytes_AsString(self.values), self.factor, self.count, k, found)
        ids = empty(k, INT32)
        cdef int32_t* out = <int32_t*>memory_of(ids)
        scores = []
        for i in range(k):
            out[i] = found[i].node
            scores.append(found[i].score)
        return ids, scores

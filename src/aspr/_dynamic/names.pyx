"""The labels of a changing graph: integers in the table of csrc/dynamic/ids.h, others in a dict."""

import numbers

import numpy as np

cimport cython
from cpython.list cimport PyList_GetItem, PyList_SetItem
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.mem cimport PyMem_Free
from cpython.ref cimport Py_INCREF
from libc.stdint cimport INT32_MAX, int32_t, int64_t
from libc.string cimport memset

from .._workspace.arrays cimport resize
from .kernels cimport (
    aspr_id_at,
    aspr_ids_find,
    aspr_ids_rehash,
    aspr_ids_set,
    aspr_ids_unset,
    aspr_usual_id,
)

from .._graph.make.edges import is_missing
from .._graph.labels import BOOLEANS


cdef object plain(object label):
    """Values that are equal are one label, as in a dict, so a whole number becomes an int."""
    if isinstance(label, (np.number, np.bool_, np.str_)):
        label = label.item()
    if isinstance(label, numbers.Number):
        try:
            whole = int(label.real)
        except (OverflowError, ValueError):
            return label
        if whole == label:
            return whole
    return label


cdef int check_size(int64_t n) except -1:
    if n > INT32_MAX:
        raise ValueError(f"at most {INT32_MAX:,} nodes are supported")
    return 0


@cython.final
cdef class Names:
    """It starts as the integers from ``first``. ``objects`` has None at an integer's position."""

    def __cinit__(self, int32_t n=0, int64_t first=0):
        self.ids.n, self.ids.first = n, first
        self.index = {}

    def __dealloc__(self):
        PyMem_Free(self.ids.values)
        PyMem_Free(self.ids.buckets)

    @property
    def first(self):
        """The first label if all are consecutive integers, and else None."""
        return None if self.ids.values else self.ids.first

    @property
    def are_integers(self):
        return not self.index

    def find(self, label):
        """The label's position, or -1. True equals 1, but a mask must not name nodes."""
        if type(label) is not int and type(label) is not str:
            try:
                hash(label)
            except TypeError:
                return -1
            if isinstance(label, BOOLEANS) and not self.has_booleans:
                return -1
        return self.locate(label, False)

    def find_integers(self, const int64_t[:] labels not None, int64_t[::1] out not None):
        for i in range(labels.shape[0]):
            out[i] = aspr_ids_find(&self.ids, labels[i])

    def take(self, const int32_t[::1] positions not None):
        """The labels at some positions, as int64 if all in the graph are integers."""
        cdef int64_t[::1] integers
        cdef Py_ssize_t i, count = positions.shape[0]
        for i in range(count):
            if not 0 <= positions[i] < self.ids.n:
                raise IndexError(f"the graph has no position {positions[i]}")
        labels = np.empty(count, object if self.index else np.int64)
        if self.index:
            for i in range(count):
                labels[i] = self.label_at(positions[i])
        else:
            integers = labels
            for i in range(count):
                integers[i] = aspr_id_at(&self.ids, positions[i])
        return labels

    cdef int32_t locate(self, object label, bint may_add) except -2:
        """The label's position. One that is new takes the next if it may, and else gives -1."""
        cdef int is_too_large = 0
        cdef int64_t id
        if type(label) is not int and type(label) is not str:
            self.has_booleans |= may_add and isinstance(label, BOOLEANS)
            label = plain(label)
        if type(label) is int:
            id = PyLong_AsLongLongAndOverflow(label, &is_too_large)
            if not is_too_large:
                return self.locate_id(id, may_add)
        try:
            position = self.index.get(label)
        except TypeError as error:
            raise TypeError(f"labels must be hashable, such as numbers or text: {error}") from None
        if position is not None and position < self.ids.n:
            return position
        return self.add_object(label) if may_add else -1

    cdef int32_t locate_id(self, int64_t id, bint may_add) except -2:
        cdef int32_t position = aspr_ids_find(&self.ids, id)
        if position >= 0 or not may_add:
            return position
        position = self.ids.n
        check_size(position + <int64_t>1)
        if position == 0:
            self.ids.first = id
        if self.ids.values or id < self.ids.first or id != aspr_usual_id(&self.ids, position):
            self.reserve(position + 1, 1)
        aspr_ids_set(&self.ids, position, id)
        self.ids.n += 1
        return position

    cdef int32_t add_object(self, object label) except -1:
        cdef int32_t position = self.ids.n
        if type(label) is not str and is_missing(label):
            raise ValueError(f"the label {label!r} is a missing value; drop or fill that row")
        check_size(position + <int64_t>1)
        if self.objects is None:
            self.objects = [None] * self.capacity
        self.reserve(position + 1, 0)
        self.index[label] = position
        self.exchange(position, label)
        self.ids.values[position] = ~aspr_usual_id(&self.ids, position)  # so no integer finds it
        self.ids.n += 1
        return position

    cdef int reserve(self, int64_t n, int64_t n_new_keys) except -1:
        """Room for n labels of any value, with the table at most half full."""
        cdef bint is_first = self.ids.values == NULL
        cdef int32_t* buckets = NULL
        cdef int64_t n_before = (<int64_t>1 << self.ids.bits) if self.ids.buckets else 0
        cdef int bits = max(self.ids.bits, 4)
        if n > self.capacity:
            n += n // 8 + 16
            if self.objects is not None:
                self.objects.extend([None] * (n - len(self.objects)))
            resize(&self.ids.values, n * sizeof(int64_t))
            self.capacity = n
            for position in range(self.ids.n if is_first else 0):
                self.ids.values[position] = aspr_usual_id(&self.ids, position)
        if 2 * (self.ids.n_keys + n_new_keys) > n_before:
            while (<int64_t>1 << bits) < 2 * (self.ids.n_keys + n_new_keys):
                bits += 1
            resize(&buckets, sizeof(int32_t) << bits)
            memset(buckets, 0, sizeof(int32_t) << bits)
            buckets, self.ids.buckets, self.ids.bits = self.ids.buckets, buckets, bits
            aspr_ids_rehash(&self.ids, buckets, n_before)
            PyMem_Free(buckets)
        return 0

    cdef bint is_object(self, int32_t position) noexcept:
        return (
            self.objects is not None and <object>PyList_GetItem(self.objects, position) is not None)

    cdef object label_at(self, int32_t position):
        if self.is_object(position):
            return self.objects[position]
        return aspr_id_at(&self.ids, position)

    # The rest allocates nothing, so it can undo or finish a change.

    cdef object exchange(self, int32_t position, object label):
        """Replace an entry of ``objects``. Subscripts would make a Python integer."""
        before = <object>PyList_GetItem(self.objects, position)
        Py_INCREF(label)
        PyList_SetItem(self.objects, position, label)
        return before

    cdef void forget(self, int32_t position) noexcept:
        if self.is_object(position):
            del self.index[self.exchange(position, None)]
        else:
            aspr_ids_unset(&self.ids, position)

    cdef void truncate(self, int32_t n) noexcept:
        while self.ids.n > n:
            self.ids.n -= 1
            self.forget(self.ids.n)

    cdef void move(self, int32_t position, object target) noexcept:
        """Give a label the position of one that was forgotten. There is room for it."""
        cdef int32_t hole = target
        if self.is_object(position):
            label = self.exchange(position, None)
            self.exchange(hole, label)
            self.ids.values[hole] = ~aspr_usual_id(&self.ids, hole)
            self.index[label] = target
        else:
            aspr_ids_unset(&self.ids, position)
            aspr_ids_set(&self.ids, hole, self.ids.values[position])

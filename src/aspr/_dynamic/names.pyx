"""The labels of a changing graph: integers in the table of csrc/dynamic/ids.h, others in dicts.

A label's own ``__hash__`` and ``__eq__`` may raise, and so run only while a change can still fail.
"""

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

from .._labels.rule import BOOLEANS, is_hashable, is_missing, plain


cdef int check_size(int64_t n) except -1:
    if n > INT32_MAX:
        raise ValueError(f"at most {INT32_MAX:,} nodes are supported")
    return 0


@cython.final
cdef class Key:
    """Stands for a label in a dict. The label finds it, but it finds only itself, by a stored hash,
    so it can be moved or removed without running any code of the label's.
    """

    cdef object label
    cdef Py_hash_t hash

    def __cinit__(self, label):
        self.label, self.hash = label, hash(label)

    def __hash__(self):
        return self.hash

    def __eq__(self, other):
        if type(other) is Key:
            return self is other
        return self.label is other or self.label == other


cdef bint is_decimal(object key) noexcept:
    """Whether it is a str that ``str(int(key))`` gives back."""
    if type(key) is not str:
        return False
    cdef str text = <str>key
    cdef Py_ssize_t i, length = len(text)
    cdef Py_ssize_t first = length > 1 and text[0] == "-"
    for i in range(first, length):
        if not "0" <= text[i] <= "9":
            return False
    return length == 1 or (length > 1 and text[first] != "0")


@cython.final
cdef class LabelIndex:
    """It starts as the integers from ``first``. ``keys`` has None at an integer's position, and
    else the label's key in ``texts``, which is the str itself, or its Key in ``others``.
    """

    def __cinit__(self, int32_t n=0, int64_t first=0):
        self.ids.n, self.ids.first = n, first
        self.texts, self.others = {}, {}

    def __dealloc__(self):
        PyMem_Free(self.ids.values)
        PyMem_Free(self.ids.buckets)

    @property
    def first(self):
        """The first label if all are consecutive integers, and else None."""
        return None if self.ids.values else self.ids.first

    @property
    def are_integers(self):
        return not (self.texts or self.others)

    @property
    def are_decimal_texts(self):
        return self.n_decimal == self.ids.n

    def find(self, label):
        """The label's position, or -1. True equals 1, but a mask must not name nodes."""
        if type(label) is not int and type(label) is not str:
            if not is_hashable(label) or (isinstance(label, BOOLEANS) and not self.has_booleans):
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
        labels = np.empty(count, np.int64 if self.are_integers else object)
        if not self.are_integers:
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
            if isinstance(label, BOOLEANS):
                self.has_booleans |= may_add
                label = int(label)
            label = plain(label)
        if type(label) is int:
            id = PyLong_AsLongLongAndOverflow(label, &is_too_large)
            if not is_too_large:
                return self.locate_id(id, may_add)
        try:
            position = self.texts.get(label)
            if position is None and self.others:
                position = self.others.get(label)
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
        key = label if type(label) is str else Key(label)
        if self.keys is None:
            self.keys = [None] * self.capacity
        self.reserve(position + 1, 0)
        self.index_of(key)[key] = position
        self.exchange(position, key)
        self.n_decimal += is_decimal(key)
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
            if self.keys is not None:
                self.keys.extend([None] * (n - len(self.keys)))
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

    cdef object label_at(self, int32_t position):
        if not self.is_object(position):
            return aspr_id_at(&self.ids, position)
        key = self.keys[position]
        return key if type(key) is str else (<Key>key).label

    # The rest allocates nothing and asks no label anything, so it can undo or finish a change.

    cdef bint is_object(self, int32_t position) noexcept:
        return self.keys is not None and <object>PyList_GetItem(self.keys, position) is not None

    cdef dict index_of(self, object key):
        return self.texts if type(key) is str else self.others

    cdef object exchange(self, int32_t position, object key):
        """Replace an entry of ``keys``. Subscripts would make a Python integer."""
        before = <object>PyList_GetItem(self.keys, position)
        Py_INCREF(key)
        PyList_SetItem(self.keys, position, key)
        return before

    cdef void forget(self, int32_t position) noexcept:
        if self.is_object(position):
            key = self.exchange(position, None)
            self.n_decimal -= is_decimal(key)
            del self.index_of(key)[key]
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
            key = self.exchange(position, None)
            self.exchange(hole, key)
            self.ids.values[hole] = ~aspr_usual_id(&self.ids, hole)
            self.index_of(key)[key] = target
        else:
            aspr_ids_unset(&self.ids, position)
            aspr_ids_set(&self.ids, hole, self.ids.values[position])

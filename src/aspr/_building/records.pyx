"""Edges as records, which are sorted and joined in pieces. csrc/edges/ has the kernels.

Records are the rows of an array of uint64.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memmove

import numpy as np


cdef extern from "edges/join.h" nogil:
    enum:
        ASPR_DIGIT_BITS

    ctypedef struct aspr_records:
        uint64_t* words
        int32_t count
        int width

    ctypedef struct aspr_edges:
        int32_t count
        const int32_t* ends[2]
        const double* weights
        const int32_t* kinds

    ctypedef struct aspr_placed:
        uint32_t* keys
        double* weights
        int32_t* kinds

    ctypedef enum aspr_rule:
        pass

    ctypedef struct aspr_join:
        aspr_rule rule
        int bits
        bint has_weights
        bint has_kinds
        double rounding
        const double* factors
        int64_t* lengths
        double* diagonal
        double* volumes
        double least
        int32_t* loop_kinds
        int32_t* kinds
        int32_t* part_kinds
        double* part_weights
        int32_t first_part
        int32_t n_parts
        int32_t row
        int32_t column
        double forth
        double back

    void aspr_records_deal(aspr_records records, int shift, int bits, uint64_t* out, int32_t* ends)
    int32_t aspr_join_pack(const aspr_join* join, aspr_edges edges, uint64_t* out)
    void aspr_join_count(const aspr_join* join, aspr_edges edges, int64_t* counts)
    void aspr_join_place(
        const aspr_join* join, aspr_edges edges, int side, int64_t* next, aspr_placed out)
    void aspr_join_lift(
        const aspr_join* join, aspr_placed placed, int64_t first, int32_t row, int32_t n_rows,
        uint64_t* out)
    int32_t aspr_join_condense(
        const aspr_join* join, aspr_records records, bint has_rows, uint64_t* spare)
    int32_t aspr_join_entries(
        aspr_join* join, aspr_records records, int32_t* columns, double* values)

DIGIT_BITS = ASPR_DIGIT_BITS
RULES = ("arcs", "either", "both", "max", "sum", "mean")


cdef aspr_records records_in(uint64_t[:, ::1] array) noexcept:
    return aspr_records(&array[0, 0], <int32_t>array.shape[0], <int>array.shape[1])


def deal(uint64_t[:, ::1] records not None, int shift, int bits, uint64_t[:, ::1] out not None):
    """``aspr_records_deal``, of at least one. Returns where each pile starts, and the last ends."""
    cdef aspr_records given = records_in(records)
    starts = np.zeros((1 << bits) + 1, np.int32)
    cdef int32_t[::1] view = starts
    with nogil:
        aspr_records_deal(given, shift, bits, &out[0, 0], &view[1])
    return starts


@cython.final
cdef class Edges:
    """An ``aspr_edges``, of at least one."""

    cdef aspr_edges c
    cdef object views
    cdef bint has_loops

    def __cinit__(
        self, const int32_t[::1] rows not None, const int32_t[::1] columns not None,
        const double[::1] weights, const int32_t[::1] kinds,
    ):
        self.views = rows, columns, weights, kinds
        self.c.count = <int32_t>rows.shape[0]
        self.has_loops = np.equal(rows, columns).any()
        self.c.ends[0], self.c.ends[1] = &rows[0], &columns[0]
        if weights is not None:
            self.c.weights = &weights[0]
        if kinds is not None:
            self.c.kinds = &kinds[0]


@cython.final
cdef class Joiner:
    """An ``aspr_join``. Each method takes at least one record.

    ``lengths`` has a 0 before those of the rows, so that it can become their offsets. ``diagonal``
    is None until a loop is met.
    """

    cdef aspr_join c
    cdef aspr_placed placed
    cdef object placed_arrays
    cdef const double[::1] factors
    cdef readonly object lengths
    cdef readonly object diagonal
    cdef readonly object volumes
    cdef readonly object loop_kinds
    cdef readonly int width
    cdef readonly int key_bits

    def __cinit__(
        self, n, rule, double rounding, bint has_weights, bint has_kinds, const double[::1] factors
    ):
        self.lengths, self.factors = np.zeros(n + 1, np.int64), factors
        cdef int64_t[::1] lengths = self.lengths
        self.c.rule = <aspr_rule><int>RULES.index(rule)
        self.c.bits, self.c.rounding = int(n - 1).bit_length(), rounding
        self.c.has_weights, self.c.has_kinds = has_weights, has_kinds
        if factors is not None:
            self.c.factors = &factors[0]
        self.c.lengths = &lengths[1]
        self.width, self.key_bits = 1 + has_weights + has_kinds, 2 * self.c.bits + 1

    def keep_relations(self, count):
        self.volumes = np.zeros((max(count, 1), 2))
        self.loop_kinds = np.zeros(len(self.lengths) - 1, np.int32)
        cdef double[:, ::1] volumes = self.volumes
        cdef int32_t[::1] loop_kinds = self.loop_kinds
        self.c.volumes, self.c.loop_kinds, self.c.least = &volumes[0, 0], &loop_kinds[0], np.inf

    @property
    def least(self):
        return self.c.least

    def typed_entries(self, records):
        """As ``entries``, and then the entries' kinds, and the parts' kinds and weights."""
        count = len(records)
        found = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
        cdef int32_t[::1] kinds = found[0], part_kinds = found[1]
        cdef double[::1] part_weights = found[2]
        if self.c.first_part + count >= 2**31:
            raise ValueError("over two billion rows share their pair with another relation")
        self.c.kinds, self.c.part_kinds = &kinds[0], &part_kinds[0]
        self.c.part_weights, self.c.n_parts = &part_weights[0], 0
        if (entries := self.entries(records)) is None:
            return None
        count, self.c.first_part = self.c.n_parts, self.c.first_part + self.c.n_parts
        return *entries, found[0][:len(entries[0])], found[1][:count], found[2][:count]

    cdef int expect(self, Edges edges) except -1:
        cdef double[::1] diagonal
        if edges.has_loops and self.diagonal is None:
            diagonal = self.diagonal = np.zeros(len(self.lengths) - 1)
            self.c.diagonal = &diagonal[0]
        return 0

    def pack(self, Edges edges not None):
        self.expect(edges)
        records = np.empty((2 * edges.c.count, self.width), np.uint64)
        cdef uint64_t[:, ::1] out = records
        cdef int32_t count
        with nogil:
            count = aspr_join_pack(&self.c, edges.c, &out[0, 0])
        return records[:count]

    def place(self, list edges not None):
        """Put all records into their rows, so that each row's length is where it ends.

        Returns their keys and their weights, which entries may overwrite once they are lifted.
        """
        cdef int64_t[::1] ends = self.lengths
        cdef Edges some
        cdef int side
        for some in edges:
            self.expect(some)
            with nogil:
                aspr_join_count(&self.c, some.c, &ends[1])
            PyErr_CheckSignals()
        count = np.cumsum(self.lengths, out=self.lengths)[ends.shape[0] - 1]
        memmove(&ends[1], &ends[0], (ends.shape[0] - 1) * sizeof(int64_t))
        found = np.empty(count + 1, np.int32), np.empty(count * self.c.has_weights + 1)
        cdef int32_t[::1] keys = found[0], kinds = np.empty(count * self.c.has_kinds + 1, np.int32)
        cdef double[::1] weights = found[1]
        self.placed = aspr_placed(<uint32_t*>&keys[0], &weights[0], &kinds[0])
        self.placed_arrays = found, kinds
        # With the mirrored side first, edges that are listed in order give rows that are.
        for side in range(1, -1, -1):
            for some in edges:
                with nogil:
                    aspr_join_place(&self.c, some.c, side, &ends[1], self.placed)
                PyErr_CheckSignals()
        return found

    def lift(self, int64_t first, int32_t row, int32_t n_rows):
        """The placed records of some rows, of which the first starts at ``first``."""
        records = np.empty((self.lengths[row + n_rows] - first, self.width), np.uint64)
        cdef uint64_t[:, ::1] out = records
        with nogil:
            aspr_join_lift(&self.c, self.placed, first, row, n_rows, &out[0, 0])
        return records

    def condense(self, records, bint has_rows=False):
        """Overwrites the records, and returns the part of them that is left."""
        cdef aspr_records given = records_in(records)
        cdef uint64_t[:, ::1] spare = np.empty_like(records)
        cdef int32_t count
        with nogil:
            count = aspr_join_condense(&self.c, given, has_rows, &spare[0, 0])
        return records[:count]

    def entries(self, records):
        """The columns and their values, or None at a ``disagreement``."""
        cdef aspr_records given = records_in(records)
        columns, values = np.empty(given.count, np.int32), np.empty(given.count)
        cdef int32_t[::1] columns_view = columns
        cdef double[::1] values_view = values
        cdef int32_t count
        with nogil:
            count = aspr_join_entries(&self.c, given, &columns_view[0], &values_view[0])
        return None if count < 0 else (columns[:count], values[:count])

    @property
    def disagreement(self):
        return self.c.row, self.c.column, self.c.forth, self.c.back

"""CDPR's conjugate directions, held as a Cholesky factor that follows the block as it grows.

In order of admission, hubs come first and the factor fills in. So new nodes are appended only while
that is cheaper than starting again in an order of low fill. Either way the work is O(|S|^3) in all.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from .._workspace.arrays cimport Arrays
from .._workspace.kernels cimport (
    ASPR_WIDTH,
    aspr_cholesky_append,
    aspr_cholesky_dense_size,
    aspr_cholesky_solve,
    aspr_ordering_advance,
    aspr_ordering_connect,
    aspr_ordering_start,
    aspr_rank_rows,
    aspr_words,
)
from .._workspace.workspace cimport Workspace, raise_singular


@cython.final
cdef class Factor:
    """The factor of one solve. It needs the cached variant, whose passes are a single piece."""

    def __cinit__(self, double max_bytes):
        self.max_bytes = max_bytes
        self.node_arrays = Arrays()
        self.node_arrays.add(&self.ordering.degree, sizeof(int32_t))
        self.node_arrays.add(&self.ordering.waiting, sizeof(int32_t))
        self.node_arrays.add(&self.ordering.rank, sizeof(int32_t))
        self.node_arrays.add(&self.ordering.start, sizeof(int64_t))
        self.node_arrays.add(&self.rows.end, sizeof(int64_t))
        self.node_arrays.add(&self.cholesky.end, sizeof(int64_t))
        self.node_arrays.add(&self.cholesky.pivot, sizeof(double))
        self.node_arrays.add(&self.cholesky.work, sizeof(double))
        self.node_arrays.add(&self.cholesky.marked, sizeof(uint64_t))
        self.row_arrays = Arrays()
        self.row_arrays.add(&self.rows.column, sizeof(int32_t))
        self.row_arrays.add(&self.rows.weight, sizeof(double))
        self.bit_arrays = Arrays()
        self.bit_arrays.add(&self.ordering.adjacent, sizeof(uint64_t))
        self.sparse_arrays = Arrays()
        self.sparse_arrays.add(&self.cholesky.row, sizeof(int32_t))
        self.sparse_arrays.add(&self.cholesky.value, sizeof(double))
        self.dense_arrays = Arrays()
        self.dense_arrays.add(&self.cholesky.dense, sizeof(double))

    cdef int update(self, Workspace ws) except -1 nogil:
        """Make the factor that of the whole block."""
        cdef int32_t size = ws.block.size
        cdef int64_t read_before = ws.entries_read
        self.reserve(ws, self.node_arrays, <int64_t>size + 1)
        self.cholesky.start = self.ordering.start
        memset(self.cholesky.work, 0, size * sizeof(double))
        memset(self.cholesky.marked, 0, aspr_words(size) * sizeof(uint64_t))

        cdef double cost_of_appending = <double>(size - self.cholesky.size) * self.n_entries(size)
        if self.cost_since_ordering + cost_of_appending > 4 * self.cost_of_ordering:
            self.reorder(ws)
            self.append_rows(ws)
            self.cost_of_ordering = ws.entries_read - read_before
            self.cost_since_ordering = 0
        else:
            for k in range(self.cholesky.size, size):
                self.ordering.rank[k] = k
            self.append_rows(ws)
            self.cost_since_ordering += cost_of_appending
        return 0

    cdef int solve(self, Workspace ws, double* out) except -1 nogil:
        """out = the minimiser on the block."""
        aspr_cholesky_solve(&self.cholesky, self.ordering.rank, ws.block.rhs, ws.vector, out)
        return ws.charge(2 * self.n_entries(self.cholesky.size))

    cdef int reorder(self, Workspace ws) except -1 nogil:
        """Choose an order for the whole block, and empty the factor."""
        cdef int32_t size = ws.block.size
        cdef int64_t n_words = (<int64_t>size + 1) * aspr_words(size)
        self.reserve(ws, self.bit_arrays, n_words)
        memset(self.ordering.adjacent, 0, n_words * sizeof(uint64_t))
        aspr_ordering_start(&self.ordering, size)
        ws.open_rows(0, False)
        while ws.next_rows():
            aspr_ordering_connect(&self.ordering, &ws.rows)
        while self.ordering.n_waiting:
            ws.charge(aspr_ordering_advance(&self.ordering, 1 << 20))
        self.cholesky.size = 0
        self.cholesky.n_ordered = size
        self.cholesky.n_sparse = self.ordering.n_sparse
        return self.reserve(ws, self.sparse_arrays, self.ordering.start[self.ordering.n_sparse])

    cdef int append_rows(self, Workspace ws) except -1 nogil:
        cdef int32_t first = self.cholesky.size
        cdef int32_t size = ws.block.size
        cdef int64_t n_read
        self.reserve(ws, self.dense_arrays, aspr_cholesky_dense_size(&self.cholesky, size) + 1)
        ws.open_rows(first, False)
        ws.next_rows()
        self.reserve(ws, self.row_arrays, ASPR_WIDTH * ws.rows.n_chunks)
        aspr_rank_rows(&ws.rows, self.ordering.rank, first, size, &self.rows)
        for k in range(first, size):
            self.cholesky.pivot[self.ordering.rank[k]] = ws.block.diagonal[k]
        while self.cholesky.size < size:
            n_read = 0
            if not aspr_cholesky_append(&self.cholesky, &self.rows, ws.vector, &n_read):
                raise_singular()
            ws.charge(n_read)
        return 0

    cdef int64_t n_entries(self, int n_rows) noexcept nogil:
        cdef int32_t n_sparse = self.cholesky.n_sparse
        cdef int64_t sparse = self.cholesky.start[n_sparse] if n_sparse else 0
        return sparse + aspr_cholesky_dense_size(&self.cholesky, n_rows)

    cdef int reserve(self, Workspace ws, Arrays arrays, int64_t length) except -1 nogil:
        cdef int64_t total = ws.borrowed_bytes + max(length - arrays.needed, 0) * arrays.row_bytes
        if total > self.max_bytes:
            with gil:
                raise MemoryError(
                    f"CDPR's factor needs {total:,} bytes at a support of {ws.block.size:,}, "
                    f"more than max_memory={int(self.max_bytes):,}; use ASPR with a tight tol, "
                    "whose memory is linear, or raise max_memory"
                )
        ws.borrowed_bytes = total
        return arrays.reserve(length)

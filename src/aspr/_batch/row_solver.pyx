"""The loop over many seeds: solve, keep the top k and normalise, all without the GIL."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT32_MAX, int32_t, int64_t

from .._ranking.kernels cimport (
    aspr_candidate,
    aspr_candidates_select,
    aspr_candidates_sort,
    aspr_filter_exclude_own,
)
from .._ranking.ranker cimport Ranker
from .._solvers.solver cimport CONVERGED, Solver
from .._workspace.arrays cimport Arrays
from .._workspace.cached cimport CachedWorkspace
from .._workspace.guard cimport check_rows
from .._workspace.kernels cimport (
    aspr_column_length,
    aspr_debias_block,
    aspr_debias_frontier,
    aspr_node_size,
    aspr_problem,
)
from .._workspace.problem cimport Problem

cdef enum Scaling:
    PLAIN
    SYMMETRIC
    BY_COLUMN


@cython.final
cdef class RowSolver:
    """Rows of PageRank for one thread. Each row replaces the seeds of ``problem``.

    A row is the solver's answer, or else the ranker's.
    """

    cdef Solver solver
    cdef Ranker ranker
    cdef Problem problem
    cdef int64_t top_k
    cdef Scaling scaling
    cdef bint exclude_seeds
    cdef bint exclude_neighbours

    cdef Arrays best_arrays
    cdef aspr_candidate* best
    cdef Arrays entry_arrays
    cdef int32_t* columns
    cdef double* values
    cdef int64_t n_entries
    cdef Arrays own_arrays
    cdef int32_t* own
    cdef bint debias
    cdef Arrays debiased_arrays
    cdef int32_t* debiased_nodes
    cdef double* debiased_scores

    def __cinit__(
        self, method not None, Problem problem not None, top_k, normalize,
        bint exclude_seeds=False, bint exclude_neighbours=False, bint debias=False,
    ):
        self.debias = debias
        self.debiased_arrays = Arrays()
        self.debiased_arrays.add(&self.debiased_nodes, sizeof(int32_t))
        self.debiased_arrays.add(&self.debiased_scores, sizeof(double))
        self.exclude_seeds = exclude_seeds
        self.exclude_neighbours = exclude_neighbours
        self.own_arrays = Arrays()
        self.own_arrays.add(&self.own, sizeof(int32_t))
        self.ranker = method if isinstance(method, Ranker) else None
        self.solver = method if self.ranker is None else None
        self.problem = problem
        self.top_k = INT32_MAX if top_k is None else top_k
        self.scaling = {None: PLAIN, "sym": SYMMETRIC, "col": BY_COLUMN}[normalize]
        self.best_arrays = Arrays()
        self.best_arrays.add(&self.best, sizeof(aspr_candidate))
        self.entry_arrays = Arrays()
        self.entry_arrays.add(&self.columns, sizeof(int32_t))
        self.entry_arrays.add(&self.values, sizeof(double))

    def solve(
        self, const int64_t[::1] offsets not None, const int32_t[::1] nodes not None,
        const double[::1] weights not None, int32_t[::1] lengths not None, on_poll,
    ):
        """Fill in the rows' lengths, and return (int32 columns, float64 values, missed, kkt).

        The seeds are the rows of a CSR matrix, none of them empty.
        ``missed`` counts the rows that did not converge, and ``kkt`` is the worst of all.
        ``on_poll`` is called now and then, and stops the loop by raising.
        """
        cdef CachedWorkspace ws = None
        cdef int64_t first, row
        cdef int64_t n_missed = 0
        cdef double worst = 0
        if self.ranker is None:
            ws = self.solver.borrow(&self.problem.c.matrix)
            ws.on_poll = on_poll
        else:
            self.ranker.estimate.on_poll = on_poll
        with nogil:
            self.n_entries = 0
            self.entry_arrays.reserve(1)
            for row in range(lengths.shape[0]):
                self.set_seeds(&offsets[row], &nodes[0], &weights[0])
                first = self.n_entries
                if self.ranker is None:
                    ws.iterations = 0
                    ws.start(&self.problem.c)
                    n_missed += self.solver.run(ws) != CONVERGED
                    worst = max(worst, ws.kkt())
                    self.append_debiased(ws) if self.debias else self.append_scores(ws)
                else:
                    self.exclude_own()
                    self.ranker.rank(&self.problem.c)
                    n_missed += self.ranker.is_undecided
                    self.append(self.ranker.shortlist.list, self.ranker.shortlist.count)
                lengths[row] = <int32_t>(self.n_entries - first)
                if self.scaling != PLAIN:
                    self.normalise(first)
        if self.ranker is None:
            self.solver.give_back(ws)
        else:
            self.ranker.give_back()
        columns = (<char*>self.columns)[:self.n_entries * sizeof(int32_t)]
        values = (<char*>self.values)[:self.n_entries * sizeof(double)]
        return columns, values, n_missed, worst

    def rank(
        self, const int64_t[::1] offsets not None, const int32_t[::1] nodes not None,
        const double[::1] weights not None, const int64_t[::1] rows not None,
        int64_t[:, ::1] positions not None, double[:, ::1] scores not None,
        double[:, ::1] errors, double[::1] costs, on_poll,
    ):
        """Write the lists of some queries, best first. Returns how many missed their accuracy."""
        cdef const aspr_candidate* found
        cdef int64_t at, row, n_missed = 0
        cdef int32_t i, count
        cdef bint is_measured = errors is not None
        self.ranker.estimate.on_poll = on_poll
        with nogil:
            for at in range(rows.shape[0]):
                row = rows[at]
                self.set_seeds(&offsets[row], &nodes[0], &weights[0])
                self.exclude_own()
                self.ranker.rank(&self.problem.c)
                n_missed += self.ranker.is_undecided
                found, count = self.ranker.shortlist.list, self.ranker.shortlist.count
                aspr_candidates_sort(self.ranker.shortlist.list, count, True)
                for i in range(positions.shape[1]):
                    positions[row, i] = found[i].node if i < count else -1
                    scores[row, i] = found[i].score if i < count else 0
                for i in range(count if is_measured else 0):
                    errors[row, i] = found[i].error
                if is_measured:
                    costs[row] = self.ranker.estimate.cost + self.ranker.lost_cost
        self.ranker.give_back()
        return n_missed

    cdef void set_seeds(
        self, const int64_t* span, const int32_t* nodes, const double* weights
    ) noexcept nogil:
        self.problem.c.n_sources = <int32_t>(span[1] - span[0])
        self.problem.c.source_nodes = nodes + span[0]
        self.problem.c.source_values = weights + span[0]

    cdef int exclude_own(self) except -1 nogil:
        cdef const aspr_problem* query = &self.problem.c
        cdef int64_t room = 1 + <int64_t>query.n_sources
        if not (self.exclude_seeds or self.exclude_neighbours):
            return 0
        for i in range(query.n_sources if self.exclude_neighbours else 0):
            room += aspr_column_length(&query.matrix, query.source_nodes[i])
        self.own_arrays.reserve(room)
        check_rows(&query.matrix, query.source_nodes, query.n_sources, NULL)
        aspr_filter_exclude_own(
            &self.ranker.shortlist.filter, query, self.exclude_seeds, self.exclude_neighbours,
            self.own)
        return 0

    cdef int append_scores(self, CachedWorkspace ws) except -1 nogil:
        cdef int32_t count = 0
        self.best_arrays.reserve(<int64_t>ws.block.size + 1)
        for k in range(ws.block.size):
            self.best[count].node = ws.block.node[k]
            self.best[count].score = ws.block.lower[k] * ws.block.metric[k]
            count += ws.block.lower[k] > 0
        if count > self.top_k:
            aspr_candidates_select(self.best, count, <int32_t>self.top_k)
        return self.append(self.best, <int32_t>min(count, self.top_k))

    cdef int append_debiased(self, CachedWorkspace ws) except -1 nogil:
        """The best of the support set a bar, which few nodes of the frontier pass."""
        ws.take_inflows()
        self.debiased_arrays.reserve(<int64_t>ws.block.size + ws.frontier.n_slots + 1)
        cdef int32_t* nodes = self.debiased_nodes
        cdef double* scores = self.debiased_scores
        cdef int32_t kept = self.keep_best(
            0, aspr_debias_block(&ws.block, &ws.problem, nodes, scores))
        cdef double bar = self.best[kept - 1].score if kept == self.top_k else 0
        kept = self.keep_best(
            kept, aspr_debias_frontier(&ws.frontier, &ws.problem, bar, 0, nodes, scores))
        return self.append(self.best, kept)

    cdef int32_t keep_best(self, int32_t kept, int32_t count) except -1 nogil:
        """Offer so many debiased scores to ``best``. If it is then full, its worst is last."""
        cdef int64_t capacity = min(<int64_t>kept + count, 2 * min(self.top_k, INT32_MAX) + 16)
        cdef double bar = 0
        self.best_arrays.reserve(capacity + 1)
        for i in range(count):
            self.best[kept].node = self.debiased_nodes[i]
            self.best[kept].score = self.debiased_scores[i]
            kept += self.debiased_scores[i] >= bar
            if kept >= self.top_k and (kept == capacity or i == count - 1):
                aspr_candidates_select(self.best, kept, <int32_t>self.top_k)
                kept = <int32_t>self.top_k
                bar = self.best[kept - 1].score
        return kept

    cdef int append(self, aspr_candidate* found, int32_t count) except -1 nogil:
        cdef int32_t k
        self.entry_arrays.reserve(self.n_entries + count)
        aspr_candidates_sort(found, count, False)
        for k in range(count):
            self.columns[self.n_entries + k] = found[k].node
            self.values[self.n_entries + k] = found[k].score
        self.n_entries += count
        return 0

    cdef void normalise(self, int64_t first) noexcept nogil:
        cdef const aspr_problem* query = &self.problem.c
        cdef double factor, seed_degree = 0
        for i in range(query.n_sources):
            factor = aspr_node_size(&query.matrix, query.source_nodes[i])
            seed_degree += query.source_values[i] * factor
        for at in range(first, self.n_entries):
            factor = seed_degree / aspr_node_size(&query.matrix, self.columns[at])
            self.values[at] *= sqrt(factor) if self.scaling == SYMMETRIC else factor

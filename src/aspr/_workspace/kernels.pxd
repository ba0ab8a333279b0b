# The C kernels. Their headers in csrc/ hold the documentation.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t


cdef extern from "base/compiler.h" nogil:
    const double ASPR_ROUNDING
    const double ASPR_FLAT

cdef extern from "base/bits.h" nogil:
    int64_t aspr_words(int64_t n_bits)

cdef extern from "problem.h" nogil:
    ctypedef struct aspr_guard

    ctypedef struct aspr_matrix:
        int32_t n
        const int64_t* offsets
        const int32_t* columns
        const double* weights
        const double* size
        const double* diagonal
        bint directed
        int has_gaps
        double empty_size
        aspr_guard* guard
        void* lens

    ctypedef struct aspr_problem:
        aspr_matrix matrix
        bint pagerank
        bint returns
        double sink_rate
        const double* sink_factor
        int32_t n_sources
        const int32_t* source_nodes
        const double* source_values
        double unit_rate
        double eigen_min
        double eigen_max
        double objective_scale

    const int64_t* aspr_column(const aspr_matrix* matrix, int32_t node)
    int64_t aspr_column_length(const aspr_matrix* matrix, int32_t node)
    bint aspr_node_is_isolated(const aspr_matrix* matrix, int32_t node)
    double aspr_node_size(const aspr_matrix* matrix, int32_t node)

cdef extern from "base/index_map.h" nogil:
    ctypedef struct aspr_bucket:
        int32_t node
        int32_t code

    ctypedef struct aspr_index_map:
        aspr_bucket* buckets
        int bits
        int32_t n_plain

    const int32_t ASPR_ABSENT
    int32_t aspr_map_code(aspr_index_map map, int32_t node)

    aspr_bucket* aspr_map_probe(aspr_index_map map, int32_t node)
    void aspr_map_clear(aspr_index_map map)
    void aspr_map_assign(
        aspr_index_map map, const int32_t* nodes, int32_t first, int32_t end, bint slots)

cdef extern from "workspace/frontier.h" nogil:
    ctypedef struct aspr_edge:
        pass

    ctypedef struct aspr_frontier:
        int32_t n_slots
        int32_t* node
        double* demand
        double* room
        double stretch
        double shift
        int32_t* queue
        int32_t head
        int32_t tail
        int64_t n_retired
        int64_t n_edges
        aspr_edge* edges
        double* weights

    void aspr_frontier_tolerate(aspr_frontier* frontier, const aspr_problem* problem, double slack)
    void aspr_frontier_price(aspr_frontier* frontier, const aspr_problem* problem, int32_t first)
    void aspr_frontier_scan(aspr_frontier* frontier, const double* point)
    void aspr_frontier_defer(aspr_frontier* frontier, const aspr_problem* problem, double slack)
    void aspr_frontier_cascade(aspr_frontier* frontier, const double* point, int64_t first)

cdef extern from "workspace/block.h" nogil:
    ctypedef struct aspr_block:
        int32_t size
        int32_t* node
        int32_t* slot
        double* diagonal
        double* rhs
        double* metric
        double* lower
        double* residual
        double* point
        double* margin
        double* fill
        double* is_dangling
        double* error
        double* total_step
        double* apgd_z
        double* apgd_x
        double* pivot
        double* inverse_pivot
        double* preconditioned
        double* direction
        double* step
        double* pairs

    int32_t aspr_block_next_batch(
        const aspr_matrix* matrix, const aspr_frontier* frontier, int64_t budget,
        int64_t* n_entries)
    bint aspr_block_enter(
        aspr_block* block, const aspr_problem* problem, aspr_frontier* frontier, int32_t count,
        bint step)
    void aspr_block_reprice(aspr_block* block, aspr_frontier* frontier)
    void aspr_block_diagonal_residual(const aspr_block* block, const double* point)
    bint aspr_block_is_below(const aspr_block* block, const double* point)
    void aspr_block_raise(const aspr_block* block, const double* point)

cdef extern from "linalg/triangle.h" nogil:
    enum:
        ASPR_WIDTH
        ASPR_PADS

    ctypedef struct aspr_triangle:
        int64_t n_chunks
        int32_t* row
        int32_t* column
        double* weight

    aspr_triangle aspr_triangle_from_row(const aspr_triangle* lower, int32_t first_row)
    void aspr_triangle_product(const aspr_triangle* lower, const double* x, double* out)
    void aspr_triangle_scatter(const aspr_triangle* lower, const double* x, double* out)
    void aspr_triangle_extend(
        const aspr_triangle* lower, const double* x, double* out, double* fill)
    void aspr_triangle_factor(
        const aspr_triangle* lower, const double* diagonal, const double* fill, double* pairs)
    void aspr_triangle_forward(const aspr_triangle* lower, const double* inverse_pivot, double* x)
    void aspr_triangle_backward(
        const aspr_triangle* lower, const double* inverse_pivot, const double* x, double* pairs)

cdef extern from "workspace/columns.h" nogil:
    ctypedef struct aspr_row_cursor:
        int32_t row
        int32_t rows_left
        int32_t stride
        int64_t done

    void aspr_columns_append(
        const aspr_matrix* matrix, aspr_index_map map, const aspr_block* block, int32_t first,
        aspr_triangle* lower, aspr_frontier* frontier)
    int64_t aspr_columns_stream(
        const aspr_matrix* matrix, aspr_index_map map, const aspr_block* block,
        aspr_row_cursor* cursor, int64_t capacity, aspr_triangle* lower)

cdef extern from "workspace/certificate.h" nogil:
    ctypedef struct aspr_certificate:
        double worst
        double improvable
        double squares
        double objective
        double mass

    void aspr_certify_block(aspr_certificate* certificate, const aspr_block* block)
    void aspr_certify_frontier(
        aspr_certificate* certificate, const aspr_problem* problem, const aspr_frontier* frontier)

cdef extern from "workspace/merge.h" nogil:
    ctypedef struct aspr_merge_head:
        pass

    ctypedef struct aspr_merge:
        aspr_merge_head* heap
        int64_t size
        double returned
        aspr_certificate tolerated

    void aspr_merge_start(aspr_merge* merge, const aspr_problem* problem, const aspr_block* block)
    int64_t aspr_merge_advance(
        aspr_merge* merge, const aspr_problem* problem, aspr_index_map map,
        const aspr_block* block, const double* point, int32_t count, aspr_frontier* frontier)
    double aspr_merge_demand(const aspr_problem* problem, int32_t node)

cdef extern from "linalg/vector.h" nogil:
    enum:
        ASPR_LANES

    ctypedef struct aspr_vector_kernels:
        const char* name
        bint (*begin)(const aspr_block* block, double rate) noexcept nogil
        double (*unload)(const aspr_block* block) noexcept nogil
        void (*set_direction)(const aspr_block* block, double momentum) noexcept nogil
        double (*measure_curvature)(const aspr_block* block, double* mass) noexcept nogil
        bint (*advance)(const aspr_block* block, double length, double* energy) noexcept nogil
        double (*dot)(const double* a, const double* b, int64_t n) noexcept nogil

    const aspr_vector_kernels* aspr_vector_portable()
    const aspr_vector_kernels* aspr_vector_avx2()

cdef extern from "ista/step.h" nogil:
    bint aspr_ista_step(const aspr_block* block, double length)

cdef extern from "aspr/apgd.h" nogil:
    void aspr_mix(int32_t n, double share, const double* a, const double* b, double* out)
    void aspr_apgd_step(
        const aspr_block* block, double share, double eigen_min, const double* x, bint bounded,
        double* z)
    bint aspr_apgd_is_flat(const aspr_block* block, double bound)
    void aspr_apgd_retract(const aspr_block* block, const double* y, double delta, bint bounded)

cdef extern from "cdpr/ordering.h" nogil:
    ctypedef struct aspr_ordering:
        uint64_t* adjacent
        int32_t* degree
        int32_t* waiting
        int32_t n_waiting
        int32_t n_sparse
        int32_t* rank
        int64_t* start

    void aspr_ordering_start(aspr_ordering* ordering, int32_t size)
    void aspr_ordering_connect(const aspr_ordering* ordering, const aspr_triangle* lower)
    int64_t aspr_ordering_advance(aspr_ordering* ordering, int64_t budget)

cdef extern from "cdpr/cholesky.h" nogil:
    ctypedef struct aspr_ranked_rows:
        int64_t* end
        int32_t* column
        double* weight

    ctypedef struct aspr_cholesky:
        int32_t size
        int32_t n_sparse
        int32_t n_ordered
        int64_t* start
        int64_t* end
        int32_t* row
        double* value
        double* dense
        double* pivot
        double* work
        uint64_t* marked

    void aspr_rank_rows(
        const aspr_triangle* lower, const int32_t* rank, int32_t first, int32_t size,
        aspr_ranked_rows* rows)
    int64_t aspr_cholesky_dense_size(const aspr_cholesky* factor, int32_t n_rows)
    bint aspr_cholesky_append(
        aspr_cholesky* factor, const aspr_ranked_rows* rows, const aspr_vector_kernels* vector,
        int64_t* n_read)
    void aspr_cholesky_solve(
        const aspr_cholesky* factor, const int32_t* rank, const double* rhs,
        const aspr_vector_kernels* vector, double* out)

cdef extern from "graph/csr.h" nogil:
    ctypedef enum aspr_csr_state:
        ASPR_CSR_CLEAN
        ASPR_CSR_HAS_DIAGONAL
        ASPR_CSR_UNSORTED
        ASPR_CSR_BROKEN

    aspr_csr_state aspr_csr_inspect(const aspr_matrix* matrix, int64_t n_entries)
    bint aspr_csr_is_symmetric(const aspr_matrix* matrix, int32_t* seen)
    int64_t aspr_csr_take_diagonal(
        int32_t n, int64_t* offsets, int32_t* columns, double* values, double* diagonal)
    void aspr_csr_row_sums(const aspr_matrix* matrix, double* out)
    void aspr_csr_unite(const aspr_matrix* matrix, int32_t first, int32_t end, int32_t* parent)
    void aspr_csr_scale(const aspr_matrix* matrix, double cap, double* out)
    void aspr_csr_count_ends(const aspr_matrix* matrix, int32_t first, int32_t end, int64_t* counts)
    void aspr_csr_turn(
        const aspr_matrix* matrix, int32_t first, int32_t end, int64_t* next, int32_t* columns,
        double* values)

cdef extern from "graph/pages.h" nogil:
    enum:
        ASPR_PAGE

    ctypedef struct aspr_pages:
        const uint8_t* data
        int64_t count
        const uint64_t* hashes
        uint64_t* is_sound

    uint64_t aspr_page_hash(const uint8_t* page)
    void aspr_pages_fetch(const aspr_pages* pages, int64_t first, int64_t end)
    void aspr_pages_expect(const aspr_pages* pages, bint in_order)
    uint64_t ASPR_LOAD(const uint64_t* word)
    void ASPR_STORE(uint64_t* word, uint64_t value)

cdef extern from "graph/guard.h" nogil:
    ctypedef enum aspr_section:
        ASPR_COLUMNS
        ASPR_WEIGHTS
        ASPR_ALIASES

    ctypedef struct aspr_guard:
        aspr_pages sections[3]
        const char* complaint
        uint64_t is_whole[3]

    bint aspr_guard_pages(
        const aspr_matrix* matrix, aspr_section section, int64_t first, int64_t end)
    bint aspr_guard_rows(
        const aspr_matrix* matrix, const int32_t* nodes, const int32_t* picks, int64_t count)

cdef extern from "graph/alias.h" nogil:
    ctypedef struct aspr_alias:
        pass

    void aspr_alias_sweep(
        const aspr_matrix* matrix, int32_t node, aspr_alias* table, uint64_t* room)
    void aspr_alias_build(const aspr_matrix* matrix, int32_t node, aspr_alias* table)

cdef extern from "linalg/anderson.h" nogil:
    enum:
        ASPR_DEPTH

    ctypedef struct aspr_anderson:
        double* points[ASPR_DEPTH]
        double* errors[ASPR_DEPTH]

    void aspr_anderson_start(aspr_anderson* anderson, double rate)
    bint aspr_anderson_mix(
        aspr_anderson* anderson, const aspr_vector_kernels* vector, int32_t n, double* point,
        double* error, bint mix_error)

cdef extern from "directed/arcs.h" nogil:
    ctypedef struct aspr_arc:
        pass

    ctypedef struct aspr_arcs:
        int64_t count
        aspr_arc* list
        double* weights
        int32_t* position

    void aspr_arcs_collect(
        aspr_arcs* arcs, aspr_frontier* frontier, const aspr_block* block, int32_t first)
    void aspr_arcs_product(const aspr_arcs* arcs, const double* x, double* out)
    void aspr_arcs_forward(const aspr_arcs* arcs, const double* inverse, double* x)
    int64_t aspr_arcs_stream_product(
        const aspr_matrix* matrix, aspr_index_map map, const aspr_block* block, const double* x,
        double* out)
    int64_t aspr_arcs_stream_relax(
        const aspr_matrix* matrix, aspr_index_map map, const aspr_block* block,
        const double* inverse, double* step, double* error)

cdef extern from "directed/dangling.h" nogil:
    double aspr_dangling_mark(const aspr_block* block, const aspr_matrix* matrix, int32_t first)
    void aspr_dangling_to_block(
        const aspr_problem* problem, aspr_index_map map, double returned, double* out)
    void aspr_dangling_to_frontier(
        const aspr_problem* problem, aspr_frontier* frontier, double returned)

cdef extern from "directed/relax.h" nogil:
    double aspr_relax_begin(const aspr_block* block, double rate, double ulps)
    void aspr_relax_take_step(const aspr_block* block)
    double aspr_relax_advance(const aspr_block* block)
    void aspr_relax_end(const aspr_block* block)

cdef extern from "aspr/elimination.h" nogil:
    enum:
        ASPR_STEP_LINKS

    ctypedef struct aspr_vertex:
        pass

    ctypedef struct aspr_elimination:
        int32_t n_core
        int32_t n_gone
        aspr_vertex* vertices
        int32_t* core
        int32_t* gone
        int64_t n_links
        int32_t* link_to
        double* link_weight
        int32_t cursor

    int64_t aspr_elimination_demand(
        const aspr_elimination* e, const aspr_matrix* matrix, const aspr_block* block)
    void aspr_elimination_absorb(
        aspr_elimination* e, const aspr_matrix* matrix, const aspr_block* block,
        const aspr_triangle* rows)
    int64_t aspr_elimination_advance(aspr_elimination* e, int32_t most, int64_t capacity)
    int64_t aspr_elimination_chunks(const aspr_elimination* e)
    void aspr_elimination_export(
        const aspr_elimination* e, const aspr_block* block, double rate, aspr_block* core,
        aspr_triangle* lower)
    void aspr_elimination_import(
        const aspr_elimination* e, const aspr_block* core, const aspr_block* block)
    int64_t aspr_elimination_expand(
        const aspr_elimination* e, const aspr_block* block, int32_t count, double rate)

cdef extern from "workspace/debias.h" nogil:
    void aspr_frontier_inflows(
        const aspr_frontier* frontier, const aspr_problem* problem, const double* point,
        double seed_rate)
    int32_t aspr_debias_block(
        const aspr_block* block, const aspr_problem* problem, int32_t* nodes, double* scores)
    int32_t aspr_debias_frontier(
        const aspr_frontier* frontier, const aspr_problem* problem, double bar, int32_t count,
        int32_t* nodes, double* scores)

cdef extern from "base/radix.h" nogil:
    void aspr_sort_entries(
        const int32_t* ids, const double* values, int32_t count, int32_t n, uint64_t* scratch,
        int32_t* sorted_ids, double* sorted_values)

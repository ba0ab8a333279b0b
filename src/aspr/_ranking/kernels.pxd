# The C kernels of the ranking. Their headers in csrc/ranking/ hold the documentation.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from .._pagerank.kernels cimport aspr_system
from .._workspace.kernels cimport aspr_alias, aspr_matrix, aspr_pages, aspr_problem


cdef extern from "ranking/touched.h" nogil:
    ctypedef struct aspr_touched:
        uint32_t* map
        uint32_t base
        int32_t count
        int32_t* node
        double* score
        double* residual
        float* length

    int32_t aspr_touch(aspr_touched* touched, int32_t node)
    int32_t aspr_touch_neighbours(aspr_touched* touched, const aspr_matrix* matrix, int32_t node)
    int32_t aspr_touched_find(const aspr_touched* touched, int32_t node)
    void aspr_touched_truncate(aspr_touched* touched, int32_t count)
    bint aspr_touched_all_scored(const aspr_touched* touched)

cdef extern from "ranking/push.h" nogil:
    ctypedef struct aspr_batch:
        int32_t count
        int32_t* slots
        int64_t n_entries

    void aspr_push_start(aspr_touched* touched, const aspr_problem* query, double damping)
    int32_t aspr_push_choose(
        const aspr_touched* touched, const aspr_matrix* matrix, double threshold,
        const int32_t* row_of, int32_t first, aspr_batch* batch)
    void aspr_push_batch(
        aspr_touched* touched, const aspr_matrix* matrix, double damping, const aspr_batch* batch)
    void aspr_push_adopt(
        aspr_touched* touched, const aspr_matrix* matrix, double damping, int32_t node,
        double score)
    double aspr_push_clip(
        const aspr_touched* touched, const aspr_matrix* matrix, double damping, int32_t n_adopted)

cdef extern from "ranking/walks.h" nogil:
    enum:
        ASPR_GROUPS
        ASPR_WALKERS

    ctypedef struct aspr_visits:
        pass

    ctypedef struct aspr_walks:
        const aspr_alias* alias
        uint64_t state
        aspr_visits* visits
        int64_t* n_steps
        int32_t count

    void aspr_walks_spread(aspr_walks* walks, double sum, int64_t count)
    void aspr_walks_launch(aspr_walks* walks, const aspr_touched* touched, int32_t count)
    bint aspr_walks_step(
        aspr_walks* walks, aspr_touched* touched, const aspr_matrix* matrix, double damping)

cdef extern from "ranking/bounds.h" nogil:
    ctypedef struct aspr_spread:
        double mass
        double level

    ctypedef struct aspr_bounds:
        double damping
        double least_degree
        double largest_degree
        double score_sum
        double residual_sum
        aspr_spread held
        aspr_spread error
        double rounding

    double aspr_known(const aspr_touched* touched, double damping, int32_t slot)
    void aspr_bounds_sum(aspr_bounds* bounds, const aspr_touched* touched)
    void aspr_bounds_level(
        aspr_bounds* bounds, const aspr_touched* touched, const aspr_matrix* matrix)

cdef extern from "ranking/hubs.h" nogil:
    enum:
        ASPR_COMMON
        ASPR_BEST

    ctypedef struct aspr_hub_row:
        pass

    ctypedef struct aspr_hubs:
        const int32_t* row_of
        const float* prior
        const int32_t* common
        const aspr_hub_row* rows
        aspr_pages pages
        double most_prior
        double spread
        double caution

    ctypedef struct aspr_drawn:
        pass

    ctypedef struct aspr_tabled:
        const aspr_hubs* hubs
        aspr_drawn* drawn
        double total

    int32_t aspr_hubs_next(
        const aspr_hubs* hubs, const aspr_touched* touched, double least, int32_t first)
    int32_t aspr_hubs_draw(
        aspr_tabled* tabled, aspr_touched* touched, aspr_bounds* bounds, const aspr_matrix* matrix,
        int32_t slot, double enough)
    void aspr_hubs_hand_out(aspr_tabled* tabled, aspr_touched* touched)
    bint aspr_hubs_check(const aspr_hubs* hubs, int32_t n, int32_t row)

cdef extern from "ranking/adopt.h" nogil:
    void aspr_adopt_passes(
        aspr_touched* touched, aspr_bounds* bounds, const aspr_system* system, double level,
        double residual)

cdef extern from "ranking/order.h" nogil:
    ctypedef struct aspr_candidate:
        double score
        double error
        double lower
        double upper
        int32_t node

    void aspr_candidates_select(aspr_candidate* list, int32_t count, int32_t k)
    void aspr_candidates_sort(aspr_candidate* list, int32_t count, bint by_score)

cdef extern from "ranking/filter.h" nogil:
    ctypedef struct aspr_filter:
        const uint8_t* mask
        Py_ssize_t mask_stride
        int32_t n_among
        const int32_t* among
        int32_t n_excluded
        const int32_t* excluded
        int32_t n_own

    bint aspr_filter_allows(const aspr_filter* filter, int32_t node)
    void aspr_filter_exclude_own(
        aspr_filter* filter, const aspr_problem* query, bint seeds, bint neighbours, int32_t* room)

cdef extern from "ranking/shortlist.h" nogil:
    ctypedef struct aspr_shortlist:
        aspr_matrix matrix
        aspr_matrix incoming
        const aspr_touched* touched
        const aspr_walks* walks
        const aspr_bounds* bounds
        const aspr_tabled* tabled
        double deposit
        aspr_filter filter
        int32_t k
        double rtol
        bint keeps_x
        double power
        double unit
        int32_t count
        aspr_candidate* list
        double bar
        double largest_factor
        double total

    double aspr_factor(const aspr_shortlist* shortlist, double degree)
    int32_t aspr_shortlist_sources(const aspr_shortlist* shortlist)
    int32_t aspr_shortlist_collect(aspr_shortlist* shortlist, int32_t first, int32_t capacity)
    void aspr_shortlist_prune(aspr_shortlist* shortlist)
    void aspr_shortlist_finish(aspr_shortlist* shortlist)
    bint aspr_shortlist_rescale(aspr_shortlist* shortlist)
    double aspr_shortlist_untouched(const aspr_shortlist* shortlist)
    double aspr_shortlist_overlap(const aspr_shortlist* shortlist, double enough)

cdef extern from "ranking/shortfall.h" nogil:
    double aspr_shortfall_of_unseen(const aspr_shortlist* shortlist)
    double aspr_table_share(const aspr_shortlist* shortlist)
    int64_t aspr_find_faint(aspr_shortlist* shortlist)
    double aspr_shortfall(const aspr_shortlist* shortlist)

cdef extern from "ranking/pull.h" nogil:
    int64_t aspr_pull(aspr_shortlist* shortlist, double cost)

cdef extern from "ranking/pair.h" nogil:
    enum:
        ASPR_PAIR_WALKERS

    ctypedef struct aspr_samples:
        double count
        double f
        double ff
        double lost
        double f_lost

    ctypedef struct aspr_pair:
        aspr_matrix outgoing
        aspr_matrix incoming
        const aspr_alias* alias
        double damping
        double least_degree
        aspr_touched touched
        double* degree
        int32_t cut[2]
        double cut_degree[2]
        uint64_t state
        aspr_samples samples

    bint aspr_pair_cut(aspr_pair* pair, int32_t tail, int32_t head)
    double aspr_pair_degree(const aspr_pair* pair, int32_t node)
    int32_t aspr_pair_choose(const aspr_pair* pair, double limit, int32_t first, aspr_batch* batch)
    void aspr_pair_push(aspr_pair* pair, const aspr_batch* batch)
    double aspr_pair_known(const aspr_pair* pair, const aspr_problem* query)
    int64_t aspr_pair_walk(aspr_pair* pair, const aspr_problem* query, int32_t count)

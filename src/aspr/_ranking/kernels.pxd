# The C kernels of the ranking. Their headers in csrc/ranking/ hold the documentation.

from libc.stdint cimport int32_t, int64_t, uint8_t

from .._workspace.kernels cimport (
    aspr_block,
    aspr_frontier,
    aspr_index_map,
    aspr_matrix,
    aspr_problem,
)


cdef extern from "ranking/survey.h" nogil:
    ctypedef struct aspr_hub_index:
        const int32_t* group
        const int32_t* start
        const int32_t* hubs
        const double* volume
        aspr_matrix incoming
        const double* reach
        double reach_factor
        const double* retained
        double retained_error

    ctypedef struct aspr_survey:
        double damping
        aspr_hub_index index
        int32_t* groups
        double* mean_level
        double* levels
        double mass
        double mass_error
        double highest
        double outside
        double volume

    int64_t aspr_survey_start(aspr_survey* survey, const aspr_problem* problem)
    void aspr_survey_take(
        aspr_survey* survey, const aspr_problem* problem, const aspr_block* block,
        const aspr_frontier* frontier)
    double aspr_survey_total(
        const aspr_survey* survey, const aspr_problem* problem, const aspr_block* block,
        const aspr_frontier* frontier)

cdef extern from "ranking/order.h" nogil:
    ctypedef struct aspr_candidate:
        double score
        double lower
        double upper
        int32_t node

    void aspr_candidates_sort(aspr_candidate* list, int32_t count, bint by_score)

cdef extern from "ranking/filter.h" nogil:
    ctypedef struct aspr_filter:
        const uint8_t* mask
        Py_ssize_t mask_stride
        int32_t n_among
        const int32_t* among
        int32_t n_excluded
        const int32_t* excluded

    void aspr_filter_exclude_own(
        aspr_filter* filter, const aspr_problem* query, bint seeds, bint neighbours, int32_t* room)

cdef extern from "ranking/shortlist.h" nogil:
    ctypedef struct aspr_shortlist:
        const aspr_problem* problem
        const aspr_survey* survey
        aspr_filter filter
        int32_t k
        double rtol
        int32_t count
        aspr_candidate* list
        double bar
        double rest_upper
        bint is_partial

    void aspr_shortlist_touched(
        aspr_shortlist* shortlist, const aspr_block* block, const aspr_frontier* frontier)
    int64_t aspr_shortlist_untouched(
        aspr_shortlist* shortlist, aspr_index_map map, int64_t room, int64_t budget)
    double aspr_shortlist_doubt(aspr_shortlist* shortlist)
    int64_t aspr_shortlist_pull(aspr_shortlist* shortlist, aspr_index_map map, int64_t longest)
    double aspr_shortlist_overlap(const aspr_shortlist* shortlist)

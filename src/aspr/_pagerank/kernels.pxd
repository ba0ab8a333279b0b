# The C kernels of passes over a graph. Their headers in csrc/pagerank/ hold the documentation.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, int64_t, uint8_t

from .._workspace.kernels cimport aspr_matrix


cdef extern from "linalg/pace.h" nogil:
    ctypedef struct aspr_pace:
        pass

    aspr_pace aspr_pace_start(double rate, int look_every)

cdef extern from "linalg/stall.h" nogil:
    ctypedef struct aspr_stall:
        int64_t deadline

    aspr_stall aspr_stall_start()
    void aspr_stall_note(aspr_stall* stall, int64_t step, double error, double rate, bint is_faint)

cdef extern from "pagerank/flow_order.h" nogil:
    void aspr_flow_order(const aspr_matrix* matrix, int32_t* place, int32_t* path, int32_t* n_tried)
    void aspr_backward_shares(const aspr_matrix* matrix, const int32_t* place, double* shares)

cdef extern from "pagerank/passes.h" nogil:
    enum:
        ASPR_MOST_LANES
        ASPR_FINISH_RUN

    ctypedef enum aspr_norm:
        ASPR_SUM_OF_X
        ASPR_LARGEST_Y
        ASPR_SQUARES

    ctypedef struct aspr_system:
        aspr_matrix incoming
        aspr_matrix outgoing
        double damping
        double omega
        const double* source
        const uint8_t* has_source
        double* y
        aspr_norm norm
        float** changes
        int32_t first
        double unit

    ctypedef struct aspr_tally:
        double* change
        double* mass
        double* rounding
        double largest_change
        int64_t n_read

    ctypedef struct aspr_gram:
        pass

    ctypedef struct aspr_correction:
        pass

    ctypedef struct aspr_output:
        char* start
        ptrdiff_t step
        bint is_float
        double factor

    ctypedef struct aspr_pass_kernels:
        int width
        int n_words
        void (*relax)(const aspr_system*, int32_t, int32_t, int, aspr_tally*) noexcept nogil
        void (*correlate)(const aspr_system*, int32_t, int32_t, aspr_gram*) noexcept nogil
        void (*correct)(const aspr_system*, int32_t, int32_t, const aspr_correction*) noexcept nogil
        void (*finish)(const aspr_system*, int32_t, int32_t, aspr_tally*) noexcept nogil
        void (*write)(const aspr_system*, const int32_t*, const aspr_output*, int) noexcept nogil

    const aspr_pass_kernels* aspr_passes_coarse_portable()
    const aspr_pass_kernels* aspr_passes_coarse_avx2()
    const aspr_pass_kernels* aspr_passes_single()
    const aspr_pass_kernels* aspr_passes_portable()
    const aspr_pass_kernels* aspr_passes_avx2()

cdef extern from "pagerank/schedule.h" nogil:
    int64_t aspr_pass_cost(const aspr_matrix* matrix, int32_t first, int32_t end)
    void aspr_pass_cut(
        const aspr_matrix* matrix, int32_t first, int32_t end, int64_t cost, int64_t count,
        int32_t* ends)
    void aspr_pass_change(const aspr_system* system, int32_t end, double* before)
    void aspr_tally_add(aspr_tally* total, const aspr_tally* part)
    bint aspr_correction_find(
        const aspr_gram* parts, int n_parts, int lane, aspr_pace* pace, aspr_correction* correction)

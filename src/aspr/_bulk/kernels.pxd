# The C kernels of csrc/lanes/group.h, which holds the documentation.

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from .._ranking.kernels cimport aspr_batch, aspr_touched
from .._workspace.kernels cimport aspr_matrix


cdef extern from "lanes/group.h" nogil:
    enum:
        ASPR_QUERIES
        ASPR_AHEAD

    ctypedef struct aspr_member:
        uint32_t barred

    ctypedef struct aspr_group:
        aspr_matrix matrix
        double damping
        float omega
        aspr_touched touched
        aspr_member* members
        float* residual
        float* kept
        int32_t n_kept
        int32_t* targets
        const float* prior
        const float* factor
        float* left
        float* unsettled
        float* placed
        float* listable
        unsigned is_open

    ctypedef struct aspr_group_kernels:
        int32_t (*choose)(const aspr_group*, float, float, int32_t, aspr_batch*) noexcept nogil
        void (*push)(aspr_group*, const aspr_batch*) noexcept nogil
        void (*sum)(aspr_group*) noexcept nogil
        void (*select)(aspr_group*, int32_t, uint64_t*) noexcept nogil

    const aspr_group_kernels* aspr_group_portable()
    const aspr_group_kernels* aspr_group_avx2()
    float aspr_group_at(const aspr_group* group, int lane, int32_t node)
    int32_t aspr_group_order(
        const aspr_matrix* outgoing, const aspr_matrix* incoming, int32_t first, int32_t end,
        uint8_t* is_wanted, int32_t* cursors, int32_t* stamps, int32_t* order, int32_t count)

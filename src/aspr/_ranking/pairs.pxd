cimport cython
from libc.stdint cimport int32_t, int64_t

from .._workspace.arrays cimport Arrays
from .._workspace.kernels cimport aspr_alias, aspr_matrix, aspr_problem
from .._workspace.polling cimport Polled
from .kernels cimport aspr_batch, aspr_pair

cdef struct Found:
    double score
    double error
    double lower
    double upper


@cython.final
cdef class PairSearch(Polled):
    cdef aspr_pair c
    cdef aspr_batch batch
    cdef Arrays slot_arrays
    cdef int64_t n_mapped
    cdef int64_t n_zeroed
    cdef double limit
    cdef double push_work
    cdef double work
    cdef double budget
    cdef Found found

    cdef int prepare(
        self, const aspr_matrix* outgoing, const aspr_matrix* incoming, const aspr_alias* alias,
        double damping) except -1
    cdef int aim(self, int32_t target) except -1 nogil
    cdef int estimate(
        self, const aspr_problem* query, double rtol, double atol, double n_sharing,
        double margin) except -1 nogil
    cdef int reserve(self, int64_t extra) except -1 nogil
    cdef int charge(self, double work) except -1 nogil
    cdef int push(self) except -1 nogil
    cdef int walk(self, const aspr_problem* query, double count) except -1 nogil
    cdef void measure(self, const aspr_problem* query) noexcept nogil
    cdef int cut(self, int32_t tail, int32_t head) except -1 nogil

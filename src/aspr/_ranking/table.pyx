"""A table of hubs, in the form of csrc/ranking/hubs.h."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from .._workspace.kernels cimport ASPR_PAGE, aspr_pages, aspr_pages_expect
from .._workspace.polling cimport look_at_times
from .kernels cimport aspr_hub_row, aspr_hubs_check


@cython.final
cdef class Hubs:
    """Rows with ``hashes`` are checked as they are first used, and the others now."""

    def __cinit__(
        self, const int32_t[::1] row_of not None, const float[::1] prior not None,
        const int32_t[::1] common not None, const uint8_t[::1] rows not None,
        const uint64_t[::1] hashes, uint64_t[::1] is_sound, double most_prior, double spread,
        double caution,
    ):
        cdef int64_t row, n_rows = rows.shape[0] // ASPR_PAGE
        self.views = row_of, prior, common, rows, hashes, is_sound
        self.c.row_of, self.c.prior, self.c.common = &row_of[0], &prior[0], &common[0]
        self.c.rows = <const aspr_hub_row*>&rows[0]
        self.c.most_prior, self.c.spread, self.c.caution = most_prior, spread, caution
        if hashes is not None:
            self.c.pages = aspr_pages(&rows[0], n_rows, &hashes[0], &is_sound[0])
            aspr_pages_expect(&self.c.pages, False)
            return
        for row in range(n_rows):
            look_at_times(row)
            if not aspr_hubs_check(&self.c, <int32_t>row_of.shape[0], <int32_t>row):
                raise ValueError("the table of hubs is damaged")

"""Checking a mapped file as it is read (csrc/graph/guard.h)."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from .kernels cimport (
    ASPR_COLUMNS,
    ASPR_LOAD,
    ASPR_PAGE,
    ASPR_STORE,
    ASPR_WEIGHTS,
    aspr_column,
    aspr_guard_pages,
    aspr_matrix,
    aspr_page_hash,
    aspr_pages,
    aspr_pages_expect,
    aspr_pages_fetch,
    aspr_section,
)
from .polling cimport look

import numpy as np

cdef enum:
    # So many pages are read between two looks for Ctrl-C.
    STRETCH = 4096

PAGE = ASPR_PAGE


def fetch(const uint8_t[::1] data not None):
    """Have the system begin to read at least one page, and none around them."""
    cdef aspr_pages pages = aspr_pages(&data[0], data.shape[0] // ASPR_PAGE, NULL, NULL)
    aspr_pages_fetch(&pages, 0, pages.count)


def hash_pages(const uint8_t[::1] data not None):
    hashes = np.empty(data.shape[0] // ASPR_PAGE, np.uint64)
    cdef uint64_t[::1] out = hashes
    cdef int64_t page
    with nogil:
        for page in range(out.shape[0]):
            out[page] = aspr_page_hash(&data[page * ASPR_PAGE])
    return hashes


@cython.final
cdef class Guard:
    """``sections`` are the columns, weights and aliases, each as its pages and their hashes.

    ``is_sound`` has the bits of each section that is not empty.
    """

    def __cinit__(self, sections, str complaint not None):
        cdef const uint8_t[::1] data
        cdef const uint64_t[::1] hashes
        cdef uint64_t[::1] is_sound
        cdef bytes text = complaint.encode(errors="backslashreplace")
        self.views, self.c.complaint, self.is_sound = [text], text, {}
        for section in range(len(sections)):
            data, hashes = sections[section]
            if hashes.shape[0]:
                self.is_sound[section] = np.zeros(hashes.shape[0] // 64 + 1, np.uint64)
                is_sound = self.is_sound[section]
                self.views.append((data, hashes, is_sound))
                self.c.sections[section] = aspr_pages(
                    &data[0], hashes.shape[0], &hashes[0], &is_sound[0])
                aspr_pages_expect(&self.c.sections[section], False)


cdef int raise_damaged(const aspr_matrix* matrix) except -1 nogil:
    with gil:
        raise ValueError(matrix.guard.complaint.decode("utf-8"))


cdef int check_section(const aspr_matrix* matrix, aspr_section section) except -1 nogil:
    if matrix.guard == NULL or ASPR_LOAD(&matrix.guard.is_whole[<int>section]):
        return 0
    cdef const aspr_pages* pages = &matrix.guard.sections[<int>section]
    cdef int64_t first, end = 0
    aspr_pages_expect(pages, True)
    while end < pages.count:
        look()
        first, end = end, min(end + STRETCH, pages.count)
        if not aspr_guard_pages(matrix, section, first, end):
            raise_damaged(matrix)
    ASPR_STORE(&matrix.guard.is_whole[<int>section], 1)
    return 0


cdef int check_all_rows(const aspr_matrix* matrix) except -1 nogil:
    cdef int32_t node
    for node in range(matrix.n if matrix.lens else 0):
        if node % STRETCH == 0:
            look()
        aspr_column(matrix, node)
    check_section(matrix, ASPR_COLUMNS)
    return check_section(matrix, ASPR_WEIGHTS)

"""The loop over the rows of one call. It takes the usual ones, and hands any other to Python."""

from libc.math cimport INFINITY, NAN
from libc.stdint cimport int32_t, int64_t, uint8_t

from .._workspace.arrays cimport Arrays
from .._workspace.polling cimport look_at_times

from collections.abc import Mapping
from decimal import Decimal
from uuid import UUID

cdef double EXACT = 2.0 ** 53
cdef object UUID_TYPE = UUID, DECIMAL_TYPE = Decimal


cdef inline bint is_plain_label(object label) noexcept:
    cdef object kind = type(label)
    return kind is int or kind is str or kind is UUID_TYPE or kind is bytes


cdef inline double amount(object value) except? -2:
    """-1 for anything but a plain number that is finite and not negative."""
    if type(value) is DECIMAL_TYPE and value.is_finite():
        value = float(value)
    if type(value) is float:
        return <double>value if 0 <= <double>value < INFINITY else -1
    return <double>value if type(value) is int and 0 <= value < EXACT else -1


cdef inline Py_ssize_t position_of(object label, dict index, dict by_number) except -2:
    """-1 for a new label. A UUID hashes and compares in Python, so it is found by its number."""
    if type(label) is not UUID_TYPE:
        return index.get(label, -1)
    position = by_number.get(label.int)
    if position is None and (position := index.get(label)) is not None:
        by_number[label.int] = position
    return -1 if position is None else position


def scan(
    rows, dict index not None, dict by_number not None, list labels not None,
    const uint8_t[::1] is_asked not None, bint are_edges, int64_t most, clean,
):
    """Three columns as bytes, or None if there are more than ``most`` rows.

    The first has the int32 position of each row's label, and the others are float64. A neighbour is
    given by its position, for which a new one is added to ``index`` and ``labels``. A third value
    that is left out is NaN. ``clean(row)`` gives a tuple of usable values, or raises.
    """
    cdef Arrays arrays = Arrays()
    cdef int32_t* subjects
    cdef double* seconds
    cdef double* thirds
    cdef int64_t count = 0
    cdef Py_ssize_t position
    cdef double second = 0, third = NAN
    cdef tuple cells = ()
    cdef bint is_plain, is_sequence = False
    cdef object kind = None
    arrays.add(&subjects, sizeof(int32_t))
    arrays.add(&seconds, sizeof(double))
    arrays.add(&thirds, sizeof(double))
    arrays.reserve(1)
    for row in rows:
        if count == most:
            return None
        if type(row) is not kind:
            kind = type(row)
            is_sequence = hasattr(kind, "__getitem__") and hasattr(kind, "__len__") and (
                issubclass(kind, tuple) or not issubclass(kind, (str, bytes, Mapping)))
        if is_sequence:
            cells = tuple(row)
        elif kind is dict:
            cells = tuple(row.values())
        is_plain = (is_sequence or kind is dict) and 2 <= len(cells) <= 3
        if is_plain:
            position = position_of(cells[0], index, by_number) if is_plain_label(cells[0]) else -1
            second = is_plain_label(cells[1]) - 1 if are_edges else amount(cells[1])
            third = amount(cells[2]) if len(cells) == 3 else NAN
            is_plain = 0 <= position < is_asked.shape[0] and is_asked[position]
        if not is_plain or second < 0 or third < 0:
            cells = clean(row)
            position = index[cells[0]]
            second = 0 if are_edges else cells[1]
            third = cells[2] if len(cells) == 3 else NAN
        if are_edges:
            second = position_of(cells[1], index, by_number)
            if second < 0:
                second = len(labels)
                index[cells[1]] = place = len(labels)
                if type(cells[1]) is UUID_TYPE:
                    by_number[cells[1].int] = place
                labels.append(cells[1])
        arrays.reserve(count + 1)
        subjects[count], seconds[count], thirds[count] = <int32_t>position, second, third
        count += 1
        look_at_times(count)
    return (
        (<char*>subjects)[:count * sizeof(int32_t)],
        (<char*>seconds)[:count * sizeof(double)],
        (<char*>thirds)[:count * sizeof(double)],
    )

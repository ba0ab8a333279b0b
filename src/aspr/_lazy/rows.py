"""What the user's two functions return, as checked columns."""

import inspect
import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._labels.rule import plain
from .._support.foreign import is_pandas
from .._support.types import Floats, Label, Positions
from .labels import MetLabels, is_bad
from .scan import scan

Function = Callable[[list[Label]], Any]
FETCHED_AT_ONCE = 1024
FORMS = {
    "neighbours": "(label, neighbour) or (label, neighbour, weight)",
    "degrees": "(label, degree) or (label, degree, number of edges)",
}


class Columns(NamedTuple):
    subjects: Positions
    seconds: Floats
    """The positions of the neighbours, or the degrees."""
    thirds: Floats
    """NaN where a row has no third value."""


def call(
    name: str, function: Function, labels: MetLabels, asked: Positions, most: int = -1
) -> Columns | None:
    """None if there are more rows than ``most``. One more is drawn to learn that."""
    is_asked = np.zeros(labels.n, np.uint8)
    is_asked[asked] = True

    def clean(row: Any) -> tuple[Any, ...]:
        def error(cause: str) -> ValueError:
            return ValueError(f"{name} gave the row {cells!r}, {cause}")

        if len(cells := as_row(row)) not in (2, 3):
            raise error(f"but its rows are {FORMS[name]}")
        n_labels = 2 if name == "neighbours" else 1
        if any(map(is_bad, cells[:n_labels])):
            raise error("in which a label is missing, or is not hashable")
        if not (0 <= (position := labels.find(cells[0])) < len(is_asked) and is_asked[position]):
            example = labels.listed[asked[0]]
            cause = f"it got labels such as {example!r}, which may be of another type than its own"
            cause = labels.doubt_collation(cells[0]) or f"; {cause}"
            raise error(f"for a node that was not asked for{cause}")
        names = ("weight",) if name == "neighbours" else ("degree", "number of edges")
        for what, value in zip(names, cells[n_labels:], strict=False):
            if flaw := _flaw(value):
                raise error(f"whose {what} {flaw}")
        return *map(plain, cells[:n_labels]), *map(float, cells[n_labels:])

    rows = iterate(name, function(labels.at(asked)))
    known = labels.index, labels.by_number, labels.listed
    found = scan(rows, *known, is_asked, name == "neighbours", most, clean)
    return found and Columns(np.frombuffer(found[0], np.int32), *map(np.frombuffer, found[1:]))


def _flaw(value: Any) -> str | None:
    if not isinstance(value, numbers.Real | Decimal | np.bool_):
        return "is not a number"
    with suppress(OverflowError, ValueError):
        if math.isfinite(number := float(value)):
            return "is negative" if number < 0 else None
    return "is not finite"


def fetch_all(cursor: Any) -> Iterator[Sequence[Any]]:
    """The rows of a DB-API cursor, in blocks."""
    while block := cursor.fetchmany(FETCHED_AT_ONCE):
        yield block


def iterate(function: str, answer: Any) -> Iterable[Any]:
    if function == "degrees" and (isinstance(answer, Mapping) or is_pandas(answer, "Series")):
        return answer.items()  # type: ignore[no-any-return]
    if is_pandas(answer, "DataFrame"):
        return answer.itertuples(index=False, name=None)  # type: ignore[no-any-return]
    if hasattr(type(answer), "iter_rows"):  # Polars
        return answer.iter_rows()  # type: ignore[no-any-return]
    if hasattr(type(answer), "read_next_batch"):  # a stream of Arrow
        return chain.from_iterable(iterate(function, batch) for batch in answer)
    if hasattr(type(answer), "to_pydict"):  # Arrow
        return zip(*(column.to_pylist() for column in answer.columns), strict=True)
    if isinstance(answer, np.ndarray):
        return answer.tolist()  # type: ignore[no-any-return]
    if isinstance(answer, Iterable) and not isinstance(answer, str | bytes | Mapping):
        return answer
    if hasattr(answer, "fetchmany"):
        return chain.from_iterable(fetch_all(answer))
    remedy = ""
    if inspect.isawaitable(answer) or inspect.isasyncgen(answer):
        getattr(answer, "close", bool)()
        remedy = ". Call aspr in a thread, and wait there by asyncio.run_coroutine_threadsafe"
    raise TypeError(
        f"{function} must return rows {FORMS[function]}, got a {type(answer).__name__}{remedy}"
    )


def as_row(row: Any) -> tuple[Any, ...]:
    if isinstance(row, Mapping) and not isinstance(row, tuple):
        row = row.values()
    cells = row if isinstance(row, Iterable) and not isinstance(row, str | bytes) else (row,)
    return tuple(bytes(cell) if isinstance(cell, memoryview) else cell for cell in cells)

"""Results on standard output, as a table, CSV or JSON."""

import csv
import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from .._text import as_table

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def say(message: str) -> None:
    print(message, file=sys.stderr)


def write_rows(form: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    if form == "json":
        write_json([dict(zip(header, row, strict=True)) for row in rows])
    elif form == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([header, *([_as_inert(cell) for cell in row] for row in rows)])
    else:
        _write_table([header, *rows])


def write_facts(form: str, facts: Mapping[str, Any]) -> None:
    if form == "json":
        write_json({name.replace(" ", "_"): value for name, value in facts.items()})
    elif form == "csv":
        write_rows(form, ["fact", "value"], list(facts.items()))
    else:
        _write_table(list(facts.items()))


def write_json(value: Any) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=1))


def _as_inert(cell: Any) -> Any:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS)
        else cell
    )


def _write_table(rows: Sequence[Sequence[Any]]) -> None:
    print(*as_table(rows), sep="\n")

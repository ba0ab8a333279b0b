"""Results on standard output, as a table, CSV or JSON."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from .._explain.explanation import Explanation
from .._support.text import as_table, printable

FORMULA_STARTS = ("=", "+", "-", "@")
NEEDS_QUOTES = re.compile(r'[",;|\t\r\n\u2028\u2029]|^\s|\s$|^$|\s[=+@-]')
CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def write_rows(form: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    if form == "json":
        write_json([dict(zip(header, row, strict=True)) for row in rows])
    elif form == "csv":
        sys.stdout.writelines(",".join(map(_as_csv, row)) + "\n" for row in (header, *rows))
    else:
        _write_table([header, *rows])


def write_facts(form: str, facts: Mapping[str, Any]) -> None:
    if form == "json":
        write_json({name.replace(" ", "_"): value for name, value in facts.items()})
    elif form == "csv":
        write_rows(form, ["fact", "value"], list(facts.items()))
    else:
        _write_table(list(facts.items()))


def write_explanations(form: str, found: Sequence[Explanation]) -> None:
    """In CSV a seed or a path is a row, and the labels of a path are cells of their own."""
    if form == "json":
        write_json([
            {
                "node": each.node,
                "score": each.score,
                "seeds": [{"seed": seed, "share": share} for seed, share in each.seeds.items()],
                "paths": [
                    {"path": path, "share": share} | ({"relations": kinds} if kinds else {})
                    for (path, share), kinds in zip_longest(each.paths, each.relations)
                ],
            }
            for each in found
        ])  # fmt: skip
    elif form == "csv":
        rows = []
        for each in found:
            parts: list[Any] = [("seed", share, seed) for seed, share in each.seeds.items()]
            parts += [("path", share, *path) for path, share in each.paths]
            rows += [[each.node, each.score, *part] for part in parts or [()]]
        width = max(*map(len, rows), 5)
        header = ["node", "score", "part", "share", *(f"step{i}" for i in range(width - 4))]
        write_rows(form, header, [row + [None] * (width - len(row)) for row in rows])
    else:
        print(*found, sep="\n\n")


def write_json(value: Any) -> None:
    text = json.dumps(value, ensure_ascii=False, indent=1, default=str)
    print(CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", text))


def _as_csv(cell: Any) -> str:
    """Text that stays one cell of text, whichever separator a spreadsheet expects.

    One that begins like a formula gets an apostrophe first. Control characters are escaped, but
    for tabs and line ends that are not on their way to a terminal.
    """
    if cell is None or isinstance(cell, int | float):
        return "" if cell is None else str(cell)
    text = CONTROL.sub(lambda match: printable(match[0]), str(cell))
    text = (
        f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) or text[:1] in ("\t", "\r") else text
    )
    text = printable(text) if sys.stdout.isatty() else text
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


def _write_table(rows: Sequence[Sequence[Any]]) -> None:
    print(*as_table(rows), sep="\n")

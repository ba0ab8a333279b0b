"""Tables from Neo4j's APOC and from Cytoscape, in which a row is not simply an edge."""

import csv
import re
from collections.abc import Callable, Iterator
from typing import Any

from ..._core.core import Core
from ..._support.headers import named_ends
from ..document import Document
from .records import Record, read_records

Row = dict[str, str]
EDGE_NAME = re.compile(r"(.+?) \((.+?)\) (.+)", re.S)
"""Cytoscape names an edge by its source, its interaction in brackets, and its target."""
NAME_COLUMNS = ("name", "shared name")


def try_read(document: Document) -> Core | None:
    lines = document.text[: 1 << 16].decode(errors="ignore").split("\n")[:2]
    delimiter = document.options.delimiter or max(",\t;", key=lines[0].count)
    if len(delimiter) > 1 or len(lines) < 2:
        return None
    names, first = (next(csv.reader([line], delimiter=delimiter), []) for line in lines)
    row, options = dict(zip(names, first, strict=False)), document.options
    is_open = (options.source, options.target) == (None, None)
    if {"_id", "_labels", "_start", "_end"} <= {*names} and options.source in (None, "_start"):
        return _read(document, "Neo4j APOC", names, delimiter, _from_apoc)
    if is_open and EDGE_NAME.fullmatch(_edge_name(row)) and not named_ends(names):
        is_cytoscape = {"shared name", "interaction", "SUID"} & {*names} or len(names) == 1
        return (
            _read(document, "Cytoscape", names, delimiter, _from_cytoscape)
            if is_cytoscape
            else None
        )
    return None


def _read(
    document: Document,
    layout: str,
    names: list[str],
    delimiter: str,
    convert: Callable[[Row], Record],
) -> Core:
    first_line, blocks = document.first_line, document.detach()

    def records() -> Iterator[Record | None]:
        lines = (f"{line}\n" for block in blocks for line in block.decode()[:-1].split("\n"))
        reader, n_read = csv.reader(lines, delimiter=delimiter), 0
        for cells in reader:
            with document.blaming(first_line + n_read):
                if len(cells) > len(names):
                    raise ValueError(f"the row has {len(cells)} cells, and the header {len(names)}")
                is_blank = cells == names or not any(cells)
                yield None if is_blank else convert(dict(zip(names, cells, strict=False)))
            yield from [None] * (reader.line_num - n_read - 1)
            n_read = reader.line_num

    document.guesses["format"] = "edgelist"
    graph = read_records(document, records())
    document.guesses["layout"] = layout
    return graph


def _from_apoc(row: Row) -> Record:
    """The columns before _start belong to nodes, and those from it on to edges."""
    filled: list[tuple[str, Any]] = [(name, cell or None) for name, cell in row.items()]
    first = [*row, "_start"].index("_start")
    if row.get("_start") or row.get("_end"):
        return dict(filled[first:])
    return dict(filled[:first]) | {"type": "node", "id": row["_id"] or None}


def _edge_name(row: Row) -> str:
    return next((row[name] for name in NAME_COLUMNS if row.get(name)), "")


def _from_cytoscape(row: Row) -> Record:
    name, kind = _edge_name(row), row.get("interaction") or row.get("shared interaction")
    source, _, target = name.partition(f" ({kind}) ")
    if not target:
        if not (found := EDGE_NAME.fullmatch(name)):
            raise ValueError(f"the name {name[:40]!r} is not of the form 'A (interaction) B'")
        source, kind, target = found.groups()
    others = {key: cell or None for key, cell in row.items() if key not in NAME_COLUMNS}
    return {"source": source, "target": target} | others | {"interaction": kind}

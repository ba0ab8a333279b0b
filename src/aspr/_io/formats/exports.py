"""Tables from Neo4j's APOC and from Cytoscape, in which a row is not simply an edge."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial

from ..._core.core import Core
from ..._support.headers import named_ends
from ..document import Document
from ..table.cells import Cells
from .records import Record, read_records

Row = dict[str, str]
APOC_TYPE = re.compile(r"(?<=.):(id|label|long|int|double|float|boolean|string|[a-z]*(date|time))$")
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
    bare = [APOC_TYPE.sub("", name) for name in names]
    if {"_id", "_labels", "_start", "_end"} <= {*bare} and options.source in (None, "_start"):
        return _read(document, "Neo4j APOC", names, delimiter, partial(_from_apoc, bare))
    is_marked = {"interaction", "SUID"} & {*names} or len(names) == 1
    is_cytoscape = "shared name" in names or (is_marked and not named_ends(names))
    if is_open and is_cytoscape and EDGE_NAME.fullmatch(_edge_name(row)):
        return _read(document, "Cytoscape", names, delimiter, partial(_from_cytoscape, names))
    return None


def _read(
    document: Document,
    layout: str,
    names: list[str],
    delimiter: str,
    convert: Callable[[Cells], Record],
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
                yield None if is_blank else convert(cells)
            yield from [None] * (reader.line_num - n_read - 1)
            n_read = reader.line_num

    document.guesses["format"] = "edgelist"
    graph = read_records(document, records())
    document.guesses["layout"] = layout
    return graph


def _from_apoc(names: Cells, cells: Cells) -> Record:
    """The columns before _start belong to nodes, and the others to edges. Names may repeat."""
    filled = [(name, cell or None) for name, cell in zip(names, cells, strict=False)]
    node, edge = dict(filled[: names.index("_start")]), dict(filled[names.index("_start") :])
    if edge.get("_start") or edge.get("_end"):
        return {key: edge.pop(key, None) for key in ("_start", "_end")} | {"properties": edge}
    return {"type": "node", "id": node["_id"], "properties": node}


def _edge_name(row: Row) -> str:
    return next((row[name] for name in NAME_COLUMNS if row.get(name)), "")


def _from_cytoscape(names: Cells, cells: Cells) -> Record:
    row = dict(zip(names, cells, strict=False))
    name, kind = _edge_name(row), row.get("interaction") or row.get("shared interaction")
    source, _, target = name.partition(f" ({kind}) ")
    if not target:
        if not (found := EDGE_NAME.fullmatch(name)):
            raise ValueError(f"the name {name[:40]!r} is not of the form 'A (interaction) B'")
        source, kind, target = found.groups()
    others = {key: cell or None for key, cell in row.items() if key not in NAME_COLUMNS}
    return {"source": source, "target": target, "properties": others | {"interaction": kind}}

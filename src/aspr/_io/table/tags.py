"""Columns that say more of each edge: its relation, its direction, and the kinds of its ends."""

from collections.abc import Iterator

import numpy as np

from ..._building.join import Block
from ..._support.headers import id_space, kind_column, plain
from ..._support.types import Array
from ..sniffer.proposals import Reading
from .rows import Ids, TextColumn
from .scanner import Names

RELATION, DIRECTION = "relation", "direction"
KINDS = "source kind", "target kind"
BOTH_WAYS = {"undirected", "mutual"}
FALSE = {"false", "no", "0"}


def columns_of(r: Reading) -> dict[str, int]:
    """Those that the graph may depend on."""
    options = r.sample.options
    found = {RELATION: r.roles.relation}
    for column in (r.columns[at] for at in r.ignored if options.directed):
        values = {value.lower() for value in column.values}
        is_flag = plain(column.name or "") in ("directed", "isdirected")
        if values and values <= (
            {*FALSE, "true", "yes", "1"} if is_flag else {*BOTH_WAYS, "directed"}
        ):
            found[DIRECTION] = column.index
    if believes_kinds(r):
        kinds = [kind_column(r.names, end) for end in r.roles[:2]]
        if {*kinds} <= {*r.ignored} and kinds[0] != kinds[1]:
            found |= zip(KINDS, kinds, strict=True)
    return {role: column for role, column in found.items() if column is not None}


def believes_kinds(r: Reading) -> bool:
    options = r.sample.options
    return len(r.ends(r.names)) == 2 and options.node_kinds is not False and not options.bipartite


def id_spaces(r: Reading) -> dict[str, str]:
    """The kinds that the header declares for whole columns, if they can matter."""
    spaces = [id_space(name) or "" for name in r.ends(r.names)]
    options = r.sample.options
    has_others = options.node_kinds or options.nodes is not None
    can_matter = len({*spaces}) > 1 or (any(spaces) and has_others)
    return dict(zip(KINDS, spaces, strict=True)) if believes_kinds(r) and can_matter else {}


def numbered(names: Names, cells: Ids) -> Array:
    if isinstance(cells, TextColumn):
        return names.add_column(*cells)
    return names.add_texts(list(map(str, cells if isinstance(cells, list) else cells.tolist())))


def texts_of(names: Names) -> list[str]:
    return list(map(names.name, range(len(names))))


def run_both_ways(names: Names) -> Array:
    """Which of the values in a column of directions say that an edge has none."""
    return np.array([text.lower() in BOTH_WAYS | FALSE for text in texts_of(names)], bool)


def mirrored(block: Block, is_undirected: Array) -> Iterator[Block]:
    """The block, and its undirected edges once more, turned round."""
    yield block
    some = block.only(np.flatnonzero(is_undirected & (block.rows != block.columns)))
    yield some._replace(rows=some.columns, columns=some.rows)

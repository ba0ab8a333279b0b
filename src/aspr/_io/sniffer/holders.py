"""The columns that may hold nodes: those that are plainly nothing else."""

from collections.abc import Callable

from ..._support.headers import INTERVAL_WORDS, plain
from . import vocabulary
from .columns import Column
from .pairs import AKIN, ALIKE, SHARED, Pair

MOST_COMPARED = 16


def node_holders(columns: list[Column], least: int = 2) -> list[Column]:
    """Without the columns that plainly hold no nodes, as long as enough are left that may."""
    first = Pair(*columns[:2]) if len(columns) > 1 else None
    steps: list[Callable[[Column, list[Column]], bool]] = [
        lambda x, rest: not x.cells and (x.name is None or any(each.cells for each in rest)),
        lambda x, _: x.name is not None and plain(x.name) in vocabulary.UNNAMED,
        lambda x, _: x.is_named_measure,
        lambda x, rest: x.is_incidental and not _passes_for_nodes(x, first, rest),
        _is_bound,
        lambda x, rest: least > 1 and len(rest) > 2 and x is rest[0] and _is_row_id(*rest[:3]),
    ]
    for is_needless in steps:
        kept = [each for each in columns if not is_needless(each, columns)]
        columns = kept if len(kept) >= least else columns
    return columns[:MOST_COMPARED]


def _passes_for_nodes(column: Column, first: Pair | None, columns: list[Column]) -> bool:
    """Large ids look like times, and names such as is_valid like verbs, but verbs are few."""
    if first and column in first and first.kinship == SHARED:
        return True
    others = [each for each in columns if each is not column]
    if not column.has_verbs:
        is_open = first and column in first and column.kind == "integer"
        plain_ones = [each for each in others if not each.is_incidental][:2]
        return bool(is_open) and (len(plain_ones) < 2 or Pair(*plain_ones).kinship < AKIN)
    is_between = len(others) > 1 and column is columns[1]
    is_between = is_between and (Pair(*others[:2]).kinship >= ALIKE or len(column.cells) < 8)
    is_varied = len(column.values) > max([3, *(len(each.values) / 2 for each in others)])
    return is_varied and not is_between and not any(map(vocabulary.is_relation, column.values))


def _is_bound(column: Column, columns: list[Column]) -> bool:
    """Whether it is one of two such as valid_from and valid_to, where no start passes its end."""
    stem = vocabulary.words(column.name or "") - INTERVAL_WORDS
    twins = [x for x in columns if stem < vocabulary.words(x.name or "") <= stem | INTERVAL_WORDS]
    return column in twins and len(twins) == 2 and Pair(*twins).is_interval


def _is_row_id(first: Column, second: Column, third: Column) -> bool:
    """A column named id is an end in id,parent,name, and none in id,this,that."""
    name, following = plain(first.name or ""), Pair(second, third)
    is_end = first.kind == "text" and Pair(first, third).kinship >= ALIKE
    is_plain = first.counts_rows or name not in ("id", "key") or not first.cells
    is_next = following.kinship >= AKIN or (is_plain and second.kind == third.kind)
    return name in vocabulary.ROW_NUMBERS and first.is_distinct and is_next and not is_end


def layer_of(columns: list[Column]) -> int | None:
    """0 for a multiplex: a layer, two nodes and a weight. Layer and node make a poorer list."""
    if len(columns) != 4 or any(x.name or not x.is_numeric or x.is_time for x in columns):
        return None
    layer, first, second, _ = columns
    ends = Pair(first, second)
    is_few = layer.is_sorted and 2 * len(layer.values) < len(layer.cells) and layer.is_bare_rating
    is_poorer = Pair(layer, first).n_edges < 0.9 * ends.n_edges
    return 0 if is_few and is_poorer and ends.kinship >= AKIN else None

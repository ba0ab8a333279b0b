"""Why the reading of a list of edges may still be wrong.

An option that a message names must lead to the right graph, or to an error.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from ..._support.headers import named_ends, plain, side_of
from ..table.cells import MISSING, is_integer, is_number
from . import first_row, vocabulary
from .columns import Column
from .proposals import MOST_TITLES, Reading
from .roles import ROLES

IGNORED_WEIGHT = "the numbers in {0!r} are ignored; set weight={0!r} to use them, or weight=None"


def absent_column(r: Reading) -> Any:
    given = {role: getattr(r.sample.options, role) for role in ROLES}
    absent = [k for k, name in given.items() if name not in (None, "auto") and r.find(name) is None]
    has = f"its columns are {', '.join(r.names)}" if r.names else "it has no header"
    has += "; to keep one kind of edge, use relations" * (absent[:1] == ["relation"])
    return absent and f"{given[absent[0]]!r} for {absent[0]}; {has}"


def absent_end(r: Reading) -> Any:
    is_short = r.names and r.sample.options.target is None and max(r.roles[:2]) >= len(r.names)
    return is_short and ("source" if 1 in map(side_of, r.names) else "target")


def relation_as_end(r: Reading) -> Any:
    """A few words such as likes, which no other column has, are no nodes."""
    ends = [r.columns[i] for i in r.roles[:2] if i < len(r.columns) and not r.layout.mark]
    is_open = len(ends) == 2 and not r.overlap(r.source, r.target) and r.roles.relation is None
    is_named = [plain(each.name or "") in vocabulary.RELATIONS for each in ends]
    verbs = [x.has_verbs or is_it for x, is_it in zip(ends, is_named, strict=True) if is_open]
    return verbs == [True, False] and len(r.rows) > 1 and r.shown(r.source)


def same_column(r: Reading) -> Any:
    used = [column for column in r.roles[:4] if column is not None]
    return len(set(used)) < len(used)


def edge_above(r: Reading) -> Any:
    if r.header or r.sample.options.header is False:
        return r.header and first_row.titles_like_edges(r) and r.header.number
    below = zip(r.sample.lines[1 : MOST_TITLES + 1], r.sample.rows(r.delimiter)[1:], strict=False)
    found = [(at, row) for at, row in below if len(row) == r.width and named_ends(row)]
    return next((line.number for line, row in found if first_row.names_ends(row, r)), None)


def split_decimals(r: Reading) -> Any:
    pairs = [row[r.weight :] for row in r.rows if r.weight and len(row) == r.weight + 2]
    is_open = r.delimiter == "," and r.sample.options.weight == "auto" and not r.names
    is_odd = any(not is_integer(b) or (a == "0" and len(pairs[0][1]) < 9) for a, b in pairs)
    return is_open and is_odd and all(a.isdigit() and b.isdigit() for a, b in pairs)


def ignored_weight(r: Reading) -> Any:
    is_open = not r.is_unnamed and r.weight is None and r.sample.options.weight == "auto"
    columns = [r.columns[i] for i in r.ignored if is_open]
    columns = [x for x in columns if x.index > r.source or x.kind == "amount" or x.is_incidental]
    columns = [each for each in columns if each.is_numeric and not each.has_long_ids]
    names = (each.name or "" for each in columns if each.values - {"1", "1.0"})
    return next(filter(vocabulary.may_be_weight, names), None)


def _is_counter(column: Column) -> bool:
    return column.counts_rows and (column.numbers[0] in (0, 1) or len(column.cells) > 4)


def unexplained(r: Reading) -> Any:
    """Numbers with no name that are not the weights, a time, a count of the rows or a constant."""
    is_open = r.is_unnamed and r.sample.options.weight == "auto" and not r.layout.mark
    columns = [r.columns[i] for i in r.ignored if is_open and r.columns[i].name is None]
    odd = [
        r.shown(each.index)
        for each in columns
        if each.is_numeric
        and not (each.is_time or (len(r.rows) > 2 and (each.is_constant or _is_counter(each))))
    ]
    return ", ".join(odd[:5])


def numbered_kinds(r: Reading) -> Any:
    """Small integers from 0, of which many are 0, are kinds more often than weights."""
    is_open = r.is_unnamed and r.sample.options.weight == "auto" and r.weight == 2
    if not is_open or r.roles.relation is not None or r.columns[2].kind != "integer":
        return None
    if len(r.counted or ()) == 1:
        return "refused"
    n_zeros, n_kinds = r.columns[2].numbers.count(0), len(r.columns[2].values)
    return n_zeros > 1 and 2 * n_zeros * n_kinds >= len(r.rows) and min(r.columns[2].numbers) == 0


def rival(r: Reading) -> str:
    other = r.roles.verdict.rival if r.roles.verdict else ()
    ends = f"{r.shown(r.source)} and {r.shown(r.target)}"
    others = ", ".join(r.shown(each) for each in other if each not in r.roles[:2])
    pair = " and ".join(map(r.shown, other))
    return others and f"the ends seem to be {ends}, but {others} could hold nodes too, as in {pair}"


def head_first(r: Reading) -> Any:
    is_open = r.sample.options.directed and r.roles.verdict and r.width < 3 + (r.weight is not None)
    return is_open and [*map(plain, r.ends(r.names))] == ["head", "tail"]


def odd_first_edge(r: Reading) -> Any:
    """Words under a header, above nothing but numbers."""
    first, *rest = map(r.ends, r.rows or [[]])
    is_numbered = len(rest) > 1 and all(is_number(x) for ends in rest for x in ends)
    is_worded = r.names and not any(is_number(x) or MISSING.fullmatch(x) for x in first)
    return is_worded and is_numbered and " and ".join(map(repr, first))


def lone_first_row(r: Reading) -> Any:
    """No other edge has two ends that occur nowhere else."""
    if r.names or r.sample.options.header is not None or r.is_numeric(r.source) or len(r.rows) < 6:
        return None
    if any(map(str.isdigit, "".join(r.ends(r.rows[0])))):
        return None
    uses = Counter(label for row in r.rows for label in r.ends(row))
    is_lone = [all(uses[label] == 1 for label in r.ends(row)) for row in r.rows]
    cases = [{(label.islower(), label.istitle()) for label in r.ends(row)} for row in r.rows]
    others = (r.columns[i] for i in (r.roles.relation, *r.ignored) if i is not None)
    is_kind = any(each.has_lone_first for each in others)
    is_unlike = is_kind or cases[0].isdisjoint(set().union(*cases[1:]))
    return is_lone[0] and (sum(is_lone) == 1 or is_unlike)


def transposed(r: Reading) -> Any:
    heads = [row[0] for row in r.sample.rows(r.delimiter) if row and not row[0][-1:].isdigit()]
    is_wide = r.is_unnamed and r.width > 4 and any(r.labels & {*r.column(i)} for i in r.ignored)
    is_wide = is_wide and r.is_numeric(r.width - 1) == r.is_numeric(r.target) and len(r.rows) > 1
    return r.sample.is_whole and len(r.rows) < 4 and r.width > 2 and (is_wide or named_ends(heads))


def row_numbers(r: Reading) -> Any:
    """In a path both ends count, and in a star one does."""
    if r.names or r.width < 3 or max(r.source, r.target) >= len(r.columns):
        return None
    a, b = r.columns[r.source], r.columns[r.target]
    is_plain = len(r.rows) > 9 or not (b.is_numeric or r.is_numeric(r.target + 1))
    is_path = a.cells[1:] == b.cells[:-1] or b.cells[1:] == a.cells[:-1]
    counters = [x for x in (a, b) if x.counts_rows and x.numbers[0] in (0, 1)]
    is_odd = counters and is_plain and not (is_path or a.is_constant)
    return is_odd and r.shown(counters[0].index)


def other_layout(r: Reading) -> Any:
    if r.names or r.layout.mark or r.sample.options.format or r.sample.options.header is False:
        return None
    lists, has_zeros = {row[0]: row[1:] for row in r.rows}, not {"0", "0.0"}.isdisjoint(r.column(2))
    if len(lists) == len(r.rows) > 2 < r.width and all(
        a in lists.get(b, ()) for a in lists for b in lists[a]
    ):
        return "adjlist"
    is_odd = (
        has_zeros
        or any(x.count(".") == 1 for x in r.labels)
        or r.rows == [*map(list, zip(*r.rows, strict=False))]
    )
    is_wide = len(r.rows) == r.width > 2 or (r.width > 4 and has_zeros and len(r.labels) < 8)
    return is_odd and is_wide and all(map(r.is_numeric, range(min(r.width, 50)))) and "matrix"


def two_kinds(r: Reading) -> Any:
    """By the columns' names, or as ratings with a time. Only ids that both hold are merged."""
    is_rated = not r.names and all(vocabulary.RATING.fullmatch(" ".join(row[2:])) for row in r.rows)
    is_named = vocabulary.are_two_kinds(r.ends(r.names))
    is_merged = all(map(is_integer, r.labels)) and (
        r.overlap(r.source, r.target) or not r.sample.is_whole
    )
    is_open = not (r.sample.options.bipartite or r.layout.mark)
    is_two = is_open and is_merged and (is_named or (is_rated and len({*r.column(2)}) > 2))
    return is_two and f"{r.shown(r.source)} and {r.shown(r.target)}"


class Doubt(NamedTuple):
    test: Callable[[Reading], Any]
    """It gives what the message needs, or nothing if there is no such doubt."""
    message: str
    is_fatal: bool = False
    is_of_ends: bool = False
    """Whether it is settled once the ends are given or named."""


SET_ENDS = "set source and target, and relation if a column holds the kind of each edge"
KINDS_OR_WEIGHTS = (
    "the numbers could be weighted edges, or triples with numbered relations; set relation to the "
    "column of the relations, or weight=2 if column 3 holds weights"
)
DOUBTS = [
    Doubt(absent_column, "there is no column {}", True),
    Doubt(absent_end, "it has no column for the {} of each edge; set source and target", True),
    Doubt(same_column, "source, target, relation and weight must be different columns", True),
    Doubt(lambda r: r.sample.options.count_line and not r.counted,
          "count_line is set, but this is not 'n m'", True),
    Doubt(lambda r: not r.rows, "it has no edges below its header", True),
    Doubt(edge_above, "this looks like an edge, but line {} looks like a header; set skip_lines, "
          "or header=False", True),
    Doubt(lambda r: all(re.match(r"[(\[][^)\]]*$", row[0]) for row in r.rows),
          "the separator cuts names such as (0, 1) apart; write them in quotes, or with another "
          "separator", True),
    Doubt(split_decimals, "the last two cells could be one weight with a decimal comma; quote such "
          "weights, or drop the last column", True),
    Doubt(transposed, "its edges seem to run along the rows, one a column; transpose it",
          True, True),
    Doubt(lambda r: r.roles.verdict and r.roles.verdict.is_tied and rival(r),
          f"{{}}; quote any names that hold the separator, or else {SET_ENDS}", True),
    Doubt(lambda r: r.sample.options.relations is not None and r.roles.relation is None,
          "no column is known to hold the relations; set relation", True),
    Doubt(lambda r: numbered_kinds(r) == "refused", KINDS_OR_WEIGHTS, True),
    Doubt(numbered_kinds, KINDS_OR_WEIGHTS),
    Doubt(rival, f"{{}}; {SET_ENDS}"),
    Doubt(head_first, "edges are read from head to tail, as facts are, but an arc runs from its "
          "tail; set source and target"),
    Doubt(odd_first_edge, "the first edge joins {}, but all others join numbers; remove that row "
          "if it belongs to the header"),
    Doubt(relation_as_end, "{} seems to hold relations, as if the triples had lost their heads; "
          "set source and target if it holds nodes", False, True),
    Doubt(ignored_weight, IGNORED_WEIGHT),
    Doubt(unexplained, "nothing says what the numbers in {} are, so they are ignored; set weight "
          "to the column of the weights, or weight=None"),
    Doubt(lone_first_row, "the first row is read as an edge, but may be a header; set header"),
    Doubt(row_numbers, "{} looks like row numbers, but is read as nodes; set source "
          "and target to say which columns are the ends", False, True),
    Doubt(other_layout, "it is read as edges, but may be none; set format to 'edgelist' or {!r}",
          False, True),
    Doubt(two_kinds, "{} look like two kinds of node, but equal ids are read as one; set "
          "bipartite=True to keep them apart, or set source and target", False, True),
]  # fmt: skip

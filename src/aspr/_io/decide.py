"""Take the reading that wins clearly, and refuse or warn where it leaves much unexplained."""

import re
from collections.abc import Callable
from typing import Any

from . import evidence, known
from .cells import is_integer, is_number
from .readings import MOST_TITLES, Reading, propose
from .sample import Sample

MARGIN = 0.9


def decide(sample: Sample) -> tuple[Reading, dict[str, float]]:
    """The winner, and its evidence."""
    document, top = sample.document, sample.lines[0].number
    weighed = [(reading, evidence.weigh(reading)) for reading in propose(sample)]
    if not weighed:
        raise document.error(top, "the header has only one name")
    (best, found), *others = sorted(weighed, key=lambda pair: -sum(pair[1].values()))
    is_edges, options = best.layout.row == "edge", sample.options
    is_open = (options.source, options.target) == (None, None) and not known.named_ends(best.names)
    for name, test in {**DOUBTS, **(DOUBTS_OF_ENDS if is_open else {})}.items() if is_edges else ():
        if detail := test(best):
            message = (known.REFUSALS | known.WARNINGS)[name].format(detail)
            line = best.header.number if best.header and name != "edge above" else top
            if name in known.REFUSALS:
                raise document.error(line, message)
            document.warn(line, message)
    for other, theirs in others if not (is_edges and evidence.uneven(best)) else ():
        is_close = sum(found.values()) - sum(theirs.values()) < MARGIN
        if is_close and (other.rows, other.labels) != (best.rows, best.labels):
            differ = (key for key in known.DISPUTES if getattr(other, key) != getattr(best, key))
            cause = known.DISPUTES[next(differ, "names")]
            raise document.error(
                top, f"{cause}. It reads as {describe(best)}, or {describe(other)}"
            )
    return best, found


def describe(r: Reading) -> str:
    header = f"a header on line {r.header.number}" if r.header else "no header"
    ends = f"from {r.shown(r.source)} to {r.shown(r.target)}"
    return f"{r.layout.name} cut at {r.delimiter!r}, with {header}, {ends}"


def absent_column(r: Reading) -> Any:
    given = {role: getattr(r.sample.options, role) for role in ("source", "target", "weight")}
    absent = [k for k, name in given.items() if name not in (None, "auto") and r.find(name) is None]
    has = f"its columns are {', '.join(r.names)}" if r.names else "it has no header"
    return absent and f"{given[absent[0]]!r} for {absent[0]}; {has}"


def edge_above(r: Reading) -> Any:
    if r.header or r.sample.options.header is False:
        return r.header and evidence.titles_like_edges(r) and r.header.number
    below = zip(r.sample.lines[1 : MOST_TITLES + 1], r.sample.rows(r.delimiter)[1:], strict=False)
    found = [(at, row) for at, row in below if len(row) == r.width and known.named_ends(row)]
    return next((line.number for line, row in found if evidence.names_ends(row, r) == 1), None)


def split_decimals(r: Reading) -> Any:
    pairs = [row[r.weight :] for row in r.rows if r.weight and len(row) == r.weight + 2]
    is_open = r.delimiter == "," and r.sample.options.weight == "auto" and not r.names
    is_odd = any(not is_integer(b) or (a == "0" and len(pairs[0][1]) < 9) for a, b in pairs)
    return is_open and is_odd and all(a.isdigit() and b.isdigit() for a, b in pairs)


def ignored_weight(r: Reading) -> Any:
    is_open = r.names and r.weight is None and r.sample.options.weight == "auto"
    columns = [i for i in r.ignored if is_open and i > r.source and {*r.column(i)} - {"1", "1.0"}]
    return next(
        (r.names[i] for i in columns if r.is_numeric(i) and known.may_be_weight(r.names[i])), 0
    )


def transposed(r: Reading) -> Any:
    heads = [row[0] for row in r.sample.rows(r.delimiter) if row]
    is_wide = r.is_unnamed and r.width > 4 and any(r.labels & {*r.column(i)} for i in r.ignored)
    is_wide = is_wide and r.is_numeric(r.width - 1) == r.is_numeric(r.target) and len(r.rows) > 1
    return (
        r.sample.is_whole
        and len(r.rows) < 4
        and r.width > 2
        and (is_wide or known.named_ends(heads))
    )


def third_end(r: Reading) -> Any:
    """Its names recur among the ends, and it is text, or the target is one of a few relations."""
    a, b, c = r.source, r.target, r.target + 1
    is_text, n_kinds = not any(map(is_number, r.column(c))), len({*r.column(b)})
    is_relation = r.is_numeric(a) > r.is_numeric(b) and n_kinds < min(len({*r.column(c)}), 20)
    is_skipped = r.overlap(a, c) and not r.overlap(a, b) and (is_text or is_relation)
    return is_skipped or (is_text and r.is_unnamed and r.labels & {*r.column(c)})


def id_or_end(r: Reading) -> Any:
    is_id = r.names and known.plain(r.names[0]) in known.ROW_NUMBERS and r.is_distinct(0)
    has_third = len(r.names) > 2 + (r.weight is not None) and r.is_numeric(1) != r.is_numeric(2)
    return is_id and has_third and r.overlap(0, 1) and r.names[0]


def row_numbers(r: Reading) -> Any:
    """A path counts too, but its targets follow."""
    ids, is_plain = r.column(r.source), len(r.rows) > 9 or not (r.is_numeric(1) or r.is_numeric(2))
    counts = any(ids == [str(first + i) for i in range(len(ids))] for first in (0, 1))
    return (
        not r.names and r.width > 2 and counts and is_plain and r.column(r.target)[:-1] != ids[1:]
    )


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
    is_rated = not r.names and all(known.RATING.fullmatch(" ".join(row[2:])) for row in r.rows)
    is_named = known.are_two_kinds(r.names[r.source : r.target + 1])
    is_merged = all(map(is_integer, r.labels)) and (
        r.overlap(r.source, r.target) or not r.sample.is_whole
    )
    is_open = not (r.sample.options.bipartite or r.layout.mark)
    is_two = is_open and is_merged and (is_named or (is_rated and len({*r.column(2)}) > 2))
    return is_two and f"{r.shown(r.source)} and {r.shown(r.target)}"


# Each gives what its message in known.py needs, or nothing if there is no such doubt.
DOUBTS: dict[str, Callable[[Reading], Any]] = {
    "absent column": absent_column,
    "same column": lambda r: r.source == r.target or r.weight in (r.source, r.target),
    "no count": lambda r: r.sample.options.count_line and not r.counted,
    "no rows": lambda r: not r.rows,
    "edge above": edge_above,
    "cut names": lambda r: all(re.match(r"[(\[][^)\]]*$", row[0]) for row in r.rows),
    "split decimals": split_decimals,
    "ignored weight": ignored_weight,
}
DOUBTS_OF_ENDS: dict[str, Callable[[Reading], Any]] = {
    "transposed": transposed,
    "third end": third_end,
    "id or end": id_or_end,
    "row numbers": row_numbers,
    "other layout": other_layout,
    "two kinds": two_kinds,
}

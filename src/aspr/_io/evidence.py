"""What speaks for or against a reading: a weight, times a strength from 0 to 1."""

import re
from collections.abc import Callable

from . import known
from .cells import Cells, is_amount, is_number
from .readings import Reading


def stray(r: Reading) -> float:
    pattern = re.compile(known.STRAY.get(r.delimiter, "$^") + r'|^[^"]*"[^"]*$')
    return sum(any(map(pattern.search, row[:2])) for row in r.rows) / (len(r.rows) or 1)


def number_ids(r: Reading) -> float:
    return r.width > 1 and all(all(map(is_number, [*filter(None, row)][:2])) for row in r.rows)


def uneven(r: Reading) -> float:
    n_bad = sum(len(row) not in r.widths or not (row[r.source] and row[r.target]) for row in r.rows)
    return 0.5 + 0.5 * n_bad / len(r.rows) if n_bad else not r.rows


def later_ends(r: Reading) -> float:
    return not known.named_ends(r.names) and any(
        r.column(i) for i in {*range(r.source)} - {r.weight}
    )


def twin_ends(r: Reading) -> float:
    return (known.twins(r.names) == (r.source, r.target)) * (1 if r.source else 0.5)


def row_ids(r: Reading) -> float:
    name = known.plain([*r.names[r.source :], "none"][0])
    return name in known.UNNAMED or (name in known.ROW_NUMBERS and r.is_distinct(r.source))


def names_ends(names: Cells, r: Reading) -> float:
    """node1 and node2 may be nodes among node3 and node4, and head and tail among other words."""
    if not known.named_ends(names) or set(names[:2]) <= known.EVERYDAY_WORDS:
        return 0.4 * bool(known.named_ends(names))
    stems = [re.sub(r"\d+$", "#", label) for label in (*names[:2], *r.labels - set(names))]
    is_label = all(stem.endswith("#") for stem in stems[:2])
    return not (is_label and (stems[0] in stems[2:] or any(map(is_number, names[2:3]))))


def named(r: Reading) -> float:
    given = (r.sample.options.source, r.sample.options.target, r.sample.options.weight)
    is_given = any(isinstance(each, str) and r.find(each) is not None for each in given)
    weight = known.named_weight(r.names)
    return max(names_ends(r.names, r), is_given, weight is not None and r.is_numeric(weight))


def made_up(r: Reading) -> float:
    """0,1 or V1,V2 or u,v, over labels of another kind or beside an index."""
    if (
        not (known.are_placeholders(r.names) or r.names[:2] in (["u", "v"], ["i", "j"]))
        or not r.rows
    ):
        return 0
    alike = is_number if is_number(r.names[0]) else re.compile(r"(?i)(\D\d*|column\W?\d+)$").match
    is_weighted = r.names == ["0", "1", "2"] and all("." in cell for cell in r.column(2))
    return (
        not r.names[0] or not any(map(alike, r.labels)) or 0.67 * (is_weighted and len(r.rows) > 3)
    )


def over_numbers(r: Reading) -> float:
    words = [i for i, name in enumerate(r.names) if not is_amount(name) and i != 1]
    return len(r.names) > 2 and any(
        r.names[i].upper() not in known.MISSING and r.is_numeric(i) for i in words
    )


def worded(r: Reading) -> float:
    """Half where the words may be a name's own, as in Mexico City."""
    titles = [known.title_strength(cell) for row in (r.names, *r.rows[:20]) for cell in row[:2]]
    return 0 if not r.names or any(titles[2:]) else min(titles[:2])


def like_data(r: Reading) -> float:
    cells = [cell for cell in r.names[:3] if cell]
    is_data = (
        any(map(is_number, cells)) or len(set(cells[:2])) < 2 or not r.labels.isdisjoint(cells)
    )
    return bool(r.names) and names_ends(r.names, r) < 1 and (is_data or len(r.names) < r.width)


def titles_like_edges(r: Reading) -> float:
    rows = [row for row in r.titles.values() if len(row) == (len(r.names) or r.width)]
    if not known.named_ends(r.names):
        return bool(rows) or any(is_number(cell) for row in r.titles.values() for cell in row[:2])
    words = {label for label in r.labels if not is_number(label)}
    return any(words & set(row) or all(map(is_number, row[2:] or row)) for row in rows)


def lists_agree(r: Reading) -> float:
    """Each node heads one list, and the lists name each other. Three columns may be edges too."""
    lists, n_widths = {row[0]: set(row[1:]) for row in r.rows}, len(set(map(len, r.rows)))
    pairs = [(head, node) for head in lists for node in lists[head]]
    mutual = [head in lists[node] for head, node in pairs if node in lists]
    if r.layout.first_neighbour > 1 or len(lists) < max(len(r.rows), 3) or not mutual:
        return 0
    if not r.sample.is_whole:
        return n_widths > 3 and (all(mutual) or len(mutual) > len(lists) / 3)
    return len(mutual) == len(pairs) and (n_widths > 1 or (all(mutual) and r.width > 3))


def matrix(r: Reading) -> float:
    """Numbers with what no list of edges has: row names above, a zero diagonal, many zeros."""
    body, n = [row[r.source :] for row in r.rows], (len(r.names) or r.width) - r.source
    if (
        n < 2
        or known.named_ends(r.names)
        or not all(is_number(c or "0") for row in body for c in row[:50])
    ):
        return 0
    side = min(n, len(body))
    grid = [
        tuple(c.strip("0.,eE+-") and c for c in [*row, *[""] * side][:side]) for row in body[:n]
    ]
    is_hollow = not any(row[i] for i, row in enumerate(grid))
    is_square = len(body) == n or (len(body) < n and not r.sample.is_whole)
    if r.source and is_square and r.is_distinct(0) and set(r.column(0)) <= set(r.names[1:]):
        return is_hollow or n > 3 or not r.is_unnamed
    if r.source:
        is_sparse = side > 1 and 3 * sum(row.count("") for row in grid) >= side**2
        return 0.8 * (
            is_sparse and n > 2 and r.is_distinct(0) and not r.overlap(0, 1) and not named(r)
        )
    is_marked = n > 8 or (n > 3 and grid == [*zip(*grid, strict=True)])
    is_marked |= is_hollow and (n > 2 or bool(r.names) or "." in "".join(r.labels))
    return 0.9 * (is_square and is_marked and len({*r.names}) == len(r.names))


ALL, EDGE = ("edge", "list", "matrix"), ("edge",)
EVIDENCE: list[tuple[str, float, tuple[str, ...], Callable[[Reading], float]]] = [
    ("the separator is a usual one", 3.5, ALL,
     lambda r: known.USUAL.get(r.delimiter, 0) * (r.width > 1)),
    ("cells hold another separator", -4, ALL, stray),
    ("the ids are numbers", 6, ALL, number_ids),
    ("the first lines declare the layout", 25, ALL, lambda r: bool(r.layout.mark)),
    ("the suffix agrees", 25, ALL, lambda r: r.sample.document.suffix in r.layout.suffixes),
    ("the layout is a rare one", -15, ("list", "matrix"), lambda r: 1),
    ("the rows differ in width", -8, EDGE, uneven),
    ("the two ends share labels", 3, EDGE, lambda r: r.overlap(r.source, r.target)),
    ("a weight follows the ends", 1, EDGE, lambda r: not r.names and r.is_numeric(r.target + 1)),
    ("columns are unexplained", -3, EDGE, lambda r: min(len(r.ignored) / 3, not r.names)),
    ("the ends are not the first columns", -4.5, EDGE, later_ends),
    ("the source only numbers the rows", -9, EDGE, row_ids),
    ("the ends have twin names", 3.5, EDGE, twin_ends),
    ("a row is taken for a header", -2, ALL, lambda r: bool(r.names)),
    ("the header names the roles", 10, EDGE, named),
    ("the header has the names that pandas or R make up", 24, EDGE, made_up),
    ("the header has words over numbers", 5, EDGE, over_numbers),
    ("the header is worded as one", 4, EDGE, worded),
    ("the header looks like data", -14, EDGE, like_data),
    ("a comment is taken for a header", -30, EDGE,
     lambda r: bool(r.names and not r.first) > named(r)),
    ("rows are taken for titles", -1, EDGE, lambda r: bool(r.titles)),
    ("a title looks like an edge", -14, EDGE, titles_like_edges),
    ("the lists name each other", 22, ("list",), lists_agree),
    ("the numbers form a matrix", 50, ("matrix",), matrix),
]  # fmt: skip


def weigh(r: Reading) -> dict[str, float]:
    found = [(name, w * test(r)) for name, w, rows, test in EVIDENCE if r.layout.row in rows]
    return {name: value for name, value in found if value}

"""How well a separator and a layout fit the text: weights, each times a strength from 0 to 1."""

import re
from collections.abc import Callable

from ..._support.headers import named_ends
from ..table.cells import is_number
from . import vocabulary
from .first_row import Word, wording
from .proposals import Reading


def stray(r: Reading) -> float:
    pattern = re.compile(vocabulary.STRAY.get(r.delimiter, "$^") + r'|^[^"]*"[^"]*$')
    return sum(any(map(pattern.search, row[:2])) for row in r.rows) / (len(r.rows) or 1)


def number_ids(r: Reading) -> float:
    firsts = all(all(map(is_number, [*filter(None, row)][:2])) for row in r.rows)
    return r.width > 1 and (firsts or (bool(r.labels) and all(map(is_number, r.labels))))


def left_over(r: Reading) -> float:
    """Any word between two others passes for a relation, so that explains little."""
    count = len(r.ignored) + (r.roles.relation is not None and bool(r.ignored))
    return min(count / 3, wording(r) < Word.LIKELY)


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
    """Whether the numbers have what no list of edges has, such as row names that are also above."""
    body, n = [row[r.n_row_names :] for row in r.rows], (len(r.names) or r.width) - r.n_row_names
    has_twin_names = any(map(vocabulary.are_twins, r.names, r.names[1:]))
    is_narrow_list = has_twin_names and len(body) != n < 6 and not r.names[-1][-1:].isdigit()
    is_square = len(body) == n or (len(body) < n and not r.sample.is_whole)
    if n < 2 or named_ends(r.names) or is_narrow_list or not (is_square or r.n_row_names):
        return 0
    if not all(is_number(cell or "0") for row in body for cell in row[:50]):
        return 0
    side = min(n, len(body))
    # The top left square, with each zero as an empty cell.
    grid = [tuple(c.strip("0.,eE+-") and c for c in (row + [""] * side)[:side]) for row in body[:n]]
    has_no_loops = not any(row[i] for i, row in enumerate(grid))
    if r.n_row_names and is_square and r.is_distinct(0) and set(r.column(0)) <= set(r.names[1:]):
        return has_no_loops or n > 3 or not r.is_unnamed
    if r.n_row_names:  # the rows and the columns may be two kinds of node
        is_sparse = (
            side > 1
            and min(n, r.width + 1) > 2
            and 3 * sum(row.count("") for row in grid) >= side**2
        )
        return 0.8 * (
            is_sparse and r.is_distinct(0) and not r.overlap(0, 1) and wording(r) < Word.SURE
        )
    is_symmetric = n > 3 and grid == [*zip(*grid, strict=True)]
    is_adjacency = has_no_loops and (n > 2 or bool(r.names) or "." in "".join(r.labels))
    has_distinct_names = len({*r.names}) == len(r.names)
    return 0.9 * (has_distinct_names and (n > 8 or is_symmetric or is_adjacency))


def suffix(r: Reading) -> float:
    """Weighted edges are named .adj too. Their heads repeat, or their weights are no nodes."""
    if (own := r.sample.document.suffix) not in r.layout.suffixes:
        return 0
    is_weighted = own == ".adj" and {*map(len, r.rows)} == {3} and r.is_numeric(2)
    return not is_weighted or (r.is_distinct(0) and {*r.column(2)} <= r.labels)


Signs = list[tuple[float, Callable[[Reading], float]]]
ANY: Signs = [
    (3.5, lambda r: vocabulary.USUAL.get(r.delimiter, 0) * (r.width > 1)),
    (-4, stray),
    (6, number_ids),
    (25, lambda r: bool(r.layout.mark)),
    (25, suffix),
]
BY_ROW: dict[str, Signs] = {
    "list": [(-15, bool), (22, lists_agree)],
    "matrix": [(-15, bool), (-2, lambda r: bool(r.names)), (50, matrix)],
    "edge": [
        (-8, lambda r: r.unevenness),
        (3, lambda r: r.overlap(r.source, r.target)),
        (3, lambda r: r.roles[:3] == (0, 2, 1) and r.columns[1].has_verbs),
        (1, lambda r: not r.names and r.is_numeric(r.target + 1)),
        (-3, left_over),
        (8, lambda r: len(r.counted or ()) == 1),
        (-1, lambda r: bool(r.titles)),
        (4, lambda r: max(wording(r) - Word.MAYBE, 0)),
    ],
}


def fit(r: Reading) -> float:
    return sum(weight * sign(r) for weight, sign in ANY + BY_ROW[r.layout.row])

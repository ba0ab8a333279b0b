"""What speaks for or against a reading: a weight, times a strength from 0 to 1."""

import re
from collections.abc import Callable

from ..._support.headers import named_ends, plain
from ..table.cells import Cells, is_amount, is_number
from . import vocabulary
from .columns import form_of
from .proposals import Reading
from .roles import ROLES


def stray(r: Reading) -> float:
    pattern = re.compile(vocabulary.STRAY.get(r.delimiter, "$^") + r'|^[^"]*"[^"]*$')
    return sum(any(map(pattern.search, row[:2])) for row in r.rows) / (len(r.rows) or 1)


def number_ids(r: Reading) -> float:
    firsts = all(all(map(is_number, [*filter(None, row)][:2])) for row in r.rows)
    return r.width > 1 and (firsts or (bool(r.labels) and all(map(is_number, r.labels))))


def uneven(r: Reading) -> float:
    n_bad = sum(len(row) not in r.widths or not (row[r.source] and row[r.target]) for row in r.rows)
    return 0.5 + 0.5 * n_bad / len(r.rows) if n_bad else not r.rows


def left_over(r: Reading) -> float:
    """Any word between two others passes for a relation, so that explains little."""
    count = len(r.ignored) + (r.roles.relation is not None and bool(r.ignored))
    return min(count / 3, not (r.names and named(r)))


def has_relations(r: Reading) -> bool:
    return (r.source, r.roles.relation, r.target) == (0, 1, 2) and r.columns[1].has_verbs


def names_ends(names: Cells, r: Reading) -> float:
    """1 if the row names the ends. Less if the names may be labels: everyday words such as head and
    tail, or node1 and node2 above node3 and node4."""
    ends = named_ends(names)
    if not (ends and ends.is_sure) or set(names[:2]) <= vocabulary.EVERYDAY_WORDS:
        return 0.4 * bool(ends)
    above = (cell for row in r.titles.values() for cell in row[:2])
    stems = [re.sub(r"\d+$", "#", label) for label in (*names[:2], *r.labels, *above)]
    is_label = all(stem.endswith("#") for stem in stems[:2])
    return not (is_label and (stems[0] in stems[2:] or any(map(is_number, names[2:3]))))


def named(r: Reading) -> float:
    given = (getattr(r.sample.options, role) for role in ROLES)
    is_given = any(isinstance(each, str) and r.find(each) is not None for each in given)
    weight = vocabulary.find_named(r.names, vocabulary.WEIGHTS)
    has_weight = weight is not None and r.is_numeric(weight)
    has_relation = vocabulary.find_named(r.names[1:3], vocabulary.RELATIONS) is not None
    return max(names_ends(r.names, r), is_given, has_weight, has_relation and len(r.names) > 2)


def made_up(r: Reading) -> float:
    """0,1 or V1,V2 or u,v, over labels of another kind or beside an index."""
    if (
        not (vocabulary.are_placeholders(r.names) or r.names[:2] in (["u", "v"], ["i", "j"]))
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
        r.names[i].upper() not in vocabulary.MISSING and r.is_numeric(i) for i in words
    )


def worded(r: Reading) -> float:
    """1 if both ends have words such as id or user, and a half for one such as city, which a label
    may have too."""
    ends = max(r.ends(r.names), r.names[:2], key=len)
    if len(ends) < 2 or any(map(vocabulary.title_strength, r.labels)):
        return 0
    is_id = "id" in map(plain, ends) or (
        all(name.endswith("id") for name in ends) and any(map(vocabulary.is_id, ends))
    )
    return max(is_id, min(map(vocabulary.title_strength, ends)))


def has_twins(r: Reading) -> bool:
    ends = r.ends(r.names)
    is_code = any(form_of(x).endswith("0") and form_of(x) in map(form_of, r.labels) for x in ends)
    return len(ends) == 2 and vocabulary.are_twins(*ends) and not is_code


def unlike_labels(r: Reading) -> float:
    """The names are twins, or lack the form that the labels have."""
    ends = r.ends(r.names)
    if len(ends) < 2 or max(r.source, r.target) >= len(r.columns):
        return 0
    forms = {r.columns[r.source].form, r.columns[r.target].form}
    is_unlike = len(r.rows) > 7 and None not in forms and forms.isdisjoint(map(form_of, ends))
    is_paired = has_twins(r) or {*map(plain, ends)} <= vocabulary.RELATION_WORDS
    return max(is_unlike, is_paired * (1 if r.source or len(r.rows) > 7 else 0.5))


def like_data(r: Reading) -> float:
    cells = [cell for cell in r.names[:3] if cell]
    is_data = any(map(is_number, cells)) or len(cells) < 2 or not r.labels.isdisjoint(cells)
    return bool(r.names) and names_ends(r.names, r) < 1 and (is_data or len(r.names) < r.width)


def titles_like_edges(r: Reading) -> float:
    rows = [row for row in r.titles.values() if len(row) == (len(r.names) or r.width)]
    if not named_ends(r.names):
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
    """Whether the numbers have what no list of edges has, such as row names that are also above."""
    body, n = [row[r.n_row_names :] for row in r.rows], (len(r.names) or r.width) - r.n_row_names
    has_twin_names = any(map(vocabulary.are_twins, r.names, r.names[1:]))
    is_narrow_list = has_twin_names and len(body) != n < 6 and not r.names[-1][-1:].isdigit()
    is_numeric = all(is_number(cell or "0") for row in body for cell in row[:50])
    if n < 2 or named_ends(r.names) or is_narrow_list or not is_numeric:
        return 0
    side = min(n, len(body))
    # The top left square, with each zero as an empty cell.
    grid = [tuple(c.strip("0.,eE+-") and c for c in (row + [""] * side)[:side]) for row in body[:n]]
    has_no_loops = not any(row[i] for i, row in enumerate(grid))
    is_square = len(body) == n or (len(body) < n and not r.sample.is_whole)
    if r.n_row_names and is_square and r.is_distinct(0) and set(r.column(0)) <= set(r.names[1:]):
        return has_no_loops or n > 3 or not r.is_unnamed
    if r.n_row_names:  # the rows and the columns may be two kinds of node
        is_sparse = side > 1 and n > 2 and 3 * sum(row.count("") for row in grid) >= side**2
        return 0.8 * (is_sparse and r.is_distinct(0) and not r.overlap(0, 1) and not named(r))
    is_symmetric = n > 3 and grid == [*zip(*grid, strict=True)]
    is_adjacency = has_no_loops and (n > 2 or bool(r.names) or "." in "".join(r.labels))
    has_distinct_names = len({*r.names}) == len(r.names)
    return 0.9 * (is_square and has_distinct_names and (n > 8 or is_symmetric or is_adjacency))


def suffix(r: Reading) -> float:
    """Weighted edges are named .adj too. Their heads repeat, or their weights are no nodes."""
    is_weighted = (
        {*map(len, r.rows)} == {3} and r.is_numeric(2) and r.sample.document.suffix == ".adj"
    )
    is_edges = is_weighted and not (r.is_distinct(0) and {*r.column(2)} <= r.labels)
    return r.sample.document.suffix in r.layout.suffixes and not is_edges


Evidence = list[tuple[str, float, Callable[[Reading], float]]]
ANY: Evidence = [
    ("the separator is a usual one", 3.5,
     lambda r: vocabulary.USUAL.get(r.delimiter, 0) * (r.width > 1)),
    ("cells hold another separator", -4, stray),
    ("the ids are numbers", 6, number_ids),
    ("the first lines declare the layout", 25, lambda r: bool(r.layout.mark)),
    ("the suffix agrees", 25, suffix),
    ("the layout is a rare one", -15, lambda r: r.layout.row != "edge"),
    ("a row is taken for a header", -2, lambda r: bool(r.names)),
]  # fmt: skip
BY_ROW: dict[str, Evidence] = {
    "list": [("the lists name each other", 22, lists_agree)],
    "matrix": [("the numbers form a matrix", 50, matrix)],
    "edge": [
        ("the rows differ in width", -8, uneven),
        ("the two ends share labels", 3, lambda r: r.overlap(r.source, r.target)),
        ("relations lie between the ends", 3, has_relations),
        ("a weight follows the ends", 1, lambda r: not r.names and r.is_numeric(r.target + 1)),
        ("columns are left over", -3, left_over),
        ("the first row counts the others", 8, lambda r: len(r.counted or ()) == 1),
        ("rows are taken for titles", -1, lambda r: bool(r.titles)),
        ("a title looks like an edge", -14, titles_like_edges),
    ],
}
HEADER: Evidence = [
    ("the header names the roles", 10, named),
    ("the header has the names that pandas or R make up", 24, made_up),
    ("the header has words over numbers", 5, over_numbers),
    ("the header is worded as one", 4, worded),
    ("the header is unlike the labels", 4.5, unlike_labels),
    ("the header looks like data", -14, like_data),
    ("a comment is taken for a header", -30, lambda r: (not r.first) > max(named(r), has_twins(r))),
]


def weigh(r: Reading) -> dict[str, float]:
    evidence = ANY + BY_ROW[r.layout.row] + HEADER * (r.layout.row == "edge" and bool(r.names))
    return {name: value for name, weight, test in evidence if (value := weight * test(r))}

"""Whether a row is a header. Its *wording* is one witness, and the *cells* below it another."""

import re
from enum import IntEnum

from ..._support.headers import declared, named_ends, plain
from ..table.cells import Cells, is_amount, is_number
from . import vocabulary
from .columns import Column, form_of
from .proposals import Reading
from .roles import ROLES


class Word(IntEnum):
    """How firmly a witness says that a row is a header."""

    NO = -1
    NOTHING = 0
    MAYBE = 1
    LIKELY = 2
    SURE = 3


def wording(r: Reading) -> Word:
    has_options = any(isinstance(getattr(r.sample.options, role), str) for role in ROLES[:2])
    if not r.names or (all(map(is_number, r.names)) and not has_options):
        return Word.SURE if r.names and _is_made_up(r) else Word.NOTHING
    given = (getattr(r.sample.options, role) for role in ROLES)
    weight = vocabulary.find_named(r.names, vocabulary.WEIGHTS)
    found = {each: r.find(each) for each in given if isinstance(each, str)}
    is_given = any(at is not None and name not in r.column(at) for name, at in found.items())
    is_given = is_given and not titles_like_edges(r)
    has_weight = weight is not None and r.is_numeric(weight)
    is_given = is_given or any(declared(r.names, field) for field in ("START_ID", "END_ID"))
    if is_given or has_weight or names_ends(r.names, r) or _is_made_up(r):
        return Word.SURE
    ends = max(r.ends(r.names), r.names[:2], key=len)
    is_open = len(ends) == 2 and not any(map(vocabulary.title_strength, r.labels))
    is_id = "id" in map(plain, ends) or all(name.endswith("id") for name in ends)
    is_id = is_id and any(map(vocabulary.is_id, ends))
    is_paired = has_twins(r) or {*map(plain, ends)} <= vocabulary.RELATION_WORDS
    has_relation = vocabulary.find_named(r.names[1:3], vocabulary.RELATIONS) is not None
    hints = (
        2 * is_open * max(is_id, min(map(vocabulary.title_strength, ends))),
        is_paired * (2 if r.source or len(r.rows) > 7 else 1),
        2 * (bool(named_ends(r.names)) or (has_relation and len(r.names) > 2)),
    )
    return Word(min(int(sum(hints)), Word.LIKELY))


def cells(r: Reading) -> Word:
    """A header has words over numbers, or lacks the form of its columns. An edge's labels recur."""
    top = [cell for cell in r.names[:3] if cell]
    if any(map(is_number, top)) or len(r.names) < r.width or not r.labels.isdisjoint(top):
        return Word.NO
    pairs = list(zip(r.names, r.columns, strict=False))
    worded = [x.index for name, x in pairs if x.is_numeric and is_unlike(name, x)]
    is_over_numbers = {*worded} - {1} if len(r.names) > 2 else len(worded) + (len(r.rows) > 3) > 1
    forms = {x.form for x in r.ends(r.columns)}
    is_odd = None not in forms and forms.isdisjoint(map(form_of, r.ends(r.names)))
    n_odd = sum(is_unlike(name, x) or (x.is_class and name not in x.values) for name, x in pairs)
    is_over_codes = not any(map(str.isdigit, "".join(r.names))) and any(
        x.has_digits and is_unlike(name, x) for name, x in pairs
    )
    is_header = is_over_numbers or (len(r.rows) > 7 and (is_odd or n_odd > 1 or is_over_codes))
    return Word.LIKELY if is_header and len(top) > 1 else Word.NOTHING


def is_unlike(cell: str, column: Column) -> bool:
    """Whether a cell lacks a form that all of a column have."""
    if not (cell and column.values) or cell.upper() in vocabulary.MISSING:
        return False
    if column.is_numeric:
        return not is_amount(cell)
    forms = set(map(form_of, column.values))
    return len(forms) == 1 and form_of(cell) not in forms


def verdict(r: Reading) -> Word:
    """A comment, or a row below what could be edges, needs a wording that is sure."""
    said, shown = wording(r), cells(r)
    if not r.first:
        return said if said == Word.SURE or (shown >= 0 and _is_plain_comment(r)) else Word.NO
    if said == Word.SURE:
        return said
    return Word.NO if shown == Word.NO or titles_like_edges(r) else max(said, shown)


def choose(readings: list[Reading], is_header: bool | None) -> Reading | None:
    """Of the readings of one cut: the one with the likeliest header, or else the one with none."""
    headed = [r for r in readings if r.names and (is_header or verdict(r) >= Word.MAYBE)]
    bare = [r for r in readings if not r.names and not titles_like_edges(r)]
    headed.sort(key=lambda r: (bool(r.unevenness), titles_like_edges(r), -verdict(r)))
    if headed and (verdict(headed[0]) == Word.SURE or not headed[0].unevenness):
        return headed[0]
    return headed[0] if headed and all(r.unevenness for r in bare) else next(reversed(bare), None)


def names_ends(names: Cells, r: Reading) -> bool:
    """Not if the names may be labels: everyday words, or node1 and node2 above node3 and node4."""
    ends = named_ends(names)
    if not (ends and ends.is_sure) or set(names[:2]) <= vocabulary.LIKE_LABELS:
        return False
    above = (cell for row in r.titles.values() for cell in row[:2])
    stems = [re.sub(r"\d+$", "#", label) for label in (*names[:2], *r.labels, *above)]
    is_label = all(stem.endswith("#") for stem in stems[:2])
    return not (is_label and (stems[0] in stems[2:] or any(map(is_number, names[2:3]))))


def titles_like_edges(r: Reading) -> bool:
    rows = [row for row in r.titles.values() if len(row) == (len(r.names) or r.width)]
    if not named_ends(r.names):
        return bool(rows) or any(is_number(cell) for row in r.titles.values() for cell in row[:2])
    words = {label for label in r.labels if not is_number(label)}
    return any(words & set(row) or all(map(is_number, row[2:] or row)) for row in rows)


def has_twins(r: Reading) -> bool:
    ends = r.ends(r.names)
    is_code = any(form_of(x).endswith("0") and form_of(x) in map(form_of, r.labels) for x in ends)
    return len(ends) == 2 and vocabulary.are_twins(*ends) and not is_code


def _is_plain_comment(r: Reading) -> bool:
    return has_twins(r) or bool(named_ends(r.names))


def _is_made_up(r: Reading) -> bool:
    """0,1 or V1,V2 or u,v, over labels of another kind or beside an index."""
    is_usual = vocabulary.are_placeholders(r.names) or r.names[:2] in (["u", "v"], ["i", "j"])
    alike = is_number if is_number(r.names[0]) else re.compile(r"(?i)(\D\d*|column\W?\d+)$").match
    return bool(is_usual and r.rows and (not r.names[0] or not any(map(alike, r.labels))))

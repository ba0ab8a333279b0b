"""Which columns are the ends, the relation and the weight, and whether that is in doubt."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from ..._support.headers import Ends, candidates, plain, side_of
from ..options import Options
from . import vocabulary
from .columns import Column, kinship

ROLES = ("source", "target", "relation", "weight")
MOST_COMPARED = 16
SURE = 3
"""The kinship that chance does not explain."""
LARGEST_RATING = 10
MANY = 40
"""Values that are more varied than this are more often ids than weights."""


class Roles(NamedTuple):
    source: int = 0
    target: int = 1
    relation: int | None = None
    weight: int | None = None
    rivals: tuple[int, ...] = ()
    """Other columns that may be the ends."""
    is_tied: bool = False
    """Whether they are as likely to be."""
    is_named: bool = False


def assign(
    columns: list[Column], options: Options, find: Callable[[str | int | None], int | None]
) -> Roles:
    """By the options, then by the names, and then by the cells. ``find`` looks up an option."""
    names = [column.name or "" for column in columns]
    is_named = any(names)
    weight, relation = find(options.weight), find(options.relation)
    if options.weight in ("auto", None):
        weight = vocabulary.find_named(names, vocabulary.WEIGHTS)
    if relation is None and len(columns) > 2:
        kinds = vocabulary.KINDS * options.wants_relations
        relation = vocabulary.find_named(names, vocabulary.RELATIONS + kinds)
    given = find(options.source), find(options.target)
    if relation is None and len(columns) > 2 and options.relations is not None:
        wanted = set(map(str, options.relations))
        holders = [x.index for x in columns if x.kind == "text" and x.values & wanted]
        relation = holders[0] if len(holders) == 1 and holders[0] not in given else None
    free = [each for each in columns if each.index not in (weight, relation)]
    if named := next((x for x in candidates(names) if x.is_sure or _hold_nodes(x, columns)), None):
        roles = Roles(*named[:2], is_named=True)
    else:
        roles = _by_cells(free, len(columns)) if given == (None, None) else _beside(free, *given)
        first, second = (side_of([*names, "", ""][end]) for end in roles[:2])
        if first != second and (first == 1 or second == 0):
            roles = roles._replace(source=roles.target, target=roles.source)
    source, target = (roles[end] if given[end] is None else given[end] for end in range(2))
    assert isinstance(source, int) and isinstance(target, int)

    others = [each for each in columns if each.index not in (source, target, weight)]
    if options.relation is None and relation in (None, source, target):
        relation = _relation(others, source, target, options.wants_relations)
    if options.weight == "auto" and not is_named:
        weight = _weight_after(columns, source, target, relation)
    is_read = options.weight is not None and weight not in (None, relation)
    weight = weight if is_read or options.weight not in ("auto", None) else None
    return roles._replace(source=source, target=target, relation=relation, weight=weight)


def _hold_nodes(ends: Ends, columns: list[Column]) -> bool:
    """Columns such as valid_from and valid_to hold intervals, where no start passes its end."""
    a, b = columns[ends.source], columns[ends.target]
    is_interval = a.kind == b.kind == "integer" and all(map(int.__le__, a.numbers, b.numbers))
    return {a.kind, b.kind} <= {"integer", "text"} and not (is_interval and len(columns) > 3)


def _beside(free: list[Column], source: int | None, target: int | None) -> Roles:
    """The other end of one that was given."""
    others = [each.index for each in free if each.cells and each.index not in (source, target)]
    others = [each for each in others if each == (source is not None)] + others + [0]
    return Roles(others[0], others[0])


def _by_cells(free: list[Column], width: int) -> Roles:
    """The first two columns that may hold nodes, unless another pair is more akin."""
    free = _candidates(free)
    if len(free) < 3:
        source, target, *_ = *(each.index for each in free), width, width + 1
        return Roles(source, target)
    usual = first, second = free[0], free[1]
    others = [each for each in free[2:MOST_COMPARED] if not each.is_incidental]
    pairs = combinations([*usual, *others], 2)
    best, *rest = sorted(pairs, key=lambda pair: kinship(*pair), reverse=True)
    if best == usual:
        return _roles(usual, _like_the_ends(usual, others))
    skipped = [each for each in usual if each not in best]
    level, usual_level = kinship(*best), kinship(*usual)
    is_explained = len(first.cells) > 4 and all(x.is_constant or x.counts_rows for x in skipped)

    if usual_level < 2.5 <= level or (best[0].kind == "text" and usual_level < 2 <= level):
        if usual_level >= 1 and len(skipped) == 2 and not is_explained:
            return _roles(usual, best, is_tied=level >= SURE and not first.name)
        tied = [pair for pair in rest if kinship(*pair) >= max(level, SURE) and not pair[0].name]
        return _roles(best, tied[0] if tied else (), is_tied=bool(tied))
    if any(each.kind != "integer" for each in best):
        return (
            _roles(best, usual)
            if is_explained and level >= 1
            else _roles(usual, best * (level >= 1))
        )
    # Integers may be weights, and they share values by chance.
    is_rating = max(best[1].numbers, default=0) <= LARGEST_RATING
    if first.kind == second.kind or is_rating:
        is_suspect = any(x.is_rising or x.is_time for x in skipped) and not first.is_constant
        is_odd = first.kind != second.kind or not (usual_level or is_rating) or is_suspect
        return _roles(usual, best if is_odd and level + (is_suspect > is_rating) > 1 else ())
    is_evident = len(best[0].values & best[1].values) > 1 + len(best[1].values) // 50
    n_last = len(best[1].values)
    is_tail = n_last > MANY or (is_evident and 2 * n_last > len(second.values))
    if is_explained or (first in best and is_tail):
        return _roles(best, () if is_evident else usual)
    return _roles(usual, best)


def _candidates(free: list[Column]) -> list[Column]:
    """Without the columns that plainly hold no nodes, as long as two are left that may."""
    for is_needless in (lambda each: not each.cells, _is_index):
        kept = [each for each in free if not is_needless(each)]
        free = kept if len(kept) > 1 else free
    kept = [each for each in free if not each.is_incidental or _is_varied(each, free)]
    if len(free) > 2 and len(kept) > 1:
        usual_level, level = kinship(*free[:2]), kinship(*kept[:2])
        # Large ids look like times, and names may look like verbs.
        may_be_ids = any(
            x.kind == "integer" and x.is_time and not x.is_named_measure for x in free[:2]
        )
        may_be_words = any(x.has_verbs for x in free[:2]) and kept[0].kind != kept[1].kind
        is_kept = usual_level >= SURE or (may_be_ids and level < 2) or (may_be_words and not level)
        free = free if is_kept and not (free[0].name and free[1].is_named_measure) else kept
    return free[len(free) > 2 and _is_row_id(*free[:3]) :]


def _is_varied(column: Column, free: list[Column]) -> bool:
    """Names such as is_valid read as verbs, but relations are fewer than the nodes they join."""
    if len(free) < 3 or not column.has_verbs or any(map(vocabulary.is_relation, column.values)):
        return False
    most = max(len(each.values) for each in free if each != column)
    is_between = column == free[1] and (kinship(free[0], free[2]) >= 1 or len(column.cells) < 8)
    return len(column.values) > max(most / 2, 3) and not is_between


def _roles(ends: tuple[Column, Column], rivals: tuple[Column, ...], is_tied: bool = False) -> Roles:
    indices = tuple(each.index for each in rivals if each not in ends)
    return Roles(ends[0].index, ends[1].index, rivals=indices, is_tied=is_tied)


def _is_index(column: Column) -> bool:
    """Whether the header says that it only numbers the rows."""
    return column.name is not None and plain(column.name) in vocabulary.UNNAMED


def _is_row_id(first: Column, second: Column, third: Column) -> bool:
    """A column named id is an end in id,parent,name, and none in id,this,that."""
    name = plain(first.name or "")
    is_named = name in vocabulary.ROW_NUMBERS and first.is_distinct
    is_end = kinship(first, third) >= 1 and first.kind == "text"
    is_plain = first.counts_rows or name not in ("id", "key")
    is_next = kinship(second, third) >= 2 or (is_plain and second.kind == third.kind)
    return is_named and is_next and not is_end


def _like_the_ends(ends: tuple[Column, Column], others: list[Column]) -> tuple[Column, ...]:
    """The columns that could be an end as well as these, which share no label beyond doubt."""
    level = kinship(*ends)
    if ends[0].is_time != ends[1].is_time and ends[0].kind == ends[1].kind == "integer":
        alike = (each for each in others[:1] if each.kind == "integer" and not each.name)
        return tuple(each for each in alike if max(each.numbers) > LARGEST_RATING)
    return tuple(
        each
        for each in others[:MOST_COMPARED]
        if not (each.name or each.is_incidental or each.is_constant)
        and each.kind == "text"
        and max(kinship(end, each) for end in ends) >= max(level, 0.5)
        and (
            each.values & (ends[0].values | ends[1].values)
            or 2 * len(each.values) > len(each.cells)
        )
    )


def _relation(others: list[Column], source: int, target: int, is_wanted: bool) -> int | None:
    """The one column of words between the ends, or with no header any that reads as relations."""
    texts = [each for each in others if each.kind == "text"]
    between = [each for each in texts if source < each.index < target and not each.name]
    found = between or [each for each in texts if is_wanted or (each.has_verbs and not each.name)]
    return found[0].index if len(found) == 1 else None


def _weight_after(
    columns: list[Column], source: int, target: int, relation: int | None
) -> int | None:
    """The numbers that follow the ends, unless others come before that could as well be weights.

    Where empty cells part the ends, as in a||b||2, they part the weight from them too.
    """
    low, high = sorted((source, target))
    is_spaced = not any(each.cells for each in columns[low + 1 : high])
    at = high + (high - low if is_spaced else 1)
    at += at == relation
    is_number = at < len(columns) and columns[at].kind != "date" and columns[at].has_numbers
    passed = (each for each in columns[:high] if each.index not in (low, relation))
    has_rival = any(
        x.is_numeric and x.name is None and not (x.is_time or x.counts_rows) for x in passed
    )
    return at if is_number and not has_rival else None

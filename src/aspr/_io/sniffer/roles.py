"""The role of each column. Options and a format's own fields are final; witnesses do the rest."""

from collections.abc import Callable
from typing import NamedTuple

from ..._support.headers import declared, plain, side_of
from ..options import Options
from . import vocabulary
from .columns import Column
from .holders import layer_of
from .witnesses import Verdict, find_ends

ROLES = ("source", "target", "relation", "weight")


class Roles(NamedTuple):
    source: int = 0
    target: int = 1
    relation: int | None = None
    weight: int | None = None
    verdict: Verdict | None = None
    """None if the ends were given or declared."""

    @property
    def is_named(self) -> bool:
        return self.verdict is None or self.verdict.is_named


def assign(
    columns: list[Column], options: Options, find: Callable[[str | int | None], int | None]
) -> Roles:
    """``find`` looks up an option."""
    names = [column.name or "" for column in columns]
    weight = find(options.weight)
    if options.weight in ("auto", None):
        weight = vocabulary.find_named(names, vocabulary.WEIGHTS)
    given = [find(options.source), find(options.target)]
    relation = find(options.relation)
    relation = _named_relation(columns, options, given) if relation is None else relation

    verdict, fields = None, [declared(names, field) for field in ("START_ID", "END_ID")]
    if any(fields):
        ends = [each[0] if each else len(columns) for each in fields]
    else:
        verdict = find_ends(columns, {weight, relation})
        ends = _directed(verdict, names, relation is not None or bool(_between(columns, verdict)))
    if given != [None, None]:
        if verdict and not verdict.is_named:
            ends = [_beside(columns, given[0], given[1], {weight, relation})] * 2
        ends, verdict = [ends[i] if given[i] is None else given[i] for i in range(2)], None  # type: ignore[misc]
    source, target = ends

    if options.relation is None and relation in (None, source, target):
        others = [each for each in columns if each.index not in (source, target, weight)]
        relation = _relation(others, source, target, options.wants_relations)
    if options.weight == "auto" and not any(names):
        weight = _weight_after(columns, source, target, relation)
    is_read = options.weight is not None and weight not in (None, relation)
    weight = weight if is_read or options.weight not in ("auto", None) else None
    return Roles(source, target, relation, weight, verdict)


def _directed(verdict: Verdict, names: list[str], has_relation: bool) -> list[int]:
    """By the names, or else by the place. A fact runs from its head, and an arc from its tail."""
    ends = list(verdict.columns)
    own = [[*names, "", ""][end] for end in ends]
    if [*map(plain, own)] == ["head", "tail"] and not has_relation:
        return sorted(ends)
    first, second = map(side_of, own)
    return ends[::-1] if first != second and (first == 1 or second == 0) else ends


def _between(columns: list[Column], verdict: Verdict) -> list[Column]:
    return [x for x in columns[min(verdict.columns) + 1 : max(verdict.columns)] if x.kind == "text"]


def _beside(
    columns: list[Column], source: int | None, target: int | None, taken: set[int | None]
) -> int:
    """The other end of one that was given."""
    others = [x.index for x in columns if x.cells and x.index not in (source, target, *taken)]
    return next(iter([each for each in others if each == (source is not None)] + others), 0)


def _named_relation(columns: list[Column], options: Options, ends: list[int | None]) -> int | None:
    """By its name, by holding the relations that are asked for, or as the layer of a multiplex."""
    if len(columns) < 3:
        return None
    wanted = vocabulary.RELATIONS + vocabulary.KINDS * options.wants_relations
    if (named := vocabulary.find_named([x.name or "" for x in columns], wanted)) is not None:
        return named
    asked = set(map(str, options.relations or ()))
    holders = [x.index for x in columns if x.kind == "text" and x.values & asked]
    if len(holders) == 1 and holders[0] not in ends:
        return holders[0]
    return layer_of(columns) if ends == [None, None] else None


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

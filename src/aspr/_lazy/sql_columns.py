"""Which columns of a table in a database are the ends and the weight."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._io.options import Column as Choice
from .._io.options import Options
from .._support.errors import warn
from .._support.headers import Naming, named_ends, plain

Rows = Sequence[Sequence[Any]]


class Wanted(NamedTuple):
    """The arguments of ``from_sql``."""

    source: Choice | None = None
    target: Choice | None = None
    weight: Choice | None = "auto"


def edge_columns(
    names: list[str], wanted: Wanted, is_listed: bool, sample: Callable[[], Rows]
) -> list[int]:
    """By the witnesses that decide a file. The cells are asked only if the names leave a choice."""
    from .._io.sniffer import roles, vocabulary
    from .._io.sniffer.columns import Column

    def find(choice: Choice | None) -> int | None:
        forms = [list(map(form, [*names, choice])) for form in (str, plain) if type(choice) is str]
        return next((x.index(x[-1]) for x in forms if x[-1] in x[:-1]), None) if forms else choice  # type: ignore[return-value]

    for role, choice in wanted._asdict().items():
        at = find(choice)
        if choice not in (None, "auto") and (at is None or at >= len(names)):
            raise ValueError(
                f"edges has no column {choice!r} for {role}; it has {', '.join(names)}"
            )
    ends = named_ends(names)
    n_free = len(names) - (vocabulary.find_named(names, vocabulary.WEIGHTS) is not None)
    is_open = n_free > 2 and None in wanted[:2] and not (ends and ends.naming == Naming.WHOLE)
    rows = sample() if is_open and not is_listed else []
    columns = [
        Column(at, name, [str(row[at]) for row in rows if row[at] is not None])
        for at, name in enumerate(names)
    ]
    found = roles.assign(columns, Options(**wanted._asdict()), find)
    source, target, weight = found.source, found.target, found.weight
    if is_listed and wanted[:2] == (None, None):
        if len(names) > 3 and found.is_named and {source, target} != {0, 1}:
            warn(
                f"the ends are the first columns of the SELECT, though {names[source]!r} and "
                f"{names[target]!r} are named as ends; list those first, or set source and target"
            )
        source, target = 0, 1
        weight = 2 if wanted.weight == "auto" and len(names) > 2 else weight
    elif (verdict := found.verdict) and verdict.said:
        named, _, placed = verdict.said
        other = verdict.rival if named else ()
        if not named and {*placed} != {source, target}:  # without names, the first ones count
            other, (source, target) = (source, target), placed
        if other:
            own, rival = (
                " and ".join(repr(names[i]) for i in x) for x in ((source, target), other)
            )
            warn(f"the ends are taken to be {own}, but could be {rival}; set source and target")
    if wanted.weight == "auto" and weight is None and max(source, target) + 1 < len(names):
        after = columns[max(source, target) + 1]
        is_amount = vocabulary.may_be_weight(after.name or "") and not after.is_named_property
        is_amount = is_amount and after.index != found.relation
        weight = after.index if is_amount and (after.is_numeric or not after.cells) else None
    chosen = [source, target, *([] if weight is None else [weight])]
    if len(set(chosen)) < len(chosen) or max(chosen) >= len(names):
        raise ValueError(
            f"source, target and weight must be different columns of edges, which has "
            f"{', '.join(names)}; set source and target"
        )
    return chosen


def degree_columns(names: list[str], is_listed: bool) -> list[int]:
    """The node, its degree and any number of edges. A row's number before them is passed over."""
    at = next((at for at, name in enumerate(names) if plain(name) == "degree"), 1)
    first = at - 1 if at > 1 and not is_listed and plain(names[0]) in ("index", "id") else 0
    return list(range(first, min(first + 3, len(names))))

"""Which columns hold the nodes. Three witnesses each name some, or say nothing.

The *header* names the columns that are called as ends are. The *cells* name those that share their
labels. The *place* names the first two that may hold nodes. The likeliest pair is read, and a
witness that names another costs the user a warning, unless the cells show it to be wrong.
"""

from collections.abc import Callable
from itertools import combinations, dropwhile
from typing import NamedTuple

from ..._support.headers import Naming, candidates
from .columns import Column
from .holders import MOST_COMPARED, node_holders
from .pairs import AKIN, ALIKE, DENSE, SHARED, Pair
from .vocabulary import are_twins

BY_NAME = {Naming.LOOSE: 0.25, Naming.PAIRED: 0.5, Naming.NODES: 0.625, Naming.WHOLE: 2}
BY_PLACE = 0.75
"""What a witness adds to the likeness that a pair has by its cells."""


class Verdict(NamedTuple):
    columns: tuple[int, ...]
    rival: tuple[int, ...] = ()
    """Another reading, which must be told."""
    is_tied: bool = False
    """Whether that is as likely."""
    said: tuple[tuple[int, ...], ...] = ()
    """By the header, the cells and the place, if there was a choice."""

    @property
    def is_named(self) -> bool:
        return bool(self.said) and {*self.columns} == {*self.said[0]}


def header(columns: list[Column]) -> tuple[Pair | None, Naming]:
    """The first pair of names whose cells look like nodes, or else the first that are surely so."""
    names = [each.name or "" for each in columns]
    found = [(Pair(columns[a], columns[b]), naming) for a, b, naming in candidates(names)]
    for a, b in combinations(columns[:MOST_COMPARED], 2):
        found += [(Pair(a, b), Naming.PAIRED)] * are_twins(names[a.index], names[b.index])
    found = [(x, naming) for x, naming in found if naming >= Naming.NODES or x.may_be_nodes]
    return next(iter([each for each in found if each[0].likeness > 0] + found), (None, Naming.NONE))


def cells(pairs: list[Pair]) -> Pair | None:
    best = max(pairs, key=lambda pair: pair.likeness)
    return best if best.likeness >= AKIN else None


def place(holders: list[Column], beside: Pair | None = None) -> Pair:
    """Beside a reading, it passes over the columns that only number or sort that reading's rows."""
    first = Pair(*holders[:2])
    if not beside or first.is_of_its_own(beside):
        return first
    kept = [each for each in holders if not beside.is_sorted_by(each)]
    return Pair(*(kept if len(kept) > 1 else holders)[:2])


def find_ends(columns: list[Column], taken: set[int | None]) -> Verdict:
    """``taken`` are the columns that have another role."""
    holders = node_holders([each for each in columns if each.index not in taken])
    named, naming = header(columns)
    if len(holders) < 2:
        beyond = (*(each.index for each in holders), len(columns), len(columns) + 1)
        return Verdict(named.indices if named else beyond[:2])
    pairs, placed = [Pair(*each) for each in combinations(holders, 2)], place(holders)
    if named:  # half of a named pair is replaced only if the cells refute the whole
        is_loose = naming == Naming.LOOSE
        pairs = [named] + [
            x for x in pairs if is_loose or not x.overlaps(named) or x.refutes(named)
        ]
    shared = cells(pairs)
    led = Pair(*[*dropwhile(lambda each: each.has_few_values, holders[:-2]), *holders[-2:]][:2])

    def odds(pair: Pair) -> float:
        by_place = BY_PLACE * (pair == placed) * (DENSE * 2 if placed.is_usual else 1)
        by_place += BY_PLACE * (pair == led != placed) + 0.125 * (pair.is_adjacent > pair.is_dense)
        is_counted = any(each.counts_rows for each in pair) and not pair.overlaps(placed)
        by_place -= AKIN * (is_counted and placed.kinship >= AKIN)  # small numbers meet by chance
        return pair.likeness + by_place + (BY_NAME[naming] if pair == named else 0)

    best = max(pairs, key=lambda pair: (odds(pair), pair.kinship))
    others = [each for each in pairs if each != best]
    rival = _rival(best, named, naming, shared, place(holders, best), others)
    is_tied = bool(rival and rival.is_bare and best != placed and not rival.overlaps(best))
    is_tied = is_tied and odds(best) == odds(rival) and best.kinship == SHARED  # type: ignore[arg-type]
    said = tuple(each.indices if each else () for each in (named, shared, placed))
    return Verdict(best.indices, rival.indices if rival else (), is_tied, said)


def _rival(
    best: Pair,
    named: Pair | None,
    naming: Naming,
    shared: Pair | None,
    placed: Pair,
    others: list[Pair],
) -> Pair | None:
    """What another witness says, unless the cells dismiss it; or any pair that is as good."""
    if named and named != best and (naming >= Naming.NODES or named.likeness >= 0):
        return named
    is_ahead = shared and shared.likeness > max(best.likeness, AKIN) and shared.could_replace(best)
    if shared and is_ahead and (shared.refutes(best) or not named):
        return shared
    if named == best:  # a place that has half of it, or is poorer, speaks for nothing else
        is_poorer = placed.likeness <= best.likeness - ALIKE or placed.n_fewer < 2
        is_dismissed = best.kinship and (placed.overlaps(best) or is_poorer)
        is_dismissed = is_dismissed and (naming > Naming.LOOSE or best.kinship > ALIKE)
    else:
        is_dismissed = best.is_triple and placed.kinship < AKIN
    is_whole = named == best and naming == Naming.WHOLE
    if placed in others and not (is_dismissed or (is_whole and best.n_shared)):
        return placed
    if is_whole:
        least = ALIKE if best == placed and best.likeness >= 0 else min(best.likeness, 0)
        apart = (x for x in others if not (x.overlaps(best) or best.n_shared))
        return next((x for x in apart if x.likeness >= least and x.n_fewer > 2), None)
    if best.is_dense or (best.n_shared and (named == best or best.kinship > AKIN)):
        return min((x for x in others if x.upsets(best)), key=best.overlaps, default=None)
    choices = (x for x in others if x.is_of_its_own(best) or not any(map(best.is_sorted_by, x)))
    choices = (x for x in choices if not any(y.is_bare_rating for y in x if y not in best))
    is_adrift = not best.kinship and best.indices != (0, 1)  # nothing shows it, not even the order
    return next((x for x in choices if is_adrift or x.could_replace(best)), None)


def find_nodes(columns: list[Column], share: Callable[[Column], float]) -> Verdict:
    """The one column that lists nodes. ``share`` says how much of a column is known to be some."""
    holders = node_holders(columns, least=1)
    shares = {each.index: share(each) for each in columns}
    shared = [x for x in columns if shares[x.index] > max(shares.values()) / 2]
    named = [each for each in holders if each.is_named_node]
    agreed = [x for x in named if x in shared] or [x for x in holders if x in shared] or shared
    likeliest = (agreed or named or holders)[0]
    is_alone = shared == [likeliest] and holders[0] not in named
    is_clear = is_alone or likeliest == holders[0] or (agreed and likeliest in named)
    rival = () if is_clear else (holders[0].index,)
    said = (tuple(x.index for x in each[:1]) for each in (named, shared, holders))
    return Verdict((likeliest.index,), rival, False, tuple(said))

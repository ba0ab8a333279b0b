"""The answer of ``explain``."""

from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from .._support.text import printable
from .._support.types import Label

SEEDS_SHOWN = 8


@dataclass(frozen=True, repr=False)
class Explanation:
    """The answer of ``explain``: where a node's score comes from. It prints as a few lines.

    Attributes
    ----------
    node : label
        The node that is explained.
    score : float
        Its PageRank, to the accuracy of ``nearest``.
    seeds : dict
        From each seed to its share of the score, largest first. The shares sum to 1, and each is
        within 0.02. It is empty if the node cannot be reached.
    paths : list
        Pairs (labels, share): the simple paths from any seed to the node that carry most of its
        score, best first. The rest comes by other paths, and by walks that repeat a node.
    relations : list
        On a graph that keeps its relations, one entry for each path. It has a tuple for each of the
        path's edges, with that edge's relations, the heaviest first.

    Examples
    --------
    >>> found = aspr.explain(nx.path_graph(3), [0, 1], 2)
    >>> [(labels, round(share, 2)) for labels, share in found.paths]
    [((1, 2), 0.15), ((0, 1, 2), 0.13)]
    """

    __module__ = "aspr"

    node: Label
    score: float
    seeds: dict[Label, float]
    paths: list[tuple[tuple[Label, ...], float]]
    relations: list[tuple[tuple[Label, ...], ...]] = field(default_factory=list)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"relations": []} | state)

    def __repr__(self) -> str:
        if not self.seeds and vars(self).get("_may_be_reached"):
            return f"{printable(str(self.node))} has the score 0, since no path to it was found"
        if not self.seeds:
            return f"{printable(str(self.node))} has the score 0, since no seed reaches it"
        shown = [f"{seed} {percent(share)}" for seed, share in [*self.seeds.items()][:SEEDS_SHOWN]]
        more = f", and {len(self.seeds) - SEEDS_SHOWN:,} more" * (len(self.seeds) > SEEDS_SHOWN)
        lines = [f"{self.node} has the score {self.score:.3g}", f"seeds: {', '.join(shown)}{more}"]
        for (path, share), relations in zip_longest(self.paths, self.relations, fillvalue=()):  # type: ignore[misc]
            arrows = [f" -[{', '.join(map(str, each))}]-> " for each in relations]
            steps = zip_longest(arrows, path[1:], fillvalue=" -> ")
            lines.append(f"{percent(share):>7}  {path[0]}" + "".join(f"{a}{b}" for a, b in steps))
        return "\n".join(map(printable, lines))


def percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 or share == 0 else f"{100 * share:.1g}%"

"""A solver's output in the users' terms. Each form is built when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Self, cast

import numpy as np

from .._labels.base import Labels
from .._solvers.solver import Solution
from .._support.types import Array, Floats, Label, Positions, read_only
from .entries import Entries

ARRAYS = {"nodes": np.int32, "values": np.float64, "metric": np.float64}
DEBIASED = {"debiased_nodes": np.int32, "debiased_scores": np.float64}
SCALARS = (
    "status", "objective", "kkt", "gap", "iterations", "stages", "entries_read", "workspace_bytes",
)  # fmt: skip
FETCHES = ("calls", "edges_fetched")
"""Only a solution on a ``LazyGraph`` has these."""


@dataclass(frozen=True)
class Stats:
    """The work and the memory of one solve. They are the same on every run.

    Parameters
    ----------
    stages : int
        How often a subproblem was solved, or for ISTA how often the support grew.
    entries_read : int
        Matrix entries read, each time that they were read.
    workspace_bytes : int
        The workspace that this solve needed, whatever earlier ones left allocated.
    calls : int
        On a ``LazyGraph``, the calls to its two functions.
    edges_fetched : int
        On a ``LazyGraph``, the rows of edges that were taken, which count towards ``max_edges``.

    Examples
    --------
    >>> aspr.ASPR().fit(nx.path_graph(9), 0).stats_.entries_read > 0
    True
    """

    __module__ = "aspr"

    stages: int
    entries_read: int
    workspace_bytes: int
    calls: int = 0
    edges_fetched: int = 0


def stats_of(solution: Solution) -> Stats:
    fetches = (getattr(solution, name, 0) for name in FETCHES)
    return Stats(solution.stages, solution.entries_read, solution.workspace_bytes, *fetches)


class Scores(Entries):
    """Scores of some positions, in any order. It holds the graph's labels and never the graph.

    A restored one has only its own labels.
    """

    @cached_property
    def _sorted(self) -> tuple[Positions, Floats]:
        return self.ascending()

    @cached_property
    def support(self) -> Positions:
        return read_only(self._sorted[0].astype(np.intp))

    @cached_property
    def nodes(self) -> Array:
        assert self.labels is not None
        return read_only(self.labels.take(self.support))

    @property
    def scores(self) -> Floats:
        return self._sorted[1]

    def top(self, k: int) -> list[tuple[Label, float]]:
        positions, scores = self.best(k)
        if self.labels is None:
            labels = self.nodes[self.support.searchsorted(positions)]
        else:
            labels = self.labels.take(positions)
        return list(zip(labels.tolist(), scores))  # noqa: B905, since the keyword is slow

    def restore(self, nodes: Array) -> None:
        self.nodes = read_only(nodes)
        in_order = np.diff(self.support, prepend=-1, append=self.n) > 0
        if len(nodes) != len(self.scores) or not (in_order.all() and (self.scores >= 0).all()):
            raise ValueError("the pickled solution is damaged")


class Result:
    """The scores of the minimiser, and those that are ``shown``, which may be debiased."""

    def __init__(self, solution: Solution, n: int, labels: Labels | None) -> None:
        self.solution, self.n = solution, n
        self.minimiser = Scores(solution.nodes, solution.values, solution.metric, n, labels)
        self.shown = self.minimiser
        if solution.debiased_nodes is not None and solution.debiased_scores is not None:
            self.shown = Scores(solution.debiased_nodes, solution.debiased_scores, None, n, labels)
        # On a LazyGraph they are those of one query, and mean nothing to the user.
        self.has_positions = type(solution) is Solution or not hasattr(solution, "calls")

    def array(self, field: str) -> Array:
        """One of the solution's arrays, in order of admission."""
        return np.frombuffer(getattr(self.solution, field), (ARRAYS | DEBIASED)[field])

    @cached_property
    def x(self) -> Any:
        roots = np.sqrt(self.array("metric")).tobytes()
        return Scores(self.solution.nodes, self.solution.values, roots, self.n, None).vector()

    def to_state(self) -> dict[str, Any]:
        scalars = SCALARS if self.has_positions else SCALARS + FETCHES
        state = {field: getattr(self.solution, field) for field in scalars}
        state |= {field: self.array(field) for field in ARRAYS}
        if self.shown is not self.minimiser:
            state |= {field: self.array(field) for field in DEBIASED}
            state["debiased_labels"] = self.shown.nodes
        return {**state, "n": self.n, "labels": self.minimiser.nodes}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        fields = dict.fromkeys(DEBIASED) | {field: state[field] for field in SCALARS}
        fields |= {field: state[field] for field in FETCHES if field in state}
        kinds = ARRAYS | DEBIASED if "debiased_labels" in state else ARRAYS
        fields |= {field: state[field].astype(kind).tobytes() for field, kind in kinds.items()}
        result = cls(cast(Solution, SimpleNamespace(**fields)), state["n"], None)
        result.minimiser.restore(state["labels"])
        result.shown.restore(state.get("debiased_labels", state["labels"]))
        if not (result.array("values") > 0).all():
            raise ValueError("the pickled solution is damaged")
        return result

"""The backend behind ``networkx.pagerank(G, backend="aspr")``.

NetworkX finds this module by its entry point, and keeps each converted graph in a cache.
"""

from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from .._building import sources
from .._core.core import Core
from .._support.types import Floats
from .full import FullSolver

LOOSEST = 1e-3


class Unpickled(dict[str, Any]):
    """NetworkX's cache of converted graphs, which is copied and pickled without ours."""

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ({name: kept for name, kept in self.items() if name != "aspr"},)


class Converted:
    """A NetworkX graph, with each weight that was asked for converted on first use."""

    __networkx_backend__ = "aspr"

    def __init__(self, graph: Any) -> None:
        # The graph's cache holds this, and NetworkX empties that cache when the graph changes.
        self.graph = graph
        self.nodes = list(graph)
        self.cores: dict[Any, Core] = {}

    def refresh(self) -> None:
        """Keep this out of the user's pickles. A view is not told when its parent changes."""
        cache = getattr(self.graph, "__networkx_cache__", None) or {}
        if "backends" in cache:
            cache["backends"] = Unpickled(cache["backends"])
        if hasattr(self.graph, "_graph"):
            self.nodes, self.cores = list(self.graph), {}

    def core(self, weight: Any) -> Core:
        if weight not in self.cores:
            try:
                self.cores[weight] = self._convert(weight)
            except (ValueError, TypeError) as error:
                raise NotImplementedError(f"aspr cannot take this graph: {error}") from error
        return self.cores[weight]

    def _convert(self, weight: Any) -> Core:
        is_used = any(weight in data for *_, data in self.graph.edges(data=True))
        try:
            source = sources.convert(self.graph, weight if is_used else None)
        except TypeError:  # NetworkX takes any weight that float() takes, such as "1"
            matrix = nx.to_scipy_sparse_array(self.graph, weight=weight, dtype=float)
            source = sources.convert(matrix, "weight")
        return source.directed() if self.graph.is_directed() else source.undirected(None)

    def is_directed(self) -> bool:
        return bool(self.graph.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.graph.is_multigraph())


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Converted:
    return Converted(graph)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.graph if isinstance(result, Converted) else result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or why not. NetworkX itself takes some input that has no PageRank."""
    given = dict(
        zip(("G", "alpha", "personalization", "max_iter", "tol", "nstart"), args, strict=False)
    )
    given |= kwargs
    alpha, tol = given.get("alpha", 0.85), given.get("tol", 1e-6)
    if not (isinstance(alpha, Real) and 0 <= float(alpha) < 1):
        return "alpha must be at least 0 and below 1"
    if not (isinstance(tol, Real) and float(tol) > 0):
        return "tol must be positive"
    return True


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Mapping[Any, float] | None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Mapping[Any, float] | None = None,
    weight: Any = "weight",
    dangling: Mapping[Any, float] | None = None,
) -> dict[Any, float]:
    """The l1 error is aimed at ``tol``, where NetworkX stops at a residual of n times that.

    ``max_iter`` does not limit the work. If so many passes are too few, the call fails where
    NetworkX's own would, and otherwise goes on to ``tol``.
    """
    G.refresh()
    if not G.nodes:
        return {}
    graph, n = G.core(weight), len(G.nodes)
    reset = np.full(n, 1 / n) if personalization is None else _distribution(G, personalization)
    start = None if nstart is None else _distribution(G, nstart)
    if max_iter < 1:
        raise nx.PowerIterationFailedConvergence(max_iter)

    solver = FullSolver(graph, alpha)

    def solve(source: Floats) -> tuple[Floats, float]:
        share = 1 if dangling is None else (1 - alpha) / 3
        scores, goal = np.empty(n), share * min(tol, LOOSEST)
        query = [(np.arange(n), source)]
        [answer] = solver.solve(query, [scores], goal, start, max_iter)
        if not (1 - alpha) * answer.error * answer.retained / 2 < n * max(tol, 1e-15):
            arguments = alpha, personalization, max_iter, tol, nstart, weight, dangling
            nx.pagerank.orig_func(G.graph, *arguments)
        if answer.error > max(goal, 1e-12):
            [answer] = solver.solve(query, [scores], goal, scores.copy())
        return scores, answer.retained

    scores, retained = solve(reset)
    if dangling is not None and not graph.degrees.all():
        # A walk that meets a dangling node goes on as a walk that always restarts from `dangling`.
        scores = retained * scores + max(1 - retained, 0) * solve(_distribution(G, dangling))[0]
    return dict(zip(G.nodes, scores.tolist(), strict=True))


def _distribution(G: Converted, weights: Mapping[Any, float]) -> Floats:
    """As in NetworkX, a node that is left out weighs 0, and a key that is no node is ignored."""
    with suppress(TypeError, ValueError):
        values = np.array([weights.get(node, 0) for node in G.nodes], np.float64)
        if not values.any():
            raise ZeroDivisionError("the weights are all zero")
        if values.min() >= 0 and values.sum() < np.inf:
            return values / float(values.sum())
    raise NotImplementedError("aspr takes only weights that are finite and not negative")

"""From whatever is passed as ``G`` to what a query works on."""

from contextlib import AbstractContextManager
from typing import Any, cast

from .._building import sources, symmetry
from .._core.core import Core
from .._core.protocol import Local, Whole
from .base import Readable


def core_of(data: Any) -> Core:
    """An immutable graph. A directed one of another library stays so, unless it is symmetric."""
    if isinstance(data, Readable):
        return data._frozen()
    if isinstance(data, Whole):
        return cast(Core, data.whole())
    source = sources.convert(data, "weight")
    try:
        return source.undirected(None)
    except symmetry.AsymmetryError:
        if source.kind != "directed":
            raise
    return source.directed()


def reading(data: Any) -> AbstractContextManager[Whole, None]:
    """As ``core_of``, but a graph that can change is held still rather than copied."""
    if isinstance(data, Readable):
        return data._reading()
    return data if isinstance(data, Whole) else core_of(data)


def exploring(data: Any) -> AbstractContextManager[Local, None]:
    """As ``reading``, for a query that can read the graph as it goes."""
    return data._exploring() if isinstance(data, Readable) else reading(data)


def require_undirected(graph: Local, purpose: str) -> None:
    if graph.directed:
        raise ValueError(
            f"{purpose} needs an undirected graph, and this is a DiGraph; join its directions, as "
            'by Graph(G, symmetrize="max")'
        )

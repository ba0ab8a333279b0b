"""The graph that every solver reads."""

from typing import Any, Self

import numpy as np

from .. import _checks
from .._solvers.problem import Matrix
from .._types import Array, Floats, StrPath
from . import edges, sources, storage, symmetry
from . import labels as labelling
from .derived import Derived
from .labels import Labels, read_only
from .layout import Layout


class Graph:
    """An undirected graph, checked and copied once. It is immutable, so threads can share it.

    Parameters
    ----------
    data
        A SciPy sparse matrix or array, a dense array, or a NetworkX or igraph graph. Duplicate
        entries and parallel edges add up. It is never changed.
    weight
        The edge attribute that holds the weights; an edge without it weighs 1. None ignores
        weights, those of a matrix too.
    symmetrize
        How to join the two directions of directed input: "max", "sum" or "mean". Without it,
        asymmetry beyond rounding is an error.
    """

    __module__ = "aspr"
    __slots__ = (
        "__weakref__", "_degrees", "_derived", "_labels", "_layout", "_matrix", "_n_loops",
        "_origin", "_volume",
    )  # fmt: skip
    _degrees: Floats | None

    def __init__(self, data: Any, *, weight: Any = "weight", symmetrize: str | None = None) -> None:
        _checks.choice("symmetrize", symmetrize, symmetry.METHODS)
        if isinstance(data, Graph):
            layout = sources.without_weights(data._layout) if weight is None else data._layout
            self._adopt(data._labels, layout)
        else:
            self._adopt(*sources.convert(data, weight, symmetrize))

    @classmethod
    def from_edges(
        cls, source: Any, target: Any, weight: Any = None, *, symmetrize: str | None = None
    ) -> Self:
        """A graph from columns of ids or names. Positions follow the sorted labels.

        Edges are undirected. Without weights, a repeated pair is one edge. With them, repeats in
        one direction add up, and the two directions of a pair must agree unless ``symmetrize``
        says how to join them.
        """
        _checks.choice("symmetrize", symmetrize, symmetry.METHODS)
        labels, rows, columns = edges.index_columns(source, target)
        return cls._from_layout(labels, edges.merge(labels, rows, columns, weight, symmetrize))

    @classmethod
    def load(cls, path: StrPath, mmap: bool = True) -> Self:
        """Open a file that ``save`` wrote, and check all of it.

        With ``mmap`` the arrays stay in the file, so processes that load it share their memory.
        The file must then not be changed in place while the graph is in use.
        """
        labels, layout, degrees, origin = storage.load(path, _checks.flag("mmap", mmap))
        graph = cls._from_layout(labels, layout, degrees)
        graph._origin = origin
        return graph

    def save(self, path: StrPath) -> None:
        """Write the graph and its labels to one file, which appears whole or not at all."""
        degrees = None if _is_plain(self._layout) else self.degrees
        storage.save(path, self._labels, self._layout, degrees)

    @property
    def n_nodes(self) -> int:
        return self._labels.n

    @property
    def n_edges(self) -> int:
        """The number of unordered pairs, loops included."""
        return len(self._layout.columns) // 2 + self._n_loops

    @property
    def nodes(self) -> Array:
        """The labels, by position."""
        return self._labels.values.view()

    @property
    def degrees(self) -> Floats:
        """The weighted degrees, by position. A loop counts once."""
        if self._degrees is None:
            self._degrees = read_only(np.diff(self._layout.offsets).astype(np.float64))
        return self._degrees.view()

    def to_scipy(self) -> Any:
        """A copy of the adjacency matrix, as a float64 ``csr_array``."""
        return self._layout.to_scipy()

    def __repr__(self) -> str:
        return f"<aspr.Graph with {self.n_nodes:,} nodes and {self.n_edges:,} edges>"

    def __getstate__(self) -> dict[str, Any]:
        is_range = isinstance(self._labels, labelling.RangeLabels)
        labels = int(self._labels.take(np.array([0]))[0]) if is_range else self.nodes
        return {"version": 1, "labels": labels, **self._layout._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this graph was pickled by a later version of aspr; upgrade aspr")
        layout = storage.checked(*(state[field] for field in Layout._fields))
        stored = state["labels"]
        if isinstance(stored, int):
            self._adopt(labelling.RangeLabels(layout.n, stored), layout)
        else:
            self._adopt(labelling.from_values(stored.tolist()), layout)

    @classmethod
    def _from_layout(cls, labels: Labels, layout: Layout, degrees: Floats | None = None) -> Self:
        graph = cls.__new__(cls)
        graph._adopt(labels, layout, degrees)
        return graph

    def _adopt(self, labels: Labels, layout: Layout, degrees: Floats | None = None) -> None:
        """Take over a symmetric layout."""
        if labels.n != layout.n:
            raise ValueError(f"the graph has {layout.n} nodes but {labels.n} labels")
        with np.errstate(over="ignore"):
            if degrees is None and not _is_plain(layout):
                degrees = _sum_rows(layout)
            volume = float(len(layout.columns) if degrees is None else degrees.sum())
        if volume == np.inf:
            raise ValueError("the sum of the weights is infinite in float64; scale them down")
        self._labels = labels
        self._layout = layout
        self._degrees = None if degrees is None else read_only(degrees)
        self._volume = volume
        self._derived = Derived()
        self._n_loops = 0 if layout.diagonal is None else int(np.count_nonzero(layout.diagonal))
        self._origin: storage.Origin | None = None
        self._matrix = Matrix(*layout[:3], degrees, layout.diagonal)

    def _degrees_at(self, positions: Any) -> Floats:
        """Some degrees, without the O(n) cost of all."""
        if self._degrees is not None:
            return self._degrees[positions]  # type: ignore[no-any-return]
        offsets = self._layout.offsets
        return np.asarray(offsets[positions + 1] - offsets[positions], np.float64)


def as_graph(data: Any) -> Graph:
    return data if isinstance(data, Graph) else Graph(data)


def _is_plain(layout: Layout) -> bool:
    """Whether the degrees are the lengths of the rows."""
    return layout.weights is None and layout.diagonal is None


def _sum_rows(layout: Layout) -> Floats:
    sums = np.diff(layout.offsets).astype(np.float64)
    if layout.weights is not None:
        has_edges = sums > 0
        sums[has_edges] = np.add.reduceat(layout.weights, layout.offsets[:-1][has_edges])
    return sums if layout.diagonal is None else sums + layout.diagonal

"""The answer of ``nearest``."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .._estimators.result import Stats
from .._labels.base import Labels
from .._support.text import as_table
from .._support.types import Array, Floats, Label, Positions, read_only
from .ranker import RECORD_BYTES

# aspr_candidate, of csrc/ranking/order.h
POSITION_BYTE = 32
RECORD = np.dtype(
    {
        "names": ["score", "error", "lower", "upper", "position"],
        "formats": [np.float64, np.float64, np.float64, np.float64, np.int32],
        "offsets": [0, 8, 16, 24, POSITION_BYTE],
        "itemsize": RECORD_BYTES,
    }
)
ARRAYS = ("nodes", "scores", "lower", "upper")
ROWS_SHOWN = 20


def largest(values: Array, count: int) -> Positions:
    """The places of the largest, in no order."""
    if count >= len(values):
        return np.arange(len(values))
    return np.argpartition(values, -count)[-count:]


def records_of(positions: Positions, scores: Floats, lower: Floats, upper: Floats) -> bytes:
    """For a ``Ranking`` in which nothing was sampled."""
    records = np.zeros(len(positions), RECORD)
    records["position"], records["score"], records["error"] = positions, scores, (upper - lower) / 2
    records["lower"], records["upper"] = lower, upper
    return records[np.lexsort((positions, -scores))].tobytes()


class Ranking:
    """The answer of ``nearest``: nodes, best first, with their scores.

    It has a length, iterates as (label, score), and prints as a table.

    Attributes
    ----------
    certified : bool
        Whether it is proven that no node left out beats one returned by more than ``rtol``.

    Examples
    --------
    >>> found = aspr.nearest(nx.path_graph(3), 0, k=2)
    >>> [(node, round(score, 2)) for node, score in found]
    [(1, 0.46), (0, 0.35)]
    >>> bool((found.lower <= found.scores).all()), found.certified
    (True, True)
    """

    __module__ = "aspr"

    certified: bool

    def __init__(
        self, records: bytes, labels: Labels, certified: bool, work: tuple[int, ...]
    ) -> None:
        self._records = records
        self._labels = labels.lasting(records, RECORD_BYTES // 4, POSITION_BYTE // 4)
        self._work = work
        self.certified = certified

    def _column(self, name: str) -> Array:
        return read_only(np.frombuffer(self._records, RECORD)[name].copy())

    @cached_property
    def nodes(self) -> Array:
        """The labels."""
        return read_only(self._labels.take(np.frombuffer(self._records, RECORD)["position"]))

    @cached_property
    def scores(self) -> Floats:
        """Estimates of their PageRank, between ``lower`` and ``upper``."""
        return self._column("score")

    @cached_property
    def errors(self) -> Floats:
        """One standard error of each score, or half the width of its bounds if none was sampled."""
        return self._column("error")

    @cached_property
    def lower(self) -> Floats:
        """Proven lower bounds on their PageRank."""
        return self._column("lower")

    @cached_property
    def upper(self) -> Floats:
        """Proven upper bounds on their PageRank."""
        return self._column("upper")

    @property
    def stats(self) -> Stats:
        """The work and the memory of the whole search, without the graph's index."""
        return Stats(*self._work)

    def to_dict(self) -> dict[Label, float]:
        """Give the scores by label.

        Returns
        -------
        dict
            From label to score, best first.
        """
        return dict(iter(self))

    def __iter__(self) -> Iterator[tuple[Label, float]]:
        return zip(self.nodes.tolist(), self.scores.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.scores)

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]

    def __repr__(self) -> str:
        rows = zip(*(getattr(self, name)[:ROWS_SHOWN].tolist() for name in ARRAYS), strict=True)
        lines = as_table([("node", "score", "lower", "upper"), *rows])
        if len(self) > ROWS_SHOWN:
            lines.append(f"... and {len(self) - ROWS_SHOWN:,} more")
        return "\n".join(lines)

    def __getstate__(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name) for name in (*ARRAYS, "errors")}
        return {"version": 1, **arrays, "certified": self.certified, "work": self._work}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this ranking was pickled by a later version of aspr; upgrade aspr")
        vars(self).update({name: read_only(state[name]) for name in ARRAYS})
        self.errors = read_only(state.get("errors", (self.upper - self.lower) / 2))
        self.certified, self._work = state["certified"], state["work"]

"""The answer of ``nearest_many``."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from .._labels.base import Labels
from .._labels.stores import from_state, to_state
from .._support.extras import require
from .._support.types import Array, Floats


class Rankings:
    """The answer of ``nearest_many``: one list of nodes for each query.

    Attributes
    ----------
    positions : numpy.ndarray
        Of int64 and of shape (queries, k): places in ``G.nodes``, best first. A list that is
        shorter than k is padded with -1.
    scores : numpy.ndarray
        Their scores, padded with 0.

    Examples
    --------
    >>> found = aspr.nearest_many(nx.path_graph(3), k=1, exclude_seeds=True)
    >>> len(found), found.positions.tolist()
    (3, [[1], [0], [1]])
    """

    __module__ = "aspr"

    def __init__(
        self, positions: Array, scores: Floats, labels: Labels, seeds: Array | range | None
    ) -> None:
        self.positions, self.scores = positions, scores
        self._labels, self._seeds = labels, seeds

    def to_scipy(self) -> Any:
        """Give the scores as ``ppr_matrix`` does.

        Returns
        -------
        scipy.sparse.csr_array
            One row for each query, and one column for each node in the order of ``G.nodes``.
        """
        is_listed = self.positions >= 0
        offsets = np.append(0, np.cumsum(is_listed.sum(axis=1)))
        offsets = offsets.astype(np.int32) if offsets[-1] < 2**31 else offsets
        parts = self.scores[is_listed], self.positions[is_listed].astype(np.int32), offsets
        matrix = sp.csr_array(parts, (len(self), self._labels.n))
        matrix.check_format(full_check=True)
        matrix.sort_indices()
        return matrix

    def to_frame(self) -> Any:
        """Give one row for each listed node.

        Returns
        -------
        pandas.DataFrame
            Its columns are seed, rank from 1, node and score. For seed sets, seed is the number
            of the query, from 0.
        """
        pandas = require("pandas", "pandas", "to_frame")
        rows, ranks = np.nonzero(self.positions >= 0)
        seeds = rows if self._seeds is None else self._labels.take(np.asarray(self._seeds)[rows])
        nodes, scores = self._labels.take(self.positions[rows, ranks]), self.scores[rows, ranks]
        return pandas.DataFrame({"seed": seeds, "rank": ranks + 1, "node": nodes, "score": scores})

    def __len__(self) -> int:
        return len(self.positions)

    def __repr__(self) -> str:
        return f"<aspr.Rankings of {len(self):,} queries, with k={self.positions.shape[1]:,}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, **vars(self), "_labels": to_state(self._labels)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.pop("version") != 1:
            raise ValueError("these rankings were pickled by a later version of aspr; upgrade aspr")
        vars(self).update(state, _labels=from_state(state["_labels"]))

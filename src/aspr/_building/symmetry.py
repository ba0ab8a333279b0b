"""From directed weights to undirected ones, or to an error that names a pair."""

from typing import Any

import numpy as np

from .._core import csr as compressed
from .._core.csr import Csr
from .._labels.base import Labels

METHODS = (None, "max", "sum", "mean")
REMEDY = 'set symmetrize to "max", "sum" or "mean", or keep the directions with DiGraph'


class PairError(ValueError):
    """A fault in the weight of one pair of nodes, whose labels are ``pair``."""

    pair: tuple[Any, Any]


class AsymmetryError(PairError):
    """The two directions of a pair differ."""


def pair_error(
    labels: Labels, row: int, column: int, message: str, kind: type[PairError] = PairError
) -> PairError:
    error = kind(message)
    error.pair = tuple(labels.take(np.array([row, column])).tolist())
    return error


def rounding_level(dtype: Any) -> float:
    """The relative asymmetry that arithmetic in this dtype can explain."""
    return max(1e-10, 4 * float(np.finfo(dtype).eps)) if dtype.kind == "f" else 0.0


def find_asymmetry(matrix: Any, rounding: float) -> tuple[int, int, float, float] | None:
    """(i, j, a_ij, a_ji) for a pair that differs by more than rounding, the larger one first."""
    mirror = matrix.T.tocsr()
    excess = (abs(matrix) * (1 - rounding) - abs(mirror)).tocoo()
    offending = np.flatnonzero(excess.data > 0)
    if len(offending) == 0:
        return None
    i, j = int(excess.row[offending[0]]), int(excess.col[offending[0]])
    return i, j, float(matrix[i, j]), float(matrix[j, i])


def asymmetry_error(labels: Labels, i: int, j: int, forth: float, back: float) -> PairError:
    a, b = labels.name(i), labels.name(j)
    message = (
        f"the graph is directed: {a} -> {b} has weight {forth:.12g} "
        f"but {b} -> {a} has {back:.12g}; {REMEDY}"
    )
    return pair_error(labels, i, j, message, AsymmetryError)


def combine(csr: Csr, method: str) -> Csr:
    """Join the two directions of each pair. A loop has only one, and keeps its weight."""
    matrix = csr.off_diagonal()
    if method == "mean":
        matrix.data /= 2
    mirror = matrix.T.tocsr()
    joined = matrix.maximum(mirror) if method == "max" else matrix + mirror
    return compressed.take_over(joined)._replace(diagonal=csr.diagonal)


def undirected(csr: Csr, labels: Labels, method: str | None, rounding: float) -> Csr:
    """Symmetrise by ``method``. Without one, only asymmetry at rounding level is mended."""
    if method != "sum" and csr.is_symmetric():
        return csr
    if method is None and (found := find_asymmetry(csr.off_diagonal(), rounding)):
        raise asymmetry_error(labels, *found)
    return combine(csr, method or "mean")

"""A checked M-matrix, scaled to a unit diagonal."""

import weakref
from typing import Any

import numpy as np

from .._building import symmetry
from .._core import csr as compressed
from .._core.csr import Csr
from .._labels.stores import RangeLabels
from .._support.types import Floats
from .._workspace.problem import Matrix


class MMatrix:
    """A symmetric matrix with no positive entry off its diagonal, checked and copied once.

    Definiteness is not checked here, since only the blocks that a solve meets need be positive
    definite. Threads can share an instance.

    Parameters
    ----------
    Q : matrix
        A SciPy sparse matrix or a dense array.

    Raises
    ------
    ValueError
        If it is not symmetric, or an entry is positive off the diagonal or is not finite.

    Examples
    --------
    >>> aspr.MMatrix([[2, -1], [-1, 2]]).shape
    (2, 2)
    """

    __module__ = "aspr"

    def __init__(self, Q: Any) -> None:
        csr = Q._csr if isinstance(Q, MMatrix) else _checked_csr(Q)
        diagonal = np.zeros(csr.n) if csr.diagonal is None else csr.diagonal
        self._csr: Csr = csr
        self._labels = RangeLabels(csr.n)
        self._diagonal_range = float(diagonal.min()), float(diagonal.max())
        self._scale: Floats = 1 / np.sqrt(np.where(diagonal == 0, 1, abs(diagonal)))
        self._largest_scale = float(self._scale.max())
        self._matrix = Matrix(
            csr.offsets, csr.columns, _scale_weights(csr, self._scale), self._scale,
            np.sign(diagonal),
        )  # fmt: skip
        self._checked_l1: weakref.ref[Floats] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self._csr.n, self._csr.n

    def to_scipy(self) -> Any:
        """Copy the matrix.

        Returns
        -------
        scipy.sparse.csr_array
            Of float64.
        """
        return self._csr.to_scipy()

    def __repr__(self) -> str:
        return f"<aspr.MMatrix of order {self._csr.n:,}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.to_scipy(),)


def _checked_csr(Q: Any) -> Csr:
    matrix = compressed.as_square(Q, "Q")
    csr = compressed.from_matrix(matrix)
    values = np.ones(len(csr.columns)) if csr.weights is None else csr.weights
    is_valid = (values < 0) & (values > -np.inf)
    if not is_valid.all():
        bad = int(np.argmin(is_valid))
        i, j = csr.entry(bad)
        raise ValueError(
            f"Q[{i}, {j}] is {values[bad]:g}, but an M-matrix has no positive, NaN or infinite "
            "off-diagonal entry; use a general QP solver for such a matrix"
        )
    if csr.diagonal is not None and not np.isfinite(csr.diagonal).all():
        i = int(np.argmin(np.isfinite(csr.diagonal)))
        raise ValueError(f"Q[{i}, {i}] is {csr.diagonal[i]:g}, but Q must be finite")
    if csr.is_symmetric():
        return csr
    rounding = symmetry.rounding_level(matrix.dtype)
    if found := symmetry.find_asymmetry(csr.off_diagonal(), rounding):
        i, j, forth, back = found
        raise ValueError(
            f"Q is not symmetric: Q[{i}, {j}] is {forth:.12g} but Q[{j}, {i}] is {back:.12g}; "
            "(Q + Q.T) / 2 has the same objective"
        )
    return symmetry.combine(csr, "mean")


def _scale_weights(csr: Csr, scale: Floats) -> Floats | None:
    """-Q_ij / sqrt(Q_ii Q_jj)."""
    if csr.weights is None:
        return None
    scaled = np.empty(len(csr.weights))
    # Anything above 1 makes a block indefinite, so a cap changes no answer that exists.
    Matrix(*csr[:3], scale).scale(1e100, scaled)
    return scaled

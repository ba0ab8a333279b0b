"""A checked M-matrix, scaled to a unit diagonal."""

import weakref
from typing import Any

import numpy as np

from .._graph import layout as layouts
from .._graph import symmetry
from .._graph.labels import RangeLabels
from .._graph.layout import Layout
from .._types import Floats
from .._workspace.problem import Matrix


class MMatrix:
    """A symmetric matrix with no positive entry off its diagonal, checked and copied once.

    ``Q`` is a SciPy sparse matrix or array, or a dense array. Definiteness is not checked here:
    only the blocks that a solve meets need be positive definite. Threads can share an instance.
    """

    __module__ = "aspr"

    def __init__(self, Q: Any) -> None:
        layout = Q._layout if isinstance(Q, MMatrix) else _checked_layout(Q)
        diagonal = np.zeros(layout.n) if layout.diagonal is None else layout.diagonal
        self._layout: Layout = layout
        self._labels = RangeLabels(layout.n)
        self._diagonal_range = float(diagonal.min()), float(diagonal.max())
        self._scale: Floats = 1 / np.sqrt(np.where(diagonal == 0, 1, abs(diagonal)))
        self._largest_scale = float(self._scale.max())
        self._matrix = Matrix(
            layout.offsets, layout.columns, _scale_weights(layout, self._scale), self._scale,
            np.sign(diagonal),
        )  # fmt: skip
        self._checked_l1: weakref.ref[Floats] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self._layout.n, self._layout.n

    def to_scipy(self) -> Any:
        """A copy of Q, as a float64 ``csr_array``."""
        return self._layout.to_scipy()

    def __repr__(self) -> str:
        return f"<aspr.MMatrix of order {self._layout.n:,}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.to_scipy(),)


def _checked_layout(Q: Any) -> Layout:
    matrix = layouts.as_square(Q, "Q")
    layout = layouts.from_matrix(matrix)
    values = np.ones(len(layout.columns)) if layout.weights is None else layout.weights
    is_valid = (values < 0) & (values > -np.inf)
    if not is_valid.all():
        bad = int(np.argmin(is_valid))
        i, j = layout.entry(bad)
        raise ValueError(
            f"Q[{i}, {j}] is {values[bad]:g}, but an M-matrix has no positive, NaN or infinite "
            "off-diagonal entry; use a general QP solver for such a matrix"
        )
    if layout.diagonal is not None and not np.isfinite(layout.diagonal).all():
        i = int(np.argmin(np.isfinite(layout.diagonal)))
        raise ValueError(f"Q[{i}, {i}] is {layout.diagonal[i]:g}, but Q must be finite")
    if layout.is_symmetric():
        return layout
    rounding = symmetry.rounding_level(matrix.dtype)
    if found := symmetry.find_asymmetry(layout.off_diagonal(), rounding):
        i, j, forth, back = found
        raise ValueError(
            f"Q is not symmetric: Q[{i}, {j}] is {forth:.12g} but Q[{j}, {i}] is {back:.12g}; "
            "(Q + Q.T) / 2 has the same objective"
        )
    return symmetry.combine(layout, "mean")


def _scale_weights(layout: Layout, scale: Floats) -> Floats | None:
    """-Q_ij / sqrt(Q_ii Q_jj)."""
    if layout.weights is None:
        return None
    scaled = np.empty(len(layout.weights))
    # Anything above 1 makes a block indefinite, so a cap changes no answer that exists.
    Matrix(*layout[:3], scale).scale(1e100, scaled)
    return scaled

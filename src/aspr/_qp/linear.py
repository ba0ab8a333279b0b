"""The linear term b - l1, in the sparse form of the kernels."""

import weakref
from typing import Any, NamedTuple

import numpy as np

from .._nodes import seeds as vectors
from .._support import checks
from .._support.types import Floats, Positions
from .matrix import MMatrix


class LinearTerm(NamedTuple):
    """b - l1 is ``values`` at ``nodes``, and -rate * factor elsewhere. No factor stands for 1."""

    nodes: Positions
    values: Floats
    rate: float
    factor: Floats | None


def parse(Q: MMatrix, b: Any, l1: Any) -> LinearTerm:
    penalty = _parse_l1(Q, l1)
    with np.errstate(over="ignore"):
        if vectors.is_sparse_form(b):
            nodes, values = vectors.sparse_entries(Q._labels, b, "b")
            _check_finite(values)
        else:
            dense = _dense(Q, b, "b")
            _check_finite(dense)
            nodes, values = penalty.nodes, penalty.values
            net = dense - penalty.rate * (1 if penalty.factor is None else penalty.factor)
            net[nodes] += values
            nodes = np.flatnonzero(net > 0).astype(np.int32)
            return LinearTerm(nodes, net[nodes], 1.0, np.maximum(-net, 0))
        nodes, values = vectors.add_repeats(
            np.concatenate([nodes, penalty.nodes]), np.concatenate([values, penalty.values])
        )
        values -= penalty.rate * (1 if penalty.factor is None else penalty.factor[nodes])
    return LinearTerm(nodes, values, penalty.rate, penalty.factor)


def _parse_l1(Q: MMatrix, l1: Any) -> LinearTerm:
    """-l1 as a linear term."""
    no_entries = np.empty(0, np.int32), np.empty(0)
    if vectors.is_sparse_form(l1):
        nodes, values = vectors.sparse_entries(Q._labels, l1, "l1")
        vectors.check_nonnegative(Q._labels, nodes, values, "l1")
        return LinearTerm(*vectors.add_repeats(nodes, -values), 0.0, None)
    if np.ndim(l1) == 0:
        rate = checks.real("l1", l1.item() if isinstance(l1, np.ndarray) else l1)
        if not 0 <= rate < np.inf:
            raise ValueError(f"l1 must be finite and not negative, got {l1!r}")
        return LinearTerm(*no_entries, rate, None)
    factor = _dense(Q, l1, "l1")
    owner = _frozen_owner(factor)
    if owner is None or Q._checked_l1 is None or Q._checked_l1() is not owner:
        if not (factor.min() >= 0 and factor.max() < np.inf):
            vectors.check_nonnegative(Q._labels, np.arange(len(factor)), factor, "l1")
        Q._checked_l1 = None if owner is None else weakref.ref(owner)
    return LinearTerm(*no_entries, 1.0, factor)


def _frozen_owner(vector: Floats) -> Floats | None:
    """The read-only array that the vector is all of. Checking that once keeps solves local."""
    owner = vector if vector.base is None else vector.base
    is_whole = isinstance(owner, np.ndarray) and owner.flags.owndata and owner.dtype == vector.dtype
    return owner if is_whole and owner.size == vector.size and not owner.flags.writeable else None


def _dense(Q: MMatrix, vector: Any, name: str) -> Floats:
    n = Q.shape[0]
    values = checks.floats(f"the entries of {name}", vector)
    if values.shape not in ((n,), (n, 1), (1, n)):
        raise ValueError(f"{name} must be a vector of length {n}, got shape {values.shape}")
    return values.reshape(n)


def _check_finite(b: Floats) -> None:
    if not np.isfinite(b).all():
        raise ValueError(f"b must be finite, but it holds {b[~np.isfinite(b)][0]}")

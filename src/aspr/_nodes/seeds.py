"""Weights on nodes: seeds, and the other sparse vectors that users give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._core.protocol import Seeds
from .._labels.base import Labels
from .._support import checks
from .._support.foreign import is_pandas, native
from .._support.types import Floats, Positions
from .parse import Role, locate, parse_nodes

SEED = Role("seed", "dict of label -> weight (nearest and pagerank also take reset=weights)")


class NoSeedError(ValueError):
    """Every seed was passed over."""

    def __init__(self, *_: object) -> None:
        super().__init__("no seed is a node of the graph, so there is nothing to start from")


def parse_seed(labels: Labels, seed: Any, ignores: bool = False) -> Seeds:
    position = labels.find(seed)
    if position >= 0:
        return position
    is_plain = type(seed) in (list, dict, set)
    if not is_plain and sp.issparse(seed := native(seed)):
        entries = visible(labels, *sparse_entries(labels, seed, "seed"), ignores)
        return distribution(labels, *entries, "seed")
    if not is_plain and is_pandas(seed, "Series") and seed.dtype.kind in "iuf":
        raise TypeError(
            "a pandas Series of numbers could hold either labels or weights; pass .tolist() for "
            f"labels, or, as from .to_dict(), a {SEED.other_form}"
        )
    role = SEED._replace(ignores=True) if ignores else SEED
    if isinstance(seed, Mapping):
        positions, weights = locate(labels, list(seed), role), _values(seed, "seed")
    else:
        weights = np.ones(len(positions := parse_nodes(labels, seed, role)))
    if len(positions) == 0:
        raise NoSeedError if ignores else ValueError("the seed is empty; name at least one node")
    return distribution(
        labels, *(present(positions, weights) if ignores else (positions, weights)), "seed"
    )


def present(positions: Positions, weights: Floats) -> tuple[Positions, Floats]:
    """Without the labels that were passed over."""
    if (is_node := positions >= 0).all():
        return positions, weights
    if not weights[is_node].any():
        raise NoSeedError
    return positions[is_node], weights[is_node]


def visible(
    labels: Labels, positions: Positions, weights: Floats, ignores: bool
) -> tuple[Positions, Floats]:
    """Of weights by position, those at the nodes that no view hides."""
    if (is_hidden := labels.are_hidden(positions)) is None:
        return positions, weights
    if weights.any() and not weights[~is_hidden].any():
        raise NoSeedError if ignores else ValueError(*NoSeedError().args)
    return positions[~is_hidden], weights[~is_hidden]


def distribution(
    labels: Labels, positions: Positions, weights: Floats, role: str
) -> tuple[Positions, Floats]:
    positions, weights = add_repeats(positions, _scaled(labels, positions, weights, role))
    return positions, weights / weights.sum()


def parse_seed_or_reset(labels: Labels, seed: Any, reset: Any, ignores: bool = False) -> Seeds:
    """``reset`` is a dense vector of weights by position, or a pandas Series of them by label."""
    if reset is None:
        return parse_seed(labels, seed, ignores)
    if seed is not None:
        raise ValueError("give seed or reset, not both: seed names nodes, and reset weighs all")
    if is_sparse_form(reset := native(reset)):
        return parse_seed(labels, reset, ignores)
    weights = checks.floats("the reset weights", reset)
    if is_pandas(reset, "Series"):
        positions = locate(labels, reset.index.to_numpy(), Role("the reset label", ignores=ignores))
        return distribution(labels, *present(positions, weights), "reset")
    labels.require_positions("reset by position, unlike a dict or a Series,")
    if weights.shape != (labels.n,):
        raise ValueError(
            f"reset must have length {labels.n}, one weight for each node; got shape "
            f"{weights.shape}. To name nodes, use seed"
        )
    if weights.all():
        positions = np.arange(labels.n, dtype=np.int32)
    else:
        positions = np.flatnonzero(weights).astype(np.int32)
        weights = weights[positions]
    positions, weights = visible(labels, positions, weights, ignores)
    weights = _scaled(labels, positions, weights, "reset")
    return positions, weights / weights.sum()


def _scaled(labels: Labels, positions: Positions, weights: Floats, role: str) -> Floats:
    """A power of two scales exactly, and keeps the sum finite."""
    check_nonnegative(labels, positions, weights, f"{role} weight")
    if not weights.any():
        raise ValueError(
            f"the {role} weights are all zero; give at least one node a positive weight"
        )
    largest = weights.max()
    scaled: Floats = (
        weights if 1e-100 < largest < 1e100 else np.ldexp(weights, -np.frexp(largest)[1])
    )
    return scaled


def is_sparse_form(vector: Any) -> bool:
    return isinstance(vector, Mapping) or sp.issparse(vector)


def sparse_entries(labels: Labels, vector: Any, role: str) -> tuple[Positions, Floats]:
    """The positions and values of a dict by label, or of a sparse vector by position."""
    n = labels.n
    if not sp.issparse(vector):
        values = _values(vector, role)
        return labels.positions(list(vector), role), values
    labels.require_positions(f"a sparse {role} vector")
    if vector.shape not in ((n,), (1, n), (n, 1)):
        raise ValueError(f"a sparse {role} vector must have length {n}, got shape {vector.shape}")
    entries = vector.tocoo()
    positions = entries.coords[0 if vector.shape[0] == n else 1]
    if len(positions) and not 0 <= positions.min() <= positions.max() < n:
        raise ValueError(f"the sparse {role} vector is corrupt: an index is out of range")
    return positions, checks.floats(f"the {role} values", entries.data)


def _values(by_label: Mapping[Any, Any], role: str) -> Floats:
    values = checks.floats(f"the {role} values", list(by_label.values()))
    if values.ndim != 1:
        raise TypeError(f"each {role} value must be one number")
    return values


def check_nonnegative(labels: Labels, positions: Positions, values: Floats, what: str) -> None:
    is_valid = (values >= 0) & (values < np.inf)
    if not is_valid.all():
        bad = np.argmin(is_valid)
        shown = "NaN" if np.isnan(values[bad]) else f"{values[bad]:g}"
        raise ValueError(
            f"the {what} of {labels.name(positions[bad])} is {shown}; "
            "it must be finite and not negative"
        )


def add_repeats(positions: Positions, values: Floats) -> tuple[Positions, Floats]:
    """Ascending int32 positions, each once, without those whose values add up to 0."""
    unique, inverse = np.unique(positions, return_inverse=True)
    sums = np.bincount(inverse, values, len(unique)).astype(np.float64, copy=False)
    return unique[sums != 0].astype(np.int32), sums[sums != 0]


def seed_arrays(seeds: Seeds) -> tuple[Positions, Floats]:
    return (np.array([seeds], np.int32), np.ones(1)) if isinstance(seeds, int) else seeds

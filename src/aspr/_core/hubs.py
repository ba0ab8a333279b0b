"""A table of hubs as it is stored. csrc/ranking/hubs.h says what its parts mean."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from .._support.types import Array
from .derived import Derived

N_COMMON, N_SPANS, SPAN = 240, 12, 32
ROW = np.dtype([
    ("total", "<f4"), ("noise", "<f4"), ("rest", "<f4"), ("unused", "<f4"),
    ("cuts", "<f4", N_SPANS), ("common", "<f4", N_COMMON),
    ("best", [("node", "<i4"), ("excess", "<f4")], N_SPANS * SPAN),
])  # fmt: skip


@dataclass(frozen=True, eq=False)
class HubTable:
    damping: float
    power: float
    most_prior: float
    spread: float
    caution: float
    row_of: Array
    prior: Array
    """Its sign bit is set at the nodes outside the table's ``among``."""
    common: Array
    rows: Array
    """As bytes."""
    hashes: Array | None = None
    """Of the rows of a mapped file."""
    derived: Derived = field(default_factory=Derived, init=False)

    @property
    def n_hubs(self) -> int:
        return len(self.rows) // ROW.itemsize

    @cached_property
    def among(self) -> Array | None:
        """As a mask, unless it is all nodes."""
        is_outside = np.signbit(self.prior)
        return ~is_outside if is_outside.any() else None

    def checked(self, n: int) -> "HubTable":
        """All but the rows."""
        shapes = self.row_of.shape, self.prior.shape, self.common.shape, self.rows.shape
        if not (
            shapes == ((n,), (n,), (N_COMMON,), (max(self.n_hubs, 1) * ROW.itemsize,))
            and self.row_of.max() < self.n_hubs
            and self.common.max() < n
            and np.isfinite(self.prior).all()
            and all(0 <= each < math.inf for each in (self.most_prior, self.spread, self.caution))
        ):
            raise ValueError("its table of hubs is not valid")
        return self

    def to_state(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.init}

    def __reduce__(self) -> tuple[Any, ...]:
        return table_from_state, (self.to_state(),)


def table_from_state(state: dict[str, Any]) -> HubTable:
    """Arrays from Dask may not be aligned."""
    arrays = {name: each for name, each in state.items() if isinstance(each, np.ndarray)}
    aligned: dict[str, Any] = {
        name: np.require(each, None, ["C", "A"]) for name, each in arrays.items()
    }
    aligned["rows"] = np.require(aligned["rows"].view(np.float32), None, "A").view(np.uint8)
    return HubTable(**state | aligned).checked(len(state["row_of"]))

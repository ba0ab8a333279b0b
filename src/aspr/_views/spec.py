"""What a view asks for, from the arguments of ``view``."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._core.core import Core
from .._core.protocol import Scale
from .._labels.base import Labels
from .._nodes.parse import Role, is_one, parse_nodes
from .._support import checks
from .._support.foreign import is_pandas, native
from .._support.types import Array, Floats

HIDE = Role("the hide label", "boolean mask", is_filter=True, sees_hidden=True)
MOST_LISTED = 20
LARGEST_VOLUME = 1e300


class Spec(NamedTuple):
    factors: Floats | None = None
    """For each relation."""
    hidden: Array | None = None
    """Ascending int32 positions, of which there is one at least."""
    direction: str = "out"

    @property
    def is_plain(self) -> bool:
        """Whether it changes at most the direction."""
        return self.factors is None and self.hidden is None

    @property
    def ways(self) -> tuple[bool, ...]:
        """For each side of the graph whose edges it has, whether that is turned round."""
        return {"out": (False,), "in": (True,), "both": (False, True)}[self.direction]

    def scale(self, base: Core) -> Scale:
        """Bounds on its degrees, which need no edge of the view."""
        own = (base.reversed() if self.direction == "in" else base).scale()
        if self.direction == "both":
            own = own._replace(
                largest_degree=own.largest_degree + base.reversed().scale().largest_degree,
                n_entries=2 * own.n_entries,
            )
        least, most = 1.0, 1.0
        if self.factors is not None and (most := float(self.factors.max()) or 1):
            least = float(self.factors.min(where=self.factors > 0, initial=most))
        floor = base.relations.least if base.relations else base.least_weight()
        largest = most * own.largest_degree * (1 + 1e-12)
        return Scale(
            max(min(least * floor, largest), 5e-324), largest, most * own.mean_weight, own.n_entries
        )


def parse_spec(
    base: Core,
    labels: Labels,
    earlier: Spec,
    relations: Any,
    weights: Any,
    hide: Any,
    direction: str,
) -> Spec:
    """Of a view of the view ``earlier``, whose nodes have those labels."""
    checks.choice("direction", direction, ("out", "in", "both"))
    factors, hidden = _parse_factors(base, relations, weights), earlier.hidden
    if earlier.factors is not None:
        with np.errstate(over="ignore"):
            factors = earlier.factors * (1 if factors is None else factors)
    if factors is not None and not float(factors.max()) * max(base.volume, 1) < LARGEST_VOLUME:
        raise ValueError("the weights of this view are too large for float64; scale them down")
    if hide is not None and len(named := parse_nodes(labels, hide, HIDE)):
        hidden = np.unique(named if hidden is None else np.append(hidden, named)).astype(np.int32)
    if not base.directed or "both" in (direction, earlier.direction):
        direction = "both" if base.directed else "out"
    else:
        direction = "out" if direction == earlier.direction else "in"
    return Spec(factors, hidden, direction)


def _parse_factors(base: Core, relations: Any, weights: Any) -> Floats | None:
    if relations is None and weights is None:
        return None
    if relations is not None and weights is not None:
        raise ValueError("give relations or weights, not both: each says what a relation weighs")
    if not base.relations:
        raise ValueError(
            "this graph has no relations; make it by from_edges with relation, or by read_graph "
            "with keep_relations=True"
        )
    known = base.relations.labels
    if weights is not None:
        if isinstance(weights, Mapping):
            raise TypeError(
                "weights is an array in the order of G.relations; pass a dict as relations"
            )
        factors = checks.floats("the weights", weights).copy()
        if factors.shape != (known.n,):
            raise ValueError(
                f"weights must have one factor for each of the {known.n:,} relations, got shape "
                f"{factors.shape}"
            )
    else:
        factors = _by_name(known, native(relations))
    if not (factors.min() >= 0 and factors.max() < math.inf):
        bad = int(np.argmin((factors >= 0) & (factors < math.inf)))
        raise ValueError(
            f"the weight of the relation {known.name(bad)} is {factors[bad]:g}; it must be finite "
            "and at least 0"
        )
    return factors


def _by_name(known: Labels, given: Any) -> Floats:
    if is_pandas(given, "Series") and given.dtype.kind in "iuf":
        raise TypeError(
            "a Series could hold relations or weights; pass its .tolist() or .to_dict()"
        )
    names = [given] if is_one(known, given) else list(given)
    found = known.locate(names, "the relation")
    for at in (found < 0).nonzero()[0][:1]:
        listed = ", ".join(map(repr, known.take(np.arange(min(known.n, MOST_LISTED))).tolist()))
        more = f", and {known.n - MOST_LISTED:,} more" * (known.n > MOST_LISTED)
        raise ValueError(f"the graph has no relation {names[at]!r}; it has {listed}{more}")
    factors, values = np.zeros(known.n), np.ones(len(names))
    if isinstance(given, Mapping):
        values = checks.floats("the weights of the relations", list(given.values()))
    if values.shape != found.shape:
        raise TypeError("the weight of each relation must be one number")
    factors[found] = values
    return factors

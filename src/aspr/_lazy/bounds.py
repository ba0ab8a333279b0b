"""The proven bounds of a search on a region. docs/method.md derives them.

They rest on the edges alone, unless the score is divided by a degree.
"""

from typing import NamedTuple

import numpy as np

from .._support.types import Floats, Positions
from .region import Region


class Bounds(NamedTuple):
    """Of each position. The last stands for every node that has not been met."""

    lower: Floats
    upper: Floats


class Walks(NamedTuple):
    """``x`` is the PageRank of walks that end at a dangling node or at one that is not read.

    ``error`` bounds its l1 error, and ``frontier`` has the unread nodes that such walks come to.
    """

    region: Region
    seeds: Positions
    damping: float
    x: Floats
    error: float
    frontier: Positions

    @property
    def steps(self) -> float:
        """c / (1 - c): the mass that a walk goes on to place, over what it places where it is."""
        return self.damping / (1 - self.damping)


def unplaced(w: Walks) -> float:
    """U = c / (1 - c) * (the sum of x over the frontier + error)."""
    return w.steps * float(w.x[w.frontier].sum()) + (w.steps * w.error if len(w.frontier) else 0)


def level(w: Walks, degrees: Bounds) -> float:
    """l = c / (1 - c) * the largest (x + error) / d over the frontier.

    On an undirected graph, no node gets more of U for each unit of degree than that.
    """
    if w.region.directed:
        return np.inf
    return w.steps * float(((w.x[w.frontier] + w.error) / degrees.lower[w.frontier]).max(initial=0))


def gain(w: Walks, degrees: Bounds) -> Floats:
    """g = min(U, l * d): the most that a node can still get."""
    return np.fmin(unplaced(w), level(w, degrees) * degrees.upper)


def least_total(w: Walks, degrees: Bounds) -> Floats | float:
    """T = sum(x) + U - 2 error / (1 - c), if no walk is lost.

    Where one may end at a dangling node, T = sum(x) + g - error: the sum grows by the node's gain.
    """
    if w.region.directed or not w.region.nodes.is_read[w.seeds].all():
        totals: Floats = w.x.sum() + gain(w, degrees) - w.error
        return totals.clip(0)
    return max(float(w.x.sum()) + unplaced(w) - 2 * w.error / (1 - w.damping), 0)


def lower(w: Walks) -> Floats:
    """PageRank >= (x - error) / (sum(x) + U + error)."""
    return np.maximum(w.x - w.error, 0) / (w.x.sum() + unplaced(w) + w.error)  # type: ignore[no-any-return]


def upper(w: Walks, degrees: Bounds) -> Floats:
    """PageRank <= (x + g + error) / T."""
    return (w.x + gain(w, degrees) + w.error) / least_total(w, degrees)


def upper_over_degree(w: Walks, degrees: Bounds, known: Bounds, power: float) -> Floats:
    """PageRank / d^p <= ((x + error) / d^p + min(U, l * d) / d^p) / T.

    Where d is unknown, the first term is largest at the least d, and the second at d = U / l.
    """
    mass, height = unplaced(w), level(w, known)
    peak = np.clip(mass / height if height else 0, *degrees)
    placed = np.where((w.x > 0) | (degrees.lower > 0), (w.x + w.error) / degrees.lower**power, 0)
    gained = np.nan_to_num(np.fmin(mass, height * peak) / peak**power)
    return (placed + gained) / np.min(least_total(w, known))  # type: ignore[no-any-return]


def degree_bounds(region: Region, trusts_told: bool) -> Bounds:
    """A node that is not read has at least the weight of its known edges."""
    nodes, least = region.nodes, region.least_degrees()
    is_told = (nodes.degree >= least) & trusts_told
    most = np.where(nodes.is_read, least, np.inf)
    return Bounds(np.where(is_told, nodes.degree, least), np.where(is_told, nodes.degree, most))


def bounds(w: Walks, power: float) -> Bounds:
    """Of PageRank over this power of the degree, widened for rounding."""
    region, known = w.region, degree_bounds(w.region, trusts_told=power > 0)
    rounding = np.finfo(float).eps * (region.n_fetched + region.n + 16)
    with np.errstate(all="ignore"):
        plain = Bounds(lower(w) * (1 - rounding), np.fmin(upper(w, known) * (1 + rounding), 1))
        if not power:
            return plain
        degrees = Bounds(*(np.where(known.upper == 0, region.mean_weight(), d) for d in known))
        highest = upper_over_degree(w, degrees, known, power) * (1 + rounding)
        return Bounds(
            plain.lower / degrees.upper**power, np.fmin(highest, plain.upper / degrees.lower**power)
        )

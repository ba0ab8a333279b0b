"""A guess at the edges that a query has not read. Only the scores use it, never the bounds.

All the unknown part of the graph becomes one node, the *pool*. An unread node sends mass back along
its known edges, and the rest to the pool. The pool deals it out as a random edge would.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core import csr as compressed
from .._core.core import Core
from .._core.protocol import Seeds
from .._labels.stores import RangeLabels
from .._support.types import Array, Floats, Positions
from .region import Region

N_HUBS = 200
LEAST_BY_LINKS = 0.15
"""Degrees know nothing of where the seeds are, so the known edges always have this much say."""


def guessed_degrees(region: Region) -> Floats:
    """An unknown degree is the known part, and the median of what the other nodes have besides."""
    degrees, least = region.nodes.degree, region.least_degrees()
    is_known = ~np.isnan(degrees)
    rests = (degrees - region.nodes.weight_in * (not region.directed))[is_known]
    usual = float(np.median(rests)) if len(rests) else 1
    return np.where(is_known, np.fmax(degrees, least), least + max(usual, 0))


class Guess(NamedTuple):
    graph: Core
    """The known edges and the guessed ones, directed. The last node is the pool, and dangles."""
    shares: Floats
    """The chance that an unknown edge leads to each node. The rest goes to nodes not yet met."""

    def scores(
        self, seeds: Seeds, damping: float, solve: Callable[[Core, Seeds], Floats]
    ) -> Floats:
        """PageRank is linear in its seeds, so what the pool deals out is a second solve.

        ``solve`` gives the PageRank of walks that end at a dangling node.
        """
        c, x = damping, solve(self.graph, seeds)
        if dealt := float(self.shares.sum()):
            met = np.flatnonzero(self.shares).astype(np.int32)
            more = solve(self.graph, (met, self.shares[met] / dealt))
            # Of the mass that takes an unknown edge, this share comes to a node that was met.
            returned = dealt / (1 - c + c * dealt)
            x += more * returned * x[-1] / max(1 - c - returned * more[-1], (1 - c) ** 2)
            x[-1] *= 1 - returned
        x[-1] /= 1 - c
        return x / float(x.sum())


def guess(region: Region, frontier: Positions) -> Guess:
    nodes, n = region.nodes, region.n
    degrees = guessed_degrees(region)
    is_out = ~nodes.is_read[region.heads]
    tails, heads, weights = region.tails[is_out], region.heads[is_out], region.weights[is_out]
    known = np.bincount(heads, weights, n)
    reciprocity = _reciprocity(region) if region.directed else 1
    with np.errstate(all="ignore"):
        back = np.fmin(reciprocity, degrees / known)
    unknown = np.maximum(degrees - back * known, 0)
    by_links = _shares_by_links(region, is_out | region.directed)
    by_degree = _shares_by_degree(region, unknown, by_links)
    shares = by_links + reciprocity * (1 - LEAST_BY_LINKS) * (by_degree - by_links)
    shares /= max(shares.sum(), 1)
    looped = np.flatnonzero(nodes.loop)
    parts: list[tuple[Array, Array, Array]] = [
        (region.tails, region.heads, region.weights),
        (heads, tails, back[heads] * weights),
        (frontier, np.full(len(frontier), n - 1), unknown[frontier]),
        (looped, looped, nodes.loop[looped]),
    ]
    rows, columns, values = (np.concatenate(each) for each in zip(*parts, strict=True))
    model = Core(RangeLabels(n), compressed.from_entries(n, rows, columns, values), True)
    model.may_change = True
    return Guess(model, shares)


def _reciprocity(region: Region) -> float:
    """The share of the edges between read nodes that have one the other way."""
    is_inner = region.nodes.is_read[region.heads]
    tails, heads = (ends[is_inner].astype(np.int64) for ends in (region.tails, region.heads))
    return float(np.isin(heads << 32 | tails, tails << 32 | heads).mean()) if len(tails) else 0


def _shares_by_links(region: Region, is_sampled: Array) -> Floats:
    """Known edges are a sample of where the unknown ones lead. The edge by which a node was found
    says nothing of that, so one edge into each is left out, and their share stays in the pool.
    """
    weights = region.weights * is_sampled
    inflow = np.bincount(region.heads, weights, region.n) / (weights.sum() or 1)
    return inflow * (1 - 1 / np.maximum(region.nodes.n_in, 1))


def _shares_by_degree(region: Region, unknown: Floats, by_links: Floats) -> Floats:
    """Where edges go both ways, a node's share is its unknown weight over the graph's volume. The
    hubs show that volume, since the sample is large for them.
    """
    nodes = region.nodes
    is_told = ~np.isnan(nodes.degree) & (nodes.n_in > 0)
    unknown = np.where(is_told & (region.directed | ~nodes.is_read), unknown, 0)
    hubs = np.argpartition(-unknown, min(N_HUBS, region.n - 1))[:N_HUBS]
    hubs = hubs[unknown[hubs] > 0]
    per_weight = by_links[hubs].sum() / (unknown[hubs].sum() or 1)
    return np.where(is_told, per_weight * unknown, by_links)

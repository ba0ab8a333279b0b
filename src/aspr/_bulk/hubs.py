"""The making of a table of hubs. docs/method.md has the reasons for each step."""

import math
from contextlib import closing
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._batch.job import Job, Settings
from .._core.core import Core
from .._core.hubs import N_COMMON, N_SPANS, ROW, SPAN, HubTable
from .._nodes.filters import Filter
from .._nodes.queries import Queries
from .._ranking.nearest import RTOL
from .._ranking.ranking import largest
from .._support.progress import progress_bar
from .._support.scratch import strides
from .._support.threads import Stop, map_in_order
from .._support.types import Array, Floats
from .lanes import LANES, order_nearby
from .pilot import Pilot
from .route import Plan
from .scoring import Scoring, nearby_first, scoring_of

MOST_HUBS = 32_000_000 // ROW.itemsize - 1
LEAST_EDGES = {False: 8, True: 4}
"""Of a hub, by whether the graph is directed. A node with fewer is cheaper to push."""
NOISE, FINEST_NOISE = 0.005, 0.0002
"""The relative error aimed for in a row's highest values."""
LEAST_NOISE = 0.001
"""No less is reported, since it is measured on the highest values alone."""
N_COMPARED = 128
MOST_GROUP_WORK = 1e8
MOST_WORK = 4e9
"""For the default table, in entries."""
LEAST_GAIN = 1.3
SPREADS = 0.25, 0.5, 1, 4
MOST_CAUTION = 4
WRONG_SHARES = 0.15, 0.3
"""Times rtol: the share of wrong nodes that a table may always give, and may never."""
PILOT_GROUPS, PILOT_K = 24, 32
PILOTS = {PILOT_K: 1, 10: 1, 200: 4}
"""The lengths of list on which a table is tried, each on every so many groups of the sample."""


def _commonest(weights: Array) -> Array:
    """Ties go to the lower position, since NumPy's selection breaks them by the processor."""
    least = weights[largest(weights, N_COMMON)].min()
    nodes = np.flatnonzero((weights >= least) & (weights > 0))
    return np.sort(nodes[np.argsort(-weights[nodes], kind="stable")[:N_COMMON]])


class Builder:
    def __init__(self, graph: Core, scoring: Scoring, power: float, n_threads: int) -> None:
        self.graph, self.power, self.n_threads = graph, power, n_threads
        self.damping, self.prior = scoring.damping, scoring.prior
        self.factor = np.ones(graph.n, np.float32) if scoring.factor is None else scoring.factor
        weighed = self.prior * self.factor
        self.common = _commonest(weighed)
        others = self.factor.copy()
        others[self.common] = weighed[self.common] = 0
        self.most_prior = float(weighed.max())
        self.others_prior = float(self.prior.sum(where=others > 0, dtype=np.float64))
        self.scoring = Scoring(self.damping, self.prior, others, 1, (False, False))
        self.first_threshold = 1e-5
        self.solved, self.rows, self.work = np.empty(0, np.int32), np.empty(0, ROW), 0.0

    def candidates(self, least_edges: int) -> Array:
        """The most useful first."""
        lengths = np.diff(self.graph.csr.offsets)
        use = self.prior * lengths if self.graph.directed else self.prior
        nodes = np.flatnonzero(lengths >= least_edges)
        return nodes[np.argsort(-use[nodes], kind="stable")].astype(np.int32)

    @cached_property
    def hubs(self) -> Array:
        return self.candidates(LEAST_EDGES[self.graph.directed])[:MOST_HUBS]

    def row_cost(self, hubs: Array) -> float:
        """From one group in the middle, whose threshold the others then start near."""
        order = hubs[nearby_first(self.graph, hubs)]
        group = order[len(order) // (2 * LANES) * LANES :][:LANES]
        _, work, threshold = self.solve(group, Stop())
        self.first_threshold = 3 * threshold
        return work / len(group)

    def table(self, hubs: Array, progress: bool | None) -> HubTable:
        """With the rows of these, and of those that earlier calls were given."""
        hubs = hubs[nearby_first(self.graph, hubs)]
        groups, pieces = [hubs[part] for part in strides(len(hubs), LANES)], [self.rows]
        with (
            closing(map_in_order(self.solve, groups, self.n_threads)) as run,
            progress_bar(progress, "hubs", len(hubs), "hub") as advance,
        ):
            for found, work, _ in run:
                pieces.append(found)
                self.work += work
                advance(len(found))
        self.rows = rows = np.concatenate(pieces)
        self.solved = np.append(self.solved, hubs)
        row_of = np.full(self.graph.n, -1, np.int32)
        row_of[self.solved] = np.arange(len(rows))
        common = np.pad(self.common, (0, N_COMMON - len(self.common)), constant_values=-1)
        prior = np.where(self.factor > 0, self.prior, -self.prior)
        facts = self.damping, self.power, self.most_prior, SPREADS[0], 1.0
        return HubTable(*facts, row_of, prior, common.astype(np.int32), rows.view(np.uint8))

    def solve(self, hubs: Array, stop: Stop) -> tuple[Array, float, float]:
        """The rows of a group, its work and its last threshold.

        The error falls as the threshold does, so under half of the last change is left.
        """
        threshold, noise = self.first_threshold, np.ones(len(hubs))
        common = np.tile(self.common, (len(hubs), 1))
        with self.scoring.lanes(self.graph) as lanes:
            lanes.load(*Queries(hubs).as_sets(), stop.check)
            goes_on = lanes.settle(threshold, math.sqrt(threshold) / 2, MOST_GROUP_WORK / 2)
            watched = np.hstack([common, lanes.best(N_COMPARED)[0]])
            last, last_total = lanes.at(watched), lanes.sums()[0]
            while threshold > 1e-12 and np.median(noise / self._goals(watched, last)) > 1:
                threshold /= 3
                goes_on = lanes.settle(threshold, math.sqrt(threshold) / 2, MOST_GROUP_WORK)
                x, total = lanes.at(watched), lanes.sums()[0]
                noise = np.maximum(self._change(watched, last, x), abs(total / last_total - 1))
                noise, last, last_total = noise / (2 if goes_on else 1), x, total
                if not goes_on:
                    break
            rows = np.zeros(len(hubs), ROW)
            rows["noise"] = noise.clip(LEAST_NOISE, 1)
            rows["common"][:, : len(self.common)] = lanes.at(common).clip(0, 1)
            self._fill(rows, *lanes.best(N_SPANS * SPAN + 1), lanes.sums())
            return rows, lanes.work, threshold

    def _goals(self, positions: Array, x: Floats) -> Floats:
        """The noise that a row may have. It is less where its best scores lie close together."""
        scores = np.sort(x * self.factor[positions])
        high, low = scores[:, -5], scores[:, -PILOT_K].clip(1e-30)
        return np.clip((high / low - 1) / PILOT_K, FINEST_NOISE, NOISE)  # type: ignore[no-any-return]

    def _change(self, positions: Array, before: Floats, after: Floats) -> Floats:
        """Its root mean square, relative to the values, over each row's highest scores."""
        scores = after * self.factor[positions]
        is_high = scores >= np.sort(scores)[:, [-N_COMPARED]].clip(1e-30)
        squares = np.where(is_high, (before / np.where(is_high, after, 1) - 1) ** 2, 0)
        return np.sqrt(squares.sum(axis=1) / np.maximum(is_high.sum(axis=1), 1))  # type: ignore[no-any-return]

    def _fill(self, rows: Array, positions: Array, scores: Floats, sums: Floats) -> None:
        total, left, unsettled, listable = sums
        rows["total"] = total.clip(1e-30, 1)
        rows["cuts"] = np.where(scores > 0, scores, self.most_prior * unsettled[:, None])[
            :, SPAN::SPAN
        ]
        positions, is_there = positions[:, :-1], positions[:, :-1] >= 0
        x = scores[:, :-1] / np.where(is_there, self.factor[positions], 1)
        prior = self.prior[positions] * is_there
        omitted = listable + self.damping * left * self.others_prior - x.sum(axis=1)
        room = np.maximum(self.others_prior - prior.sum(axis=1), 1e-3 * self.others_prior + 1e-30)
        # No node that is left out may get more than the cut.
        rest = np.minimum(omitted / room, rows["cuts"][:, -1] / max(self.most_prior, 1e-30)).clip(
            0, 1e6
        )
        rows["rest"], rows["best"]["node"] = rest, positions
        rows["best"]["excess"] = x - rest[:, None] * prior


def fitted(table: HubTable, *pilots: Pilot) -> tuple[HubTable, float] | None:
    """With the least spread at which every pilot's lists are right, and the first one's cost.

    Its caution is what the pilots measure.
    """
    for wider in (replace(table, spread=spread) for spread in SPREADS):
        verdicts = []
        for pilot in pilots:
            job = pilot.job
            found = pilot.judge(job._replace(graph=job.graph.but(hubs=wider)))
            plain = pilot.judge_lists(job, pilot.plain)
            most_wrong = np.clip(1.1 * plain.wrong, *(job.plan.rtol * x for x in WRONG_SHARES))
            if found.wrong > most_wrong or found.caution > MOST_CAUTION:
                break
            verdicts.append(found)
        else:
            return replace(wider, caution=max(1, *(x.caution for x in verdicts))), verdicts[0].cost
    return None


def make_table(
    graph: Core,
    damping: float,
    n_hubs: int | None,
    allowed: Filter,
    power: float,
    n_threads: int,
    progress: bool | None,
) -> HubTable | None:
    scoring = scoring_of(graph, damping, power, allowed, (False, False))
    if scoring is None or n_hubs == 0:
        return None
    builder = Builder(graph := graph.but(hubs=None), scoring, power, n_threads)
    if not len(hubs := builder.hubs if n_hubs is None else builder.candidates(1)[:n_hubs]):
        return None
    row_cost = builder.row_cost(hubs)
    table = builder.table(hubs[: n_hubs or int(MOST_WORK / row_cost) + 1], progress)
    sample, pilots = _sample(graph), []
    for k, step in PILOTS.items():
        settings = Settings(
            None, 0, damping, 0, min(k, graph.n), None, allowed, False, False, power, False
        )
        job = Job(graph, settings, None, Plan(RTOL))
        pilots.append(Pilot(job, scoring, sample[::step], n_threads))
    found = fitted(table, *pilots)
    return found[0] if found and (n_hubs or LEAST_GAIN * found[1] < pilots[0].cost) else None


def _sample(graph: Core) -> list[Queries]:
    """Groups of nearby nodes, around some that are evenly spread."""
    is_wanted = (graph.degrees > 0).astype(np.uint8)
    starts = np.flatnonzero(is_wanted)
    starts = starts[np.linspace(0, len(starts) - 1, 2 * PILOT_GROUPS + 1).astype(int)[1::2]]
    nodes = order_nearby(graph.matrix, graph.incoming, is_wanted, ((x, x + 1) for x in starts))
    return [Queries(nodes[part]) for part in strides(len(nodes), LANES)]

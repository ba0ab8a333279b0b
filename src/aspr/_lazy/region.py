"""The part of a ``LazyGraph`` that one query has read."""

from collections.abc import Callable, Generator, Iterable
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .._core.core import Core
from .._core.csr import Csr, own_weights
from .._core.protocol import Local, Seeds
from .._labels.stores import RangeLabels
from .._nodes.seeds import seed_arrays
from .._solvers.solver import Solution, Solver
from .._support.errors import ConvergenceWarning, warn
from .._support.types import Array, Floats, Label, Positions
from .._workspace.problem import Matrix
from . import solve
from .labels import MetLabels, may_be_label
from .rows import Columns, Function, call, iterate

AGREEMENT = 1e-6
"""Sums that differ by less than this share agree. A database may keep its weights in float32."""


class Nodes(NamedTuple):
    """What is known of each position."""

    is_asked: Array
    """For its edges, which may have been too many to read."""
    is_read: Array
    degree: Floats
    """From its edges if it is read, else as it was told, or NaN. So is ``n_rows``."""
    n_rows: Floats
    loop: Floats
    weight_in: Floats
    """Of the edges from other nodes that are read, whose number is ``n_in``."""
    n_in: Floats

    def grown(self, count: int) -> "Nodes":
        fills = False, False, np.nan, np.nan, 0.0, 0.0, 0.0
        pairs = zip(self, fills, strict=True)
        return Nodes(*(np.concatenate([old, np.full(count, fill)]) for old, fill in pairs))


class Region(Local):
    """It grows as it is read. A node that is not read has no edges out here.

    One position past the labels stands for the rest of the graph, whose volume is unknown.
    """

    labels: MetLabels
    may_change = True
    volume = np.inf

    def __init__(
        self,
        neighbours: Function,
        degrees: Function | None,
        directed: bool,
        max_edges: int,
        disconnect: Callable[[], None] | None = None,
    ) -> None:
        self.neighbours, self.tell_degrees = neighbours, degrees
        self.directed, self.max_edges = directed, max_edges
        self.disconnect = disconnect
        """It ends the use of a database. The user's own functions have none."""
        self.labels = MetLabels(directed, self._probe)
        self._probed: tuple[list[Label], list[Any]] | None = None
        self.tails: Positions = np.empty(0, np.int32)
        self.heads: Positions = np.empty(0, np.int32)
        self.weights: Floats = np.empty(0)
        self.n_calls = self.n_fetched = self.n_probed = 0
        self.has_weights = self.has_run_out = self.has_dropped = False
        self.disagreement: str | None = None
        self.cut: str | None = None
        """How a reply was seen to lack rows."""
        self._nodes = Nodes(*[np.empty(0, bool)] * len(Nodes._fields))

    @property
    def n(self) -> int:  # type: ignore[override]
        return self.labels.n + 1

    @property
    def nodes(self) -> Nodes:
        if (n_new := self.n - len(self._nodes.degree)) > 0:
            self._nodes = self._nodes.grown(n_new)
            self._forget()
        return self._nodes

    @property
    def work(self) -> tuple[int, int]:
        """The calls that were made, and the rows that ``neighbours`` gave."""
        return self.n_calls, self.n_fetched + self.n_probed

    @property
    def room(self) -> int:
        return self.max_edges - self.n_fetched

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        self.labels.probe = None  # results keep the labels
        if self.disconnect:
            self.disconnect()

    def _probe(self, labels: list[Label]) -> Array:
        """Which labels have edges. The rows are kept, since the next call may be the same."""
        if self.disconnect and any(map(may_be_label, labels)):
            return np.zeros(len(labels), bool)
        name = "neighbours" if self.tell_degrees is None else "degrees"
        asked = (met := MetLabels()).locate(labels, "the label")
        self.n_calls += 1
        answer = (self.tell_degrees or self.neighbours)(met.at(asked))
        rows = list(islice(iterate(name, answer), self.room + len(labels)))
        found = call(name, lambda _: rows, met, asked)
        assert found is not None
        self._probed = labels, rows
        self.n_probed += len(rows) * (name == "neighbours")
        if len(rows) == self.room + len(labels):  # the rows that were not drawn may be anyone's
            return np.ones(len(labels), bool)
        sizes = None if self.tell_degrees is None else found.seconds
        return np.bincount(found.subjects, sizes, len(labels)) > 0

    def _call(
        self, name: str, function: Function, positions: Positions, most: int = -1
    ) -> Columns | None:
        probed, self._probed = self._probed, None
        is_same = name == "degrees" or self.tell_degrees is None
        if probed and is_same and probed[0] == self.labels.at(positions):
            self.n_probed -= len(probed[1]) * (name == "neighbours")
            return call(name, lambda _: probed[1], self.labels, positions, most)
        self.n_calls += 1
        return call(name, function, self.labels, positions, most)

    def ask_degrees(self, positions: Positions) -> None:
        """One call, for those that are not known yet, if the graph can tell them."""
        positions = positions[np.isnan(self.nodes.degree[positions])]
        if self.tell_degrees is None or len(positions) == 0:
            return
        rows = self._call("degrees", self.tell_degrees, positions)
        assert rows is not None
        for facts, told in ((self.nodes.degree, rows.seconds), (self.nodes.n_rows, rows.thirds)):
            facts[positions] = np.bincount(rows.subjects, told, self.n)[positions]

    def read(self, positions: Positions) -> None:
        """One call. If its rows outrun the room, they are dropped and the room is spent."""
        self.nodes.is_asked[positions] = True
        rows = self._call("neighbours", self.neighbours, positions, self.room)
        self.n_fetched += self.room if rows is None else len(rows.subjects)
        if rows is None:
            self.has_run_out = self.has_dropped = True
            return
        tails, heads = rows.subjects, rows.seconds.astype(np.int32)
        weights = np.where(np.isnan(rows.thirds), 1, rows.thirds)
        self.has_weights = self.has_weights or bool((weights != 1).any())
        nodes, n = self.nodes, self.n
        degrees = np.bincount(tails, weights, n)[positions].astype(np.float64)
        if degrees.max() > 1e300:
            raise ValueError("the sum of the weights is too large for float64; scale them down")
        self._compare(positions, degrees)
        counts = np.bincount(tails, minlength=n)[positions]
        self._look_for_a_cut(positions, counts, degrees)
        nodes.is_read[positions], nodes.degree[positions] = True, degrees
        nodes.n_rows[positions] = counts
        self._add_edges(tails, heads, weights)

    def _compare(self, positions: Positions, degrees: Floats) -> None:
        told = self.nodes.degree[positions]
        if (differs := abs(told - degrees) > AGREEMENT * degrees).any():
            at = int(np.argmax(differs))
            self.disagreement = self.disagreement or (
                f"the degree of {self.labels.name(positions[at])} is given as {told[at]:.9g}, but "
                f"its edges weigh {degrees[at]:.9g}"
            )

    def _look_for_a_cut(self, positions: Positions, counts: Array, degrees: Floats) -> None:
        """Fewer rows than were counted, or too little weight in a reply of a round length."""
        n_rows, nodes = int(counts.sum()), self.nodes
        is_round = n_rows > 99 and (n_rows % 100 == 0 or n_rows.bit_count() == 1)
        is_light = nodes.degree[positions] > (1 + AGREEMENT) * degrees
        is_short = (nodes.n_rows[positions] > counts) | (is_light & is_round)
        if is_short.any() and not (self.disconnect or self.cut):
            self.cut = (
                f"neighbours gave {n_rows:,} rows, which lack edges of "
                f"{self.labels.name(positions[is_short.argmax()])} that degrees counts"
            )

    def _add_edges(self, tails: Positions, heads: Positions, weights: Floats) -> None:
        """Repeats add up, a weight of 0 is no edge, and loops are kept apart."""
        pairs, pair_of = np.unique(tails.astype(np.int64) << 32 | heads, return_inverse=True)
        weights = np.bincount(pair_of, weights, len(pairs)).astype(np.float64, copy=False)
        tails, heads = (pairs >> 32).astype(np.int32), pairs.astype(np.int32)
        nodes, is_loop = self.nodes, tails == heads
        if not (is_edge := ~is_loop & (weights > 0)).all():
            nodes.loop[tails[is_loop]] = weights[is_loop]
            tails, heads, weights = tails[is_edge], heads[is_edge], weights[is_edge]
        nodes.weight_in[:] += np.bincount(heads, weights, self.n)
        nodes.n_in[:] += np.bincount(heads, minlength=self.n)
        order = np.argsort(tails := np.append(self.tails, tails), kind="stable")
        self.tails, self.heads = tails[order], np.append(self.heads, heads)[order]
        self.weights = np.append(self.weights, weights)[order]
        self._forget()

    def mean_weight(self) -> float:
        return float(self.weights.mean()) if len(self.weights) else 1.0

    def least_degrees(self) -> Floats:
        """Lower bounds that the edges prove. They are exact for the nodes that are read."""
        nodes = self.nodes
        return np.where(nodes.is_read, nodes.degree, nodes.weight_in * (not self.directed))

    def row_counts(self, positions: Positions) -> tuple[Floats, Floats]:
        """The rows that reading each node is known to bring, and those that it is expected to."""
        nodes = self.nodes
        told, degrees = nodes.n_rows[positions], nodes.degree[positions]
        known = nodes.n_in[positions] * (not self.directed)
        if self.n_fetched:
            with np.errstate(over="ignore"):
                guessed = degrees / self.mean_weight()
            told = told if self.has_weights else np.where(np.isnan(told), degrees, told)
        else:
            guessed = np.full(len(positions), np.nan)
        usual = max(self.n_fetched / max(int(nodes.is_read.sum()), 1), 1)
        guessed = np.where(np.isnan(guessed), usual * np.maximum(known, 1), guessed)
        return np.fmax(told, known), np.maximum(np.where(np.isnan(told), guessed, told), known)

    def read_some(self, wanted: Positions) -> bool:
        """Read as many as are expected to fit, from the front, or else one that may."""
        wanted = wanted[~self.nodes.is_asked[wanted]]
        known, expected = self.row_counts(wanted)
        may_fit = (known <= self.room) & (not self.has_dropped)
        self.has_run_out = self.has_run_out or not may_fit.all()
        if may_fit.any():
            count = np.cumsum(expected[may_fit]).searchsorted(self.room, "right")
            self.read(wanted[may_fit][: max(count, 1)])
        return bool(may_fit.any())

    def read_prefix(self, order: Positions) -> int:
        """Read these nodes as far as the room allows. Returns how many at the front are read."""
        self.ask_degrees(order)
        while self.read_some(order):
            pass
        return int(np.argmin(np.append(self.nodes.is_read[order], False)))

    def read_all(self, positions: Positions, what: str) -> None:
        if self.read_prefix(positions) < len(positions):
            raise ValueError(
                f"{what} have more edges than max_edges={self.max_edges:,}; raise that"
            )

    def shortfall(self) -> str | None:
        return f"max_edges={self.max_edges:,}" if self.has_run_out else None

    def solve(
        self,
        make_solver: Callable[[float], Solver],
        seeds: Seeds,
        alpha: float,
        rho: float,
        earlier: Solution | None,
        debias: bool,
    ) -> Solution:
        """Each query has its own positions, so an earlier answer is of no use."""
        return solve.solve(self, seeds, alpha, rho, lambda: make_solver(alpha), None, debias)

    def solve_path(
        self,
        solver: Solver,
        seeds: Seeds,
        alpha: float,
        rhos: Iterable[float],
        on_poll: Callable[[], object] | None,
    ) -> Generator[Solution, None, None]:
        solution = None
        for rho in rhos:
            yield (solution := solve.solve(self, seeds, alpha, rho, lambda: solver, solution))

    def degrees_at(self, positions: Array) -> Floats:
        """They are asked for, or else read. One that cannot be found is infinite."""
        self.ask_degrees(positions)
        self.read_prefix(positions[np.isnan(self.nodes.degree[positions])])
        return np.nan_to_num(self.nodes.degree[positions], nan=np.inf)  # type: ignore[no-any-return]

    def _forget(self) -> None:
        vars(self).pop("_known", None)

    @cached_property
    def _known(self) -> Core:
        nodes = self._nodes
        offsets = np.append(0, np.cumsum(np.bincount(self.tails, minlength=self.n)))
        loops = nodes.loop.copy() if nodes.loop.any() else None
        csr = Csr(offsets, self.heads, own_weights(self.weights, copy=False), loops)
        known = Core(RangeLabels(self.n), csr, True)
        known.may_change = True
        return known

    def known(self) -> Core:
        """The edges out of the nodes that are read, as a directed graph."""
        _ = self.nodes
        return self._known

    def matrix_with(self, unread_degree: float) -> Matrix:
        """For kernels that read only the rows of nodes that are read."""
        known = self.known()
        sizes = np.where(self.nodes.is_read, known.degrees, unread_degree)
        return Matrix(*known.csr[:3], sizes, known.csr.diagonal, self.directed)

    matrix = property(lambda self: self.matrix_with(0))  # type: ignore[assignment]
    n_loops = property(lambda self: self.known().n_loops)  # type: ignore[assignment]
    n_entries = property(lambda self: len(self.heads) + 1)  # type: ignore[assignment]

    def warn_of_unknown(self, positions: Positions) -> None:
        """Any label passes for a node here, so say if the graph shows no sign of one."""
        unseen = positions[self.nodes.n_in[positions] == 0]
        if len(unknown := unseen[self.degrees_at(unseen) == 0]):
            warn(self.no_edge(repr(self.labels.listed[unknown[0]])))

    def no_edge(self, where: str) -> str:
        return (
            f"the graph has no edge {'out of' if self.directed else 'at'} {where}, "
            "which may be misspelt or of another type than the labels"
        )

    def warn_of_flaws(self, seeds: Seeds, trusts_degrees: bool = False) -> None:
        """Of seeds without edges, undirected edges that are not symmetric, and wrong degrees."""
        nodes, messages = self.nodes, []
        if (nodes.degree[starts := seed_arrays(seeds)[0]] == 0).all():
            first, others = self.labels.listed[starts[0]], " or any other seed" * (len(starts) > 1)
            messages.append(self.no_edge(f"{first!r}{others}"))
        if not self.directed:
            inner = np.bincount(self.tails, self.weights * nodes.is_read[self.heads], self.n)
            differs = nodes.is_read & (abs(inner - nodes.weight_in) > AGREEMENT * inner)
            messages += [
                f"the edges at {self.labels.name(node)} differ from what its neighbours list, so "
                "the answer may be wrong. List each edge at both ends, or set directed=True; if "
                "the graph changed during the query, ask again" + self.labels.doubt_collation()
                for node in np.flatnonzero(differs)[: int(not self.cut)]
            ]
        if self.cut:
            warn(
                f"{self.cut}, so the answer and its bounds may be wrong. If the store cuts its "
                "replies short, raise its limit or fetch in pages; else mend the degrees",
                ConvergenceWarning,
            )
        if trusts_degrees and self.disagreement and not self.cut:
            messages.append(f"{self.disagreement}, so the answer may be wrong; mend the degrees")
        for message in messages:
            warn(message)

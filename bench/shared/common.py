"""What the benchmarks share: graphs, timing, checks of answers, and reports."""

import argparse
import gc
import math
import os
import platform
import re
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components

import aspr

from . import before

Matrix: TypeAlias = Any
Vector: TypeAlias = Any
ROOT = Path(__file__).parents[2]
DIRECTED = ["cnr-2000", "soc-slashdot0902", "cit-hepph", "email-enron-directed", "crates-deps"]
REPEATS = {"most": math.inf}
"""How often a call may be timed. ``--quick`` makes that once."""


def parse_arguments(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--graphs", type=Path, help="a folder of SciPy .npz graphs; generated ones stand in without"
    )
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    parser.add_argument(
        "--update-docs", action="store_true", help="write into docs/ rather than build/bench/"
    )
    parser.add_argument(
        "--before", type=Path, help="a folder with an earlier aspr installed in it, to compare with"
    )
    parser.add_argument("--folder", type=Path, default=ROOT / "build", help="for large files")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="leave out the other graphs")
    options = parser.parse_args()
    REPEATS["most"] = 1 if options.quick else math.inf
    options.earlier = options.before and before.load(options.before)
    if options.before and options.update_docs:
        parser.error("the docs compare with no earlier build; leave out --before")
    if options.graphs and not any(options.graphs.glob("*.npz")):
        parser.error(f"{options.graphs} holds no .npz file")
    return options


def lattice(*sides: int) -> Matrix:
    paths = [sp.diags_array([np.ones(n - 1)] * 2, offsets=[-1, 1], format="csr") for n in sides]
    result = paths[0]
    for path in paths[1:]:
        result = sp.kronsum(result, path, format="csr")
    result.eliminate_zeros()
    return sp.csr_array(result)


def generated_road(side: int) -> Matrix:
    """A square lattice with a third of its edges removed."""
    upper = sp.triu(lattice(side, side), format="coo")
    kept = np.random.default_rng(0).random(upper.nnz) < 2 / 3
    return aspr.Graph.from_edges(upper.row[kept], upper.col[kept]).to_scipy()


def generated_large(n: int, group_size: int = 100, per_node: int = 6) -> aspr.Graph:
    """Heavy-tailed degrees, with four edges in five inside groups of consecutive nodes."""
    rng, m = np.random.default_rng(0), per_node * n
    pull = rng.pareto(2, n) + 1
    source, far = rng.choice(n, (2, m), p=pull / pull.sum())
    near = np.minimum(source - source % group_size + rng.integers(group_size, size=m), n - 1)
    target = np.where(rng.random(m) < 0.8, near, far)
    return aspr.Graph.from_edges(source[source != target], target[source != target])


def generated_social(n: int, group_size: int = 100, per_node: int = 6) -> Matrix:
    return generated_large(n, group_size, per_node).to_scipy()


def ring_of(A: Matrix, copies: int) -> Matrix:
    """Copies of a graph, with the first node of each joined to that of the next."""
    ends = np.arange(copies) * A.shape[0]
    large = sp.block_diag([A] * copies, format="csr")
    ring = sp.coo_array((np.ones(copies), (ends, np.roll(ends, 1))), shape=large.shape)
    return sp.csr_array(large + ring + ring.T)


def load_graph(options: argparse.Namespace, name: str) -> tuple[str, Matrix]:
    """The named graph from the folder, or else a generated one of its kind."""
    for folder in (options.graphs, options.graphs.parent / "directed") if options.graphs else ():
        if (path := folder / f"{name}.npz").exists():
            return name, sp.csr_array(sp.load_npz(path), dtype=float)
    if name in DIRECTED:
        A = generated_social(2000 if options.quick else 30_000)
        A.data = 1.0 * (np.random.default_rng(0).random(A.nnz) < 0.5)
        A.eliminate_zeros()
        return "generated-directed", A
    if name.startswith("road"):
        return "generated-road", generated_road(60 if options.quick else 1200)
    if name.startswith("mesh"):
        return "generated-mesh", lattice(*3 * [12 if options.quick else 40])
    return "generated-social", generated_social(2000 if options.quick else 30_000)


def largest_component(A: Matrix) -> Vector:
    component = connected_components(A, directed=False)[1]
    return np.flatnonzero(component == np.bincount(component).argmax())


def random_seeds(A: Matrix, count: int) -> list[int]:
    members = largest_component(A)
    return np.random.default_rng(0).choice(members, count, replace=count > len(members)).tolist()


def far_reaching_seeds(A: Matrix, count: int) -> list[int]:
    """Random nodes that reach at least 1,000. In a directed graph most do not, and are trivial."""
    drawn = np.random.default_rng(0).permutation(A.shape[0])
    drawn = drawn[np.diff(A.indptr)[drawn] > 0].tolist()
    reaching = (
        s for s in drawn if len(breadth_first_order(A, s, return_predecessors=False)) >= 1000
    )
    return list(islice(reaching, count))


def race(
    contestants: Mapping[Any, Callable[[], Any]], rounds: int = 7, patience: float = 1.0
) -> dict[Any, tuple[float, Any]]:
    """(least seconds, last answer) of each call. They take turns, so noise falls on all alike.

    A contestant sits out once it has used ``patience`` seconds.
    """
    times: dict[Any, list[float]] = {name: [] for name in contestants}
    answers = {}
    gc.collect()
    gc.disable()
    try:
        for _ in range(min(rounds, REPEATS["most"])):
            for name, call in contestants.items():
                if sum(times[name]) < patience:
                    answers[name] = None
                    start = time.perf_counter()
                    answers[name] = call()
                    times[name].append(time.perf_counter() - start)
    finally:
        gc.enable()
    return {name: (min(times[name]), answers[name]) for name in contestants}


def duel(ours: Callable[[], Any], other: Callable[[], Any], patience: float = 2.0) -> float:
    """The time of ``other`` over that of ``ours``, for calls too close for ``race`` to tell apart.

    It is the median over runs back to back, each in the order A B B A, so that drift cancels.
    """
    ratios: list[float] = []
    deadline = time.perf_counter() + patience
    while len(ratios) < REPEATS["most"] and (len(ratios) < 5 or time.perf_counter() < deadline):
        seconds = dict.fromkeys((ours, other), 0.0)
        for call in (ours, other, other, ours):
            start = time.perf_counter()
            call()
            seconds[call] += time.perf_counter() - start
        ratios.append(seconds[other] / seconds[ours])
    return float(np.median(ratios))


def require(condition: Any, what: str) -> None:
    if not condition:
        sys.exit(f"wrong answer: {what}")


def residuals(
    A: Matrix, degrees: Vector, seed: int, alpha: float, rho: float, nodes: Vector, y: Vector
) -> tuple[Vector, Vector]:
    """Push's residual over rho d at y = p / d, where it is not 0, and the places of ``nodes``."""
    kappa = 2 * alpha / (1 - alpha)
    rows = A[nodes]
    ids = np.concatenate([[seed], nodes, rows.indices])
    reached, local = np.unique(ids, return_inverse=True)
    inflow = rows.data * np.repeat(y, np.diff(rows.indptr))
    terms = np.concatenate([[kappa], -(1 + kappa) * degrees[nodes] * y, inflow])
    return np.bincount(local, terms) / (kappa * rho * degrees[reached]), local[1 : 1 + len(nodes)]


def kkt(
    A: Matrix, degrees: Vector, seed: int, alpha: float, rho: float, nodes: Vector, y: Vector
) -> float:
    """The certificate of y = p / d, recomputed in NumPy."""
    relative, places = residuals(A, degrees, seed, alpha, rho, nodes, y)
    return float(max(relative.max() - 1, 1 - relative[places[y > 0]].min(initial=1)))


def check_push(A: Matrix, degrees: Vector, seed: int, alpha: float, rho: float, pairs: Any) -> None:
    """Push promises a residual between 0 and rho d."""
    nodes, p = map(np.array, zip(*pairs, strict=True))
    relative, _ = residuals(A, degrees, seed, alpha, rho, nodes, p / degrees[nodes])
    require(relative.min() > -1e-6 and relative.max() < 1 + 1e-6, f"push from seed {seed}")


def check_model(A: Matrix, degrees: Vector, seed: int, model: Any) -> None:
    y = model.scores_.data / degrees[model.support_]
    found = kkt(A, degrees, seed, model.alpha, model.rho, model.support_, y)
    require(model.converged_ and abs(found - model.kkt_) < 1e-8, f"{model} from seed {seed}")


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def summary(rows: Mapping[str, Sequence[Any]], ratios: Sequence[int]) -> list[list[Any]]:
    """The rows under their titles, then the geometric mean and the median of some columns."""
    columns = [[x for x in each if x is not None] for each in zip(*rows.values(), strict=True)]
    lines = [[title, *row] for title, row in rows.items()]
    for title, pool in (("Geometric mean", geometric_mean), ("Median", np.median)):
        lines.append(
            [title, *(pool(x) if x and at in ratios else None for at, x in enumerate(columns))]
        )
    return lines


def rounded(value: float) -> str:
    """Three digits."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Markdown."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return rounded(value)
        return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)

    lines = [header, ["---"] * len(header), *([cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {software}"


def report(options: argparse.Namespace, name: str, *parts: str, figure: Any = None) -> None:
    """Print the text, and write it with its figure."""
    flags = " --graphs FOLDER" * bool(options.graphs) + " --before FOLDER" * bool(options.before)
    flags += " --quick" * options.quick + " --only …" * bool(options.only)
    text = "\n\n".join([*parts, f"From `python -m bench.{name}{flags}` on {machine()}."])
    print(text)
    folder = ROOT / ("docs" if options.update_docs else "build/bench")
    (folder / "images").mkdir(parents=True, exist_ok=True)
    if figure is not None:
        figure.savefig(folder / "images" / f"{name}.png", dpi=110)
    if not options.update_docs:
        (folder / f"{name}.md").write_text(text + "\n", encoding="utf-8")
        return
    text = text.replace("](images/", "](../images/")
    start, end = f"<!-- {name} -->\n", f"\n<!-- /{name} -->"
    [page] = [each for each in folder.rglob("*.md") if start in each.read_text(encoding="utf-8")]
    before, _, rest = page.read_text(encoding="utf-8").partition(start)
    page.write_text(before + start + text + rest[rest.index(end) :], encoding="utf-8")


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, answer


SPREAD = ["Speed-up", "Geometric mean", "Median", "Worst", "Best", "Cells lost"]


def spread(title: str, ratios: list[float]) -> tuple[Any, ...]:
    lost = f"{sum(ratio < 1 for ratio in ratios)} of {len(ratios)}"
    return title, geometric_mean(ratios), np.median(ratios), min(ratios), max(ratios), lost

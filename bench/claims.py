"""The paper's bounds, from work counts alone: iterations against alpha, memory against |S*|."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import aspr

from .shared import common
from .shared.common import Matrix

SOLVERS: dict[str, Callable[[float, float], Any]] = {
    "ISTA": lambda rho, alpha: aspr.ISTA(rho, alpha, tol=1e-4),
    "Algorithm 4": lambda rho, alpha: aspr.ASPR(rho, alpha, tol=1e-4, inner="apgd"),
    "ASPR": lambda rho, alpha: aspr.ASPR(rho, alpha, tol=1e-4),
    "CDPR": aspr.CDPR,
    "ASPR, low memory": lambda rho, alpha: aspr.ASPR(rho, alpha, tol=1e-4, low_memory=True),
}
Series = dict[str, tuple[list[float], list[float]]]


def stats(name: str, A: Matrix, seed: int, rho: float, alpha: float) -> tuple[int, aspr.Stats]:
    model = SOLVERS[name](rho, alpha).fit(A, seed)
    degrees = A.sum(axis=1)
    y = model.scores_.data / degrees[model.support_]
    found = common.kkt(A, degrees, seed, alpha, rho, model.support_, y)
    common.require(model.converged_ and found < 1.01e-4, f"{model}")
    return len(model.support_), model.stats_


def against_alpha(alphas: list[float]) -> Series:
    """The support is the whole small graph at every alpha, so only the conditioning changes."""
    A = common.lattice(6, 6)
    series: Series = {}
    for name in list(SOLVERS)[:4]:
        found = [stats(name, A, 0, 1e-5, alpha) for alpha in alphas]
        common.require(all(size == 36 for size, _ in found), "the support is not fixed")
        series[name] = [1 / alpha for alpha in alphas], [each.entries_read for _, each in found]
    return series


def on_paths(lengths: list[int]) -> Series:
    """Seeded at one end with alpha = 1 / length^2, Algorithm 4 gains one node a stage."""
    return {
        name: (
            list(lengths),
            [stats(name, common.lattice(n), 0, 0.1 / n, n**-2.0)[1].entries_read for n in lengths],
        )
        for name in list(SOLVERS)[:4]
    }


def against_support(rhos: list[float]) -> Series:
    """On a random graph, whose Cholesky factor fills in whatever the order."""
    ends = np.random.default_rng(0).integers(6000, size=(2, 24_000))
    A = aspr.Graph.from_edges(*ends[:, ends[0] != ends[1]]).to_scipy()
    series: Series = {}
    for name in SOLVERS:
        found = [stats(name, A, 0, rho, 0.05) for rho in rhos]
        series[name] = [size for size, _ in found], [each.workspace_bytes for _, each in found]
    return series


def exponent(x: list[float], y: list[float]) -> float:
    """The slope on logarithmic axes over the upper half of the range."""
    half = len(x) // 2
    return float(np.polyfit(np.log(x[half:]), np.log(y[half:]), 1)[0])


def main() -> None:
    options = common.parse_arguments(__doc__)
    count = 4 if options.quick else 7
    panels = [
        (
            "Work at a fixed support",
            "1 / α",
            "entries read",
            against_alpha((0.03 / 4.0 ** np.arange(count)).tolist()),
        ),
        (
            "Work on a path",
            "length, with α = 1 / length²",
            "entries read",
            on_paths([8 * 2**i for i in range(count)]),
        ),
        (
            "Memory",
            "nodes in the support",
            "workspace bytes",
            against_support((3.6e-4 / 1.9 ** np.arange(count)).tolist()),
        ),
    ]
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    for axes, (title, xlabel, ylabel, series) in zip(figure.subplots(1, 3), panels, strict=True):
        for name, (x, y) in series.items():
            axes.loglog(x, y, "o-", markersize=4, label=name)
        axes.set(title=title, xlabel=xlabel, ylabel=ylabel)
        axes.xaxis.set_minor_formatter("")
        axes.grid(alpha=0.3)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    header = ["Exponent of", "work in 1/α", "work in a path's length", "memory in the support"]
    rows = [
        (
            name,
            *(f"{exponent(*series[name]):z.2f}" if name in series else "" for *_, series in panels),
        )
        for name in SOLVERS
    ]
    image = "![Work and memory of each solver](images/claims.png)"
    common.report(options, "claims", image, common.table(header, rows), figure=figure)


if __name__ == "__main__":
    main()

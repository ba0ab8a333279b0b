"""The solvers in the manner of the authors' experiments: the gap against time and work."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import Matrix, require, table

RHO, ALPHA, GAP = 1e-4, 0.05, 1e-6
"""The authors' settings."""
CURVE_RHO, CURVE_GAPS = 10**-4.5, np.logspace(-3, -12, 10)
THEIR_ISTA = "ISTA, to the authors' stop"
APGD = partial(aspr.ASPR, inner="apgd")
SOLVERS: dict[str, Callable[..., Any]] = {
    "ISTA": aspr.ISTA,
    THEIR_ISTA: aspr.ISTA,
    "CDPR": lambda rho, alpha, gap_tol: aspr.CDPR(rho, alpha),
    **{
        f"Algorithm 4, {stop}{title}": partial(APGD, stop=stop, **variant)
        for stop in ("count", "gradient")
        for title, variant in (
            ("", {}),
            (", `early_stop=10`", {"early_stop": 10}),
            (", `update_constraints`", {"update_constraints": True}),
        )
    },
    "The default": aspr.ASPR,
}


def true_gap(A: Matrix, seed: int, model: Any, exact: Any) -> float:
    """g(x) - g(x*), from the difference of the two, which keeps the digits of a small gap."""
    root, alpha, best = np.sqrt(A.sum(axis=1)), model.alpha, exact.x_.toarray()
    step = model.x_.toarray() - best

    def times_q(x: Any) -> Any:
        return alpha * x + (1 - alpha) / 2 * (x - A @ (x / root) / root)

    gradient = times_q(best) + alpha * model.rho * root
    gradient[seed] -= alpha / root[seed]
    return float(step @ (times_q(step) / 2 + gradient))


def measure(A: Matrix, seeds: list[int], rho: float, alpha: float, gap: float) -> Any:
    """For each solver, the mean of its ms, entries read, iterations and true gap."""
    G = aspr.Graph(A)
    # Their ISTA goes on until the gradient is under alpha delta, which is a much smaller gap.
    sizes = {seed: len(aspr.CDPR(rho, alpha).fit(G, seed).support_) for seed in seeds}
    theirs = {seed: gap * alpha**2 / (2 + 2 * size) for seed, size in sizes.items()}

    def fits(name: str) -> list[Any]:
        gaps = theirs if name == THEIR_ISTA else dict.fromkeys(seeds, gap)
        return [SOLVERS[name](rho, alpha, gap_tol=gaps[seed]).fit(G, seed) for seed in seeds]

    calls = {name: partial(fits, name) for name in SOLVERS}
    results, found = common.race(calls, 5, patience=0.2), {}
    for name, (seconds, models) in results.items():
        gaps = list(map(partial(true_gap, A), seeds, models, results["CDPR"][1]))
        require(all(each.converged_ for each in models) and max(gaps) <= gap, name)
        counts = np.mean([(each.stats_.entries_read, each.n_iter_) for each in models], axis=0)
        found[name] = 1e3 * seconds / len(seeds), *counts, np.mean(gaps)
    return found


def plot(curves: list[Any], alphas: Any, by_alpha: list[Any]) -> Figure:
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    (gap_time, gap_work), (alpha_time, alpha_work) = panels = figure.subplots(2, 2)
    for name in SOLVERS:
        kind = next(
            (at for at, word in enumerate(["ISTA", "CDPR", "count", "grad"]) if word in name), 4
        )
        line = "--" if "early" in name or name == THEIR_ISTA else ":" if "update" in name else "-"
        style = {"color": f"C{kind}", "linestyle": line, "label": name.replace("`", "")}
        ms, entries, _, gaps = np.array([each[name] for each in curves]).T
        for axes, x in ((gap_time, ms), (gap_work, entries)):
            if name == "CDPR":
                axes.axvline(np.median(x), **style)
            elif name != THEIR_ISTA:  # it lies on the curve of ISTA
                axes.loglog(x, gaps, **style)
        ms, entries, *_ = np.array([each[name] for each in by_alpha]).T
        alpha_time.loglog(alphas, ms, **style)
        alpha_work.loglog(alphas, entries, **style)
    for axes, (x, y) in zip(
        panels.flat,
        [("ms", "gap"), ("entries read", "gap"), ("α", "ms"), ("α", "entries read")],
        strict=True,
    ):
        axes.set(xlabel=x, ylabel=y)
        axes.grid(alpha=0.3)
    figure.legend(
        *alpha_time.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def main() -> None:
    options = common.parse_arguments(__doc__)
    warnings.simplefilter("ignore", UserWarning)  # 0 can meet a loose gap
    name, A = common.load_graph(options, "ca-astroph")
    seeds, step = common.random_seeds(A, 1 if options.quick else 10), 9 if options.quick else 1
    alphas = np.geomspace(1e-4, 0.8, 10)[::step]
    by_alpha = [measure(A, seeds, RHO, alpha, GAP) for alpha in tqdm(alphas, disable=None)]
    curves = [measure(A, seeds, CURVE_RHO, ALPHA, gap) for gap in CURVE_GAPS[::step]]
    usual = measure(A, seeds, RHO, ALPHA, GAP)
    rows = [
        [solver, *found[:3], *(usual[ista][0] / found[0] for ista in ("ISTA", THEIR_ISTA))]
        for solver, found in usual.items()
    ]
    header = ["ms", "Entries read", "Iterations", "Speed-up over ISTA", "Over that with their stop"]
    common.report(
        options,
        "authors",
        "![The gap and the cost of each solver](images/authors.png)",
        f"On {name}, at α = {ALPHA}, ρ = 1e-4 and a gap of 1e-6.",
        table(["Solver", *header], rows),
        figure=plot(curves, alphas, by_alpha),
    )


if __name__ == "__main__":
    main()

"""One run on 1.1 billion edges, checked by an independent residual. It needs 70 GB of disk."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .shared import large_graphs
from .shared.common import parse_arguments, report, require, table
from .shared.processes import chill, draw_seeds, generated, run, script, warm

FIT = """
G = aspr.read_graph(path)
models = [aspr.ASPR(rho, alpha) for _ in seeds]
seconds = [timed(lambda: model.fit(G, seed)) for model, seed in zip(models, seeds)]
answers = [[list(each.to_dict().items()), each.kkt_] for each in models]
print(json.dumps([G.n_nodes, G.n_edges, seconds, answers]))
"""


def recomputed_kkt(n_edges: int, seeds: list[int], answers: Any, alpha: float, rho: float) -> Any:
    """From the generator's edges, which it makes again: nothing here reads the saved graph."""
    n, kappa = large_graphs.count_nodes(n_edges), 2 * alpha / (1 - alpha)
    is_scored, degrees, beside = np.zeros(n, bool), np.zeros(n, np.int64), []
    is_scored[[node for pairs, _ in answers for node, _ in pairs]] = True
    for u, v, _ in large_graphs.pieces(n_edges):
        for tail, head in ((u, v), (v, u)):
            np.add.at(degrees, tail, 1)
            beside.append(np.stack([tail[kept := is_scored[tail]], head[kept]]))
    tails, heads = np.concatenate(beside, axis=1)
    for seed, (pairs, _) in zip(seeds, answers, strict=True):
        nodes, scores = map(np.array, zip(*pairs, strict=True))
        (p := np.zeros(n))[nodes] = scores
        residual = np.bincount(heads, p[tails] / degrees[tails], n) / kappa - (1 + 1 / kappa) * p
        residual[seed] += 1
        relative = residual / (rho * degrees)
        yield max(relative.max() - 1, 1 - relative[nodes].min())


def billion(folder: Path, scratch: Path, shrink: int) -> str:
    n_edges, path = 11 * 10**8 // shrink, scratch / "billion.aspr"
    with generated(folder / "billion.tsv", n_edges) as source:
        size = source.stat().st_size
        steps = {
            "`aspr convert --memory 4GB`": run(
                "-m", "aspr", "convert", source, path, "--memory", "4GB"
            )
        }
    last = large_graphs.count_nodes(n_edges) - 1  # its entries lie past 2³¹
    seeds, alpha, rho = [last, last - 1000, *draw_seeds(n_edges, 3)], 0.1, 1e-6
    for state, prepare in (("cold", chill), ("warm", warm)):
        for command in ("rank", "cluster"):
            prepare(path)
            steps[f"`aspr {command}`, {state}"] = run("-m", "aspr", command, path, "--seed", last)
    fits = script(FIT, path=str(path), seeds=seeds, alpha=alpha, rho=rho)
    steps[f"Five `ASPR({rho:g}).fit`, warm"] = fits
    steps["`aspr info --verify`"] = run("-m", "aspr", "info", path, "--verify")
    n, m, seconds, answers = json.loads(fits.output)
    require(m == n_edges, "the number of edges")
    found = list(recomputed_kkt(n_edges, seeds, answers, alpha, rho))
    gap = max(abs(own - reported) for own, (_, reported) in zip(found, answers, strict=True))
    require(max(found) < 1e-6 and gap < 1e-8, f"the certificates are {found}")
    rows = [[name, each.seconds, each.peak_mib] for name, each in steps.items()]
    return table(["Process", "Seconds", "Private MiB"], rows) + (
        f"\n\nThe graph has {n:,} nodes and {m:,} edges: {size / 1e9:.1f} GB as text and "
        f"{path.stat().st_size / 1e9:.1f} GB saved. The median fit took "
        f"{1000 * np.median(seconds):.0f} ms. Recomputed from the generator's edges, each `kkt_` "
        f"agrees to {gap:.0e}."
    )


def main() -> None:
    options = parse_arguments(__doc__)
    options.folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        shrink = 2000 if options.quick else 1
        report(options, "billion", billion(options.folder, Path(scratch), shrink))


if __name__ == "__main__":
    main()

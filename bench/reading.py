"""Reading an edge list, against pandas.read_csv and SciPy's conversion to symmetric CSR."""

import argparse
import importlib
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

import aspr

from .shared import common
from .shared.common import Matrix


def with_pandas(path: Path) -> Matrix:
    frame = pd.read_csv(path, sep="\t", header=None)
    if frame[0].dtype.kind == "i":
        rows, columns = frame[0].to_numpy(), frame[1].to_numpy()
    else:
        rows, columns = pd.factorize(pd.concat([frame[0], frame[1]]))[0].reshape(2, -1)
    n = max(rows.max(), columns.max()) + 1
    weights = frame[2].to_numpy() if 2 in frame else np.ones(len(rows))
    A = sp.coo_array((weights, (rows, columns)), shape=(n, n)).tocsr()
    return A + A.T


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    aspr.read_graph(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def guesses(options: argparse.Namespace) -> tuple[str, str]:
    """These seeds were not looked at while the reader's rules were written."""
    sys.path.append(str(common.ROOT / "tests"))
    known, mimics = map(importlib.import_module, ("known_tables", "mimic_tables"))
    kinds = ["right", "right, warned", "warned", "refused", "wrong"]
    makers = {
        "Any shape": (3000, lambda seed: (known.known_table(seed), True)),
        "Worded headers, directed": (1000, lambda seed: (known.known_table(seed, True), True)),
        "Mimics": (10_000, mimics.mimic_table),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for title, (count, make) in makers.items():
            tables = map(make, range(100_000, 100_000 + (count := 20 if options.quick else count)))
            found = [(known.outcome(aspr, x, Path(folder, "a.txt")), sign) for x, sign in tables]
            shares = [sum(outcome == kind for outcome, _ in found) / count for kind in kinds]
            rows.append([title, count, *(f"{x:.1%}" for x in shares), found.count(("wrong", True))])
    header = ["Tables", "Number", "Right", "Right, with a warning", "Wrong, with a warning"]
    header += ["Refused", "Wrong in silence", "Of those, how many had a sign"]
    return "The outcomes on generated tables.", common.table(header, rows)


def main() -> None:
    options = common.parse_arguments(__doc__)
    name, A = common.load_graph(options, "road-usa-ne")
    rng, ends = np.random.default_rng(0), sp.triu(A, format="coo").coords
    weights = rng.integers(1, 10**5, len(ends[0])) / 10**4
    ordered = list(zip(*(column.tolist() for column in (*ends, weights)), strict=True))
    styles = {
        "integers": "{0}\t{1}\n",
        "integers and decimal weights": "{0}\t{1}\t{2:.4f}\n",
        "the same, shuffled": "{0}\t{1}\t{2:.4f}\n",
        "text": "n{0}\tn{1}\n",
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        whole, tenth = Path(folder, "whole.tsv"), Path(folder, "tenth.tsv")
        for kind, style in styles.items():
            pairs = (
                [ordered[i] for i in rng.permutation(len(ordered))]
                if "shuffled" in kind
                else ordered
            )
            whole.write_text("".join(style.format(*pair) for pair in pairs))
            tenth.write_text("".join(style.format(*pair) for pair in pairs[: len(pairs) // 10]))
            contestants = {
                "ours": lambda: aspr.read_graph(whole),
                "pandas": lambda: with_pandas(whole),
                "tenth": lambda: aspr.read_graph(tenth),
            }
            (ours, G), (peer, B), (small, part) = common.race(contestants, patience=10).values()
            is_same = np.allclose(np.sort(G.degrees), np.sort(B.sum(axis=1))[-G.n_nodes :])
            common.require(
                is_same and (G.n_edges, part.n_edges) == (len(pairs), len(pairs) // 10), kind
            )
            peak = peak_bytes(whole)
            rows.append(
                (
                    kind,
                    ours,
                    peer,
                    ours / peer,
                    peak / 2**20,
                    ours / small,
                    peak / peak_bytes(tenth),
                )
            )
    header = [
        "Labels",
        "`read_graph`, s",
        "pandas and SciPy, s",
        "Ratio",
        "Peak MiB",
        "Time at 10× the lines",
        "Memory at 10×",
    ]
    common.report(
        options,
        "reading",
        f"The {len(pairs):,} edges of {name}.",
        common.table(header, rows),
        *guesses(options),
    )


if __name__ == "__main__":
    main()

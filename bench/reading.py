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

from . import common
from .common import Matrix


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
    tables = importlib.import_module("known_tables")
    known = [tables.known_table(100_000 + i) for i in range(100 if options.quick else 3000)]
    with tempfile.TemporaryDirectory() as folder:
        found = {
            library: [tables.outcome(library, each, Path(folder, "a.txt")) for each in known]
            for library in filter(None, (aspr, options.earlier))
        }
    kinds = ["right", "right, warned", "warned", "refused", "wrong"]
    rows = [
        [library.__version__, *(f"{outcomes.count(kind) / len(known):.1%}" for kind in kinds)]
        for library, outcomes in found.items()
    ]
    text = (
        f"The outcomes on {len(known):,} tables from `tests/known_tables.py`, with no option set."
    )
    if options.earlier:
        pairs = zip(*found.values(), strict=True)
        n_lost = sum("right" in before and "right" not in now for now, before in pairs)
        text += f" Of those that {options.earlier.__version__} read right, {n_lost} no longer are."
    header = ["Version", "Right", "Right, with a warning", "Wrong, with a warning", "Refused"]
    return text, common.table([*header, "Wrong in silence"], rows)


def main() -> None:
    options = common.parse_arguments(__doc__)
    name, A = common.load_graph(options, "road-usa-ne")
    pairs = np.column_stack(sp.triu(A, format="coo").coords).tolist()
    styles = {
        "integers": "{0}\t{1}\n",
        "integers and weights": "{0}\t{1}\t1.25\n",
        "text": "n{0}\tn{1}\n",
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        whole, tenth = Path(folder, "whole.tsv"), Path(folder, "tenth.tsv")
        for kind, style in styles.items():
            whole.write_text("".join(style.format(*pair) for pair in pairs))
            tenth.write_text("".join(style.format(*pair) for pair in pairs[: len(pairs) // 10]))
            contestants = {
                "ours": lambda: aspr.read_graph(whole),
                "pandas": lambda: with_pandas(whole),
                "tenth": lambda: aspr.read_graph(tenth),
            }
            (ours, G), (peer, B), (small, part) = common.race(contestants, patience=10).values()
            is_same = np.array_equal(np.sort(G.degrees), np.sort(B.sum(axis=1))[-G.n_nodes :])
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

"""Converting and opening large files, each step in a new process. It needs Linux."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .shared.common import parse_arguments, report, table
from .shared.processes import chill, draw_seeds, generated, run, script, warm

KINDS = {
    "100M edges": ("plain", 10**8, {}, {}),
    "The same, directed": ("plain", 10**8, {}, {"directed": True}),
    "50M edges, weighted": ("weighted", 5 * 10**7, {"weighted": True}, {}),
    "50M edges, text labels": ("text", 5 * 10**7, {"prefix": "user"}, {}),
}
N_LATER = 300
OPEN = """
before, start = status("read_bytes", "io"), time.perf_counter()
G = aspr.read_graph(path)
aspr.nearest(G, seeds[0])
first, read = time.perf_counter() - start, status("read_bytes", "io") - before
private = status("RssAnon") >> 10
rounds = [timed(lambda: [aspr.nearest(G, seed) for seed in seeds[1:]]) for _ in range(n_rounds)]
print(json.dumps([first, read, private, *rounds]))
"""


def measure(source: Path, path: Path, seeds: list[Any], n_tries: int, **options: Any) -> list[Any]:
    warm(source)
    given = {"source": str(source), "path": str(path), "options": options}
    converting = script("aspr.convert_graph(source, path, memory='1GB', **options)", **given)

    def opened(n_rounds: int) -> Any:
        warm(path) if n_rounds else chill(path)
        return json.loads(script(OPEN, path=str(path), seeds=seeds, n_rounds=n_rounds).output)

    first, _, private, checking, *repeats = np.min([opened(3) for _ in range(n_tries)], axis=0)
    cold, n_read, _ = opened(0)
    row = [converting.seconds, converting.peak_mib, path.stat().st_size / 1e6, first, int(private)]
    return [*row, checking / min(repeats), cold, n_read / 1e6]


def import_ratio(count: int) -> float:
    """The median over processes. Each imports the two and then us, so noise falls on both."""
    code = (
        "from time import perf_counter as now; a = now(); import numpy, scipy.sparse; b = now(); "
        "import aspr; print((now() - a) / (b - a))"
    )
    return float(np.median([float(run("-c", code).output) for _ in range(count)]))


def four_kinds(folder: Path, scratch: Path, shrink: int) -> str:
    rows = {}
    for kind, (name, n_edges, form, options) in KINDS.items():
        seeds: list[Any] = draw_seeds(n_edges // shrink, N_LATER + 1)
        seeds = [f"{form['prefix']}{seed}" for seed in seeds] if "prefix" in form else seeds
        with generated(folder / f"{name}.tsv", n_edges // shrink, **form) as source:
            rows[kind] = measure(
                source, scratch / "graph.aspr", seeds, 3 if shrink == 1 else 1, **options
            )
        print(kind, rows[kind], file=sys.stderr)
    ratio = import_ratio(21 if shrink == 1 else 1)
    header = ["Graph", "Converting, s", "Private MiB", "Saved MB", "Opening, s", "Private MiB"]
    header += ["Next 300", "Cold, s", "Cold MB"]
    return table(header, [[kind, *row] for kind, row in rows.items()]) + (
        f"\n\n`import aspr` takes {ratio:.2f}× as long as importing NumPy and `scipy.sparse`."
    )


def main() -> None:
    options = parse_arguments(__doc__)
    options.folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        shrink = 1000 if options.quick else 1
        report(options, "large", four_kinds(options.folder, Path(scratch), shrink))


if __name__ == "__main__":
    main()

"""``write_ppr``: rows straight to Parquet files, each written where it is solved."""

import os
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._graph.access import core_of
from .._nodes.filters import parse_filter
from .._nodes.parse import ignores
from .._nodes.queries import Queries, parse_queries
from .._support import checks
from .._support.atomic import replacing, tidy_on_signal
from .._support.extras import require
from .._support.progress import progress_bar
from .._support.threads import Stop
from .._support.types import StrPath
from .folder import METADATA_KEY, Folder
from .job import Job, Rows, Settings, Tally
from .names import arrow, as_arrow, names_of
from .workers import choose_workers

QUERIES_PER_SOLVE = 128
SCORES_PER_GROUP = 2**15
"""A row group is written once it has this many scores, which bounds the memory of a thread."""


def write_ppr(
    G: Any,
    folder: StrPath,
    seeds: Any = None,
    *,
    rho: float | str = 1e-4,
    alpha: float = 0.1,
    damping: float | None = None,
    tol: float = 1e-2,
    top_k: int | None = None,
    normalize: str | None = None,
    among: Any = None,
    exclude: Any = None,
    exclude_seeds: bool = False,
    exclude_neighbours: bool = False,
    degree_power: float = 0.0,
    debias: bool = False,
    missing: str = "raise",
    n_jobs: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Path:
    """Write the rows of ``ppr_matrix`` to a folder of Parquet files.

    The columns are ``seed``, ``node`` and ``score``, by label. For seed sets, ``seed`` is the
    number of the query, from 0. The same call after a failure writes only the files that are
    missing.

    Parameters
    ----------
    G : graph
        Any aspr graph but a ``LazyGraph``, or what ``Graph`` takes, converted on each call.
    folder : str or path
        Where to write. With a Dask ``client``, every worker must have it under the same path.
    seeds, rho, alpha, damping, tol, top_k, normalize, among, exclude, missing : optional
        As in ``ppr_matrix``.
    exclude_seeds, exclude_neighbours, degree_power, debias, n_jobs, client, progress : optional
        As in ``ppr_matrix``.

    Returns
    -------
    pathlib.Path
        The folder. It holds the empty file ``_SUCCESS``.

    Raises
    ------
    ValueError
        If the folder holds rows of another graph, other seeds or other settings.

    Examples
    --------
    >>> folder = aspr.write_ppr(nx.path_graph(9), "rows", top_k=2)
    >>> (folder / "_SUCCESS").exists()
    True
    """
    if not isinstance(folder, str | os.PathLike):
        raise TypeError(f"folder must be a path, got {type(folder).__name__}")
    if not os.fspath(folder) or "://" in os.fspath(folder):
        raise ValueError(f"folder must be a path on a mounted file system, got {folder!r}")
    arrow()
    workers = choose_workers(n_jobs, client)
    progress = None if progress is None else checks.flag("progress", progress)
    graph = core_of(G)
    allowed = parse_filter(graph, among, exclude, ignores(missing))
    settings = Settings(
        rho, alpha, damping, tol, top_k, normalize, allowed,
        exclude_seeds, exclude_neighbours, degree_power, debias,
    ).checked()  # fmt: skip
    queries = parse_queries(graph.labels, seeds, ignores(missing))
    job = Job(graph, settings, names_of(graph))
    target = Folder.of(folder, job, queries)
    if release := target.earlier_release():
        message = (
            f"{target.path} is complete, and is left as it is. Its rows are from the ranking of "
            f"aspr {release}, which can be less precise; name another folder for new ones"
        )
        warnings.warn(message, stacklevel=2)
        return Path(folder)
    to_write = target.begin()

    size = target.facts["queries_per_file"]
    parts = (Part(target, number, queries.part(number * size, size)) for number in to_write)
    n_left = sum(min(size, queries.n - number * size) for number in to_write)
    tally = Tally()
    if to_write:
        workers.check(target.check_shared)
        with (
            tidy_on_signal(),
            closing(workers.map(write_part, job, parts)) as tallies,
            progress_bar(progress, "seeds", n_left, "seed") as advance,
        ):
            for each in tallies:
                tally = tally.plus(each)
                advance(each.n_rows)
    target.finish()
    tally.warn(settings, stacklevel=2)
    return Path(folder)


class Part(NamedTuple):
    folder: Folder
    number: int
    queries: Queries


def write_part(job: Job, part: Part, stop: Stop) -> Tally:
    """A part has one name and one content, so it does no harm to write it twice."""
    parquet = require("pyarrow.parquet", "parquet", "Writing Parquet")
    folder, number, queries = part
    folder.check_shared()
    if queries.offsets is None:
        seeds = job.names.take(queries.positions.clip(0))  # one that is no node has no rows
    else:
        first = number * folder.facts["queries_per_file"]
        seeds = as_arrow(np.arange(first, first + queries.n, dtype=np.int64))
    nodes = job.names.take(np.empty(0, np.int32))
    schema, options = _format(seeds.type, nodes.type, folder)
    tally = Tally()
    with (
        _unless_done_meanwhile(folder.part(number)),
        replacing(folder.part(number), is_part=True) as file,
        parquet.ParquetWriter(file, schema, **options) as writer,
    ):
        for group in _groups(job, queries, stop):
            lengths = np.concatenate([rows.lengths for rows in group])
            numbers = np.arange(tally.n_rows, tally.n_rows + len(lengths), dtype=np.int32)
            columns = [
                seeds.take(as_arrow(np.repeat(numbers, lengths))),
                job.names.take(np.frombuffer(b"".join(rows.columns for rows in group), np.int32)),
                as_arrow(np.frombuffer(b"".join(rows.values for rows in group))),
            ]
            writer.write_table(arrow().Table.from_arrays(columns, schema=schema))
            for rows in group:
                tally = tally.plus(rows.tally)
    return tally


@contextmanager
def _unless_done_meanwhile(part: Path) -> Iterator[None]:
    """The same run in another process may finish first, and then it removes every draft.

    Windows also refuses to replace a part that the other run has open.
    """
    try:
        yield
    except (FileNotFoundError, PermissionError):
        if not part.exists():
            raise


def _format(seed_type: Any, node_type: Any, folder: Folder) -> tuple[Any, dict[str, Any]]:
    """Integers ascend in runs, so differences pack them better than a compressor, and faster."""
    pa = arrow()
    types = {"seed": seed_type, "node": node_type, "score": pa.float64()}
    fields = [pa.field(name, kind, nullable=False) for name, kind in types.items()]
    integers = [name for name, kind in types.items() if kind == pa.int64()]
    return pa.schema(fields, {METADATA_KEY: folder.text}), {
        "column_encoding": dict.fromkeys(integers, "DELTA_BINARY_PACKED"),
        "compression": {name: "snappy" for name in ("seed", "node") if name not in integers},
        "use_dictionary": False,
        "write_statistics": ["seed"],
    }


def _groups(job: Job, queries: Queries, stop: Stop) -> Iterator[list[Rows]]:
    group: list[Rows] = []
    for start in range(0, queries.n, QUERIES_PER_SOLVE):
        stop.check()
        group.append(job.solve(queries.part(start, QUERIES_PER_SOLVE), stop))
        is_last = start + QUERIES_PER_SOLVE >= queries.n
        if is_last or sum(rows.tally.n_scores for rows in group) >= SCORES_PER_GROUP:
            yield group
            group = []

"""``convert_graph``: from a file to a saved graph, in a memory that need not hold the edges."""

import dataclasses
import os
import re
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any

from .._core.core import Core
from .._graph.frozen import public
from .._saved import file as saved
from .._support import checks
from .._support.memory import free_memory
from .._support.scratch import FileScratch
from .._support.types import StrPath
from .options import Options
from .outputs import check_output
from .read import read_document

SIZE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", re.I)
FIXED_BYTES = 160 << 20
"""What Python, the libraries and the block that is being parsed may take."""
MOST_DEFAULT = 4 << 30


def convert_graph(
    source: StrPath | Iterable[StrPath],
    path: StrPath,
    *,
    memory: int | str | None = None,
    temp_dir: StrPath | None = None,
    indexed: bool | None = None,
    **options: Any,
) -> Any:
    """Write a graph file as a saved graph, even if its edges do not fit in memory.

    The result has the bytes of ``read_graph(source, **options).save(path, indexed=indexed)``, and
    appears whole or not at all. Edge lists, adjacency lists and Matrix Market entries go through
    temporary files. Other formats are held in memory.

    Parameters
    ----------
    source : str, path or list of them
        What ``read_graph`` takes.
    path : str or path
        The file to write, which is replaced if it is there, unless this call reads it.
    memory : int or str, optional
        Bytes, or text such as "2GB" or "512MiB". The process stays under this, plus 40 bytes a
        node and the text of the labels. Below about 200 MB, Python and its libraries set the floor.
        By default it is a quarter of the free memory.
    temp_dir : str or path, optional
        The folder of the temporary files, by default that of ``path``. They take about 32 bytes an
        edge, or 72 with weights.
    indexed : bool, optional
        As in ``Graph.save``.
    **options
        Those of ``read_graph``.

    Returns
    -------
    Graph or DiGraph
        It is mapped from ``path``.

    Raises
    ------
    ValueError
        If the source is broken or ambiguous, as in ``read_graph``.
    OSError
        If the disk is full. No temporary file is left, and an earlier ``path`` is unchanged.

    Examples
    --------
    >>> _ = pathlib.Path("edges.csv").write_text("from,to\\nAda,Bo\\nBo,Cy\\n")
    >>> aspr.convert_graph("edges.csv", "graph.aspr", memory="1GB")
    <aspr.Graph with 3 nodes and 2 edges>
    """
    if unknown := options.keys() - {field.name for field in dataclasses.fields(Options)}:
        raise TypeError(f"convert_graph has no option {min(unknown)!r}; see those of read_graph")
    return public(convert(source, path, Options(**options), memory, temp_dir, indexed))


def convert(
    source: Any,
    path: StrPath,
    options: Options,
    memory: Any,
    temp_dir: StrPath | None,
    indexed: bool | None,
    finish: Callable[[Core], Core] | None = None,
) -> Core:
    indexed = None if indexed is None else checks.flag("indexed", indexed)
    n_bytes = parse_memory(memory)
    source = list(source) if hasattr(source, "__next__") else source
    sources = source if isinstance(source, list | tuple) else [source]
    check_output(path, [*sources, *options.node_tables])
    folder = os.fsdecode(os.path.dirname(os.path.realpath(path)) if temp_dir is None else temp_dir)
    if not os.path.isdir(folder):
        raise ValueError(f"temp_dir must be a folder, but there is no folder {folder!r}")
    room = max(n_bytes - FIXED_BYTES, n_bytes // 8)
    with closing(FileScratch(room, folder, options.progress)) as scratch:
        graph, document = read_document(source, options, scratch)
        document.raise_warnings(stacklevel=3)
        if document.view is not None:
            graph = public(graph).view(relations=document.view)._frozen()
        saved.save(finish(graph) if finish else graph, path, indexed, scratch)
    return saved.load(path, verify=False)


def parse_memory(memory: Any) -> int:
    if memory is None:
        return int(min(free_memory() / 4, MOST_DEFAULT))
    if isinstance(memory, str):
        if not (found := SIZE.fullmatch(memory)) or len(memory) > 50:
            raise ValueError(f'memory must be bytes, or text such as "2GB", got {memory!r}')
        number, unit, is_binary = found.groups()
        power = " kmgt".index((unit or " ").lower())
        memory = int(float(number) * (1024 if is_binary else 1000) ** power)
    is_whole = isinstance(memory, float) and memory.is_integer()
    return checks.integer("memory, in bytes,", int(memory) if is_whole else memory, 1)

"""``read_graph``: open a saved graph or read any other file, and apply the options.

The readers are imported on use, since they would add a third to the time of importing our modules.
"""

from collections.abc import Iterable
from typing import Any

from .._building import sources
from .._core.core import Core
from .._graph.frozen import public
from .._labels.base import Labels
from .._labels.stores import AsText
from .._saved import file as saved
from .._support.scratch import IN_MEMORY, Scratch
from .._support.types import StrPath
from .document import Document, NoEdgesError
from .options import WITH_COLUMNS, Column, Options
from .paths import paths_of


def read_graph(
    path: StrPath | Iterable[StrPath],
    *,
    format: str | None = None,
    directed: bool = False,
    bipartite: bool | tuple[str, str] = False,
    part: str | None = None,
    weight: Column | None = "auto",
    symmetrize: str | None = None,
    source: Column | None = None,
    target: Column | None = None,
    relation: Column | None = None,
    relations: Any = None,
    header: bool | None = None,
    count_line: bool | None = None,
    skip_lines: int = 0,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    labels: str | None = None,
    node_kinds: bool | None = None,
    nodes: Any = None,
    keep_relations: bool = False,
    progress: bool | None = None,
) -> Any:
    """Read a graph from a file, which may be compressed.

    The file is recognised by its content first and its name second. Each option overrides a guess,
    and ``aspr info FILE`` shows the guesses. A column is a name in the header, or an index from 0.

    Parameters
    ----------
    path : str, path or list of them
        The file. A folder or a list holds the parts of one table, as Spark or DuckDB writes them.
    format : str, optional
        A name from the manual's table of formats, such as "edgelist", "adjlist", "matrix" or "mtx".
    directed : bool
        Keep the direction of each edge. A saved ``DiGraph`` needs no telling.
    bipartite : bool or pair of str
        Keep the ids of the two columns apart, as L1 and R1, or with a pair of prefixes.
    part : str, optional
        The sheet of a workbook, or the variable of a MATLAB file.
    weight : column or None
        The column or edge attribute of the weights, or None to ignore them.
    symmetrize : {"max", "sum", "mean"}, optional
        How to join the two directions of a directed graph, as in ``Graph``.
    source, target : column, optional
        The columns of an edge's ends.
    relation : column, optional
        The column that holds the kind of each edge, as in a table of triples.
    relations : list or dict, optional
        The kinds to keep, or a dict of kind to weight, in which those left out are dropped.
    header, count_line : bool, optional
        Whether the first row names the columns, and whether it counts the nodes and edges.
    skip_lines : int
        How many lines to pass over at the top.
    delimiter : str, optional
        One or more characters. A space stands for any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    comments : str, optional
        The characters that begin a comment line, or "" for none.
    encoding : str, optional
        Any that Python knows.
    labels : str, optional
        "text" keeps ids as text even where all are integers, and "integer" reads ids such as 7.0
        or 007 as integers. Anything else is the attribute that names the nodes, as in GraphML.
    node_kinds : bool, optional
        Where a table declares kinds of node whose ids collide, the labels are kind:id. True
        makes them so even if none collide, and False ignores the kinds.
    nodes : labels, str or path, optional
        Labels that are nodes even if no edge names them, or a table that lists them.
        Several tables are a folder, or a list of ``pathlib.Path``.
    keep_relations : bool
        Remember the relation of each row, for ``view``. A saved graph needs no telling.
    progress : bool, optional
        Whether to show progress. By default long runs show it on a terminal.

    Returns
    -------
    Graph or DiGraph
        The second if ``directed`` is true, or the file is a saved ``DiGraph``.

    Raises
    ------
    ValueError
        If the file is broken or ambiguous. The message gives the file, the line and the cause.

    Warns
    -----
    UserWarning
        If the reading is in doubt. The message names the option that settles it.

    See Also
    --------
    convert_graph : Reads a file that the memory cannot hold.

    Examples
    --------
    >>> _ = pathlib.Path("edges.csv").write_text("from,to,weight\\nAda,Bo,2\\n")
    >>> aspr.read_graph("edges.csv").degrees.tolist()
    [2.0, 2.0]
    """
    options = Options(
        format, weight, symmetrize, source, target, header, count_line, skip_lines,
        delimiter, decimal, comments, encoding, labels, progress, directed, bipartite, part,
        relation, relations, node_kinds, nodes, keep_relations,
    )  # fmt: skip
    graph, document = read_document(path, options)
    document.raise_warnings(stacklevel=2)
    return public(graph) if document.view is None else public(graph).view(relations=document.view)


def read_document(
    source: Any, options: Options, scratch: Scratch = IN_MEMORY
) -> tuple[Core, Document]:
    """The graph, and the guesses and warnings of reading it."""
    called, paths = paths_of(source)
    document = Document(called if len(paths) > 1 else paths[0], options, scratch)
    document.first_part = paths[0]
    try:
        graph = _read_files(document, paths)
    except NoEdgesError:
        if options.nodes is None:
            raise
        graph = None
    if graph is None or options.nodes is not None:
        from . import node_list

        node_list.doubt_paths(document)
        if graph is None or not document.has_given_nodes:
            graph = node_list.added_to(graph, document)
    if not (name := document.guesses["format"]):
        return graph, document
    if options.weight not in ("auto", "weight", None) and name not in WITH_COLUMNS:
        raise document.error(None, f"the format {name} has no column {options.weight!r} for weight")
    if name == "aspr" and graph.relations and options.relations is not None:
        document.view = _as_labels(graph.relations.labels, options.relations)
    elif (options.relation is not None or options.wants_relations) and not (
        document.relations or graph.relations
    ):
        remedy = "; set relation if it has one" * (name in WITH_COLUMNS)
        raise document.error(
            None, f"it is read as {name}, which has no column of relations{remedy}"
        )
    if options.part and not document.guesses.keys() & {"sheet", "variable"}:
        raise document.error(None, f"the format {name} has no sheets or variables for part to name")
    if options.label_attribute and "label attribute" not in document.guesses:
        cause = f"it is read as {name}, whose nodes have no attribute {options.labels!r} for labels"
        raise document.error(None, f"{cause}; labels may be 'text' or 'integer'")
    if options.bipartite and name == "aspr":
        raise document.error(None, "it declares its nodes, so bipartite has no ids to keep apart")
    if document.options.labels == "text" and graph.labels.are_integers:
        document.guesses["labels"] = "text"
        graph = graph.relabelled(AsText(graph.labels))
    return graph, document


def _read_files(document: Document, paths: list[str]) -> Core:
    options = document.options
    with open(paths[0], "rb") as file:
        is_saved = options.format == "aspr" or (
            options.format is None and saved.is_meant_as_saved(file.peek(64), paths[0])
        )
        if is_saved and len(paths) == 1:
            document.guesses["format"] = "aspr"
            return _reopen(saved.load(paths[0], verify=False), options)
        from . import dispatch

        return dispatch.read(document, paths, file)


def _as_labels(known: Labels, wanted: Any) -> dict[Any, float]:
    """Relations that were named by their text."""
    weights = wanted if isinstance(wanted, dict) else dict.fromkeys(wanted, 1.0)
    is_number = {name: known.find(name) < 0 and name.lstrip("-").isdecimal() for name in weights}
    return {int(name) if is_number[name] else name: weight for name, weight in weights.items()}


def _reopen(graph: Core, options: Options) -> Core:
    directed = options.directed or (graph.directed and not options.symmetrize)
    if directed == graph.directed and options.weight is not None:
        return graph
    source = sources.convert(graph, None if options.weight is None else "weight")
    return source.directed() if directed else source.undirected(options.symmetrize)

"""What each command does. Its docstring is its line of help."""

import dataclasses
import re
import textwrap
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from importlib import resources
from typing import Any

import numpy as np

from .._batch.archive import save_mapped, save_rows
from .._batch.matrix import ppr_matrix
from .._batch.write import write_ppr
from .._cluster.find import find_cluster
from .._cluster.improve import improve_cluster
from .._cluster.profile import community_profile
from .._core.core import Core
from .._core.protocol import Whole
from .._core.summary import summarise
from .._estimators.pagerank import ASPR, CDPR, ISTA, alpha_from_damping, damping_from_alpha
from .._explain.explain import explain as explain_nodes
from .._graph.access import core_of
from .._graph.frozen import public
from .._io.convert import convert as convert_file
from .._io.document import Document
from .._io.options import Options
from .._io.outputs import check_output, check_replaceable
from .._io.read import read_document, read_graph
from .._io.seeds import label_from_text, parse_each
from .._labels.stores import RangeLabels
from .._pagerank import scores as all_scores
from .._pagerank.matrix import DEFAULT_TOL, pagerank_matrix
from .._pagerank.significance import significance as significance_of
from .._ranking.nearest import RTOL, nearest
from .._support import checks
from .._support.atomic import Terminated, tidy_on_signal
from .._support.extras import require
from ..plot import _report
from . import nodes
from .output import say, write_explanations, write_facts, write_json, write_rows

SOLVERS: dict[str, Any] = {"aspr": ASPR, "cdpr": CDPR, "ista": ISTA}
RANKING_FLAGS = (
    "bounds", "certify", "rtol", "among", "among_file", "exclude", "exclude_file", "exclude_seeds",
    "exclude_neighbours", "errors", "degree_power",
)  # fmt: skip


def demo(_: Namespace) -> None:
    """Rank and cluster a bundled graph."""
    with resources.as_file(resources.files("aspr") / "data" / "les_miserables.csv") as path:
        graph = core_of(read_graph(path))
    seed = "Gavroche"
    print(f"Les Misérables: {graph.n} characters, joined by the chapters that they share")
    print("(D. E. Knuth, The Stanford GraphBase, 1993)\n")
    print(f"The highest PageRank from {seed}, with proven bounds, by nearest(G, {seed!r}, k=8):\n")
    print(nearest(graph, seed, k=8), end="\n\n")
    found = find_cluster(graph, seed)
    print(
        f"The cluster of {seed} has {len(found)} nodes and conductance {found.conductance:.3f}:\n"
    )
    print(textwrap.fill(", ".join(found.nodes), 80))


def info(options: Namespace) -> None:
    """Show the size, weights and components, and every guess made in reading."""
    graph, document = _read(options)
    if options.verify:
        graph.verify()
        say(f"all of {options.file} is sound")
    facts, counts = summarise(graph) | document.guesses, document.relations
    if graph.relations and not counts:
        facts["relations kept"] = graph.relations.labels.n
    if counts and options.format == "json":
        facts["relations"] = counts
    elif counts:
        facts |= {f"relation {name}": count for name, count in counts.items()}
    write_facts(options.format, facts)


def rank(options: Namespace) -> None:
    """List the nodes nearest to the seeds."""
    nodes.check_seed_flags(options)
    tuning = [flag for flag in ("rho", "tol", "solver") if getattr(options, flag) is not None]
    tuning += ["debias"] * options.debias
    if tuning:
        for flag in RANKING_FLAGS:
            if (value := getattr(options, flag)) is not None and value is not False:
                raise ValueError(
                    f"--{flag.replace('_', '-')} is for ranking by PageRank, and --{tuning[0]} "
                    "asks for regularised scores; leave one of them out"
                )
    checks.integer("--top", options.top, 0)
    graph = _open(options)
    (_rank_regularised if tuning else _rank_truly)(graph, options)
    _say_damping(_damping(options))


def _rank_truly(graph: Whole, options: Namespace) -> None:
    seeds = nodes.seeds(graph, options)
    found = nearest(
        graph, seeds, max(options.top, 1), damping=_damping(options),
        among=nodes.among(graph, options), exclude=nodes.excluded(graph, options, seeds),
        rtol=RTOL if options.rtol is None else options.rtol, certify=options.certify,
        degree_power=options.degree_power or 0.0, missing=options.missing,
    )  # fmt: skip
    if graph.hubs and abs(graph.hubs.damping - _damping(options)) > 1e-9:
        say(f"the table of hubs is not used; it serves --damping {graph.hubs.damping:g}")
    if found.certified:
        say("the ranking is certified")
    elif not options.certify:
        say("the ranking is estimated; --certify proves it")
    columns = {"node": found.nodes, "score": found.scores}
    if options.errors:
        columns["error"] = found.errors
    if options.bounds:
        columns |= {"lower": found.lower, "upper": found.upper}
    rows = zip(*(column[: options.top].tolist() for column in columns.values()), strict=True)
    write_rows(options.format, list(columns), list(rows))


def _rank_regularised(graph: Whole, options: Namespace) -> None:
    model = SOLVERS[options.solver or "aspr"](alpha=_alpha(options), debias=options.debias)
    if options.rho is not None:
        model.set_params(rho=options.rho)
    if options.tol is not None and options.solver != "cdpr":
        model.set_params(tol=options.tol)
    best = model.fit(graph, nodes.some_seeds(graph, options)).top(options.top)
    say(f"{len(model.nodes_):,} nodes have a score; kkt = {model.kkt_:.2g}")
    write_rows(options.format, ["node", "score"], best)


def explain(options: Namespace) -> None:
    """Say which seeds and paths give a node its score."""
    nodes.check_seed_flags(options)
    checks.integer("--n-paths", options.n_paths, 0)
    _check_plot(options)
    if options.plot and len(options.node) > 1:
        raise ValueError("--plot draws one node; give --node once")
    graph = _open(options)
    asked = parse_each(partial(label_from_text, graph, role="the node"), options.node)
    settings = {
        "damping": _damping(options),
        "n_paths": options.n_paths,
        "missing": options.missing,
    }
    found = explain_nodes(graph, nodes.seeds(graph, options), asked, **settings)
    if options.plot:
        _report.save_explanation(found[0], options.plot)
    _say_damping(settings["damping"])
    write_explanations(options.format, found)


def pagerank(options: Namespace) -> None:
    """List the PageRank of every node: global, or personalised by the seeds."""
    nodes.check_seed_flags(options, required=False)
    if options.output or options.seeds or options.seed_sets or options.dtype:
        _write_all_scores(options)
        return
    count = None if options.top is None else checks.integer("--top", options.top, 0)
    graph = _open(options)
    seeds = nodes.seeds(graph, options) if options.seed or options.seed_file else None
    tol = DEFAULT_TOL["float64"] if options.tol is None else options.tol
    scores = all_scores.pagerank(
        graph, seeds, damping=options.damping, tol=tol, n_jobs=options.jobs, missing=options.missing
    )
    _say_damping(options.damping)
    best = np.argsort(-scores, kind="stable")
    is_hidden = graph.labels.are_hidden(best)
    best = (best if is_hidden is None else best[~is_hidden])[:count]
    rows = zip(graph.labels.take(best).tolist(), scores[best].tolist(), strict=True)
    write_rows(options.format, ["node", "score"], list(rows))


def _write_all_scores(options: Namespace) -> None:
    if not options.output:
        raise ValueError("--seeds, --seed-sets and --dtype write a matrix; add --output OUT.npy")
    if not str(options.output).lower().endswith(".npy"):
        raise ValueError("--output writes a matrix, as OUT.npy; for one list, use --format csv")
    if options.top is not None:
        raise ValueError("--output writes every score; for the top of each row, use aspr batch")
    has_one = options.seed or options.seed_file
    if has_one and (options.seeds or options.seed_sets):
        raise ValueError("--seed and --seed-file name one query, and --seeds many; leave one out")
    check_output(options.output, _inputs(options))
    graph = _open(options)
    seeds = [nodes.seeds(graph, options)] if has_one else nodes.queries(graph, options)
    shape = graph.n if seeds is None else len(seeds), graph.n
    settings = {"damping": options.damping, "tol": options.tol, "n_jobs": options.jobs}
    settings["missing"] = options.missing
    dtype = options.dtype or "float64"
    save_mapped(
        options.output, shape, dtype, lambda out: pagerank_matrix(graph, seeds, out=out, **settings)
    )
    _say_damping(options.damping)
    say(f"wrote {shape[0]:,} rows of {graph.n:,} scores to {options.output}")
    labels = graph.labels
    if not (isinstance(labels, RangeLabels) and labels.start == 0):
        say("the columns are in the order of aspr.read_graph(FILE).nodes")


def significance(options: Namespace) -> None:
    """List the nodes that are nearer to the seeds than to random ones, by their z-scores."""
    nodes.check_seed_flags(options)
    count = None if options.top is None else checks.integer("--top", options.top, 0)
    graph = _open(options)
    names = "damping", "n_random", "bin_size", "random_state", "missing"
    settings = {name: getattr(options, name) for name in names} | {"n_jobs": options.jobs}
    columns = significance_of(graph, nodes.seeds(graph, options), **settings)._columns()
    _say_damping(options.damping)
    best = np.argsort(-columns["z"], kind="stable")[:count]
    rows = zip(*(column[best].tolist() for column in columns.values()), strict=True)
    write_rows(
        options.format, list(columns), [[x if x == x else None for x in row] for row in rows]
    )


def cluster(options: Namespace) -> None:
    """Find the community of the seeds."""
    nodes.check_seed_flags(options)
    _check_plot(options)
    graph = _open(options)
    found = find_cluster(graph, nodes.some_seeds(graph, options), size=options.size)
    if options.improve or options.grow:
        found = improve_cluster(graph, found, grow=options.grow, keep=set(found.seeds.tolist()))
    if options.plot:
        _report.save(graph, found, options.plot)
    labels, scores = found.nodes.tolist(), found.scores.tolist()
    say(
        f"{len(found):,} nodes with conductance {found.conductance:.4g}, "
        f"from alpha = {found.alpha:g} and rho = {found.rho:.3g}"
    )
    if options.format == "json":
        names = ("conductance", "cut", "volume", "alpha", "rho")
        write_json(
            {**{name: getattr(found, name) for name in names}, "nodes": labels, "scores": scores}
        )
    else:
        write_rows(options.format, ["node", "score"], list(zip(labels, scores, strict=True)))


def profile(options: Namespace) -> None:
    """List the least conductance found at each size of set."""
    _check_plot(options)
    graph = _open(options)
    found = community_profile(
        graph, n_seeds=options.n_seeds, random_state=options.random_state, n_jobs=options.jobs
    )
    if options.plot:
        _report.save_profile(found, options.plot)
    rows = zip(found.sizes.tolist(), found.conductances.tolist(), strict=True)
    write_rows(options.format, ["size", "conductance"], list(rows))


def convert(options: Namespace) -> None:
    """Save a graph in the format that loads at once, by mapping."""
    settings = _reading_options(options), options.memory, options.temp_dir, options.indexed
    check_output(options.output, _inputs(options))
    if not options.force:
        check_replaceable(options.output)

    def with_hubs(graph: Core) -> Core:
        return core_of(public(graph).with_hubs(options.damping, n_jobs=options.jobs))

    if options.hubs:
        checks.fraction("--damping", options.damping)
        if options.indexed is False:
            raise ValueError("--hubs needs an indexed file; leave --no-indexed out")
    with tidy_on_signal():
        try:
            graph = convert_file(
                options.file, options.output, *settings, with_hubs if options.hubs else None
            )
        except (KeyboardInterrupt, Terminated) as signal:
            say(f"aspr: {str(signal) or 'interrupted'}; {options.output} is whole, or is not there")
            raise
    say(f"wrote {graph.n:,} nodes and {graph.n_edges:,} edges to {options.output}")
    if options.hubs and graph.hubs:
        say(f"its table of {graph.hubs.n_hubs:,} hubs serves --damping {options.damping:g}")
    elif options.hubs:
        say("it has no table of hubs, since none would pay")


def batch(options: Namespace) -> None:
    """Write one row of PageRank for each of many seeds."""
    if options.output is not None:
        check_output(options.output, _inputs(options))
    else:
        check_output(options.folder, _inputs(options), is_folder=True)
        require("pyarrow", "parquet", "--folder")
    graph = _open(options)
    seeds = nodes.queries(graph, options)
    settings = {
        "rho": options.rho, "alpha": _alpha(options), "tol": options.tol, "top_k": options.top,
        "normalize": options.normalize, "n_jobs": options.jobs,
        "among": nodes.among(graph, options), "exclude": nodes.listed(graph, options, "exclude"),
        "exclude_seeds": options.exclude_seeds, "exclude_neighbours": options.exclude_neighbours,
        "degree_power": options.degree_power or 0.0, "debias": options.debias,
        "missing": options.missing,
    }  # fmt: skip
    with _connect(options.scheduler) as client:
        if options.output is None:
            write_ppr(graph, options.folder, seeds, client=client, **settings)
            say(f"{options.folder} holds all {graph.n if seeds is None else len(seeds):,} rows")
            return
        matrix = ppr_matrix(graph, seeds, client=client, **settings)
    labels = graph.labels.values
    row_names = labels if seeds is None else seeds
    save_rows(options.output, matrix, None if options.seed_sets else row_names, labels)
    say(f"wrote {matrix.shape[0]:,} rows with {matrix.nnz:,} scores to {options.output}")


def _reading_options(options: Namespace) -> Options:
    given = {
        field.name: getattr(options, field.name, None) for field in dataclasses.fields(Options)
    }
    settings: dict[str, Any] = given | {"format": options.input_format}
    settings["bipartite"] = options.prefixes or options.bipartite
    settings["relations"] = options.relations and _relations(options.relations)
    return Options(**settings)


def _read(options: Namespace) -> tuple[Core, Document]:
    graph, document = read_document(options.file, _reading_options(options))
    if getattr(options, "exclude_neighbours", False) and "zero weights" in document.guesses:
        cause = "a row of weight 0 is no edge, so --exclude-neighbours does not leave it out"
        document.warn(None, f"{cause}; set weight=None to count every row")
    document.raise_warnings(stacklevel=1)
    return graph, document


def _open(options: Namespace) -> Whole:
    """The graph as the flags of a query want it seen."""
    graph, document = _read(options)
    hide = nodes.listed(graph, options, "hide")
    if not hide and options.direction == "out" and document.view is None:
        return graph
    view = public(graph).view(relations=document.view, hide=hide, direction=options.direction)
    return view._reading().__enter__()


def _relations(texts: list[str]) -> list[str] | dict[str, float]:
    """Once any has a weight, those without one weigh 1."""
    parts = [re.fullmatch(r"(.+)=([-+]?[\d.]+(?:e[-+]?\d+)?|nan|inf)", text) for text in texts]
    if not any(parts):
        return texts
    pairs = (
        (part[1], part[2]) if part else (text, 1) for text, part in zip(texts, parts, strict=True)
    )
    return {name: float(weight) for name, weight in pairs}


def _say_damping(damping: float) -> None:
    """The defaults of rank and pagerank differ."""
    exact = f" ({damping:.10g})" * (round(damping, 2) != damping)
    say(f"the damping is {round(damping, 2):g}{exact}; --damping sets it")


def _alpha(options: Namespace) -> float:
    return float(options.alpha) if options.damping is None else alpha_from_damping(options.damping)


def _damping(options: Namespace) -> float:
    if options.damping is not None:
        return float(options.damping)
    return damping_from_alpha(checks.fraction("alpha", options.alpha))


def _inputs(options: Namespace) -> list[Any]:
    """All that a command reads: the value of each flag that takes a FILE."""
    values = (getattr(options, name) for name in options.input_flags)
    return [each for value in values for each in (value if isinstance(value, list) else [value])]


def _check_plot(options: Namespace) -> None:
    if options.plot:
        check_output(options.plot, _inputs(options))
        _report.check_target(options.plot)


def _connect(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    client: AbstractContextManager[Any] = require("distributed", "dask", "--scheduler").Client(
        address
    )
    return client

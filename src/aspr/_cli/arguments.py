"""The commands and their flags."""

import argparse
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from .._io.options import FORMATS
from .._support.text import printable
from . import commands

DEBIAS = "add back the known part of the bias"
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        """An abbreviation would stop working when a later release adds a flag."""
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"aspr: error: {printable(message)}\nSee '{self.prog} --help'.\n")


def make_parser() -> Parser:
    parser = Parser(prog="aspr", description="Local personalised PageRank and clusters.")
    parser.add_argument("--version", action="version", version=f"aspr {version('aspr')}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND", title="commands")
    examples = []

    def command(run: Callable[[argparse.Namespace], None], example: str) -> Parser:
        examples.append(f"  aspr {run.__name__} {example}".rstrip())
        added = subparsers.add_parser(
            run.__name__,
            help=run.__doc__,
            description=run.__doc__,
            epilog=f"example:\n{examples[-1]}",
        )
        added.set_defaults(run=run)
        if run is not commands.demo:
            _add_reading(added)
        if run not in (commands.demo, commands.convert, commands.info):
            _add_view(added)
        if run not in (commands.demo, commands.convert, commands.batch):
            added.add_argument("--format", choices=["table", "csv", "json"], default="table",
                               help="of the output (default: table)")  # fmt: skip
        return added

    command(commands.demo, "")
    info = command(commands.info, "edges.csv")
    info.add_argument("--verify", action="store_true", help="check every page of a saved graph")

    rank = command(commands.rank, "edges.csv --seed Ada --top 20 --damping 0.85")
    _add_seed(rank)
    rank.add_argument("--top", type=int, default=10, metavar="K", help="rows to show (default: 10)")
    _add_walk(rank)
    _add_ranking(rank)
    add = rank.add_argument_group(
        "regularised scores", "Any of these lists an estimator's scores, not PageRank."
    ).add_argument
    add("--rho", type=float, metavar="R", help="smaller reaches further (default: 1e-4)")
    add("--tol", type=float, metavar="T", help="bounds kkt (default: 1e-6)")
    add("--solver", choices=list(commands.SOLVERS), type=str.lower)
    add("--debias", action="store_true", help=DEBIAS)

    explain = command(commands.explain, "edges.csv --seed Ada --node Bo --plot why.png")
    _add_seed(explain)
    add = explain.add_argument
    add("--node", action="append", required=True, metavar="LABEL", help="repeat it for several")
    add("--n-paths", type=int, default=3, metavar="N", help="for each node (default: 3)")
    _add_walk(explain)
    add("--plot", metavar="OUT.png", help="save the picture of one node, as PNG, PDF or SVG")

    pagerank = command(commands.pagerank, "edges.csv --top 20")
    _add_seed(pagerank)
    add = pagerank.add_argument
    add("--top", type=int, metavar="K", help="rows to show (default: all)")
    add("--damping", type=float, default=0.85, metavar="C", help="as in NetworkX (default: 0.85)")
    add("--tol", type=float, metavar="T", help="the l1 error (default: 1e-8, or 1e-6 for float32)")
    _add_jobs(add)
    many = pagerank.add_argument_group("many seeds", "Write one row of all scores for each.")
    many.add_argument("--output", metavar="OUT.npy", help="the file to write")
    many.add_argument("--dtype", choices=["float64", "float32"], help="(default: float64)")
    _add_queries(many.add_mutually_exclusive_group().add_argument)

    significance = command(commands.significance, "edges.csv --seed Ada --seed Bob --top 20")
    _add_seed(significance)
    add = significance.add_argument
    add("--top", type=int, metavar="K", help="rows to show (default: all)")
    add("--damping", type=float, default=0.85, metavar="C", help="as in NetworkX (default: 0.85)")
    add("--n-random", type=int, default=1000, metavar="N", help="random sets (default: 1000)")
    add("--bin-size", type=int, default=10, metavar="N", help="nodes of like degree (default: 10)")
    add("--random-state", type=int, default=0, metavar="N", help="chooses the sets (default: 0)")
    _add_jobs(add)

    cluster = command(commands.cluster, "edges.csv --seed Ada --size 50 --plot ada.png")
    _add_seed(cluster)
    cluster.add_argument("--size", type=int, metavar="N", help="a rough number of nodes")
    cluster.add_argument("--improve", action="store_true", help="take its best subset, by flow")
    cluster.add_argument("--grow", action="store_true", help="the same, and nodes may join too")
    cluster.add_argument("--plot", metavar="OUT.png", help="save pictures, as PNG, PDF or SVG")

    profile = command(commands.profile, "edges.csv --n-seeds 200 --jobs -1 --plot profile.png")
    add = profile.add_argument
    add("--n-seeds", type=int, default=1000, metavar="N", help="diffusions to run (default: 1000)")
    add("--random-state", type=int, default=0, metavar="N", help="chooses them (default: 0)")
    _add_jobs(add)
    add("--plot", metavar="OUT.png", help="save the picture, as PNG, PDF or SVG")

    convert = command(commands.convert, "edges.csv.gz graph.aspr")
    convert.add_argument("output", metavar="OUT", help="the file to write")
    add = convert.add_argument
    add("--hubs", action="store_true", help="also store a table of hubs, for faster rankings")
    add("--damping", type=float, default=0.85, metavar="C", help="of that table (default: 0.85)")
    _add_jobs(add)
    add("--force", action="store_true", help="replace OUT even if it is no saved graph")
    add("--memory", metavar="SIZE", help="such as 2GB (default: a quarter of what is free)")
    add("--temp-dir", metavar="FOLDER", help="for temporary files (default: that of OUT)")
    add("--indexed", action=argparse.BooleanOptionalAction,
        help="also store what a query needs (default: from a million edges on)")  # fmt: skip

    batch = command(commands.batch, "graph.aspr --top 32 --jobs -1 --output rows.npz")
    add = batch.add_mutually_exclusive_group(required=True).add_argument
    add("--output", metavar="OUT.npz", help="the file to write")
    add("--folder", metavar="FOLDER", help="write Parquet files here; run again to resume")
    _add_queries(batch.add_mutually_exclusive_group().add_argument)
    _add_missing(batch.add_argument)
    batch.add_argument("--top", type=int, metavar="K", help="scores to keep in each row")
    batch.add_argument("--normalize", choices=["sym", "col", "row"], help="by degrees, as in PPRGo")
    where = batch.add_mutually_exclusive_group()
    _add_jobs(where.add_argument)
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to run on")
    batch.add_argument("--rho", type=_rho, default=1e-4, metavar="R",
                       help="or 'auto' to estimate the top K (default: 1e-4)")  # fmt: skip
    batch.add_argument("--tol", type=float, default=1e-2, metavar="T",
                       help="bounds kkt (default: 1e-2)")  # fmt: skip
    batch.add_argument("--debias", action="store_true", help=DEBIAS)
    _add_walk(batch)
    _add_filters(batch.add_argument_group("with --rho auto").add_argument)

    for each in subparsers.choices.values():
        each.set_defaults(
            input_flags=[flag.dest for flag in each._actions if flag.metavar == "FILE"]
        )
    parser.epilog = "examples:\n" + "\n".join(examples)
    return parser


def _add_seed(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--seed", action="append", metavar="LABEL", help="a node of interest; repeat it for several"
    )
    add("--seed-weight", action="append", type=float, metavar="W", help="one for each --seed")
    add("--seed-file", metavar="FILE", help="one label a line, or a table of labels and weights")
    _add_missing(add)


def _add_missing(add: Callable[..., object]) -> None:
    add("--ignore-missing", action="store_const", dest="missing", const="ignore", default="raise",
        help="pass over labels that are no nodes")  # fmt: skip


def _add_view(parser: Parser) -> None:
    add = parser.add_argument_group("view").add_argument
    add("--hide", action="append", metavar="LABEL", help="take away its edges, and never show it")
    add("--hide-file", metavar="FILE", help="the same, with one label a line")
    add("--direction", choices=["out", "in", "both"], default="out", help="of the walk on arcs")


def _add_queries(add: Callable[..., object]) -> None:
    add("--seeds", metavar="FILE", help="one label a line (default: all nodes)")
    add("--seed-sets", metavar="FILE", help="one set a line: labels between tabs, or JSON")


def _add_jobs(add: Callable[..., object]) -> None:
    add("--jobs", type=int, metavar="N", help="threads; -1 is every core (default: 1)")


def _add_ranking(parser: Parser) -> None:
    add = parser.add_argument_group("ranking by PageRank").add_argument
    add("--bounds", action="store_true", help="add the columns lower and upper")
    add("--errors", action="store_true", help="add the column error, one standard error")
    add("--certify", action="store_true", help="go on until the ranking is proven to --rtol")
    add("--rtol", type=float, metavar="R", help="the relative error aimed for (default: 0.1)")
    _add_filters(add)


def _add_filters(add: Callable[..., object]) -> None:
    add("--among", action="append", metavar="LABEL", help="rank only these, or those with a prefix")
    add("--among-file", metavar="FILE", help="the same, with one label a line")
    add(
        "--exclude",
        action="append",
        metavar="LABEL",
        help="do not list these; walks still cross them",
    )
    add("--exclude-file", metavar="FILE", help="the same, with one label a line")
    add("--exclude-seeds", action="store_true", help="leave out the seeds")
    add("--exclude-neighbours", action="store_true", help="leave out the seeds' neighbours")
    add("--degree-power", type=float, metavar="B", help="rank by score / degree^B, for B to 1")


def _add_walk(parser: Parser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--alpha", type=float, default=0.1, metavar="A", help="the lazy teleport (default: 0.1)")
    add("--damping", type=float, metavar="C", help="the damping factor, as in NetworkX")


def _add_reading(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="a graph file, or a folder of a table's parts")
    add = parser.add_argument_group(
        "reading", "Each overrides a guess; 'aspr info' shows them."
    ).add_argument
    switch = argparse.BooleanOptionalAction
    add("--input-format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--directed", action="store_true", help="keep the direction of each edge")
    add("--bipartite", action="store_true", help="keep the two columns' ids apart, as L1 and R1")
    add("--prefixes", nargs=2, metavar=("LEFT", "RIGHT"), help="the same, with these prefixes")
    add("--part", metavar="NAME", help="the sheet of a workbook, or the variable of a .mat file")
    add("--symmetrize", choices=["max", "sum", "mean"], help="join the directions of each pair")
    add(
        "--weight",
        type=_column,
        default="auto",
        metavar="COLUMN",
        help="or 'none' to ignore weights",
    )
    add("--source", type=_column, metavar="COLUMN", help="a name in the header, or a number from 1")
    add("--target", type=_column, metavar="COLUMN")
    add("--relation", type=_column, metavar="COLUMN", help="the column of each edge's kind")
    add("--relations", action="append", metavar="NAME[=W]", help="keep this kind; repeat it")
    add("--keep-relations", action="store_true", help="remember the kind of each edge")
    add("--header", action=switch, help="whether the first row names the columns")
    add("--count-line", action=switch, help="whether the first row is 'n m'")
    add("--skip-lines", type=int, default=0, metavar="N", help="lines to pass over at the top")
    add(
        "--delimiter",
        type=lambda text: DELIMITERS.get(text, text),
        metavar="TEXT",
        help="or tab, space",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help=". or ,")
    add("--comments", metavar="CHARS", help="the marks that begin a comment line; '' for none")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--labels", metavar="NAME", help="'text', 'integer', or the attribute that names the nodes")
    add("--node-kinds", action=switch, help="label as kind:id (default: if ids collide)")
    add("--nodes", type=Path, action="append", metavar="FILE", help="more nodes, in its column 1")


def _rho(text: str) -> str | float:
    try:
        return "auto" if text.lower() == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor 'auto'") from None


def _column(text: str) -> str | int | None:
    """The command counts columns from 1, as its messages do."""
    if text.lower() == "none":
        return None
    if not (text.isascii() and text.isdigit()):
        return text
    if int(text) == 0:
        raise argparse.ArgumentTypeError("columns count from 1")
    return int(text) - 1

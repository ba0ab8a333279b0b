"""The known layouts of a table. To teach the reader another, add a row to ``LAYOUTS``."""

from typing import Literal, NamedTuple


class Layout(NamedTuple):
    name: str
    format: str
    row: Literal["edge", "list", "matrix"]
    """What a row holds: one edge, a node and its neighbours, or a node's weights."""
    suffixes: tuple[str, ...] = ()
    mark: bytes | None = None
    """A pattern at the start of the text. The layout is proposed only where it matches."""
    first_neighbour: int = 1
    directed: bool | None = None
    parallel: bool = False
    bipartite: bool = False


_KINDS = {"sym": {"directed": False}, "asym": {"directed": True}, "bip": {"bipartite": True}}
_PARALLEL = {True: r"[ \t]+(positive|dynamic|multi[a-z]+)", False: r"[ \t]*[a-z0-9-]*"}
LAYOUTS = (
    *(
        Layout(f"KONECT {kind}", "edgelist", "edge", parallel=parallel,
               mark=rf"%[ \t]*{kind}\b{weights}[ \t]*\n".encode(), **declared)  # type: ignore[arg-type]
        for parallel, weights in _PARALLEL.items()
        for kind, declared in _KINDS.items()
    ),
    Layout("edge list", "edgelist", "edge"),
    Layout("SIF", "sif", "list", (".sif",), first_neighbour=2),
    Layout("NetworkX adjacency list", "adjlist", "list", mark=rb"#.*\n# GMT .*\n#.*\n"),
    Layout("adjacency list", "adjlist", "list", (".adjlist", ".adj")),
    Layout("adjacency matrix", "matrix", "matrix"),
)  # fmt: skip

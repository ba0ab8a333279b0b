"""What we know of how people lay out tables and name their columns, and what we say of doubts.

To add a layout, add a row to ``LAYOUTS``, or the names of its ends to ``ENDS``.
"""

import re
from functools import lru_cache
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

ENDS = [
    ("source", "target"), ("from", "to"), ("node1", "node2"), ("src", "dst"), ("src", "dest"),
    ("source", "destination"), ("origin", "destination"), ("protein1", "protein2"),
    ("nodea", "nodeb"), ("src", "tgt"), ("id1", "id2"), ("head", "tail"), ("start", "end"),
    ("subject", "object"), ("citing", "cited"), ("participanta", "participantb"),
    ("officialsymbolinteractora", "officialsymbolinteractorb"),  # BioGRID
    ("officialsymbola", "officialsymbolb"),
    ("idsinteractora", "idsinteractorb"), ("idinteractora", "idinteractorb"),  # MITAB
]  # fmt: skip
EVERYDAY_WORDS = {"head", "tail", "start", "end", "subject", "object"}
"""Names of ends that could as well be labels."""
WEIGHTS = ("weight", "weights", "combinedscore", "value", "score", "edgeweight")
UNNAMED = {"", "index", "unnamed0"}
ROW_NUMBERS = {"id", "no", "nr", "row", "edge", "edgeid", "key", "rowid", "interactionid"}
NO_WEIGHT_WORDS = {
    "id", "ids", "key", "index", "no", "nr", "row", "time", "timestamp", "date", "year", "start",
    "end", "label", "type", "unnamed", "layer", "pmid", "ts", "source", "target",
}  # fmt: skip
ROLE_WORDS = {
    "source", "target", "weight", "from", "to", "node", "vertex", "name", "id", "label", "user",
    "sender", "recipient", "receiver", "follower", "followee",
}  # fmt: skip
KIND_WORDS = {
    "person", "gene", "protein", "author", "actor", "character", "city", "friend", "parent",
    "child", "first", "second",
}  # fmt: skip
"""These name columns, but also end up in labels such as Mexico City."""
RELATION_WORDS = {
    *(name for pair in ENDS for name in pair), "left", "right", "one", "other", "this", "that",
    "parent", "child", "friend", "follower", "followee", "followed", "following", "follows",
    "sender", "recipient", "receiver", "manager", "home", "away", "winner",
    "loser", "first", "second", "neighbor", "neighbour", "ego", "alter", "caller", "callee",
    "node", "vertex", "row", "col", "column", "in", "out", "trustor", "trustee",
}  # fmt: skip
"""Two columns of which one is so named hold one kind of node."""
MISSING = {"NA", "N/A", "#N/A", "NULL", "NONE", "?", "-"}
USUAL = {"\t": 1, ";": 0.75, ",": 0.7, "|": 0.45}
"""How usual each separator is, beside spaces."""
STRAY = {"\t": r"[,;]$", ";": r"\t", ",": r"[\t;]", "|": r"[\t;]", " ": r"[,;]"}
"""For each separator, what in a cell suggests that another is the true one."""
RATING = re.compile(r"([1-5](\.0)?|[0-4]\.5) \d{9,10}")

# An option that a message names must lead to the right graph, or to another error.
DISPUTES = {
    "layout": "it could be in either of two formats; set format",
    "delimiter": "it could have either of two separators; set delimiter",
    "names": "this could be a header or an edge; set header",
    "source": "the ends of the edges are unclear; set source and target",
    "target": "the ends of the edges are unclear; set source and target",
}
REFUSALS = {
    "absent column": "there is no column {}",
    "same column": "source, target and weight must be different columns",
    "no count": "count_line is set, but this is not 'n m'",
    "no rows": "it has no edges below its header",
    "edge above": "this looks like an edge, but line {} looks like a header; set skip_lines, or "
    "header=False",
    "cut names": "the separator cuts names such as (0, 1) apart; write them in quotes, or with "
    "another separator",
    "split decimals": "the last two cells could be one weight with a decimal comma; quote such "
    "weights, or drop the last column",
    "transposed": "its edges seem to run along the rows, one a column; transpose it",
    "third end": "the third column holds node names too, so the ends of the edges are unclear; "
    "quote any names that hold the separator, or else set source and target",
    "id or end": "{!r} could number the rows or be an end; set source and target",
}
WARNINGS = {
    "ignored weight": "the numbers in {0!r} are ignored; set weight={0!r} to use them, or "
    "weight=None",
    "row numbers": "the first column looks like row numbers, but is read as nodes; set source and "
    "target to say which columns are the ends",
    "other layout": "it is read as edges, but may be none; set format to 'edgelist' or {!r}",
    "two kinds": "{} look like two kinds of node, but equal ids are read as one; set "
    "bipartite=True to keep them apart, or set source and target",
}


# Each proposed reading asks about the same few cells.
_remembered = lru_cache(maxsize=256)


@_remembered
def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"[(\[].*", "", name.replace("(s)", "s").casefold()))


@_remembered
def words(name: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return frozenset(re.findall(r"[^\W\d_]+", spaced.casefold()))


@_remembered
def _stem(name: str) -> str:
    return re.sub(r"^node(?=\D\D)|(?<=..)(node|n)?(id|name|label)?$", "", plain(name))


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """The source and target columns, by exact names first and then by names like source_id."""
    for candidates in (list(map(plain, names)), list(map(_stem, names))):
        for source, target in ENDS:
            # After two other columns, start and end are dates.
            if source in candidates[: 2 if source == "start" else None] and target in candidates:
                return candidates.index(source), candidates.index(target)
    return None


def are_placeholders(names: list[str]) -> bool:
    """Whether they are what pandas, R or a spreadsheet calls columns that have no names."""
    given = [plain(name) for name in names[names[:1] == [""] :]]
    return len(given) > 1 and any(
        given == [f"{stem}{first + i}" for i in range(len(given))]
        for stem, first in (("", 0), ("v", 1), ("x", 1), ("column", 1))
    )


def named_weight(names: list[str]) -> int | None:
    exact = list(map(plain, names))
    return next((exact.index(name) for name in WEIGHTS if name in exact), None)


def twins(names: list[str]) -> tuple[int, int] | None:
    """The first two columns that are named like gene_a and gene_b, or id1 and id2."""
    exact = list(map(plain, names))
    for i, name in enumerate(exact):
        for twin in (re.sub(r"a$", "b", name), name.replace("1", "2")):
            if twin != name and twin in exact and len(name) > 1 and not are_placeholders(names):
                return i, exact.index(twin)
    return None


def may_be_weight(name: str) -> bool:
    return bool(words(name)) and words(name).isdisjoint(NO_WEIGHT_WORDS)


def title_strength(cell: str) -> float:
    """1 if it is worded as a column's name, and a half if the words may be a label's own."""
    found = words(cell)
    is_clear = found & ROLE_WORDS or all(len(word) == 1 for word in found - KIND_WORDS)
    return (1 if is_clear else 0.5) if found & (ROLE_WORDS | KIND_WORDS) else 0


def are_two_kinds(names: list[str]) -> bool:
    """Whether two columns are named for different things, as userId and movieId are."""
    kinds = [{word for word in words(name) if len(word) > 2} - {"idx"} for name in names]
    is_related = len(kinds) != 2 or kinds[0] & kinds[1] or set.union(*kinds) & RELATION_WORDS
    return all(kinds) and not is_related

"""What the user may say about a file, in place of a guess."""

import codecs
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from .._building import sides, symmetry
from .._support import checks
from .._support.foreign import is_pandas

FORMATS = (
    "edgelist", "adjlist", "sif", "matrix", "mtx", "metis", "smat", "pajek", "graphml", "gml",
    "gexf", "json", "jsonl", "npz", "npy", "mat", "parquet", "feather", "excel", "aspr",
)  # fmt: skip
WITH_COLUMNS = {
    "edgelist", "graphml", "gexf", "gml", "json", "jsonl", "excel", "npy", "mat",
    "parquet", "feather",
}  # fmt: skip
Column = str | int


@dataclass(frozen=True)
class Options:
    """The arguments of ``read_graph``. None leaves the matter to the reader."""

    format: str | None = None
    weight: Column | None = "auto"
    symmetrize: str | None = None
    source: Column | None = None
    target: Column | None = None
    header: bool | None = None
    count_line: bool | None = None
    skip_lines: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    comments: str | None = None
    encoding: str | None = None
    labels: str | None = None
    progress: bool | None = None
    directed: bool = False
    bipartite: bool | tuple[str, str] = False
    part: str | None = None
    relation: Column | None = None
    relations: Collection[str | int] | None = None
    node_kinds: bool | None = None
    nodes: Any = None
    keep_relations: bool = False

    @property
    def wants_relations(self) -> bool:
        return self.keep_relations or self.relations is not None

    @property
    def node_tables(self) -> list[Any]:
        """The files or folders that ``nodes`` names, unless it holds labels."""
        if isinstance(self.nodes, str | os.PathLike):
            return [self.nodes]
        is_list = isinstance(self.nodes, list)
        return self.nodes if is_list and all(isinstance(x, os.PathLike) for x in self.nodes) else []

    @property
    def label_attribute(self) -> str | None:
        return None if self.labels in ("text", "integer") else self.labels

    @property
    def prefixes(self) -> sides.Prefixes | None:
        return sides.parse_prefixes(self.bipartite)

    def __post_init__(self) -> None:
        sides.parse_prefixes(self.bipartite)
        if not isinstance(self.part, str | None):
            raise TypeError(f"part must be the name of a sheet or variable, got {self.part!r}")
        checks.choice("format", self.format, (None, *FORMATS))
        checks.choice("symmetrize", self.symmetrize, symmetry.METHODS)
        checks.choice("decimal", self.decimal, (None, ".", ","))
        if not isinstance(self.labels, str | None):
            raise ValueError(
                f"labels must be 'text', 'integer' or a node attribute, got {self.labels!r}"
            )
        checks.integer("skip_lines", self.skip_lines, 0)
        for name in ("weight", "source", "target", "relation"):
            if not isinstance(value := getattr(self, name), str | None):
                checks.integer(f"{name}, a column's name or index,", value, 0)
        for name in ("header", "count_line", "progress", "node_kinds"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.flag(name, value))
        checks.flag("keep_relations", self.keep_relations)
        if checks.flag("directed", self.directed) and self.symmetrize:
            raise ValueError(
                "give directed or symmetrize, not both: one keeps what the other joins"
            )
        delimiter = self.delimiter
        if delimiter is not None and not (
            isinstance(delimiter, str) and delimiter and not set(delimiter) & set('"\r\n\0')
        ):
            raise ValueError(f"delimiter must be text such as ',' or '::', got {delimiter!r}")
        if isinstance(self.nodes, Iterable) and not hasattr(self.nodes, "__array__"):
            is_path = isinstance(self.nodes, str)
            object.__setattr__(self, "nodes", self.nodes if is_path else list(self.nodes))
        if self.relations is not None:
            object.__setattr__(self, "relations", _parse_relations(self.relations))
        if not isinstance(self.comments, str | None):
            raise TypeError(f"comments must be a string of markers, got {self.comments!r}")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
            except LookupError:
                raise ValueError(f"encoding {self.encoding!r} is not a text encoding") from None


def _parse_relations(given: Any) -> list[str] | dict[str, float]:
    if is_pandas(given, "Series") and given.dtype.kind in "iuf":
        raise TypeError(
            "a Series could hold relations or weights; pass its .tolist() or .to_dict()"
        )
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not names or not all(isinstance(name, str) or hasattr(name, "__index__") for name in names):
        raise TypeError(f"relations must be a list of names or a dict of weights, got {given!r}")
    if not isinstance(given, Mapping):
        return list(map(str, names))
    weights = {str(name): checks.real(f"the weight of {name!r}", given[name]) for name in names}
    for name, weight in weights.items():
        if not 0 <= weight < float("inf"):
            raise ValueError(f"the weight of {name!r} must be finite and at least 0, got {weight}")
    return weights

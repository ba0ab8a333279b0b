"""Edges as records with named fields, among which may be records of nodes.

They come from JSON Lines or a JSON list, and go through the table reader in batches.
"""

import dataclasses
import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from ..._core.core import Core
from ..._labels.stores import from_values
from ..._support.headers import Naming, named_ends, plain, remembered
from ..document import Document
from ..sniffer import vocabulary
from ..table.cells import to_labels
from ..table.typed import ROWS_PER_BATCH, Batch, batches_of, read_typed

Record = dict[str, Any]
WRAPPERS = ("properties", "attributes", "data", "metadata")
ID_KEYS = ("id", "_id", "~id", "key", "name")
MOST_SAMPLED = 1000
AN_EDGE = ("relationship", "relation", "edge", "link")
NOT_AN_EDGE = ("node", "vertex", "entity")
NO_RECORD = re.compile(rb"\s*(//|#|$)")


def is_lines(document: Document) -> bool:
    """Whether the first line after any comments is a whole record, and not a whole graph."""
    found = re.match(rb"(?:\s*(?://|#).*\n)*\s*([{\[].*[}\]])[ \t]*\n\s*(\S?)", document.text)
    try:
        first = json.loads(found[1]) if found else None
    except (ValueError, RecursionError):
        return False
    if isinstance(first, list):
        return len(first) > 1 and not any(isinstance(each, dict | list) for each in first)
    return found is not None and bool(found[2] or named_ends(list(flattened(first))))


def read_lines(document: Document) -> Core:
    def records() -> Iterator[Any]:
        lines = (text for block in document_blocks for text in block[:-1].split(b"\n"))
        for line, text in enumerate(lines, first_line):
            try:
                yield None if NO_RECORD.match(text) else json.loads(text)
            except (ValueError, RecursionError) as error:
                cause = str(error).partition(": line")[0]
                raise document.error(line, f"it is not JSON: {cause}") from None

    first_line, document_blocks = document.first_line, document.detach()
    return read_records(document, records())


def flattened(record: Any) -> Record:
    """With its properties as fields of its own, and the id in place of a node that it holds."""
    if isinstance(record, list):
        return {f"column {at + 1}": value for at, value in enumerate(record)}
    flat = dict(record)
    for key, value in record.items():
        if isinstance(value, dict) and key in WRAPPERS:
            flat = flattened(value) | flat
            flat.pop(key)
        elif isinstance(value, dict):
            flat[key] = id_of(value)
    return flat


def own_ends(record: Any) -> list[str]:
    """The ends that a record declares beside its properties, which none of those can displace."""
    if not (isinstance(record, dict) and record.keys() & WRAPPERS):
        return []
    is_apoc = record.get("type") in AN_EDGE and record.keys() >= {"start", "end"}
    ends = named_ends(keys := ["start", "end"] if is_apoc else [*record])
    return [keys[end] for end in ends[:2]] if ends else []


def id_of(record: Record) -> Any:
    return next((record[key] for key in ID_KEYS if record.get(key) is not None), None)


def as_name(node: Any) -> str:
    """A number that went through a float, as in igraph's files, is its integer again."""
    is_whole = isinstance(node, float) and node.is_integer() and abs(node) < 2**53
    return str(int(node) if is_whole else tuple(node) if isinstance(node, list) else node)


def read_records(document: Document, records: Iterable[Any]) -> Core:
    """There is a record for each line from ``first_line`` on, or None for a blank one."""
    reader = _Reader(document)
    document.first_line -= 1  # for the row of names
    graph = read_typed(document, reader.batches(iter(records)), keeps_text=False, header=True)
    for guess in ("header", "delimiter", "is it a header"):
        document.guesses.pop(guess, None)
    if (key := document.options.label_attribute) is None:
        return graph
    ids = list(map(str, graph.labels.each()))
    if absent := [node for node in ids if node not in reader.labels]:
        raise document.error(None, f"the node {absent[0]!r} has no attribute {key!r} for labels")
    labels = from_values(to_labels(document, [reader.labels[node] for node in ids]))
    document.guesses["label attribute"] = repr(key)
    return Core(labels, graph.csr, graph.directed, graph.sums)


class _Reader:
    """The fields of the first edges are the columns. An edge without the weight weighs 1."""

    def __init__(self, document: Document) -> None:
        self.document, self.line = document, document.first_line - 1
        self.names: list[str] = []
        self.weight: str | int | None = None
        self.late: str | None = None
        """The field that was given for the weight, until an edge has it."""
        self.labels: dict[str, str] = {}
        self.declared: list[str] = []
        self.ends: list[str] = []
        self.bare_nodes: dict[frozenset[str], int] = {}
        """The fields of the records that are taken for nodes but do not say so, and a line."""

    def batches(self, records: Iterator[Any]) -> Iterator[Batch]:
        parsed = map(self._parsed, records)
        waiting: list[Record | str | None] = []
        sample: list[Record] = []
        for each in parsed:
            waiting.append(each)
            sample += [each] * isinstance(each, dict)  # type: ignore[list-item]
            if len(sample) == MOST_SAMPLED:
                break
        if not sample:
            raise self.document.error(None, "it has no edges")
        self._choose_columns(sample)
        yield from batches_of(iter([self.names]))
        everything, line = chain(waiting, parsed), self.document.first_line + 1
        while some := list(islice(everything, ROWS_PER_BATCH)):
            yield self._batch(some, line)
            line += len(some)
        self._check_nodes()
        if self.late:
            raise self.document.error(None, f"no edge has the field {self.late!r} for weight")

    def _parsed(self, record: Any) -> Record | str | None:
        """An edge, the id of a node, or None."""
        self.line += 1
        if record is None:
            return None
        if not isinstance(record, dict | list):
            raise self.document.error(self.line, "it is no object or array, so it is no edge")
        flat, self.declared = flattened(record), self.declared or own_ends(record)
        if (kind := flat.get("type")) in AN_EDGE:  # that is no kind of edge
            del flat["type"]
        if (node := id_of(flat)) is None or not (kind in NOT_AN_EDGE or self._is_node(flat)):
            return flat
        if kind not in NOT_AN_EDGE and len(self.bare_nodes) < MOST_SAMPLED:
            self.bare_nodes.setdefault(frozenset(flat), self.line)
        if (key := self.document.options.label_attribute) and flat.get(key) is not None:
            self.labels[as_name(node)] = as_name(flat[key])
        return as_name(node)

    def _check_nodes(self) -> None:
        """Spark leaves out a field that is null, and an edge with an id then looks like a node."""
        for fields, line in self.bare_nodes.items():
            if fields <= {*self.names} and not fields.isdisjoint(self.ends):
                end = "target" if self.ends[0] in fields else "source"
                raise self.document.error(line, f"the row has no {end}")

    def _is_node(self, record: Record) -> bool:
        options = self.document.options
        given = [end for end in (options.source, options.target) if isinstance(end, str)]
        return not (any(map(record.__contains__, given)) or _has_ends(tuple(record)))

    def _choose_columns(self, sample: list[Record]) -> None:
        keys = (
            key for each in sample for key, value in each.items() if not isinstance(value, list)
        )
        self.names = list(dict.fromkeys(keys))
        ends, options = named_ends(self.names), self.document.options
        self.ends = front = self.declared or [self.names[end] for end in (ends or ())[:2]]
        if self.declared or (ends and ends.naming == Naming.WHOLE):  # start and end must lead
            self.names = front + [name for name in self.names if name not in front]
        if self.declared and (options.source, options.target) == (None, None):
            self.document.options = dataclasses.replace(options, source=front[0], target=front[1])
        wanted = self.document.options.weight
        self.late = (
            wanted
            if wanted not in ("auto", None, *self.names) and isinstance(wanted, str)
            else None
        )
        found = vocabulary.find_named(self.names, vocabulary.WEIGHTS)
        self.weight = wanted if wanted != "auto" else None if found is None else self.names[found]
        self.names += [self.late] if self.late else []

    def _batch(self, some: list[Record | str | None], line: int) -> Batch:
        edges = [each for each in some if isinstance(each, dict)]
        keys = set().union(*edges)
        self.late = None if self.late in keys else self.late
        if self.weight is None and self.document.options.weight == "auto":
            for key in (key for key in keys if plain(key) in vocabulary.WEIGHTS):
                at = next(i for i, x in enumerate(some) if isinstance(x, dict) and key in x)
                cause = f"the first edges have no {key!r}; set weight={key!r}, or weight=None"
                raise self.document.error(line + at, cause)

        def column(index: int, records: list[Record] = edges) -> list[Any]:
            default = 1 if (name := self.names[index]) == self.weight else None
            return [default if (value := each.get(name)) is None else value for each in records]

        def rows() -> Iterator[list[Any]]:
            cells = zip(*map(column, range(len(self.names))), strict=True)
            return (list(next(cells)) if isinstance(each, dict) else [] for each in some)

        nodes = [each for each in some if isinstance(each, str)]
        return Batch(rows, len(some), _fast(column) if len(edges) == len(some) else None, nodes)


@remembered
def _has_ends(keys: tuple[str, ...]) -> bool:
    """Whether a record with an id is an edge: it has fields named as the two ends."""
    return named_ends(keys) is not None


def _fast(column: Callable[[int], list[Any]]) -> Callable[[int], Any]:
    """Plain numbers as an array."""

    def typed(index: int) -> Any:
        kinds = set(map(type, values := column(index)))
        is_exact = kinds <= {int, float} and max(map(abs, values)) < 2**53
        return np.array(values) if is_exact else values

    return typed

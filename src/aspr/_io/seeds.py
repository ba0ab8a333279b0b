"""Labels as people type them: on the command line, or in a file."""

import ast
import json
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime
from typing import Any, TypeVar

import numpy as np

from .._core.protocol import Whole
from .._labels.base import Labels
from .._support.types import Label
from . import stream
from .document import Document
from .options import Options
from .seed_table import read_rows
from .table.cells import is_integer

T = TypeVar("T")


class UnknownError(ValueError):
    """The search for near matches is slow, so it waits until the message is read."""

    item: Any
    """What was being parsed."""

    def __init__(self, graph: Whole, label: Any, role: str) -> None:
        self.graph, self.labels, self.role = graph, [label], role

    def __str__(self) -> str:
        try:
            return str(self.graph.labels.positions(self.labels, self.role))
        except ValueError as error:
            return str(error)


def parse_each(parse: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
    """The error for one unknown label names the others too."""
    parsed, unknown = [], None
    for item in items:
        try:
            parsed.append(parse(item))
        except UnknownError as error:
            error.item = item
            unknown = unknown or error
            unknown.labels += error.labels * (unknown is not error)
    if unknown:
        raise unknown
    return parsed


def label_from_text(
    graph: Whole, text: str, role: str = "seed", ignores: bool = False, labels: Labels | None = None
) -> Any:
    """The label that prints as ``text``, which may be in quotes. It may be asked to be no node."""
    trimmed, labels = text.strip(), labels or graph.labels
    is_quoted = len(trimmed) > 1 and trimmed[0] == trimmed[-1] == '"'
    bare = trimmed[1:-1].replace('""', '"') if is_quoted else trimmed
    typed: Any = int(bare) if is_integer(bare) else bare
    candidates = [text, trimmed, bare, typed]
    for label in candidates:
        if labels.find(label) >= 0:
            return label
    if (position := labels.resolve(typed)) >= 0:
        return labels.take(np.array([position])).tolist()[0]
    for parse in (ast.literal_eval, uuid.UUID, date.fromisoformat, datetime.fromisoformat):
        with suppress(ValueError, SyntaxError, MemoryError, RecursionError, TypeError):
            if not isinstance(label := parse(bare), int | str) and labels.find(label) >= 0:
                return label
    if ignores:
        return typed
    raise UnknownError(graph, typed, role)


def label_set(graph: Whole, text: str, ignores: bool = False) -> dict[Any, float]:
    """Labels between tabs, a JSON list of labels, or a JSON object of their weights."""
    entries: Any = [cell for cell in text.split("\t") if cell.strip()]
    if text.lstrip()[0] in "[{" and graph.labels.find(entries[0].strip()) < 0:
        try:
            entries = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"this is neither a label nor JSON: {error}") from None
    pairs = entries.items() if isinstance(entries, dict) else ((entry, 1) for entry in entries)
    weights: dict[Any, float] = defaultdict(float)
    for entry, weight in pairs:
        if type(weight) not in (int, float) or not 0 <= weight < 1e308:
            raise ValueError(f"the weight of {entry!r} is {weight!r}; it must be 0 or more")
        try:
            weights[label_from_text(graph, str(entry), ignores=ignores)] += weight
        except ValueError as error:
            is_joined = len(entries) == 1 and ("," in str(entry) or " " in str(entry).strip())
            raise ValueError(f"{error}{is_joined * ' (tabs go between labels)'}") from None
    if not any(weights.values()):
        raise ValueError("the set is empty; give at least one node a positive weight")
    return weights


def read_nodes(
    graph: Whole,
    path: str,
    encoding: str | None,
    parse: Callable[[str], Label],
    has_weights: bool = False,
) -> list[tuple[Label, float]]:
    """What ``parse`` makes of each label in a table, and its weight."""

    def is_node(text: str) -> bool:
        with suppress(UnknownError):
            return label_from_text(graph, text, labels=graph.labels.unhidden) is not None
        return False

    document = _opened(path, encoding)
    rows = read_rows(document, is_node, has_weights)
    labels = _parse_lines(document, {line: text for line, text, _ in rows}, parse)
    document.raise_warnings(stacklevel=1)
    return [(label, row[2]) for label, row in zip(labels, rows, strict=True)]


def read_lines(path: str, encoding: str | None, parse: Callable[[str], T]) -> list[T]:
    """What ``parse`` makes of each line that is not blank."""
    document = _opened(path, encoding)
    return _parse_lines(document, {at: x for at, _, x in document.lines() if x.strip()}, parse)


def _opened(path: str, encoding: str | None) -> Document:
    document = Document(path, Options(encoding=encoding))
    with open(path, "rb") as file:
        document.start(stream.text_blocks(document, stream.unpack(document, file)))
        document.load()
    return document


def _parse_lines(document: Document, texts: dict[int, str], parse: Callable[[str], T]) -> list[T]:
    def parse_line(line: int) -> T:
        try:
            return parse(texts[line])
        except UnknownError:
            raise
        except ValueError as error:
            raise document.error(line, str(error)) from None

    try:
        return parse_each(parse_line, texts)
    except UnknownError as error:
        raise document.error(error.item, str(error)) from None

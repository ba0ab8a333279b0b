"""Labels as people type them: on the command line, or one a line in a file."""

import ast
import json
import re
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from datetime import date, datetime
from typing import Any, TypeVar

from .._core.protocol import Whole
from .._labels.base import Labels
from .._support.headers import plain, split
from . import stream
from .document import Document
from .options import Options
from .sniffer import vocabulary
from .table.cells import is_integer, is_number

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
    for parse in (ast.literal_eval, uuid.UUID, date.fromisoformat, datetime.fromisoformat):
        with suppress(ValueError, SyntaxError, MemoryError, RecursionError, TypeError):
            if not isinstance(label := parse(bare), int | str) and labels.find(label) >= 0:
                return label
    if ignores:
        return typed
    raise UnknownError(graph, typed, role)


def weighted_label(graph: Whole, text: str, ignores: bool = False) -> tuple[Any, float]:
    """A label, which a separator and a weight may follow."""
    separator = next((each for each in "\t;," if each in text.strip()), None)
    with suppress(UnknownError) if separator else nullcontext():
        return label_from_text(graph, text, ignores=ignores and not separator), 1.0
    name, _, weight = text.strip().rpartition(separator)
    try:
        number = float(weight.strip(' "').replace(",", ".") or 1)
    except ValueError:
        if separator != "\t" and ignores:
            return text.strip(), 1.0
        if separator != "\t":
            raise UnknownError(graph, text.strip(), "seed") from None
        raise ValueError(f"the weight {weight!r} after the tab is not a number") from None
    return label_from_text(graph, name, ignores=ignores), number


def is_header(graph: Whole, text: str) -> bool:
    """Whether a first line names columns: it is no node, and is worded as a header is."""
    cells = [cell.strip(' "') for cell in re.split(r"[\t;,]", text.strip())]
    is_worded = vocabulary.title_strength(cells[0]) or plain(cells[0]).rstrip("s") == "seed"
    is_weight = len(cells) == 2 and cells[1] and not is_number(cells[1])
    if (
        any(map(str.isdigit, cells[0]))
        or max(map(graph.labels.find, (text.strip(), cells[0]))) >= 0
    ):
        return False
    return bool(
        (is_weight and (is_worded or vocabulary.may_be_weight(cells[1])))
        or (len(cells) == 1 and is_worded and len(split(cells[0])) < 3)
    )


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


def read_lines(
    path: str,
    encoding: str | None,
    parse: Callable[[str], T],
    is_title: Callable[[str], bool] = lambda _: False,
) -> list[T]:
    """What ``parse`` makes of each line that is not blank, nor a title above others."""
    document = Document(path, Options(encoding=encoding))
    with open(path, "rb") as file:
        document.start(stream.text_blocks(document, stream.unpack(document, file)))
        document.load()
    filled = {line: text for line, _, text in document.lines() if text.strip()}
    if len(filled) > 1 and is_title(filled[first := min(filled)]):
        del filled[first]

    def parse_line(line: int) -> T:
        try:
            return parse(filled[line])
        except UnknownError:
            raise
        except ValueError as error:
            raise document.error(line, str(error)) from None

    try:
        return parse_each(parse_line, filled)
    except UnknownError as error:
        raise document.error(error.item, str(error)) from None

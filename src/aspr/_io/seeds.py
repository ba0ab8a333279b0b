"""Labels as people type them: on the command line, or one a line in a file."""

import ast
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from .._graph.core import Core
from . import stream
from .cells import is_integer
from .document import Document
from .options import Options

T = TypeVar("T")


def label_from_text(graph: Core, text: str, role: str = "seed") -> Any:
    """The label that prints as ``text``, which may be in quotes."""
    trimmed = text.strip()
    is_quoted = len(trimmed) > 1 and trimmed[0] == trimmed[-1] == '"'
    bare = trimmed[1:-1].replace('""', '"') if is_quoted else trimmed
    typed: Any = int(bare) if is_integer(bare) else bare
    candidates = [text, trimmed, bare, typed]
    for label in candidates:
        if graph.labels.find(label) >= 0:
            return label
    with suppress(ValueError, SyntaxError, MemoryError, RecursionError, TypeError):
        if (
            isinstance(label := ast.literal_eval(bare), float | tuple)
            and graph.labels.find(label) >= 0
        ):
            return label
    return graph.labels.position(typed, role)


def weighted_label(graph: Core, text: str) -> tuple[Any, float]:
    """A label, which a tab and a weight may follow."""
    name, tab, weight = text.strip().rpartition("\t")
    if not tab or graph.labels.find(text.strip()) >= 0:
        return label_from_text(graph, text), 1.0
    try:
        number = float(weight)
    except ValueError:
        raise ValueError(f"the weight {weight!r} after the tab is not a number") from None
    return label_from_text(graph, name), number


def read_lines(path: str, encoding: str | None, parse: Callable[[str], T]) -> list[T]:
    """What ``parse`` makes of each line that is not blank."""
    document = Document(path, Options(encoding=encoding))
    with open(path, "rb") as file:
        document.start(stream.text_blocks(document, stream.unpack(document, file)))
        document.load()
    parsed = []
    for line, _, text in document.lines():
        if text.strip():
            try:
                parsed.append(parse(text))
            except ValueError as error:
                raise document.error(line, str(error)) from None
    return parsed

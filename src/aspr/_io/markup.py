"""GraphML and GML, through NetworkX."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from .._extras import require
from .._graph.core import Core
from . import cells
from .assemble import assemble, named_labels
from .document import Document
from .names import named_weight

XML_START = re.compile(rb"\s*<(\?xml|graphml|!--|!DOCTYPE)")
GML_START = re.compile(
    rb'(?:\s++|#[^\n]*+|(?!graph\b|\d)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+graph\s*+\['
)
# NetworkX reads 3e-05 as 3, since its reals need a point. Strings are matched to be passed over.
GML_BARE_EXPONENT = re.compile(r'"[^"]*"|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d)')


def read_graphml(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GraphML")
    graph = _parse(document, lambda text: networkx.parse_graphml(text, force_multigraph=True))
    names = [str(name) for _, name in graph.nodes(data="name") if name is not None]
    has_made_up_ids = list(graph) == [f"n{i}" for i in range(len(graph))]  # as igraph writes them
    is_named = has_made_up_ids and len(set(names)) == len(graph)
    return _convert(document, graph, names if is_named else list(graph))


def read_gml(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GML")

    def parse(text: str) -> Any:
        """Published files repeat edges without declaring a multigraph."""
        start = GML_START.match(document.text)
        if start and not re.search(r"\bmultigraph\s+1", text):
            text = (start[0] + b" multigraph 1 " + document.text[start.end() :]).decode()
        text = GML_BARE_EXPONENT.sub(lambda match: match[0] + ("." if match[1] else ""), text)
        return networkx.parse_gml(text.split("\n"), label=None)

    graph = _parse(document, parse)
    names = [
        str(data.get("label", data.get("name", node))) for node, data in graph.nodes(data=True)
    ]
    if len(set(names)) < len(names):
        document.warn(None, "two nodes share a label, so all are labelled by their ids")
        names = list(map(str, graph))
    return _convert(document, graph, names)


def _parse(document: Document, parse: Callable[[str], Any]) -> Any:
    try:
        return parse(document.text.decode())
    except MemoryError:
        raise
    except Exception as error:  # on broken input, NetworkX lets almost any kind through
        place = re.search(r"(?:line |at \()(\d+)", str(error))
        line = int(place[1]) + document.first_line - 1 if place else None
        cause = f"it is not valid {document.guesses['format']}: {str(error)[:200]}"
        raise document.error(line, cause) from None


def _convert(document: Document, graph: Any, names: list[str]) -> Core:
    position = {node: i for i, node in enumerate(graph)}
    listed = list(graph.edges(data=True))
    ends = np.array([(position[a], position[b]) for a, b, _ in listed], np.int64).reshape(-1, 2)
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    attributes = sorted({str(name) for _, _, data in listed for name in data} | set(defaults))
    name = document.options.weight
    if name == "auto":
        found = named_weight(attributes)
        name = None if found is None else attributes[found]
    elif name is not None and name not in attributes:
        raise document.error(None, f"no edge has the attribute {name!r}; they have {attributes}")
    document.guesses["weight"] = "none" if name is None else repr(name)
    weights = None
    if name is not None:
        values = [data.get(name, defaults.get(name, 1)) for _, _, data in listed]
        weights = cells.to_numbers(document, [list(map(str, values))], lambda _: None)
    labels, directed = named_labels(document, names), graph.is_directed()
    rows, columns = ends.T
    return assemble(
        document, labels, rows, columns, weights, directed, lambda _: None, not directed
    )

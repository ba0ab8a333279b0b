"""GraphML, GML and GEXF, through NetworkX, and its node-link JSON."""

import io
import json
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .._extras import require
from .._graph.core import Core
from . import cells, known
from .assemble import Declared, assemble, named_labels
from .document import Document

GML_START = re.compile(
    rb'(?:\s++|#[^\n]*+|(?!graph\b|\d)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+graph\s*+\['
)
# NetworkX reads 3e-05 as 3, since its reals need a point. Strings are matched to be passed over.
GML_BARE_EXPONENT = re.compile(r'"[^"]*"|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d)')
Edge = tuple[Any, Any, dict[str, Any]]


def read_graphml(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GraphML")
    graph = _parse(
        document, lambda text: networkx.parse_graphml(_flattened(text), force_multigraph=True)
    )
    names = [str(name) for _, name in graph.nodes(data="name") if name is not None]
    has_made_up_ids = list(graph) == [f"n{i}" for i in range(len(graph))]  # as igraph writes them
    is_named = has_made_up_ids and len(set(names)) == len(graph)
    return _from_networkx(document, graph, names if is_named else list(graph), True)


def _flattened(text: str) -> str:
    """NetworkX reads only the top level of the first graph, and only edges of one kind."""
    if len(re.findall(r"<(?:\w+:)?graph[\s>/]", text)) < 2 and not re.search(
        r"\sdirected\s*=|<(?:\w+:)?locator", text
    ):
        return text
    root = ElementTree.fromstring(text)
    top, *others = root.findall("{*}graph")
    if others or root.find(".//{*}locator") is not None:
        raise ValueError(
            "it holds or points to more than one graph; save each in a file of its own"
        )
    found: list[tuple[ElementTree.Element, bool]] = []
    for graph in [top, *top.findall(".//{*}graph")]:
        default = (
            "true" if graph.get("edgedefault", top.get("edgedefault")) == "directed" else "false"
        )
        for element in [each for each in graph if not each.tag.endswith(("data", "desc"))]:
            graph.remove(element)
            element.attrib.pop("yfiles.foldertype", None)
            found.append((element, element.attrib.pop("directed", default) in ("true", "1")))
    is_directed = any(is_arc for element, is_arc in found if element.tag.endswith("edge"))
    top.set("edgedefault", "directed" if is_directed else "undirected")
    for element, is_arc in found:
        top.append(element)
        if "source" in element.attrib:
            element.attrib.pop("id", None)
            if is_directed and not is_arc and element.get("source") != element.get("target"):
                ends = {"source": element.attrib["target"], "target": element.attrib["source"]}
                ElementTree.SubElement(top, element.tag, ends).extend(element)
    return ElementTree.tostring(root, "unicode")


def read_gml(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GML")
    document.load()
    is_parallel = bool(re.search(rb"\bmultigraph\s+1", document.text))

    def parse(text: str) -> Any:
        """Published files repeat edges without declaring a multigraph."""
        if (start := GML_START.match(document.text)) and not is_parallel:
            text = (start[0] + b" multigraph 1 " + document.text[start.end() :]).decode()
        text = GML_BARE_EXPONENT.sub(lambda match: match[0] + ("." if match[1] else ""), text)
        return networkx.parse_gml(text.split("\n"), label=None)

    graph = _parse(document, parse)
    return _from_networkx(document, graph, _labels_or_ids(document, graph), is_parallel)


def read_gexf(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GEXF")

    def parse(text: str) -> Any:
        """NetworkX knows only some of the spellings of the namespace, and the first graph."""
        if len(re.findall(r"<graph[\s>/]", text)) > 1:
            raise ValueError("it holds more than one graph; save each in a file of its own")
        text = re.sub(
            r'xmlns="[^"]*gexf[^"]*"', 'xmlns="http://www.gexf.net/1.2draft"', text, count=1
        )
        return networkx.read_gexf(io.StringIO(text))

    graph = _parse(document, parse)
    return _from_networkx(document, graph, _labels_or_ids(document, graph), True)


def _labels_or_ids(document: Document, graph: Any) -> list[str]:
    names = [
        str(next(name for name in (data.get("label"), data.get("name"), node) if name is not None))
        for node, data in graph.nodes(data=True)
    ]
    if len(set(names)) < len(names):
        document.warn(None, "two nodes share a label, so all are labelled by their ids")
        return list(map(str, graph))
    return names


def read_json(document: Document) -> Core:
    """As NetworkX and D3 write it. A link names its ends by their ids, or else by their places."""
    data = _parse(document, json.loads)
    nodes, links = (
        (data.get("nodes"), data.get("links", data.get("edges")))
        if isinstance(data, dict)
        else (None, None)
    )
    if not all(
        isinstance(part, list) and all(isinstance(each, dict) for each in part)
        for part in (nodes, links)
    ):
        cause = "this JSON is not node-link data, with a list of nodes and one of links or edges"
        raise document.error(None, cause)
    assert nodes is not None
    assert links is not None
    if not links and "directed" not in data:
        raise document.error(None, "this JSON has no edges")
    names = [_as_name(node.get("id", node.get("name", i))) for i, node in enumerate(nodes)]
    ends = [link.get(end) for link in links for end in ("source", "target")]
    has_ids = all("id" in node for node in nodes) and set(map(_as_name, ends)) <= set(names)
    is_by_place = not has_ids and all(type(end) is int and 0 <= end < len(names) for end in ends)
    ends = [names[end] if is_by_place else _as_name(end) for end in ends]
    if unknown := set(ends) - set(names):
        raise document.error(
            None, f"a link of this JSON has the end {min(unknown)!r}, which is no node"
        )
    listed = list(zip(ends[::2], ends[1::2], links, strict=True))
    directed = bool(data["directed"]) if "directed" in data else None
    declared = Declared(directed, bool(data.get("multigraph")), is_once=directed is False)
    return _convert(document, names, names, listed, {}, declared)


def _as_name(node: Any) -> str:
    return str(tuple(node) if isinstance(node, list) else node)


def _parse(document: Document, parse: Callable[[str], Any]) -> Any:
    document.load()
    try:
        return parse(document.text.decode())
    except MemoryError:
        raise
    except Exception as error:  # on broken input, NetworkX lets almost any kind through
        place = re.search(r"(?:line |at \()(\d+)", str(error))
        line = int(place[1]) + document.first_line - 1 if place else None
        cause = f"it cannot be read as {document.guesses['format']}: {str(error)[:200]}"
        raise document.error(line, cause) from None


def _from_networkx(document: Document, graph: Any, names: list[str], is_parallel: bool) -> Core:
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    declared = Declared(graph.is_directed(), is_parallel, is_once=not graph.is_directed())
    return _convert(document, list(graph), names, list(graph.edges(data=True)), defaults, declared)


def _convert(
    document: Document,
    nodes: list[Any],
    names: list[str],
    listed: list[Edge],
    defaults: dict[str, Any],
    declared: Declared,
) -> Core:
    labels = named_labels(document, names)
    position = {node: i for i, node in enumerate(nodes)}
    ends = np.array([(position[a], position[b]) for a, b, _ in listed], np.int64).reshape(-1, 2)
    name = _weight_attribute(document, [data for *_, data in listed] + [defaults])
    document.guesses["weight"] = "none" if name is None else repr(name)
    weights = None
    if name is not None:
        values = [str(data.get(name, defaults.get(name, 1))) for *_, data in listed]
        weights = cells.Numbers(document).parse(values, lambda _: None)
    return assemble(document, labels, ends[:, 0], ends[:, 1], weights, lambda _: None, declared)


def _weight_attribute(document: Document, records: list[dict[str, Any]]) -> Any:
    attributes = sorted({str(name) for data in records for name in data})
    name = document.options.weight
    if name != "auto":
        if name is not None and name not in attributes:
            raise document.error(
                None, f"no edge has the attribute {name!r}; they have {attributes}"
            )
        return name
    if (found := known.named_weight(attributes)) is not None:
        return attributes[found]
    for name in attributes:
        values = {
            data[name] if type(data[name]) in (int, float) else None
            for data in records
            if name in data
        }
        if None not in values and values != {1} and known.may_be_weight(name):
            document.warn(None, known.WARNINGS["ignored weight"].format(name))
            break
    return None

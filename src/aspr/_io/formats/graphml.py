"""GraphML, through NetworkX."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from ..._core.core import Core
from ..._support.extras import require
from ..document import Document
from .attributed import from_networkx, loosen, one_kind_of_edge, parse_text
from .records import as_name


def read(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GraphML")

    def parse(text: str) -> Any:
        text = _flattened(document, text)
        with suppress(ValueError, KeyError):
            return networkx.parse_graphml(text, force_multigraph=True)
        return networkx.parse_graphml(_loosened(text), force_multigraph=True)

    graph = parse_text(document, parse)
    names = [as_name(name) for _, name in graph.nodes(data="name") if name is not None]
    has_made_up_ids = list(graph) == [f"n{i}" for i in range(len(graph))]  # as igraph writes them
    is_named = has_made_up_ids and len(set(names)) == len(graph)
    return from_networkx(document, graph, names if is_named else list(graph), True)


def _loosened(text: str) -> str:
    root, values = ElementTree.fromstring(text), defaultdict(list)
    for each in root.iterfind(".//{*}data"):
        values[each.get("key")].append(each.text)
    for key in root.findall("{*}key"):
        loosen(key, "attr.type", values[key.get("id")])
    return ElementTree.tostring(root, "unicode")


def _flattened(document: Document, text: str) -> str:
    """NetworkX reads only the top level of a graph, edges of one kind, and keys for one element."""
    keys = re.findall(r"<(?:\w+:)?key\s[^>]*>", text)
    is_simple = all(re.search(r"for\s*=\s*.(node|edge|graph)", key) for key in keys)
    is_flat = len(re.findall(r"<(?:\w+:)?graph[\s>/]", text)) < 2
    if is_simple and is_flat and not re.search(r"\sdirected\s*=|<(?:\w+:)?locator", text):
        return text
    root = ElementTree.fromstring(text)
    top, *others = root.findall("{*}graph")
    if root.find(".//{*}locator") is not None:
        raise ValueError("it points to a graph in another file; save them as one")
    if others:
        document.warn(None, "it holds more than one graph, of which only the first is read")
    for key in root.findall("{*}key"):
        key.set("for", key.get("for", "all").replace("all", "edge"))
    edges = []
    for graph in [top, *top.findall(".//{*}graph")]:
        default = str(graph.get("edgedefault", top.get("edgedefault")) == "directed").lower()
        for element in [each for each in graph if not each.tag.endswith(("data", "desc"))]:
            graph.remove(element)
            element.attrib.pop("yfiles.foldertype", None)
            if "source" in element.attrib:
                edges.append((element, element.attrib.pop("directed", default) in ("true", "1")))
            else:
                top.append(element)
    top.set("edgedefault", one_kind_of_edge(top, edges))
    return ElementTree.tostring(root, "unicode")

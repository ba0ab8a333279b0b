"""GEXF, through NetworkX."""

import io
import re
from collections import defaultdict
from xml.etree import ElementTree

from ..._core.core import Core
from ..._support.extras import require
from ..document import Document
from .attributed import from_networkx, labels_or_ids, loosen, one_kind_of_edge, parse_text

NAMESPACE = 'xmlns="http://www.gexf.net/1.2draft"'


def read(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GEXF")
    graph = parse_text(document, lambda text: networkx.read_gexf(io.StringIO(_flattened(text))))
    return from_networkx(document, graph, labels_or_ids(document, graph), True)


def _flattened(text: str) -> str:
    """NetworkX knows only some namespaces, one list of edges, and edges of one kind."""
    root = ElementTree.fromstring(re.sub(r'xmlns="[^"]*gexf[^"]*"', NAMESPACE, text, count=1))
    graph, *others = root.findall("{*}graph")
    if others:
        raise ValueError("it holds more than one graph; save each in a file of its own")
    for group in graph.findall("{*}attributes"):
        values = defaultdict(list)
        for each in graph.iterfind(f".//{{*}}{group.get('class', 'node')}/{{*}}attvalues/*"):
            values[each.get("for", each.get("id"))].append(each.get("value"))
        for attribute in group:
            loosen(attribute, "type", values[attribute.get("id")])
    default, edges = graph.get("defaultedgetype", "undirected"), []
    for parent in [graph, *graph.findall(".//{*}node")]:
        for group in parent.findall("{*}edges"):
            parent.remove(group)
            edges += [(edge, edge.attrib.pop("type", default) == "directed") for edge in group]
    group = ElementTree.SubElement(graph, graph.tag.removesuffix("graph") + "edges")
    graph.set("defaultedgetype", one_kind_of_edge(group, edges))
    return ElementTree.tostring(root, "unicode")

"""What GraphML, GML, GEXF and JSON share: nodes and edges that have attributes."""

import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from ..._building.join import listed
from ..._building.sources import networkx_edges
from ..._core.core import Core
from ..._support.types import Array
from ..assemble import Declared, assemble, named_labels
from ..document import Document
from ..sniffer import vocabulary
from ..sniffer.doubts import IGNORED_WEIGHT
from ..table import cells
from ..table.relations import with_relations
from .records import as_name

MOST_ATTRIBUTES = 30
TYPES: dict[str, Callable[[str], Any]] = {
    "int": int, "integer": int, "long": int, "float": float, "double": float,
    "boolean": dict.fromkeys(("true", "false", "True", "False", "0", "1")).__getitem__,
}  # fmt: skip


def one_kind_of_edge(
    parent: ElementTree.Element, edges: list[tuple[ElementTree.Element, bool]]
) -> str:
    """Append XML edges, of which some are arcs. Beside an arc, an edge becomes an arc each way."""
    is_directed = any(is_arc for _, is_arc in edges)
    for edge, is_arc in edges:
        edge.attrib.pop("id", None)
        parent.append(edge)
        if is_directed and not is_arc and edge.get("source") != edge.get("target"):
            ends = {"source": edge.attrib["target"], "target": edge.attrib["source"]}
            ElementTree.SubElement(parent, edge.tag, edge.attrib | ends).extend(edge)
    return "directed" if is_directed else "undirected"


def loosen(declaration: ElementTree.Element, key: str, values: list[str | None]) -> None:
    """Make an attribute text unless all its values are of its type, so that it fails no read."""
    try:
        parse = TYPES[declaration.get(key, "string")]
        for value in [*values, declaration.findtext("{*}default")]:
            if value is not None:
                parse(value)
    except (ValueError, KeyError):
        declaration.set(key, "string")


def labels_or_ids(document: Document, graph: Any) -> list[str]:
    names = [
        as_name(
            next(name for name in (data.get("label"), data.get("name"), node) if name is not None)
        )
        for node, data in graph.nodes(data=True)
    ]
    if len(set(names)) < len(names):
        document.warn(None, "two nodes share a label, so all are labelled by their ids")
        return list(map(str, graph))
    return names


def chosen_labels(document: Document, nodes: list[dict[str, Any]], usual: list[str]) -> list[str]:
    """The attribute that the user has named, or else the usual labels, with a note of others."""
    wanted = document.options.label_attribute
    if document.options.labels == "integer" and nodes and "integer" in nodes[0]:
        wanted = "integer"
    keys = [wanted] if wanted else [*nodes[0]][:MOST_ATTRIBUTES] if nodes else []
    values = {key: [as_name(node[key]) for node in nodes if key in node] for key in keys}
    fit = [key for key, names in values.items() if len({*names}) == len(nodes)]
    if wanted is None:
        if others := [k for k in fit if values[k] != usual and isinstance(nodes[0][k], str)]:
            listed = " or ".join(map(repr, others[:5]))
            document.guesses["other labels"] = f"set labels to {listed} to name the nodes by that"
        return usual
    if not fit:
        known = sorted({str(key) for node in nodes for key in node})
        cause = "some nodes lack it or share a value" if values[wanted] else f"they have {known}"
        raise document.error(None, f"the attribute {wanted!r} cannot name the nodes: {cause}")
    document.guesses["label attribute"] = repr(wanted)
    return values[wanted]


def parse_text(document: Document, parse: Callable[[str], Any]) -> Any:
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


def from_networkx(document: Document, graph: Any, names: list[str], is_parallel: bool) -> Core:
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    declared = Declared(graph.is_directed(), is_parallel, is_once=not graph.is_directed())
    names = chosen_labels(document, [data for _, data in graph.nodes(data=True)], names)
    return convert(document, names, *networkx_edges(graph), defaults, declared)


def convert(
    document: Document,
    names: list[str],
    ends: Array,
    attributes: list[dict[str, Any]],
    defaults: dict[str, Any],
    declared: Declared,
) -> Core:
    labels = named_labels(document, names)
    name = _weight_attribute(document, [*attributes, defaults])
    document.guesses["weight"] = "none" if name is None else repr(name)
    weights = None
    if name is not None:
        values = [str(data.get(name, defaults.get(name, 1))) for data in attributes]
        weights = cells.Numbers(document).parse(values, lambda _: None)
    found = listed(labels, ends[:, 0], ends[:, 1], weights)
    if document.options.wants_relations and attributes:
        name = _relation_attribute(document, [*attributes, defaults])
        kinds = [as_name(data.get(name, defaults.get(name, ""))) for data in attributes]
        found = with_relations(document, found, kinds)
    return assemble(document, found, declared)


def _relation_attribute(document: Document, records: list[dict[str, Any]]) -> str:
    attributes = sorted({str(name) for data in records for name in data})
    found = vocabulary.find_named(attributes, (*vocabulary.RELATIONS, *vocabulary.KINDS, "key"))
    name = document.options.relation
    name = attributes[found] if name is None and found is not None else name
    if name not in attributes:
        raise document.error(
            None, f"set relation to the attribute that holds it, one of {attributes}"
        )
    document.guesses["relation"] = repr(name)
    return str(name)


def _weight_attribute(document: Document, records: list[dict[str, Any]]) -> Any:
    attributes = sorted({str(name) for data in records for name in data})
    name = document.options.weight
    if name != "auto":
        if name is not None and name not in attributes:
            raise document.error(
                None, f"no edge has the attribute {name!r}; they have {attributes}"
            )
        return name
    if (found := vocabulary.find_named(attributes, vocabulary.WEIGHTS)) is not None:
        return attributes[found]
    for name in attributes:
        values = {
            data[name] if type(data[name]) in (int, float) else None
            for data in records
            if name in data
        }
        if None not in values and values != {1} and vocabulary.may_be_weight(name):
            document.warn(None, IGNORED_WEIGHT.format(name))
            break
    return None

"""A graph as one JSON value: nodes and links, a list of edges, or each node's neighbours."""

import json
from typing import Any, TypeGuard

import numpy as np

from ..._core.core import Core
from ..._support.headers import named_ends
from ..assemble import Declared
from ..document import Document
from .attributed import chosen_labels, convert, parse_text
from .records import MOST_SAMPLED, as_name, flattened, id_of, own_ends, read_records

LINKS = ("links", "edges", "relationships", "rels")
WRAPPERS = ("graph", "elements")


def read(document: Document) -> Core:
    """As NetworkX and D3 write it. A link names its ends by their ids, or else by their places."""
    data = parse_text(document, json.loads)
    while (
        isinstance(data, dict)
        and not data.keys() & {*LINKS, "adjacency"}
        and data.keys() & {*WRAPPERS}
    ):
        data = next(data[key] for key in WRAPPERS if key in data)
    data = _as_nodes_and_links(data)
    links = next((data[key] for key in LINKS if key in data), None)
    is_named = _are_records(links) and any(
        named_ends([*flattened(x)]) for x in links[:MOST_SAMPLED]
    )
    if "nodes" not in data and (is_named or _are_rows(links)):
        document.has_lines = False
        document.detach()
        return read_records(document, links)  # type: ignore[arg-type]
    if not (_are_records(links) and _are_records(nodes := data.get("nodes"))):
        cause = "this JSON is not node-link data, a list of edges, or each node's neighbours"
        raise document.error(None, cause)
    fields = own_ends(links[0]) if links else []
    nodes, links = list(map(flattened, nodes)), list(map(flattened, links))
    if not links and "directed" not in data:
        raise document.error(None, "this JSON has no edges")
    names = [as_name(i if (own := id_of(node)) is None else own) for i, node in enumerate(nodes)]
    keys = list(links[0]) if links else []
    fields = fields or (
        [keys[end] for end in found[:2]] if (found := named_ends(keys)) else ["source", "target"]
    )
    if isinstance(document.options.source, str) and isinstance(document.options.target, str):
        fields = [document.options.source, document.options.target]
    ends = [link.pop(field, None) for link in links for field in fields]
    # Numbers among the ids make a link's numbers ids too, whether or not each is there.
    ids = {type(node["id"]) for node in nodes if "id" in node}
    has_ids = int in ids or (bool(ids) and set(map(as_name, ends)) <= set(names))
    is_by_place = not has_ids and all(type(end) is int and 0 <= end < len(names) for end in ends)
    ends = [names[end] if is_by_place else as_name(end) for end in ends]
    if unknown := set(ends) - set(names):
        raise document.error(
            None, f"a link of this JSON has the end {min(unknown)!r}, which is no node"
        )
    position = {name: i for i, name in enumerate(names)}
    pairs = np.array([position[end] for end in ends], np.int64).reshape(-1, 2)
    directed = bool(data["directed"]) if "directed" in data else None
    declared = Declared(directed, bool(data.get("multigraph")), is_once=directed is False)
    return convert(document, chosen_labels(document, nodes, names), pairs, links, {}, declared)


def _as_nodes_and_links(data: Any) -> dict[str, Any]:
    """From the other usual forms. What is none of them is left as it is."""
    if not isinstance(data, dict):
        return {"edges": data}
    if data.keys() & {*LINKS}:
        # APOC may hold each record under its id.
        by_id = {k: [*x.values()] for k, x in data.items() if k in ("nodes", *LINKS) and _is_map(x)}
        return data | by_id
    nodes, lists = data.get("nodes"), data.get("adjacency")
    if _are_records(nodes) and _is_list(lists, list) and all(map(_are_records, lists)):
        ids, is_twice = [id_of(node) for node in nodes], not data.get("directed")
        place = {as_name(node): at for at, node in enumerate(ids)}
        links = [
            {key: x for key, x in link.items() if key != "id"} | {"source": ids[at], "target": end}
            for at, own in enumerate(lists[: len(ids)])
            for link in own
            if place.get(as_name(end := link.get("id")), at) >= at * is_twice
        ]
        return data | {"links": links}
    if not all(_is_list(x, str | int | list) or isinstance(x, dict) for x in data.values()):
        return data
    links = [_link(node, each) for node, x in data.items() for each in _entries(x)]
    labels = dict.fromkeys([*data, *(link["target"] for link in links)])
    return {"nodes": [{"id": label} for label in labels], "links": links} if links else data


def _entries(neighbours: list[Any] | dict[str, Any]) -> list[Any]:
    return [*map(list, neighbours.items())] if isinstance(neighbours, dict) else neighbours


def _link(node: str, entry: Any) -> dict[str, Any]:
    """An entry is a neighbour, or a pair of that and its weight or attributes."""
    is_pair = isinstance(entry, list) and len(entry) == 2
    end, value = entry if is_pair else (entry, {})
    attributes = value if isinstance(value, dict) else {"weight": value}
    return attributes | {"source": node, "target": as_name(end)}


def _is_list(part: Any, kind: Any) -> TypeGuard[list[Any]]:
    return isinstance(part, list) and all(isinstance(x, kind) for x in part)


def _is_map(part: Any) -> bool:
    return isinstance(part, dict) and all(isinstance(each, dict) for each in part.values())


def _are_rows(part: Any) -> bool:
    return _is_list(part, list) and bool(part) and all(1 < len(row) < 5 for row in part)


def _are_records(part: Any) -> TypeGuard[list[dict[str, Any]]]:
    return _is_list(part, dict)

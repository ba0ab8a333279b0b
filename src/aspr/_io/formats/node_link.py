"""Node-link JSON."""

import json
from typing import Any

import numpy as np

from ..._graph.core import Core
from ..assemble import Declared
from ..document import Document
from .attributed import convert, parse_text


def read(document: Document) -> Core:
    """As NetworkX and D3 write it. A link names its ends by their ids, or else by their places."""
    data = parse_text(document, json.loads)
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
    # Numbers among the ids make a link's numbers ids too, whether or not each is there.
    ids = {type(node["id"]) for node in nodes if "id" in node}
    has_ids = int in ids or (bool(ids) and set(map(_as_name, ends)) <= set(names))
    is_by_place = not has_ids and all(type(end) is int and 0 <= end < len(names) for end in ends)
    ends = [names[end] if is_by_place else _as_name(end) for end in ends]
    if unknown := set(ends) - set(names):
        raise document.error(
            None, f"a link of this JSON has the end {min(unknown)!r}, which is no node"
        )
    position = {name: i for i, name in enumerate(names)}
    pairs = np.array([position[end] for end in ends], np.int64).reshape(-1, 2)
    directed = bool(data["directed"]) if "directed" in data else None
    declared = Declared(directed, bool(data.get("multigraph")), is_once=directed is False)
    return convert(document, names, pairs, links, {}, declared)


def _as_name(node: Any) -> str:
    return str(tuple(node) if isinstance(node, list) else node)

"""Node-link JSON."""

import json
from typing import Any, TypeGuard

import numpy as np

from ..._core.core import Core
from ..._support.headers import named_ends
from ..assemble import Declared
from ..document import Document
from .attributed import chosen_labels, convert, parse_text
from .records import MOST_SAMPLED, as_name, flattened, id_of, read_records

LINKS = ("links", "edges", "relationships", "rels")
WRAPPERS = ("graph", "elements")


def read(document: Document) -> Core:
    """As NetworkX and D3 write it. A link names its ends by their ids, or else by their places."""
    data = parse_text(document, json.loads)
    while isinstance(data, dict) and not data.keys() & {*LINKS} and data.keys() & {*WRAPPERS}:
        data = next(data[key] for key in WRAPPERS if key in data)
    data = {"edges": data} if isinstance(data, list) else data
    links = (
        next((data[key] for key in LINKS if key in data), None) if isinstance(data, dict) else None
    )
    if (
        _are_records(links)
        and "nodes" not in data
        and any(named_ends([*flattened(x)]) for x in links[:MOST_SAMPLED])
    ):
        document.has_lines = False
        document.detach()
        return read_records(document, links)
    if not (_are_records(links) and _are_records(nodes := data.get("nodes"))):
        cause = "this JSON is not node-link data, with a list of nodes and one of links or edges"
        raise document.error(None, cause)
    nodes, links = list(map(flattened, nodes)), list(map(flattened, links))
    if not links and "directed" not in data:
        raise document.error(None, "this JSON has no edges")
    names = [as_name(i if (own := id_of(node)) is None else own) for i, node in enumerate(nodes)]
    keys = list(links[0]) if links else []
    fields = (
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


def _are_records(part: Any) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(part, list) and all(isinstance(each, dict) for each in part)

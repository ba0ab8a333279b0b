"""What version 4 adds to an indexed file. A JSON object in the first page describes it."""

import json
from typing import Any, NamedTuple

from .._building.join import transposed_kinds
from .._core.core import Core
from .._core.hubs import N_COMMON, ROW, HubTable
from .._core.lens import DAMAGED
from .._core.relations import Relations
from .._support.scratch import Scratch
from .._support.types import Array
from . import label_sections
from .layout import HAS_LOOPS, IS_DIRECTED, Header

Facts = dict[str, dict[str, Any]]
HUB_FACTS = "damping", "power", "most_prior", "spread", "caution"
GUARDED = "kinds", "kinds_in", "part_kinds", "part_weights"
CHECKED_ON_USE = "hub rows", *GUARDED


class Section(NamedTuple):
    values: Array
    pages: Array
    hashes: Array


def has_any(graph: Core) -> bool:
    return bool(graph.hubs or graph.relations)


def parse(text: bytes) -> Facts:
    facts = json.loads(text.rstrip(b"\0") or "{}")
    if not isinstance(facts, dict) or facts.keys() - {"hubs", "relations"}:
        raise ValueError("its header names a part that this aspr does not know")
    return facts


def sections_of(facts: Facts, header: Header) -> dict[str, tuple[str, int]]:
    n, e = header.n, header.n_entries
    sections: dict[str, tuple[str, int]] = {}
    if hubs := facts.get("hubs"):
        sections |= {"hub of": ("<i4", n), "prior": ("<f4", n), "common": ("<i4", N_COMMON)}
        sections["hub rows"] = "u1", ROW.itemsize * _count(hubs, "count")
    if kept := facts.get("relations"):
        own, n_parts = _label_header(kept), _count(kept, "parts")
        sections |= {
            f"relation {name}": shape for name, shape in label_sections.shapes(own).items()
        }
        sections |= {"volumes": ("<f8", 2 * own.n)}
        sections |= {"loop_kinds": ("<i4", n)} if header.flags & HAS_LOOPS else {}
        sections |= {"kinds": ("<i4", e)} | (
            {"kinds_in": ("<i4", e)} if header.flags & IS_DIRECTED else {}
        )
        sections |= {"part_kinds": ("<i4", n_parts)}
        sections |= {"part_weights": ("<f8", n_parts)} if kept["has_part_weights"] else {}
    return sections


def _label_header(kept: dict[str, Any]) -> Header:
    """That of a graph whose nodes are the relations."""
    counts = (_count(kept, name) for name in ("count", "label_flags", "label_kind", "label_bytes"))
    n, flags, kind, n_bytes = counts
    if not 0 < n < 2**31 or not -(2**63) <= kept["first_label"] < 2**63:
        raise ValueError("its relations are not valid")
    return Header(0, 0, n, 0, flags, kind, int(kept["first_label"]), n_bytes)


def _count(facts: dict[str, Any], name: str) -> int:
    if type(count := facts[name]) is not int or count < 0:
        raise ValueError("its header has a count that is not valid")
    return count


def describe(graph: Core, scratch: Scratch) -> tuple[Facts, dict[str, Any]]:
    """The facts, and the array of each section."""
    facts: Facts = {}
    arrays: dict[str, Any] = {}
    if has_any(graph):
        graph.verify()
    if table := graph.hubs:
        facts["hubs"] = {"count": table.n_hubs} | {name: getattr(table, name) for name in HUB_FACTS}
        arrays |= {"hub of": table.row_of, "prior": table.prior, "common": table.common}
        arrays["hub rows"] = table.rows
    if kept := graph.relations:
        own, labels = label_sections.describe(kept.labels, scratch)
        facts["relations"] = {
            "count": own.n, "least": kept.least, "parts": len(kept.part_kinds),
            "has_part_weights": kept.part_weights is not None, "label_flags": own.flags,
            "label_kind": own.label_kind, "label_bytes": own.n_label_bytes,
            "first_label": own.first_label,
        }  # fmt: skip
        arrays |= {f"relation {name}": each for name, each in labels.items()}
        arrays |= kept._asdict() | {"volumes": kept.volumes.ravel()}
        del arrays["labels"]
        if graph.directed and kept.kinds_in is None:
            arrays["kinds_in"] = transposed_kinds(graph.labels, graph.csr, kept.kinds, scratch)
    return facts, arrays


def attach(graph: Core, facts: Facts, sections: dict[str, Section]) -> None:
    if hubs := facts.get("hubs"):
        arrays = [sections[name].values for name in ("hub of", "prior", "common", "hub rows")]
        parts: list[Any] = [*(float(hubs[name]) for name in HUB_FACTS), *arrays]
        parts.append(sections["hub rows"].hashes)
        graph.hubs = HubTable(*parts).checked(graph.n)
    if kept := facts.get("relations"):
        values: dict[str, Any] = {name: each.values for name, each in sections.items()}
        own = {name[9:]: each for name, each in values.items() if name.startswith("relation ")}
        graph.relations = Relations(
            label_sections.read(_label_header(kept), own, DAMAGED),
            values["volumes"].reshape(-1, 2), float(kept["least"]), values.get("loop_kinds"),
            values["kinds"], values["part_kinds"], values.get("part_weights"),
            values.get("kinds_in"),
            {name: sections[name][1:] for name in GUARDED if name in sections},
        ).checked(graph._csr)  # fmt: skip

"""What version 4 adds to an indexed file. A JSON object in the first page describes it."""

import json
from typing import Any, NamedTuple

from .._core.core import Core
from .._core.hubs import N_COMMON, ROW, HubTable
from .._support.types import Array

Facts = dict[str, dict[str, Any]]
HUB_FACTS = "damping", "power", "most_prior", "spread"
CHECKED_ON_USE = ("hub rows",)


class Section(NamedTuple):
    values: Array
    pages: Array
    hashes: Array


def facts_of(graph: Core) -> Facts:
    facts = {}
    if table := graph.hubs:
        facts["hubs"] = {"count": table.n_hubs} | {name: getattr(table, name) for name in HUB_FACTS}
    return facts


def parse(text: bytes) -> Facts:
    facts = json.loads(text.rstrip(b"\0") or "{}")
    if not isinstance(facts, dict) or facts.keys() - {"hubs"}:
        raise ValueError("its header names a part that this aspr does not know")
    return facts


def sections_of(facts: Facts, n: int, n_entries: int) -> dict[str, tuple[str, int]]:
    sections = {}
    if hubs := facts.get("hubs"):
        sections |= {"hub of": ("<i4", n), "prior": ("<f4", n), "common": ("<i4", N_COMMON)}
        sections["hub rows"] = "u1", ROW.itemsize * _count(hubs, "count")
    return sections


def _count(facts: dict[str, Any], name: str) -> int:
    if type(count := facts[name]) is not int or count < 0:
        raise ValueError("its header has a count that is not valid")
    return count


def arrays_of(graph: Core) -> dict[str, Any]:
    arrays = {}
    if table := graph.hubs:
        graph.verify()
        arrays |= {"hub of": table.row_of, "prior": table.prior, "common": table.common}
        arrays["hub rows"] = table.rows
    return arrays


def attach(graph: Core, facts: Facts, sections: dict[str, Section]) -> None:
    if hubs := facts.get("hubs"):
        arrays = [sections[name].values for name in ("hub of", "prior", "common", "hub rows")]
        parts: list[Any] = [*(float(hubs[name]) for name in HUB_FACTS), *arrays]
        parts.append(sections["hub rows"].hashes)
        graph.hubs = HubTable(*parts).checked(graph.n)

"""Pajek networks.

NetworkX's reader is not used: it takes *Edges after *Arcs for arcs, and skips rows in silence.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from ..._building.join import listed
from ..._core.core import Core
from ..._labels.base import Labels
from ..._labels.stores import RangeLabels
from .. import limits
from ..assemble import Declared, assemble, named_labels
from ..document import Document
from ..table import cells
from ..table.cells import Cells
from ..table.relations import with_relations
from ..table.rows import WHITESPACE, split

START = re.compile(
    rb"(?>(?:[ \t]*(?:%[^\n]*)?\n)*)[ \t]*\*(network|vertices|partition|vector)\b", re.I
)
LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
OTHERS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
"""What a project holds beside its networks. Each may have *Vertices of its own."""


@dataclass
class Network:
    n: int = 0
    n_first: int = 0
    """In a two-mode network, the vertices of the first mode."""
    names: dict[int, str] = field(default_factory=dict)
    links: list[tuple[int, str, str, str | None, bool]] = field(default_factory=list)
    """(line, source, target, weight, is an arc)"""
    relations: dict[int, str] = field(default_factory=dict)
    """By the line of a section such as: *Arcs :1 "likes"."""


def read(document: Document) -> Core:
    network = _parse(document)
    lines, sources, targets, values, is_arc = (
        map(list, zip(*network.links, strict=True)) if network.links else ([] for _ in range(5))
    )
    rows, columns = (
        cells.to_positions(document, ids, network.n, 1, lines.__getitem__)
        for ids in (sources, targets)
    )
    weights = None
    if any(values) and document.options.weight is not None:
        weights = cells.Numbers(document).parse([v or "1" for v in values], lines.__getitem__)
    # Beside arcs, an edge is an arc each way.
    order = np.arange(len(rows))
    if directed := any(is_arc):
        mirrored = np.flatnonzero(~np.array(is_arc) & (rows != columns))
        order = np.concatenate([order, mirrored])
        rows, columns = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
    weights = None if weights is None else weights[order]
    found = listed(
        _labels(document, network), rows, columns, weights, lambda row: lines[order[row]]
    )
    if document.options.wants_relations and any(network.relations.values()):
        names, sections = list(network.relations.values()), np.array(list(network.relations))
        kinds = [names[at] for at in sections.searchsorted(np.array(lines)[order]) - 1]
        found = with_relations(document, found, kinds)
    is_parallel = weights is not None and not directed and not document.options.symmetrize
    return assemble(document, found, Declared(directed, is_parallel))


def _labels(document: Document, network: Network) -> Labels:
    if network.names:
        names = [network.names.get(number, str(number)) for number in range(1, network.n + 1)]
        if len(set(names)) == network.n:
            return named_labels(document, names)
        document.warn(None, "two vertices share a name, so all are labelled by their numbers")
    document.guesses["labels"] = "integers from 1"
    return RangeLabels(network.n, 1)


def _parse(document: Document) -> Network:
    network = Network()
    section, section_line, matrix = "", 0, []
    for line, _, text in document.lines():
        words = split(text, WHITESPACE)
        if not words or words[0].startswith("%"):
            continue
        first = words[0].lower()
        if first == "*network" and network.n:
            document.warn(line, "it holds more than one network, of which only the first is read")
            break
        if first in OTHERS or (section in OTHERS and first not in ("*network", *LINKS)):
            section = OTHERS[0]
        elif words[0].startswith("*"):
            section, section_line = words[0].lower(), line
            _open_section(document, network, line, section, words)
            is_typed = len(words) > 1 and words[1].startswith(":")
            network.relations[line] = words[:3][-1].removeprefix(":") if is_typed else ""
        elif section == "*vertices":
            number = (cells.counts(words[:1]) or [0])[0]
            if not 1 <= number <= network.n or number in network.names:
                raise document.error(
                    line, f"{words[0][:40]!r} is no new vertex from 1 to {network.n}"
                )
            network.names[number] = words[1] if len(words) > 1 else words[0]
        elif section == "*matrix":
            matrix += [(line, word) for word in words]
        elif section in LINKS:
            _add_links(document, network, line, section, words)
        else:
            raise document.error(line, "expected *Vertices")
    if not network.n:
        raise document.error(document.first_line, "it has no *Vertices")
    # The matrix of a two-mode network has a row for each of the first, and a column for each other.
    n_rows, n_columns = network.n_first or network.n, network.n - network.n_first
    if network.n_first and len(matrix) == network.n**2:
        n_rows = n_columns = network.n
    if matrix and len(matrix) != n_rows * n_columns:
        cause = f"the matrix has {len(matrix):,} entries, not {n_rows:,} times {n_columns:,}"
        raise document.error(section_line, cause)
    for at, (line, word) in enumerate(matrix):
        if word.strip("0."):
            ends = at // n_columns + 1, at % n_columns + network.n - n_columns + 1
            network.links.append((line, str(ends[0]), str(ends[1]), word, n_columns == network.n))
    return network


def _open_section(document: Document, network: Network, line: int, name: str, words: Cells) -> None:
    if name == "*vertices" and not network.n:
        size = cells.counts(words[1:2])
        if not size:
            raise document.error(line, "*Vertices needs the number of vertices")
        with document.blaming(line):
            limits.check_declared(size[0], 2 * size[0])
        network.n = size[0]
        network.n_first = ((cells.counts(words[2:3]) or [0])[0]) % (network.n or 1)
    elif not (name in LINKS and network.n) and not (name == "*network" and not network.n):
        cause = (
            f"the section {words[0][:40]} is out of place; one network, *Vertices first, is read"
        )
        raise document.error(line, cause)


def _add_links(document: Document, network: Network, line: int, section: str, words: Cells) -> None:
    is_arc = section.startswith("*arcs")
    if section.endswith("list"):
        network.links += [(line, words[0], target, None, is_arc) for target in words[1:]]
    elif len(words) < 2:
        raise document.error(line, "the row has no target")
    else:
        # What follows the ends is a weight, or else drawing options such as "c Blue".
        has_weight = len(words) > 2 and (cells.is_number(words[2]) or not words[2].isalpha())
        network.links.append((line, words[0], words[1], words[2] if has_weight else None, is_arc))

"""Versions 3 and 4 of the saved graph: all that a query needs, in pages that each have a hash."""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

import numpy as np

from .._building.join import transposed
from .._core.core import Core
from .._core.csr import MOST_NODES, Csr, checked_values
from .._support.scratch import IN_MEMORY, Scratch, strides
from .._support.types import Array
from .._workspace.guard import PAGE, Guard, fetch, hash_pages
from .._workspace.problem import Matrix
from . import extras, label_sections, layout
from .extras import Facts, Section
from .layout import FIRST_SUMMED, HAS_LOOPS, HAS_WEIGHTS, IS_DIRECTED, Header

STRIDE = 1 << 22
"""So many bytes are written or checked at a time."""
FOR_EACH_EDGE = ("columns", "weights", "aliases", "columns in", "weights in")


def sections_of(header: Header, facts: Facts | None = None) -> dict[str, tuple[str, int]]:
    """The type and length of each section that the file has, in their order."""
    n, e, flags = header.n, header.n_entries, header.flags
    has_weights, is_directed = flags & HAS_WEIGHTS, flags & IS_DIRECTED
    has_degrees = flags & (HAS_WEIGHTS | HAS_LOOPS)
    sections = {
        "offsets": ("<i8", n + 1, True),
        "loops": ("<f8", n, flags & HAS_LOOPS),
        "degrees": ("<f8", n, has_degrees),
        "offsets in": ("<i8", n + 1, is_directed),
        "degrees in": ("<f8", n, is_directed and has_degrees),
        **{name: (*shape, True) for name, shape in label_sections.shapes(header).items()},
        "columns": ("<i4", e, True),
        "weights": ("<f8", e, has_weights),
        "aliases": ("<i8", e, has_weights),
        "columns in": ("<i4", e, is_directed),
        "weights in": ("<f8", e, is_directed and has_weights),
    }
    own = {name: (kind, length) for name, (kind, length, is_there) in sections.items() if is_there}
    return own | extras.sections_of(facts or {}, header)


def _n_bytes(kind: str, length: int) -> int:
    return np.dtype(kind).itemsize * length


def _n_pages(n_bytes: int) -> int:
    return -(-n_bytes // PAGE)


def write(file: BinaryIO, graph: Core, scratch: Scratch) -> None:
    labels, csr = graph.labels, graph.csr
    header, arrays = label_sections.describe(labels, scratch)
    arrays |= {"offsets": csr.offsets, "loops": csr.diagonal, "degrees": graph.sums}
    arrays |= {"columns": csr.columns, "weights": csr.weights}
    if graph.directed:
        turned = csr.transposed() if scratch is IN_MEMORY else transposed(labels, csr, scratch)
        arrays |= {"offsets in": turned.offsets, "columns in": turned.columns}
        arrays |= {"weights in": turned.weights}
        arrays["degrees in"] = None if turned.is_plain else scratch.kept(turned.row_sums())
    facts, more = extras.describe(graph, scratch)
    arrays |= more
    header = header._replace(
        version=layout.EXTENDED_VERSION if facts else layout.INDEXED_VERSION,
        n_entries=len(csr.columns),
        flags=header.flags + layout.flags_of(csr, graph.directed),
    )
    sections = sections_of(header, facts)
    described = json.dumps(facts).encode() if facts else b""
    total = sum(_n_bytes(*section) for section in sections.values())
    file.write(bytes(PAGE))
    hashes: list[Array] = []
    with scratch.progress("writing", total, "B") as advance:
        for name in sections:
            pieces = _alias_tables(csr) if name == "aliases" else [arrays[name]]
            hashes += _write_section(file, pieces, advance)
    table = _padded(layout.little_endian(np.concatenate(hashes)).view(np.uint8))
    file.write(table.data)
    checksum = zlib.crc32(
        table.data, zlib.crc32((header.pack() + described).ljust(PAGE, b"\0")[FIRST_SUMMED:])
    )
    file.seek(0)
    file.write(header._replace(checksum=checksum).pack() + described)


def _alias_tables(csr: Csr) -> Iterator[Array]:
    """Of a few rows at a time."""
    assert csr.weights is not None
    row = 0
    while row < csr.n:
        first = csr.offsets[row]
        end = int(csr.offsets.searchsorted(first + STRIDE // 8, "right")) - 1
        end = max(min(end, row + STRIDE // 8), row + 1)
        part = slice(first, csr.offsets[end])
        if part.stop > first:
            some = Matrix(csr.offsets[row : end + 1] - first, csr.columns[part], csr.weights[part])
            some.keep_alias_tables(tables := np.empty(part.stop - first, np.int64))
            yield tables
        row = end


def _padded(data: Array) -> Array:
    return np.concatenate([data, np.zeros(-len(data) % PAGE, np.uint8)])


def _write_section(
    file: BinaryIO, pieces: Iterable[Array], advance: Callable[[int], object]
) -> Iterator[Array]:
    """Write whole pages, and yield their hashes.

    Writes end at multiples of the stride, so that the system can cache the file in huge pages.
    """
    held = np.empty(0, np.uint8)
    for piece in pieces:
        data = layout.little_endian(piece).view(np.uint8)
        while len(held) + len(data) >= (length := STRIDE - file.tell() % STRIDE):
            some, data = np.split(data, [length - len(held)])
            pages, held = np.concatenate([held, some]) if len(held) else some, held[:0]
            yield hash_pages(pages)
            advance(file.write(pages.data))
        held = np.concatenate([held, data])
    file.write((last := _padded(held)).data)
    advance(len(held))
    yield hash_pages(last)


def read(content: Array, header: Header, path: str) -> Core:
    """Check what is stored for each node, and leave what is stored for each edge to a guard."""
    facts: Facts = {}
    if header.version == layout.EXTENDED_VERSION:
        facts = extras.parse(content[layout.HEADER.size : PAGE].tobytes())
        if not facts:
            raise ValueError("its header lacks what its version promises")
    sections = _mapped(content, header, facts)
    for name, (_, pages, hashes) in sections.items():
        for part in strides(
            0 if name in FOR_EACH_EDGE + extras.CHECKED_ON_USE else len(hashes), STRIDE // PAGE
        ):
            fetch(pages[part.start * PAGE :][: 2 * STRIDE])
            if (hash_pages(pages[part.start * PAGE : part.stop * PAGE]) != hashes[part]).any():
                raise ValueError(f"a page of its {name} does not match its hash")
    arrays = {name: section.values for name, section in sections.items()}
    labels = label_sections.read(header, arrays, f"{path} is damaged: a label is not valid")
    complaint = f"{path} is damaged: a page of its edges does not match its hash, or is not valid"
    nothing = Section(*[np.empty(0, kind) for kind in (np.int64, np.uint8, np.uint64)])

    def one_way(way: str) -> Core:
        offsets = label_sections.ascending(arrays[f"offsets{way}"], header.n_entries, "offsets")
        loops = checked_values(arrays.get("loops"), header.n)
        degrees = checked_values(arrays.get(f"degrees{way}"), header.n)
        weights = arrays.get(f"weights{way}") if header.n_entries else None
        csr = Csr(offsets, arrays[f"columns{way}"], weights, loops)
        core = Core(labels, csr, bool(header.flags & IS_DIRECTED), degrees)
        guarded = [sections.get(name + way, nothing) for name in FOR_EACH_EDGE[:3]]
        aliases = None if weights is None else arrays.get(f"aliases{way}")
        core.matrix.protect(Guard([each[1:] for each in guarded], complaint), aliases)
        return core

    graph = one_way("")
    if graph.directed:
        graph.stored_reverse = one_way(" in")
    extras.attach(graph, facts, sections)
    return graph


def _mapped(content: Array, header: Header, facts: Facts) -> dict[str, Section]:
    shapes = sections_of(header, facts)
    counts = [_n_pages(_n_bytes(*shape)) for shape in shapes.values()]
    size = PAGE * (1 + sum(counts) + _n_pages(8 * sum(counts)))
    if size != len(content):
        raise ValueError(f"it has {len(content):,} bytes, but its header promises {size:,}")
    fetch(table := content[PAGE * (1 + sum(counts)) :])
    if zlib.crc32(table.data, zlib.crc32(content[FIRST_SUMMED:PAGE].data)) != header.checksum:
        raise ValueError("its checksum does not match its contents")
    if not 0 < header.n <= MOST_NODES:
        raise ValueError("its number of nodes is out of range")
    sections, first = {}, 0
    for (name, shape), count in zip(shapes.items(), counts, strict=True):
        pages = content[PAGE * (1 + first) :][: PAGE * count]
        hashes = table.view("<u8")[first : first + count]
        sections[name] = Section(pages[: _n_bytes(*shape)].view(shape[0]), pages, hashes)
        first += count
    return sections

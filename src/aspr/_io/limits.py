"""The sizes that are refused before anything is allocated for them."""

import numpy as np

from .._core.csr import check_size
from .._support.memory import total_memory

LONGEST_LINE = 256 << 20
BYTES_PER_NODE = 40
BYTES_PER_ENTRY = 40
BYTES_PER_NAME = 250


def fits_in_memory(n_bytes: int) -> bool:
    """Reserving untouched pages costs nothing, and fails under a cap on the address space."""
    if n_bytes > total_memory():
        return False
    try:
        np.empty(n_bytes, np.uint8)
    except (MemoryError, ValueError, OverflowError):
        return False
    return True


def check_declared(n_nodes: int, n_entries: int, n_names: int = 0) -> None:
    check_size(n_nodes, "the graph that it declares")
    n_bytes = BYTES_PER_NODE * n_nodes + BYTES_PER_ENTRY * n_entries + BYTES_PER_NAME * n_names
    if not fits_in_memory(n_bytes):
        raise ValueError(
            f"it declares {n_nodes:,} nodes and {n_entries:,} entries, which need "
            f"{n_bytes >> 20:,} MiB, more than the memory can hold"
        )

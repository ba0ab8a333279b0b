"""Two ways to sort the records of edges. Each yields them condensed, in piles, in order."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .._support.scratch import Scratch
from .._support.types import Array
from . import records
from .records import Edges, Joiner

MOST_SORTED = 1 << 21
"""More records would leave the processor's cache, and keep Ctrl-C waiting."""
LONGEST_RUN = 1 << 24
FEWEST_HELD = 16
COPIES_HELD = 5
"""A step holds no more copies of its records than this, with the entries that they become."""
PILE_LENGTH = 1 << 15
SHORTEST_READ = 1 << 9


def by_rows(joiner: Joiner) -> Iterator[Array]:
    """From records that the joiner has placed in their rows. All are held in memory."""
    ends, first, row = joiner.lengths[1:], 0, 0
    while row < len(ends) and first < ends[-1]:
        n_rows = int(ends[row:].searchsorted(min(first + PILE_LENGTH, ends[-1]))) + 1
        end = int(ends[row + n_rows - 1])
        yield joiner.condense(joiner.lift(first, row, n_rows), True)
        first, row = end, row + n_rows
    ends[row:] = 0


def by_piles(
    joiner: Joiner,
    edges: Iterable[Edges],
    n_records: int,
    scratch: Scratch,
    advance: Callable[[int], object],
) -> Iterator[Array]:
    """Within the scratch's room. Records that are too many to sort at once are dealt into piles by
    the highest bits of their keys, and each pile likewise. A hub is cut up as any pile is.
    """

    def packed() -> Iterator[Array]:
        for some in map(joiner.pack, edges):
            yield some
            advance(len(some))

    return _Sorter(joiner, scratch).in_order(packed(), n_records, joiner.key_bits)


class _Sorter:
    def __init__(self, joiner: Joiner, scratch: Scratch) -> None:
        self.joiner, self.scratch = joiner, scratch
        n_held = max(scratch.room / (COPIES_HELD * 8 * joiner.width), FEWEST_HELD)
        self.most_sorted = int(min(n_held, MOST_SORTED))
        self.run_length = int(min(n_held, LONGEST_RUN))

    def in_order(self, pieces: Iterable[Array], count: int, bits: int) -> Iterator[Array]:
        """At most ``count`` records, whose keys differ in the last bits alone, condensed."""
        if count <= self.most_sorted or bits == 1:
            yield from self._condensed(pieces, count)
            return
        wanted = (count // min(PILE_LENGTH, self.most_sorted // 4)).bit_length()
        readable = max((self.run_length // SHORTEST_READ).bit_length(), 4)
        digit = min(wanted, readable, records.DIGIT_BITS, bits - 1)
        runs, starts = self._dealt(pieces, min(count, self.run_length), bits - digit, digit)
        for pile, length in enumerate(np.diff(starts).sum(axis=0).tolist()):
            if length:
                spans = zip(runs, starts[:, pile : pile + 2].tolist(), strict=True)
                parts = (run[first:end] for run, (first, end) in spans if first < end)
                yield from self.in_order(parts, length, bits - digit)

    def _condensed(self, pieces: Iterable[Array], count: int) -> Iterator[Array]:
        """Only the repeats of one pair can be too many to hold, and those condense as they come."""
        held = None
        for run in self._runs(pieces, min(count, self.most_sorted)):
            held = self.joiner.condense(run if held is None else np.concatenate([held, run]))
            held = held.copy() if count > self.most_sorted else held
        if held is not None:
            yield held

    def _dealt(
        self, pieces: Iterable[Array], length: int, shift: int, bits: int
    ) -> tuple[list[Array], Array]:
        """Runs that are each in the order of one digit, and where each pile starts in each."""
        shelf, runs, starts = self.scratch.shelf(), [], []
        for run in self._runs(pieces, length):
            starts.append(records.deal(run, shift, bits, dealt := np.empty_like(run)))
            runs.append(shelf.put(dealt))
        return runs, np.array(starts, np.int32).reshape(-1, 2**bits + 1)

    def _runs(self, pieces: Iterable[Array], length: int) -> Iterator[Array]:
        """The records again, so many at a time. Each run overwrites the last."""
        run, filled = np.empty((length, self.joiner.width), np.uint64), 0
        for piece in pieces:
            while len(piece):
                if filled == length:
                    yield run
                    filled = 0
                some, piece = piece[: length - filled], piece[length - filled :]
                run[filled : filled + len(some)] = some
                filled += len(some)
        if filled:
            yield run[:filled]

"""What the cells of two columns show, if those are taken for the ends of edges."""

from collections.abc import Iterator
from functools import cached_property

from .columns import FEW_CLASSES, Column

UNLIKE, ALIKE, AKIN, SHARED, DENSE = 0, 1, 2, 2.5, 4
"""Plain words, or integers in one range; one form, or some common integers; common labels beyond
chance; and so many of them that two columns which share none must be of another kind."""


class Pair:
    def __init__(self, first: Column, second: Column) -> None:
        self.first, self.second, self.indices = first, second, (first.index, second.index)
        self.n_shared = len(first.values & second.values)
        self.n_fewer, self.n_more = sorted(len(each.values) for each in self)
        self.n_rows = min(len(each.cells) for each in self)
        self.is_bare = first.name is None and second.name is None
        self.is_adjacent = abs(first.index - second.index) == 1
        self.is_numeric = first.is_numeric and second.is_numeric

    def __iter__(self) -> Iterator[Column]:
        return iter((self.first, self.second))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pair) and {*self.indices} == {*other.indices}

    def overlaps(self, other: "Pair") -> bool:
        return not {*self.indices}.isdisjoint(other.indices)

    @cached_property
    def kinship(self) -> float:
        a, b = self
        if a.kind != b.kind:
            return AKIN if self.n_shared and "text" in (a.kind, b.kind) else UNLIKE
        if a.kind == "integer":
            span = min(max(x.numbers) - min(x.numbers) for x in self)
            is_sparse = self.n_shared > 2 and span > 100 * self.n_fewer * self.n_more
            level = SHARED if is_sparse else AKIN if self.n_shared else ALIKE
            return level if _are_in_one_range(a, b) else UNLIKE
        if a.kind != "text":
            return ALIKE if self.n_shared else UNLIKE
        # A header that is read as a row turns numbers into text, and small ones meet by chance.
        is_telling = any(len(x) > 3 or not x.isdigit() for x in a.values & b.values)
        if is_telling and len(a.values | b.values) >= min(len(a.cells) + 1, 3):
            return SHARED
        return UNLIKE if a.form != b.form else AKIN if len(a.form or "") > 1 else ALIKE

    @property
    def is_dense(self) -> bool:
        return self.kinship >= AKIN and self.n_shared >= min(max(self.n_fewer / 2, 2), 5)

    @cached_property
    def n_edges(self) -> int:
        """The distinct ones, without loops."""
        rows = zip(self.first.cells, self.second.cells, strict=False)
        return len({(a, b) for a, b in rows if a != b})

    @cached_property
    def likeness(self) -> float:
        """To ends. Those share labels that recur, and seldom repeat a pair or make a loop.

        Classes of the ends, such as their countries, share labels too, but often do both.
        """
        if self.is_weighing or not self.n_rows:
            return 0
        n_loops = sum(map(str.__eq__, self.first.cells, self.second.cells))
        is_lopsided = self.kinship < AKIN and 3 * self.n_fewer < self.n_more
        do_recur = self.is_dense or self.n_more + 1 < 0.9 * self.n_rows
        do_repeat = self.n_edges + 1 < 0.8 * self.n_rows
        are_classes = do_repeat and self.is_dense and self.n_more <= FEW_CLASSES
        n_counters = sum(x.counts_rows and self.n_rows > 4 for x in self)
        return (
            (DENSE if self.is_dense else 0 if is_lopsided else self.kinship)
            - 0.5 * (self.n_fewer == self.n_rows > 9 and self.kinship == AKIN and not self.n_shared)
            + 1 * do_recur
            - 1.5 * do_repeat
            - 4 * (are_classes or n_loops > 1 + self.n_rows / 12)
            - 0.5 * (is_lopsided and self.n_fewer <= FEW_CLASSES)
            - n_counters * (1 if self.kinship >= AKIN and self.is_adjacent else 3)
            - 2 * sum(x.kind in ("date", "amount") for x in self)
        )

    def refutes(self, other: "Pair") -> bool:
        """Whether the other would look more like ends, if it held nodes as this does."""
        is_missed = self.n_shared >= min(2 * self.n_fewer / 3, 8) and not other.n_shared
        is_unlike = other.likeness < ALIKE <= self.likeness and (self.n_shared or not other.kinship)
        return self.likeness > other.likeness and bool(is_missed or is_unlike)

    def could_replace(self, other: "Pair") -> bool:
        """Where neither shows much. Small numbers that follow the ends are weights."""
        is_weight = any(x.is_bare_rating or x.is_incidental for x in self if x not in other)
        is_usual = other.is_usual and other.kinship >= ALIKE
        is_apart = (
            self.kinship
            or self.likeness
            or not any(Pair(a, b).kinship for a in self for b in other)
        )
        least = 0 if is_apart and not self.overlaps(other) else other.likeness
        return self.likeness >= least and not (is_weight or is_usual)

    def is_of_its_own(self, other: "Pair") -> bool:
        """Whether it would make a graph without any column of the other."""
        return self.likeness >= ALIKE and not self.overlaps(other)

    def upsets(self, other: "Pair") -> bool:
        """Whether the other, which shares labels, may be classes of this, or parts of cut names."""
        if not (other.is_bare and other.kinship == SHARED and not other.is_numeric):
            is_finer = other.n_more <= FEW_CLASSES < self.n_more and not self.overlaps(other)
            return (
                is_finer
                and self.likeness >= 0
                and other.n_rows > 9
                and other.n_edges < other.n_rows
            )
        is_woven = {a - b for a, b in zip(self.indices, other.indices, strict=True)} in ({-1}, {1})
        is_rival = self.likeness >= other.likeness or (is_woven and not self.overlaps(other))
        return self.kinship == SHARED and not self.is_numeric and is_rival

    def is_sorted_by(self, column: Column) -> bool:
        """Whether another column only names its rows, or puts them into a few classes."""
        n_values = len(column.values)
        if column in self or len(column.cells) < 4:
            return False
        if column.counts_rows:
            return n_values > 4 and self.kinship >= ALIKE
        is_own = column.is_incidental or n_values > 0.9 * len(column.cells)
        if is_own and self.likeness >= AKIN:
            return all(Pair(column, each).kinship < AKIN for each in self)
        if self.is_bare and self.kinship == SHARED:
            return n_values < self.n_fewer and Pair(column, self.first).kinship < AKIN
        is_few = n_values <= FEW_CLASSES or (self.is_dense and 2 * n_values < self.n_fewer)
        is_class = is_few and n_values < self.n_fewer and 2 * n_values <= len(column.cells)
        return is_class and not (self.is_bare and column.is_numeric)

    @property
    def is_usual(self) -> bool:
        """Whether it is the first two numbers of a bare row, which a weight so often follows."""
        is_odd = any(x.counts_rows and len(x.cells) > 4 for x in self) and self.kinship < AKIN
        is_odd = is_odd or (self.is_dense and self.likeness < ALIKE and self.n_more <= FEW_CLASSES)
        return self.is_bare and self.is_numeric and self.indices == (0, 1) and not is_odd

    @property
    def is_weighing(self) -> bool:
        """Whether the second is a later column of small numbers, too few to be ids."""
        is_small = self.indices[1] > 1 and self.second.is_bare_rating
        return is_small and (self.second.is_constant or self.n_rows < 5)

    @property
    def is_triple(self) -> bool:
        """Whether the two stand around one column, as a head and a tail do around a relation."""
        return self.is_bare and self.kinship == SHARED and self.indices[1] == self.indices[0] + 2

    @property
    def may_be_nodes(self) -> bool:
        return all(x.kind in ("integer", "text", "empty") for x in self) and not self.is_interval

    @property
    def is_interval(self) -> bool:
        """Whether no number of the first passes that of the second."""
        a, b = self
        return a.kind == b.kind == "integer" and all(map(int.__le__, a.numbers, b.numbers))


def _are_in_one_range(a: Column, b: Column) -> bool:
    (low, high), (other_low, other_high) = ((min(x.numbers), max(x.numbers)) for x in (a, b))
    if a.is_sorted and len(a.cells) > 3 and high <= other_high and not a.counts_rows:
        return other_low - low <= (other_high - other_low) / 2 + 3
    gap = max(low - other_high, other_low - high)
    spans = sorted((high - low + 3, other_high - other_low + 3))
    return gap <= spans[0] and spans[1] <= 3 * spans[0]

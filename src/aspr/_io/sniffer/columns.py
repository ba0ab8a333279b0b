"""What the cells of one column of a sample show."""

import re
from collections import Counter
from functools import cached_property

from ..._support.headers import KIND_WORDS, PROPERTY_WORDS, remembered
from ..table.cells import NUMBER, Cells, is_amount
from . import vocabulary

LARGEST_RATING = 10
FEW_CLASSES = 6
WHOLE = re.compile(r"-?[0-9]{1,30}(\.0)?")
DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T].*)?|\d\d?[-/.]\d\d?[-/.]\d{4}.*|\d\d?:\d\d.*")
TIMESTAMP = re.compile(r"([3-9]\d{8}|[12]\d{9})(\d{3})*(\.\d+)?|(19|20)\d\d[01]\d[0-3]\d")


@remembered
def form_of(label: str) -> str:
    """Its punctuation, with the stem of a code such as n27, and with a word as a or A."""
    if code := re.fullmatch(r"(\S*?[^\W\d]_?)\d+", label) if len(label) < 25 else None:
        return code[1] + "0"
    label = re.sub(r"[^\W_]*\d[^\W_]*|(?<![^\W_])[0-9a-f]{4}(?=-)", "0", label[:100])
    return re.sub(r"[^\W\d_]+", lambda word: "a" if word[0][0].islower() else "A", label)


class Column:
    def __init__(self, index: int, name: str | None, cells: Cells) -> None:
        """``name`` is None without a header, and ``cells`` are those that are not empty."""
        self.index, self.name, self.cells = index, name, cells
        self.values = {cell for cell in cells if cell.upper() not in vocabulary.MISSING}

    def matches(self, pattern: re.Pattern[str]) -> bool:
        return all(map(pattern.fullmatch, self.values))

    @cached_property
    def kind(self) -> str:
        if not self.values:
            return "text" if self.cells else "empty"
        if self.matches(WHOLE):
            return "integer"
        return "date" if self.matches(DATE) else "amount" if self.is_numeric else "text"

    @cached_property
    def is_numeric(self) -> bool:
        """Addresses, versions and pairs are no numbers."""
        is_plain = (cell.count(".") < 3 and ", " not in cell for cell in self.values)
        return (
            bool(self.values)
            and (self.matches(NUMBER) or all(map(is_amount, self.values)))
            and all(is_plain)
        )

    @property
    def has_numbers(self) -> bool:
        return any(is_amount(cell) and cell.count(".") < 3 for cell in self.cells)

    @property
    def has_digits(self) -> bool:
        return bool(self.values) and all(any(map(str.isdigit, cell)) for cell in self.values)

    @cached_property
    def numbers(self) -> list[int]:
        """Of a column of integers."""
        return [int(cell.removesuffix(".0")) for cell in self.cells if cell in self.values]

    @cached_property
    def form(self) -> str | None:
        """The form that nearly all the labels have."""
        forms = Counter(map(form_of, self.values))
        is_even = self.kind == "text" and forms and max(forms.values()) >= 0.9 * len(self.values)
        return forms.most_common(1)[0][0] if is_even else None

    @cached_property
    def is_distinct(self) -> bool:
        return len(self.values) == len(self.cells)

    @cached_property
    def is_sorted(self) -> bool:
        """Then a sample shows only the start of its range."""
        return self.kind == "integer" and self.numbers == sorted(self.numbers)

    @cached_property
    def counts_rows(self) -> bool:
        is_rising = self.is_sorted and self.is_distinct and len(self.cells) > 1
        return is_rising and self.numbers[-1] - self.numbers[0] == len(self.numbers) - 1

    @cached_property
    def is_bare_rating(self) -> bool:
        return self.name is None and self.kind == "integer" and max(self.numbers) <= LARGEST_RATING

    @cached_property
    def is_time(self) -> bool:
        return self.kind == "date" or (self.is_numeric and self.matches(TIMESTAMP))

    @property
    def has_long_ids(self) -> bool:
        """Integers of one great length, as account numbers are and amounts are not."""
        return self.kind == "integer" and {*map(len, self.values)} in ({n} for n in range(7, 31))

    @cached_property
    def has_verbs(self) -> bool:
        """Whether most cells read as relations, such as likes or located_in."""
        some = self.cells[:50]
        return self.kind == "text" and 2 * sum(map(vocabulary.reads_as_relation, some)) >= len(some)

    @cached_property
    def is_constant(self) -> bool:
        return len(self.values) <= 1

    @property
    def is_class(self) -> bool:
        """Whether a few values all repeat."""
        uses = Counter(self.cells).values()
        return min(uses, default=0) > 1 and 8 * len(uses) < len(self.cells)

    @property
    def has_few_values(self) -> bool:
        return len(self.values) <= min(FEW_CLASSES, len(self.cells) / 2)

    @property
    def has_lone_first(self) -> bool:
        """Whether it would be so without its first cell."""
        rest = Column(self.index, self.name, self.cells[1:])
        return rest.is_class and self.cells[0] not in rest.cells

    @property
    def is_named_id(self) -> bool:
        return vocabulary.is_id(self.name or "")

    @property
    def is_named_node(self) -> bool:
        return vocabulary.names_a_list(self.name or "")

    @property
    def is_named_property(self) -> bool:
        """As created_at is, but not amount."""
        return bool(vocabulary.words(self.name or "") & (PROPERTY_WORDS - vocabulary.AMOUNTS))

    @property
    def is_named_measure(self) -> bool:
        words = vocabulary.words(self.name or "")
        own = KIND_WORDS if self.cells and not self.is_numeric else PROPERTY_WORDS
        is_property = words & own and not self.is_named_id
        is_counter = self.counts_rows and words & vocabulary.COUNTERS
        return bool(words & vocabulary.MEASURES or is_property or is_counter)

    @cached_property
    def is_incidental(self) -> bool:
        """Whether it seems to hold no nodes."""
        is_flag = len(self.cells) > 3 and {x.lower() for x in self.values} <= vocabulary.FLAGS
        is_measure = self.is_named_measure or self.is_time or self.kind == "amount"
        return is_measure or is_flag or self.has_verbs

"""How people name columns and relations. ``_support.headers`` knows the two ends."""

import re

from ..._support.headers import (
    ENDS,
    EVERYDAY_WORDS,
    FROM_WORDS,
    NODE_WORDS,
    TO_WORDS,
    plain,
    remembered,
    split,
)

LIKE_LABELS = {*EVERYDAY_WORDS, "h", "t", "s", "o"}
"""Names of ends that could as well be labels."""
WEIGHTS = ("weight", "weights", "combinedscore", "value", "score", "edgeweight")
UNNAMED = {"", "index", "unnamed0"}
ROW_NUMBERS = {"id", "no", "nr", "row", "edge", "edgeid", "key", "rowid", "interactionid"}
NO_WEIGHT_WORDS = {
    *NODE_WORDS, *FROM_WORDS, *TO_WORDS, "index", "idx", "no", "nr", "row", "time", "timestamp",
    "date", "year", "label", "type", "unnamed", "layer", "pmid", "ts", "suid", "code", "zip",
    "phone", "port", "block", "nonce", "iban", "pk",
}  # fmt: skip
MEASURES = {"time", "timestamp", "date", "year", "ts", "rating", "count", "weight", "score"}
AMOUNTS = {"amount", "count", "weight", "score"}
COUNTERS = {"row", "no", "nr", "index", "line"}
FLAGS = {"yes", "no", "true", "false"}
ROLE_WORDS = {
    "source", "target", "weight", "from", "to", "node", "vertex", "name", "id", "label", "user",
    "sender", "recipient", "receiver", "follower", "followee",
}  # fmt: skip
KIND_WORDS = {
    "person", "gene", "protein", "author", "actor", "character", "city", "friend", "parent",
    "child", "first", "second", "item", "product", "customer", "movie", "paper",
}  # fmt: skip
"""These name columns, but also end up in labels such as Mexico City."""
RELATION_WORDS = {
    *(name for pair in ENDS for name in pair), *FROM_WORDS, *TO_WORDS, "left", "right", "one",
    "other", "this", "that", "parent", "child", "friend", "follows", "manager", "home", "away",
    "winner", "loser", "first", "second", "neighbor", "neighbour", "ego", "alter", "node", "vertex",
    "row", "col", "column", "in", "out",
}  # fmt: skip
"""Two columns of which one is so named hold one kind of node."""
MISSING = {"NA", "N/A", "#N/A", "NULL", "NONE", "?", "-"}
USUAL = {"\t": 1, ";": 0.75, ",": 0.7, "|": 0.45}
"""How usual each separator is, beside spaces."""
STRAY = {"\t": r"[,;]$", ";": r"\t", ",": r"[\t;]", "|": r"[\t;]", " ": r"[,;]"}
"""For each separator, what in a cell suggests that another is the true one."""
RATING = re.compile(r"(10|\d)(\.[05])? \d{9,10}(\d{3})?")
RULE = re.compile(
    r"(?i)[-=_+:|]{2,}|(u?int|float|varchar)\(?\d*\)?|integer|(big|small)int|long|double|real"
    r"|numeric|number|str|string|text|object|bool(ean)?|date(time)?|timestamp"
)
"""A cell of the row that some programs write under a header: dashes, or the column's type."""
LIST_WORDS = {"seed", "seeds", "nodes", "ids", "symbol", "symbols", "genes", "names", "labels"}
"""Beside the words for nodes, these stand over a list of them."""

RELATIONS = (
    "relation", "predicate", "rel", "relationship", "relationtype", "relationid", "reltype",
)  # fmt: skip
KINDS = ("edgetype", "type", "interaction", "interactiontype", "kind", "metaedge", "label")
"""These name the relation only if the user asks for relations."""
VERBS = {
    "is", "has", "was", "of", "in", "by", "to", "at", "for", "with", "isa", "likes", "knows",
    "loves",
    "hates", "follows", "owns", "cites", "binds", "inhibits", "activates", "regulates", "causes",
    "treats", "contains", "includes", "uses", "calls", "imports", "wrote", "bought", "buys", "met",
    "rated", "rates", "visited", "visits", "trusts", "manages", "mentions", "affects", "interacts",
    "directed", "married", "eats", "plays", "speaks", "teaches", "links", "hypernym", "hyponym",
    "pp", "pd", "friend", "enemy", "parent", "child", "spouse", "sibling", "colleague",
}  # fmt: skip
RELATION_CODE = re.compile(r"(?i:r|rel|relation|pred|predicate)[_-]?\d+|/\w+/\w+/\S+|_[a-z_]+")
_ID_WORDS = {f"{word}id": [word, "id"] for word in ROLE_WORDS | KIND_WORDS | RELATION_WORDS}


@remembered
def words(name: str) -> frozenset[str]:
    found = (word for word in split(name) if not word.isdigit())
    return frozenset(part for word in found for part in _ID_WORDS.get(word, [word]))


def are_placeholders(names: list[str]) -> bool:
    """Whether they are what pandas, R or a spreadsheet calls columns that have no names."""
    given = [plain(name) for name in names[names[:1] == [""] :]]
    return len(given) > 1 and any(
        given == [f"{stem}{first + i}" for i in range(len(given))]
        for stem, first in (("", 0), ("v", 1), ("x", 1), ("column", 1))
    )


def find_named(names: list[str], wanted: tuple[str, ...]) -> int | None:
    exact = list(map(plain, names))
    return next((exact.index(name) for name in wanted if name in exact), None)


def are_twins(first: str, second: str) -> bool:
    """Whether they are named like gene_a and gene_b, or id1 and id2."""
    a, b = plain(first), plain(second)
    is_pair = (a, b) in (("u", "v"), ("left", "right"))
    return is_pair or (len(a) > 1 and a != b and b in (re.sub(r"a$", "b", a), a.replace("1", "2")))


def is_relation(cell: str) -> bool:
    return cell in VERBS or bool(RELATION_CODE.fullmatch(cell))


def reads_as_relation(cell: str) -> bool:
    """A name such as Bank of America ends in a capitalised word."""
    is_name = cell.rpartition(" ")[2].istitle() or re.search(r"[|;\t]", cell)
    return is_relation(cell) or bool(words(cell) & VERBS and not is_name)


def is_id(name: str) -> bool:
    """As user_id, userid and uid are, but not Madrid or acid."""
    return "id" in words(name) or bool(re.fullmatch(r"[a-z]id", name))


def names_nodes(name: str) -> bool:
    return not words(name).isdisjoint((ROLE_WORDS | KIND_WORDS | RELATION_WORDS) - ROW_NUMBERS)


def names_a_list(name: str) -> bool:
    return bool(title_strength(name) or is_id(name) or words(name) & LIST_WORDS)


def is_rule(row: list[str]) -> bool:
    return bool(row) and all(RULE.fullmatch(cell) for cell in row if cell)


def names_rows(name: str) -> bool:
    return is_id(name) or not words(name).isdisjoint({*ROW_NUMBERS, *UNNAMED, "idx"})


def may_be_weight(name: str) -> bool:
    is_amount = words(name) & AMOUNTS
    is_other = words(name) & NO_WEIGHT_WORDS or is_id(name)
    return bool(words(name) and (is_amount or not is_other))


def title_strength(cell: str) -> float:
    """1 if it is worded as a column's name, and a half if the words may be a label's own."""
    found = words(cell)
    is_clear = found & ROLE_WORDS or all(len(word) == 1 for word in found - KIND_WORDS)
    return (1 if is_clear else 0.5) if found & (ROLE_WORDS | KIND_WORDS) else 0


def are_two_kinds(names: list[str]) -> bool:
    """Whether two columns are named for different things, as userId and movieId are."""
    kinds = [{word for word in words(name) if len(word) > 2} - {"idx"} for name in names]
    if len(kinds) != 2 or not all(kinds) or set.union(*kinds) & RELATION_WORDS:
        return False
    return not any(a in b or b in a for a in kinds[0] for b in kinds[1])  # as coauthor has author

"""The names of columns and keys, read as words: which of them are the ends of an edge."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

ENDS = [
    ("source", "target"), ("from", "to"), ("node1", "node2"), ("src", "dst"), ("src", "dest"),
    ("source", "destination"), ("origin", "destination"), ("protein1", "protein2"),
    ("nodea", "nodeb"), ("src", "tgt"), ("id1", "id2"), ("head", "tail"), ("start", "end"),
    ("subject", "object"), ("h", "t"), ("s", "o"), ("citing", "cited"),
    ("participanta", "participantb"),
    ("officialsymbolinteractora", "officialsymbolinteractorb"),  # BioGRID
    ("officialsymbola", "officialsymbolb"),
    ("idsinteractora", "idsinteractorb"), ("idinteractora", "idinteractorb"),  # MITAB
]  # fmt: skip
"""Whole names of the ends, which go before any that are found by their words."""
FROM_WORDS = {
    "from", "source", "src", "start", "origin", "orig", "sender", "follower", "citing", "caller",
    "payer", "trustor", "head", "subject", "sources", "senders", "followers",
}  # fmt: skip
TO_WORDS = {
    "to", "target", "tgt", "dst", "dest", "destination", "end", "resp", "receiver", "recipient",
    "followee", "followed", "following", "cited", "callee", "payee", "trustee", "tail", "object",
    "targets", "recipients", "receivers",
}  # fmt: skip
TWINS = {"x": "y", "a": "b", "1": "2", "u": "v", "left": "right", "first": "second"}
"""These mark the ends only beside a word for nodes, since x_id is an end and x_pos is none."""
NODE_WORDS = {
    "id", "ids", "node", "vertex", "name", "key", "user", "account", "acct", "address", "addr",
    "ip", "entity", "uuid", "uid", "url", "email",
}  # fmt: skip
KIND_WORDS = {"type", "kind"}
PROPERTY_WORDS = {
    *KIND_WORDS, "time", "timestamp", "ts", "date", "datetime", "year", "at", "port", "lat",
    "latitude", "lon", "lng", "longitude", "amount", "balance", "count", "weight", "score",
    "degree", "size", "currency", "labels", "class", "category", "is", "has",
}  # fmt: skip
"""A column with one of these tells something about an end, and is none."""
EVERYDAY_WORDS = {"head", "tail", "start", "end", "subject", "object"}
"""These name an end only beside their partner."""
INTERVAL_WORDS = {"from", "to", "start", "end"}
MOST_NAMES = 200

_TYPE = re.compile(r"(?i)(?<=.):(token|float|double|int|long|str|string)(_seq|32|64)?$")
"""As in user_id:token, which RecBole and Neo4j write."""
_FIELD = re.compile(r"(?i).*?:((?:start_|end_)?id)(?:\((.+?)\))?(?:\{.*\})?")
"""One of neo4j-admin's own, with any space of ids and any options."""
_CASE_CHANGE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_KNOWN = "|".join(sorted(FROM_WORDS | TO_WORDS | NODE_WORDS | KIND_WORDS, key=len, reverse=True))

remembered = lru_cache(maxsize=256)  # each proposed reading asks about the same few cells


@remembered
def plain(name: str) -> str:
    name = _TYPE.sub("", name)
    return re.sub(r"[\W_]", "", re.sub(r"[(\[].*", "", name.replace("(s)", "s").casefold()))


@remembered
def split(name: str) -> tuple[str, ...]:
    """The words and numbers of a name. One such as srcaddr comes apart into known words."""
    found = re.findall(r"[^\W\d_]+|\d+", _CASE_CHANGE.sub(" ", _TYPE.sub("", name)).casefold())
    parts = ((word, re.findall(_KNOWN, word[:40])) for word in found)
    return tuple(x for word, some in parts for x in (some if "".join(some) == word else [word]))


def _own_words(name: str) -> set[str]:
    return set(split(name[: found.end(1)] if (found := _FIELD.fullmatch(name)) else name))


def side_of(name: str) -> int | None:
    """0 if the name says that edges leave from it, and 1 if they arrive. In cited_by they leave."""
    found = _own_words(name)
    is_from, is_to = bool(found & FROM_WORDS), bool(found & TO_WORDS)
    if is_to and not is_from and split(name)[-1] == "by":
        return 0
    return None if is_from == is_to else int(is_to)


class Naming(IntEnum):
    """How plainly two names are those of ends."""

    NONE = 0
    LOOSE = 1
    """Each has a direction, but they are no usual pair: subject and to."""
    PAIRED = 2
    """They differ only in their directions: valid_from and valid_to."""
    NODES = 3
    """They are also those of nodes: from_user and to_user."""
    WHOLE = 4
    """They are a usual pair: source and target."""


class Ends(NamedTuple):
    source: int
    target: int
    naming: Naming = Naming.WHOLE

    @property
    def is_sure(self) -> bool:
        return self.naming >= Naming.NODES


def candidates(names: Sequence[str]) -> Iterator[Ends]:
    """The pairs of columns whose names make them the source and target, the likeliest first."""
    exact = list(map(plain, names))
    stems = [re.sub(r"^node(?=\D\D)|(?<=..)(node|n)?(id|name|label)?$", "", x) for x in exact]
    for forms in (exact, stems):
        for source, target in ENDS:
            # After two other columns, start and end may be dates.
            if source in forms[: 2 if source == "start" else None] and target in forms:
                yield Ends(forms.index(source), forms.index(target))
    marks = FROM_WORDS | TO_WORDS | TWINS.keys() | {*TWINS.values()}
    worded = [(at, _own_words(name)) for at, name in enumerate(names[:MOST_NAMES])]
    marked = [(at, found) for at, found in worded if found & marks and not found & PROPERTY_WORDS]
    ranked = []
    for (i, first), (j, second) in permutations(marked[:20], 2):
        rests = first - FROM_WORDS, second - TO_WORDS
        is_directed = (side_of(names[i]), side_of(names[j])) == (0, 1)
        are_twins = [{b} for a, b in TWINS.items() if first - second == {a}] == [second - first]
        are_nodes = all(rest & NODE_WORDS or not rest for rest in rests)
        if (is_directed and (are_nodes or rests[0] == rests[1])) or (are_twins and are_nodes):
            is_sure = (are_nodes and any(rests)) or (not any(rests) and not first & INTERVAL_WORDS)
            naming = Naming.NODES if is_sure else Naming.PAIRED
            is_odd = len((first | second) & EVERYDAY_WORDS) == 1 and not any(rests)
            naming = Naming.LOOSE if is_odd else naming
            flaws = -naming, not is_directed, is_directed and rests[0] != rests[1]
            ranked.append((*flaws, "id" not in first, Ends(i, j, naming)))
    yield from (ends for *_, ends in sorted(ranked))


def named_ends(names: Sequence[str]) -> Ends | None:
    return next(candidates(names), None)


def id_space(name: str) -> str | None:
    """The kind of node that a name such as :START_ID(User) or :ID(User) declares."""
    return found[2] if (found := _FIELD.fullmatch(name)) else None


def declared(names: Sequence[str], field: str) -> list[int]:
    """The columns that neo4j-admin's header marks as "ID", "START_ID" or "END_ID"."""
    found = map(_FIELD.fullmatch, names)
    return [at for at, each in enumerate(found) if each and each[1].upper() == field]


def kind_column(names: Sequence[str], end: int) -> int | None:
    """The column with the kind of an end's node, as x_type is beside x_id."""
    own = _own_words(names[end])
    for at, found in enumerate(map(_own_words, names[:MOST_NAMES])):
        if found & KIND_WORDS and (rest := found - KIND_WORDS) and own - NODE_WORDS <= rest <= own:
            return at if rest - NODE_WORDS or own - rest <= {"id"} else None
    return None

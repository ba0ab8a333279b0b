"""The names of columns and keys, read as words: which of them are the ends of an edge."""

import re
from collections.abc import Iterator, Sequence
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
    "payer", "trustor", "head", "subject",
}  # fmt: skip
TO_WORDS = {
    "to", "target", "tgt", "dst", "dest", "destination", "end", "resp", "receiver", "recipient",
    "followee", "followed", "following", "cited", "callee", "payee", "trustee", "tail", "object",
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
INTERVAL_WORDS = {"from", "to", "start", "end"}
MOST_NAMES = 200

_TYPE = re.compile(r"(?i)(?<=.):(token|float|double|int|long|str|string)(_seq|32|64)?$")
"""As in user_id:token, which RecBole and Neo4j write."""
_ID_SPACE = re.compile(r"(?i).*:(?:start_|end_)?id\((.+)\)")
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
    return set(split(name.partition("(")[0] if id_space(name) else name))


def side_of(name: str) -> int | None:
    """0 if the name says that edges leave from it, and 1 if they arrive."""
    found = _own_words(name)
    is_from, is_to = bool(found & FROM_WORDS), bool(found & TO_WORDS)
    return None if is_from == is_to else int(is_to)


class Ends(NamedTuple):
    source: int
    target: int
    is_sure: bool = True
    """Whether the names are those of nodes, and not merely a pair such as valid_from, valid_to."""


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
            flaws = not is_sure, not is_directed, is_directed and rests[0] != rests[1]
            ranked.append((*flaws, "id" not in first, Ends(i, j, is_sure)))
    yield from (ends for *_, ends in sorted(ranked))


def named_ends(names: Sequence[str]) -> Ends | None:
    return next(candidates(names), None)


def id_space(name: str) -> str | None:
    """The kind of node that a name such as :START_ID(User) or :ID(User) declares."""
    return found[1] if (found := _ID_SPACE.fullmatch(name)) else None


def kind_column(names: Sequence[str], end: int) -> int | None:
    """The column with the kind of an end's node, as x_type is beside x_id."""
    own = _own_words(names[end])
    for at, found in enumerate(map(_own_words, names[:MOST_NAMES])):
        if found & KIND_WORDS and (rest := found - KIND_WORDS) and own - NODE_WORDS <= rest <= own:
            return at if rest - NODE_WORDS or own - rest <= {"id"} else None
    return None

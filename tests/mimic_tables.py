"""Seeded tables whose ends stand beside columns that mimic ends: by name, by overlap or by place.

Nothing here comes from the reader's lists of words. The headers are what people call such things.
"""

import csv
import io
import random
import string
import uuid

from known_tables import Known

ONE_KIND = [
    "mentor mentee", "regulator regulated", "lender borrower", "von nach", "de para", "host guest",
    "predator prey", "bait prey", "player opponent", "page link", "word synonym", "ego alter",
    "employee boss", "paper reference", "user friend", "tf target", "author to",
    "airport1 airport2", "source target", "from to", "src dst", "from_node to_node",
    "sender receiver", "родитель потомок",
]  # fmt: skip
TWO_KINDS = ["customer dish", "student course", "drug disease", "visitor museum", "kunde ware"]
ROLE_LIKE = [
    "source_ip target_ip", "first_name second_name", "email1 email2", "source target", "from to",
    "start end", "src_zone dst_zone", "origin destination", "x_key y_key", "subject", "source",
    "target", "to", "object",
]  # fmt: skip
PLAIN = ["colour", "remark", "batch", "ticket", "region", "clerk", "team", "medium", "status"]


def letters(rng, least=3, most=9):
    return "".join(rng.choices(string.ascii_lowercase, k=rng.randint(least, most)))


def labels(rng, count):
    stem, start = letters(rng, 1, 3).upper(), rng.choice([0, 1, 100, 5000])
    make = rng.choice([
        lambda i: start + i,
        lambda i: start + i,
        lambda i: rng.randrange(10**4, 10**7),
        lambda i: f"{stem}{i}",
        lambda i: f"{stem}-{rng.randrange(10**5):05}",
        lambda i: letters(rng),
        lambda i: letters(rng).title(),
        lambda i: f"{letters(rng).title()} {letters(rng).title()}",
        lambda i: f"{letters(rng)}@{letters(rng, 4, 4)}.org",
        lambda i: uuid.UUID(int=rng.getrandbits(128)),
    ])  # fmt: skip
    return list(dict.fromkeys(str(make(i)) for i in range(count)))


def filler(rng, count):
    """The cells of a column that has nothing to do with the nodes."""
    classes, start = [letters(rng) for _ in range(rng.choice([2, 3, 6]))], rng.choice([0, 1, 700])
    make = rng.choice([
        lambda i: rng.choice(classes),
        lambda i: rng.choice(classes),
        lambda i: " ".join(letters(rng) for _ in range(rng.randint(1, 4))),
        lambda i: f"10.{rng.randrange(256)}.{rng.randrange(256)}.{rng.randrange(256)}",
        lambda i: f"20{rng.randint(10, 25)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
        lambda i: start + i,
    ])  # fmt: skip
    return [str(make(i)) for i in range(count)]


def by_name(rng, pairs, nodes):
    return {name: filler(rng, len(pairs)) for name in rng.choice(ROLE_LIKE).split()}


def by_overlap(rng, pairs, nodes):
    """A class of each end, or a third node of the ends' own kind."""
    if rng.random() < 0.25:
        return {rng.choice(["witness", "approver"]): rng.choices(nodes, k=len(pairs))}
    classes = labels(rng, rng.choice([2, 3, 5]))
    of = {node: rng.choice(classes) for pair in pairs for node in pair}
    names = rng.choice(
        ["home_land away_land", "dept1 dept2", "zone other_zone", "from_site to_site"]
    )
    return {name: [of[pair[end]] for pair in pairs] for end, name in enumerate(names.split())}


def by_place(rng, pairs, nodes):
    return {name: filler(rng, len(pairs)) for name in rng.sample(PLAIN, rng.randint(1, 2))}


def mimic_table(seed):
    """A table, and whether any reader could tell its graph.

    None could if a third column of nodes stands before an end or beside ends of two kinds, if bare
    numbers that are no weights follow the ends, or if the header and the rows are all plain words
    that seldom recur.
    """
    rng = random.Random(seed)
    nodes, is_two = labels(rng, rng.choice([10, 30, 100, 2000])), rng.random() < 0.12
    others = [x for x in labels(rng, rng.choice([10, 100])) if x not in nodes] if is_two else nodes
    is_two, others = is_two and len(others) > 5, others if len(others) > 5 else nodes
    drawn = ((rng.choice(nodes), rng.choice(others)) for _ in range(rng.choice([15, 50, 300])))
    pairs = list({frozenset(pair): pair for pair in drawn if pair[0] != pair[1]}.values())
    if rng.random() < 0.25:
        place = {label: at for at, label in enumerate(nodes)}
        pairs.sort(key=lambda pair: place[pair[0]])
    names = rng.choice(TWO_KINDS if is_two else ONE_KIND).split()
    names = [letters(rng), letters(rng)] if rng.random() < 0.15 else names
    columns = list(zip(names, zip(*pairs, strict=True), strict=True))
    for mimic in rng.sample([by_name, by_overlap, by_place], rng.choice([1, 1, 2])):
        own = [x for x in mimic(rng, pairs, nodes).items() if x[0] not in dict(columns)]
        at = rng.choice([0, 0, 1]) if mimic is by_place or rng.random() < 0.25 else len(columns)
        columns[at:at] = own
    weights = [rng.randint(1, 99) / 10 if seed % 4 == 0 else 1 for _ in pairs]
    has_header = rng.random() < 0.85
    if seed % 4 == 0:
        after = [name for name, _ in columns].index(names[1]) + 1
        columns.insert(len(columns) if has_header else after, ("weight", weights))
    order = [name for name, _ in columns]
    rows = [order] * has_header + list(zip(*(cells for _, cells in columns), strict=True))
    csv.writer(stream := io.StringIO(), delimiter=rng.choice(",,\t;")).writerows(rows)
    third = next((at for at, name in enumerate(order) if name in ("witness", "approver")), None)
    after = order.index(names[1]) + 1
    has_sign = third is None or (third >= after and not is_two)
    is_weight_like = seed % 4 and rows[-1][after:] and rows[-1][after].isdigit()
    is_all_words = all(cell.replace(" ", "").isalpha() for cell in map(str, [*rows[0], *rows[-1]]))
    is_like_a_row = (
        is_all_words and "".join(map(str, rows[-1])).islower() and len(pairs) < len(nodes)
    )
    has_sign = has_sign and not (is_like_a_row if has_header else is_weight_like)
    return Known(stream.getvalue(), dict(zip(pairs, weights, strict=True))), has_sign

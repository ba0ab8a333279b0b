"""Cut the text as fits best, ask the witnesses, and refuse or warn where they leave a doubt."""

from . import first_row
from .doubts import DOUBTS
from .fit import fit
from .proposals import Reading, propose
from .sample import Sample

MARGIN = 0.9
DISPUTES = {
    "layout": "it could be in either of two formats; set format",
    "delimiter": "it could have either of two separators; set delimiter",
    "names": "this could be a header or an edge; set header",
}


def decide(sample: Sample) -> Reading:
    document, top, wanted = sample.document, sample.lines[0].number, sample.options.header
    readings: list[Reading] = []
    for cut in propose(sample):
        is_edges = bool(cut) and cut[0].layout.row == "edge"
        readings += filter(None, [first_row.choose(cut, wanted)] if is_edges else cut)
    if not readings:
        raise document.error(top, "the header has only one name")
    fits = {reading: fit(reading) for reading in readings}
    best, *others = sorted(readings, key=lambda reading: -fits[reading])
    others = [each for each in others if fits[best] - fits[each] < MARGIN]
    if best.layout.row == "edge":
        _raise_doubts(best)
        others = [] if best.unevenness else others
        if wanted is None and best.names and first_row.verdict(best) == first_row.Word.MAYBE:
            others.append(Reading(sample, best.layout, best.delimiter))
    for other in others:
        if (other.rows, other.labels) != (best.rows, best.labels):
            differ = (key for key in DISPUTES if getattr(other, key) != getattr(best, key))
            cause = DISPUTES[next(differ, "names")]
            raise document.error(top, f"{cause}. It reads as {_told(best)}, or {_told(other)}")
    return best


def _raise_doubts(r: Reading) -> None:
    document, top = r.sample.document, r.sample.lines[0].number
    for doubt in DOUBTS:
        if not (doubt.is_of_ends and r.roles.is_named) and (detail := doubt.test(r)):
            line = r.header.number if r.header and "line {}" not in doubt.message else top
            if doubt.is_fatal:
                raise document.error(line, doubt.message.format(detail))
            document.warn(line, doubt.message.format(detail))


def _told(r: Reading) -> str:
    header = f"a header on line {r.header.number}" if r.header else "no header"
    ends = f"from {r.shown(r.source)} to {r.shown(r.target)}"
    return f"{r.layout.name} cut at {r.delimiter!r}, with {header}, {ends}"


def testimony(r: Reading) -> dict[str, str]:
    """What each witness said."""
    found, verdict = {}, r.roles.verdict
    if r.names and r.sample.options.header is None:
        words = first_row.wording(r), first_row.cells(r)
        found["is it a header"] = "its wording says {}, and the cells say {}".format(
            *(word.name.lower() for word in words)
        )
    if verdict is None:
        return found | {"ends": "given by an option, or declared by the format"}
    for witness, said in zip(("header", "cells", "place"), verdict.said, strict=False):
        found[f"ends by the {witness}"] = " and ".join(map(r.shown, said)) or "nothing"
    return found

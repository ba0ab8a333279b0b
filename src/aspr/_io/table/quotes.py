"""Quotes inside quoted cells. CSV doubles them, and Spark puts a backslash before them."""

import re

_ROW = rb'(?>(?:[^"]++|(?<![^\s,;|])"(?>(?:%s)*)"(?![^\s,;|]))*)'
DOUBLED = re.compile(_ROW % rb'[^"]++|""')
ESCAPED = re.compile(_ROW % rb'[^"\\]++|\\.')
QUOTED = re.compile(rb'"((?>(?:[^"\\]++|\\.)*))"')


def with_doubled_quotes(text: bytes) -> bytes:
    """A line is changed only if it is sound in Spark's way alone."""
    if b"\\" not in text or b'\\"' not in text:
        return text
    return b"\n".join(
        QUOTED.sub(_doubled, line)
        if b'\\"' in line and not DOUBLED.fullmatch(line) and ESCAPED.fullmatch(line)
        else line
        for line in text.split(b"\n")
    )


def _doubled(cell: re.Match[bytes]) -> bytes:
    return b'"' + re.sub(rb'\\(["\\])', rb"\1", cell[1]).replace(b'"', b'""') + b'"'

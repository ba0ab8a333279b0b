"""GML, through NetworkX."""

import re
from typing import Any

from ..._core.core import Core
from ..._support.extras import require
from ..document import Document
from .attributed import from_networkx, labels_or_ids, parse_text

START = re.compile(
    rb'(?>(?:\s++|#[^\n]*+|(?!graph\b|\d)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*)graph\s*+\['
)
# NetworkX reads 3e-05 as 3, since its reals need a point. Strings are matched to be passed over.
BARE_EXPONENT = re.compile(r'"[^"]*"|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d)')


def read(document: Document) -> Core:
    networkx = require("networkx", "networkx", "Reading GML")
    document.load()
    is_parallel = bool(re.search(rb"\bmultigraph\s+1", document.text))

    def parse(text: str) -> Any:
        """Published files repeat edges without declaring a multigraph."""
        if (start := START.match(document.text)) and not is_parallel:
            text = (start[0] + b" multigraph 1 " + document.text[start.end() :]).decode()
        text = BARE_EXPONENT.sub(lambda match: match[0] + ("." if match[1] else ""), text)
        return networkx.parse_gml(text.split("\n"), label=None)

    graph = parse_text(document, parse)
    return from_networkx(document, graph, labels_or_ids(document, graph), is_parallel)

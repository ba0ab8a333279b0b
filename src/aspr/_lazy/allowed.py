"""``among`` and ``exclude``, for labels that are still being met."""

from typing import Any

import numpy as np

from .._labels import rule
from .._nodes.filters import AMONG, EMPTY, EXCLUDE, warn_of_prefix
from .._nodes.parse import Role, parse_nodes
from .._support.errors import warn
from .._support.types import Array, Positions
from .labels import is_bad, may_be_label
from .region import Region


class Listed:
    """Some nodes. What an unusual label means is known only once the search has met its node."""

    def __init__(self, region: Region, given: Any, role: Role) -> None:
        self.region, labels = region, region.labels
        self.whole = given if may_be_label(given) else None
        if self.whole is not None:
            given = [x for x in given if not (is_bad(x) or isinstance(x, rule.BOOLEANS))]
        self.named = parse_nodes(labels, given, role)

    def is_met(self) -> Array:
        return (self.region.nodes.n_in > 0) | self.region.nodes.is_read

    def positions(self) -> Positions:
        labels = self.region.labels
        if self.whole is not None and (position := labels.find(self.whole)) >= 0:
            return np.array([position])
        is_met = self.is_met()
        met, found = np.flatnonzero(is_met), self.named.copy()
        are_texts = all(rule.is_decimal_text(labels.listed[at]) for at in met)
        for at in np.flatnonzero(~is_met[found]).tolist():
            label = labels.listed[found[at]]
            for form in (*rule.time_forms(label), *([rule.text_form(label)] * are_texts)):
                if (position := labels.find(form)) >= 0 and is_met[position]:
                    found[at] = position
        return found


class Allowed:
    def __init__(self, region: Region, among: Any, exclude: Any, ignores: bool = False) -> None:
        self.region, self.labels, self.ignores = region, region.labels, ignores
        self.prefix = among if isinstance(among, str) else None
        self.has_prefix: list[bool] = []
        self.among = None if among is None or self.prefix else Listed(region, among, AMONG)
        self.allows_none = self.prefix == "" or bool(
            self.among and len(self.among.named) == 0 and not self.among.whole
        )
        if self.allows_none and not ignores:
            raise ValueError(EMPTY)
        self.excluded = None if exclude is None else Listed(region, exclude, EXCLUDE)

    @property
    def is_open(self) -> bool:
        """Whether it may allow a node that has not been met."""
        return self.among is None and self._as_label() < 0

    def positions(self) -> Positions:
        mask = np.full(self.labels.n, self.is_open)
        if self.among:
            mask[self.among.positions()] = True
        elif not self.is_open:
            mask[self._as_label()] = True
        elif self.prefix:
            mask[:] = self._prefixed()
        if self.excluded:
            mask[self.excluded.positions()] = False
        return np.flatnonzero(mask)

    def warn_of_prefix(self) -> None:
        if self.prefix and not self.is_open and sum(self._prefixed()) > 1:
            warn_of_prefix(self.prefix)

    def warn_of_unmet(self) -> None:
        """Once all that the seeds reach is read, and none of it is wanted."""
        if self.ignores:
            return
        if self.among:
            listed = self.among.positions()
            if len(listed) and not self.among.is_met()[listed].any():
                names = self.labels.at(np.unique(listed))
                if not self.labels.have_edges(names).any():
                    warn(self.region.no_edge(f"the among label {names[0]!r}"))
        elif self.prefix and self.prefix[-1].isalnum() and not any(self._prefixed()):
            warn(f"the seeds reach no label that is {self.prefix!r}, which may be misspelt")

    def _as_label(self) -> int:
        return self.labels.find(self.prefix) if self.prefix else -1

    def _prefixed(self) -> list[bool]:
        new, prefix = self.labels.listed[len(self.has_prefix) :], self.prefix or ""
        self.has_prefix += [isinstance(each, str) and each.startswith(prefix) for each in new]
        return self.has_prefix

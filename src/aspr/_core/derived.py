"""Indexes of a graph that are made on first use."""

import os
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakSet

T = TypeVar("T")
MOST_KEPT = 16


class Derived:
    """Each value is made once, however many threads ask. Past a few, the oldest is dropped."""

    def __init__(self) -> None:
        self.values: dict[Hashable, Any] = {}
        self.lock = threading.RLock()

    def get(self, key: Hashable, make: Callable[..., T], *arguments: Any) -> T:
        value: T | None = self.values.get(key)
        if value is None:
            _locked.add(self)
            with self.lock:
                if (value := self.values.get(key)) is None:
                    value = self.values[key] = make(*arguments)
                    if len(self.values) > MOST_KEPT:
                        del self.values[next(iter(self.values))]
        return value


_locked: WeakSet[Derived] = WeakSet()


def _unlock() -> None:
    """A thread that was making a value does not exist in a forked child, which starts again."""
    for each in _locked:
        each.lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock)

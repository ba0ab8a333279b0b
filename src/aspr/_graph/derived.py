"""Indexes of a graph that are made on first use."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
MOST_KEPT = 8


class Derived:
    """Each value is made once, however many threads ask. Past a few, the oldest is dropped."""

    def __init__(self) -> None:
        self.values: dict[Hashable, Any] = {}
        self.lock = threading.RLock()

    def get(self, key: Hashable, make: Callable[..., T], *arguments: Any) -> T:
        value: T | None = self.values.get(key)
        if value is None:
            with self.lock:
                if (value := self.values.get(key)) is None:
                    value = self.values[key] = make(*arguments)
                    if len(self.values) > MOST_KEPT:
                        del self.values[next(iter(self.values))]
        return value

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from .._support.types import Array, Floats
from .._workspace.problem import Matrix
from .names import LabelIndex
from .view import View

ADD: int
REPLACE: int
REMOVE: int

class Store:
    directed: bool
    def __init__(
        self, names: LabelIndex, directed: bool, make_view: Callable[..., View]
    ) -> None: ...
    def fill(self, labels: list[Any] | Array, outgoing: Matrix, incoming: Matrix) -> None: ...
    def reading(self) -> AbstractContextManager[View, None]: ...
    def change_edges(
        self,
        count: int,
        sources: list[Any] | Array,
        targets: list[Any] | Array,
        weights: float | Floats,
        action: int,
    ) -> None: ...
    def add_nodes(self, labels: list[Any] | Array) -> None: ...
    def remove_nodes(self, labels: list[Any] | Array) -> None: ...

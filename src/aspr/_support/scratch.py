"""Where arrays wait while a graph is made: in memory, or in temporary files."""

import mmap
import os
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from .progress import progress_bar
from .types import Array

STRIDE = 1 << 16
"""So many nodes or edges are handled at once where the memory must not follow their number."""


def strides(count: int, stride: int = STRIDE) -> Iterator[slice]:
    return (slice(at, min(at + stride, count)) for at in range(0, count, stride))


class Shelf:
    """Arrays that are set aside. What ``put`` returns has a length, and gives slices as arrays."""

    def put(self, array: Array) -> Any:
        return array


class Column:
    """One array that is written in pieces. Room that it never uses costs no memory."""

    def __init__(self, dtype: Any, expected: int) -> None:
        self.array, self.expected, self.length = np.empty(0, dtype), expected, 0

    def append(self, piece: Array) -> None:
        first, self.length = self.length, self.length + len(piece)
        if self.length > len(self.array):
            held, room = self.array[:first], max(self.expected, self.length, 2 * first)
            self.array = np.empty(room, held.dtype)
            self.array[:first] = held
        self.array[first : self.length] = piece

    def whole(self) -> Array:
        self.array.resize(self.length, refcheck=False)
        return self.array


class Scratch:
    """It keeps everything in memory. ``room`` is the bytes that a step may take for its work."""

    room: float = float("inf")

    def shelf(self) -> Shelf:
        return Shelf()

    def column(self, dtype: Any, expected: int = 0) -> Column:
        return Column(dtype, expected)

    def kept(self, array: Array) -> Array:
        """The same values, for as long as the graph is needed."""
        return array

    def gathered(self, pieces: Iterable[Array], dtype: Any) -> Array:
        column = self.column(dtype)
        for piece in pieces:
            column.append(piece)
        return column.whole()

    def progress(
        self, title: str, total: int, unit: str
    ) -> AbstractContextManager[Callable[[int], object]]:
        return nullcontext(lambda _: None)


IN_MEMORY = Scratch()


@dataclass(frozen=True, slots=True)
class Stored:
    shelf: "FileShelf"
    start: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, rows: slice) -> Array:
        first, end, _ = rows.indices(len(self))
        out = np.empty((end - first, *self.shape[1:]), self.dtype)
        self.shelf.read(self.start + first * out.strides[0], out)
        return out


class FileShelf(Shelf, Column):
    """A file with no name, which the system removes however the process ends."""

    def __init__(self, folder: str, dtype: Any = None) -> None:
        self.folder, self.dtype, self.size = folder, dtype, 0
        with self._naming_the_folder():
            self.file: IO[bytes] = tempfile.TemporaryFile(dir=folder, prefix=".aspr")  # noqa: SIM115
        self.close = weakref.finalize(self, _close, self.file)

    @contextmanager
    def _naming_the_folder(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"{error.strerror}, for a temporary file; set temp_dir to another folder"
            raise OSError(error.errno, cause, self.folder) from None

    def put(self, array: Array) -> Stored:
        with self._naming_the_folder():
            self.file.seek(self.size)
            self.file.write(np.ascontiguousarray(array).data)
            self.file.flush()
        self.size += array.nbytes
        return Stored(self, self.size - array.nbytes, array.dtype, array.shape)

    def read(self, start: int, out: Array) -> None:
        self.file.seek(start)
        if out.size and self.file.readinto(out.data) != out.nbytes:  # type: ignore[attr-defined]
            raise OSError(f"a temporary file in {self.folder} was cut short")

    def append(self, piece: Array) -> None:
        self.put(piece)

    def whole(self) -> Array:
        """It is mapped, so its pages are the system's and not the process's."""
        if not self.size:
            return np.empty(0, self.dtype)
        return np.frombuffer(mmap.mmap(self.file.fileno(), 0, access=mmap.ACCESS_READ), self.dtype)


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # on a full disk, the last write fails once more
        file.close()


class FileScratch(Scratch):
    def __init__(self, room: int, folder: str, shows_progress: bool | None) -> None:
        self.room, self.folder, self.shows_progress = room, os.fspath(folder), shows_progress
        self.shelves: weakref.WeakSet[FileShelf] = weakref.WeakSet()

    def shelf(self, dtype: Any = None) -> FileShelf:
        self.shelves.add(shelf := FileShelf(self.folder, dtype))
        return shelf

    def column(self, dtype: Any, expected: int = 0) -> Column:
        return self.shelf(dtype)

    def kept(self, array: Array) -> Array:
        return self.gathered([array], array.dtype)

    def progress(
        self, title: str, total: int, unit: str
    ) -> AbstractContextManager[Callable[[int], object]]:
        return progress_bar(self.shows_progress, title, total, unit)

    def close(self) -> None:
        """Free the disk at once, though a traceback may hold the shelves."""
        for shelf in list(self.shelves):
            shelf.close()

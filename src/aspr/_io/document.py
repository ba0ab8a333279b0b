"""A file being read: as much of its text as was needed so far, the guesses made, and its errors."""

import re
import warnings
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import PurePath

import numpy as np

from .._support.scratch import IN_MEMORY, Scratch
from .._support.text import printable
from . import limits
from .options import Options

BLOCK_BYTES = 1 << 20


def count_lines(text: bytes, offset: int = 0) -> int:
    """NumPy counts line ends ten times faster than ``bytes``."""
    codes = np.frombuffer(text, np.uint8)
    starts = range(offset, len(codes), 1 << 20)
    return sum(int(np.count_nonzero(codes[at : at + (1 << 20)] == 10)) for at in starts)


class FileError(ValueError):
    """An error that names the file already."""


class NoEdgesError(FileError):
    """That is none where the nodes are given."""


class Document:
    def __init__(self, path: str, options: Options, scratch: Scratch = IN_MEMORY) -> None:
        self.scratch = scratch
        self.path = self.first_part = path
        self.parts: list[tuple[int, str, int]] = []
        """Of a table in parts: the line of the whole at which each starts, its path, and the number
        that this line has in it."""
        self.options = options
        self.guesses: dict[str, str] = {}
        self.relations: dict[str, int] = {}
        """The rows of each relation, most first."""
        self.view: dict[object, float] | None = None
        """The relations that are still to be chosen, from those that a saved graph keeps."""
        self.warnings: list[str] = []
        self.has_given_nodes = options.nodes is None
        self.has_lines = True
        """Whether the number of a row is that of a line."""
        self.text = b""
        self.is_whole = False
        self.first_line = 1 + options.skip_lines
        self._rest: Iterator[bytes] = iter(())

    @property
    def suffix(self) -> str:
        return self.suffix_of(self.first_part)

    @staticmethod
    def suffix_of(path: str) -> str:
        return PurePath(re.sub(r"\.(gz|bz2|xz)$", "", path.lower())).suffix

    def where(self, line: int | None) -> str:
        if not (line and self.has_lines):
            return self.path
        start, path, own = (
            self.parts[at - 1] if (at := bisect(self.parts, (line + 1,))) else (0, self.path, 0)
        )
        return f"{path}, line {line - start + own}"

    def error(self, line: int | None, cause: str) -> FileError:
        kind = NoEdgesError if cause.startswith(("it is empty", "it has no edges")) else FileError
        return kind(printable(f"{self.where(line)}: {cause}"))

    def warn(self, line: int | None, cause: str) -> None:
        self.warnings.append(printable(f"{self.where(line)}: {cause}"))

    def raise_warnings(self, stacklevel: int) -> None:
        for message in self.warnings:
            warnings.warn(message, stacklevel=stacklevel + 1)

    @contextmanager
    def blaming(self, line: int | None) -> Iterator[None]:
        """Add the file and the line to a ValueError from elsewhere."""
        try:
            yield
        except FileError:
            raise
        except ValueError as error:
            raise self.error(line, str(error)) from None

    def start(self, blocks: Iterator[bytes]) -> None:
        """Load the first blocks of whole lines as ``text``. The rest waits until it is needed."""
        self._rest = blocks
        while self.load(max(len(self.text), BLOCK_BYTES)) and self.text.isspace():
            pass
        if not self.text or self.text.isspace():
            raise self.error(None, "it is empty")

    def load(self, n_bytes: float = float("inf")) -> bool:
        """Add more than so many bytes to ``text``, by default all. Says whether there were any."""
        blocks, n_held = [self.text], len(self.text)
        goal, checked = n_held + n_bytes, 16 * BLOCK_BYTES
        for block in self._rest:
            blocks.append(block)
            if (n_held := n_held + len(block)) > goal:
                break
            if n_held > checked and not limits.fits_in_memory(2 * (checked := n_held * 5 // 4)):
                raise self.error(
                    None, f"its {n_held >> 20:,} MiB are more than the memory can hold"
                )
        else:
            self.is_whole = True
        self.text = b"".join(blocks)
        return len(blocks) > 1

    def transform(self, change: Callable[[bytes], bytes]) -> None:
        """Apply a change that keeps every line a line to all the text, loaded or not."""
        self.text, self._rest = change(self.text), map(change, self._rest)

    def lines(self, offset: int = 0, line: int | None = None) -> Iterator[tuple[int, int, str]]:
        """(line number, offset, text) of each line from ``offset`` on. What is read is kept."""
        line = self.first_line if line is None else line
        while offset < len(self.text) or self.load(len(self.text)):
            end = self.text.find(b"\n", offset)
            yield line, offset, self.text[offset:end].decode()
            line, offset = line + 1, end + 1

    def blocks(self, offset: int) -> Iterator[bytes]:
        """The text from ``offset`` on in blocks of whole lines, which are not kept."""
        while offset < len(self.text):
            end = self.text.find(b"\n", offset + BLOCK_BYTES) + 1 or len(self.text)
            yield self.text[offset:end]
            offset = end
        yield from self._rest

    def detach(self) -> Iterator[bytes]:
        """All blocks, for a reader that starts the document again on a text of its own making."""
        blocks = chain([self.text], self._rest)
        self.text, self._rest = b"", iter(())
        return filter(None, blocks)

    @contextmanager
    def opening(self, kind: str) -> Iterator[None]:
        """Each library has errors of its own for a damaged file."""
        try:
            yield
        except (MemoryError, FileError):
            raise
        except Exception as error:
            raise self.error(None, f"it is not a sound {kind} file: {error}") from None

    def choose_part(self, kind: str, names: list[str], likely: list[str]) -> str:
        """The sheet or variable that is the graph."""
        wanted = self.options.part
        choices = [name for name in names if name == wanted] if wanted else likely or names
        if len(choices) != 1:
            listed = ", ".join(map(repr, names))
            has = f"set part to one of {listed}" if names else "it holds no matrix or table"
            raise self.error(
                None, f"no one {kind} is the graph{f' {wanted!r}' * bool(wanted)}; {has}"
            )
        self.guesses[kind] = repr(choices[0])
        return choices[0]

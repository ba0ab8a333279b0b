"""From the bytes of a file to blocks of whole lines, in UTF-8 with LF line ends."""

import bz2
import codecs
import gzip
import importlib
import lzma
import os
import re
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from io import BufferedReader
from itertools import chain
from typing import Any

from .._support.progress import progress_bar
from . import limits
from .document import BLOCK_BYTES, Document, count_lines
from .refusals import refuse_binary

COMPRESSIONS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
NOT_WESTERN = re.compile(
    r"[À-ÿ]{3,}|(?<![^\s,;|])[À-ÿ]{2}(?!\w)|[¡-¿][À-ÿ]{2}|[À-ÿ][¡-©¬-³µ-º¼-¿][¡-ÿ]"
    r"|\w*[¹³¼¾ƒ‚ˆ‰¤¦¨¬¯±¶¸][A-Za-zÀ-ÿ]\w*(?<=\w{3})|[A-Za-z][¹¿ƒ¼¾]"
    r"|(?:[ƒ‚†‡Š‹ŒŽ‘’“”•–—˜™š›œ][^\s,;]){2}|(?:[¡-¿][^\s\d,;]){2}|[a-z][ŠŒŽŸ]"
)
"""Another code page, seen as Windows-1252: runs of accented letters, or symbols inside words."""


def unpack(document: Document, file: BufferedReader, is_whole: bool = True) -> Generator[bytes]:
    """The file's contents in chunks, decompressed if need be. A part shows no progress."""
    stream = file
    for name, (magic, decompressing) in COMPRESSIONS.items():
        if re.match(magic, file.peek(16)):
            document.guesses["compression"] = name
            stream = decompressing(file)
            break
    total = os.fstat(file.fileno()).st_size if stream is file else 0
    try:
        with progress_bar(
            is_whole and document.options.progress, "parsing", total or None, "B"
        ) as advance:
            while chunk := stream.read(BLOCK_BYTES):
                yield chunk
                advance(len(chunk))
    except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
        if stream is file:
            raise
        cause = f"its {document.guesses['compression']} data is damaged or cut short: {error}"
        raise document.error(None, cause) from None


def text_blocks(document: Document, chunks: Iterator[bytes]) -> Iterator[bytes]:
    refuse_binary(document, first := next(chunks, b""))
    encoding = document.options.encoding or _marked_encoding(first)
    document.guesses["encoding"] = encoding or "ascii"
    chunks = chain([first], chunks)
    line, to_skip = 1, document.options.skip_lines
    try:
        for block in _whole_lines(_transcode(chunks, encoding) if encoding else chunks):
            if not (encoding or block.isascii()):
                block = _decode_unmarked(document, block)
            if (at := block.find(b"\0")) >= 0:
                cause = (
                    "it holds a NUL byte, so it is damaged, binary, or needs the option encoding"
                )
                raise document.error(line + block.count(b"\n", 0, at), cause)
            n_lines = count_lines(block)
            if to_skip < n_lines:
                yield block.split(b"\n", to_skip)[-1]
            line, to_skip = line + n_lines, max(to_skip - n_lines, 0)
    except UnicodeError as error:
        name = document.guesses["encoding"]
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(name, "replace").count("\n")
        cause = f"it is not {name} text; set encoding, unless it is binary or damaged"
        raise document.error(line, cause) from None
    except OverflowError:
        raise document.error(line, "the line is longer than the limit of 256 MiB") from None


def _transcode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    for chunk in chunks:
        yield decoder.decode(chunk).replace("\ufeff", "").encode()
    yield decoder.decode(b"", final=True).encode()


def _decode_unmarked(document: Document, block: bytes) -> bytes:
    """The first text beyond ASCII decides. Text in a code page is almost never valid UTF-8."""
    if document.guesses["encoding"] == "ascii":
        salvaged = block.decode("utf-8", "ignore")
        n_valid = len(salvaged.encode())
        is_utf8 = len(block) - n_valid < n_valid - len(salvaged)
        document.guesses["encoding"] = "utf-8" if is_utf8 else "windows-1252"
    text = block.decode(document.guesses["encoding"])
    is_open = document.guesses["encoding"] != "utf-8" and "other encoding" not in document.guesses
    if is_open and (odd := NOT_WESTERN.search(text)):
        document.guesses["other encoding"] = likely = _likely_encodings(block)
        cause = f"it is read as windows-1252, but {odd[0][:20]!r} looks garbled"
        document.warn(None, f"{cause}; set encoding, perhaps to {likely}")
    return text.replace("\ufeff", "").encode()


def _likely_encodings(block: bytes) -> str:
    """A detector often errs on so little text, so it only suggests."""
    with suppress(ImportError, AttributeError):
        detector = importlib.import_module("charset_normalizer")
        return repr(detector.from_bytes(block).best().encoding)
    return "'cp1250', 'cp1251', 'gbk' or 'shift_jis'"


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A CR at the end of a chunk waits, since an LF may follow it."""
    waiting: list[bytes] = []
    n_waiting = 0
    for chunk in chunks:
        end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, len(chunk) - 2) + 1
        if end:
            yield _with_line_feeds(b"".join([*waiting, memoryview(chunk)[:end]]))
            waiting, n_waiting = [], 0
        waiting.append(chunk[end:])
        n_waiting += len(chunk) - end
        if n_waiting > limits.LONGEST_LINE:
            raise OverflowError
    if last := b"".join(waiting).removesuffix(b"\x1a"):
        yield _with_line_feeds(last + b"\n")


def _with_line_feeds(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:4096:2].count(0), raw[1:4096:2].count(0)
    if max(even, odd) > max(2, 4 * min(even, odd), len(raw[:4096]) / 16):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"<\?xml[^>]{0,50} encoding=[\"'](iso-8859-\d|windows-125\d)", raw, re.I)
    return declared[1].decode() if declared else None

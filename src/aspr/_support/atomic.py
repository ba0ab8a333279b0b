"""Output files that appear whole or not at all."""

import os
import re
import shutil
import signal
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .types import StrPath

ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Terminated(BaseException):
    """A signal has asked the process to end."""


@contextmanager
def tidy_on_signal() -> Iterator[None]:
    """Let the block clean up before SIGTERM or SIGHUP ends the process, as it then does.

    A signal that the program handles or ignores is left to it.
    """
    is_main = threading.current_thread() is threading.main_thread()
    taken = [
        each for each in ENDING_SIGNALS if is_main and signal.getsignal(each) == signal.SIG_DFL
    ]
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # another must not cut the cleaning short
            raise Terminated(f"stopped by {signal.Signals(number).name}")

    try:
        for each in taken:
            signal.signal(each, unwind)
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` if the block completes."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise ValueError(f"{os.fspath(path)} is not a regular file; name a file to write")
    draft = target.with_name(f".{target.name[:50]}.{uuid.uuid4().hex[:12]}.part")
    with tidy_on_signal():
        try:
            with open(draft, "x+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            os.replace(draft, target)
        except OSError as error:
            if error.errno and error.filename in (None, os.fspath(draft)):
                raise OSError(error.errno, error.strerror, os.fspath(path)) from None
            raise
        finally:
            with suppress(OSError):
                draft.unlink()


def drafted_name(name: str) -> str | None:
    """The file that this is a draft of, as a killed process leaves one behind."""
    match = re.fullmatch(r"\.(.+)\.[0-9a-f]{12}\.part", name)
    return match[1] if match else None

"""Output files that appear whole or not at all."""

import glob
import os
import re
import shutil
import signal
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from .types import StrPath

if sys.platform != "win32":
    import fcntl

OPEN_FILES = "/proc/self/fd"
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
def replacing(path: StrPath, is_named: bool = False, is_part: bool = False) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` if the block completes.

    Until then it is a draft. Where the system allows, that has no name, so that no kind of death
    leaves it behind. A named one is removed by the next call for the same path. For a part of a
    folder, whoever finishes the folder does that, and syncs it.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise ValueError(f"{os.fspath(path)} is not a regular file; name a file to write")
    draft = target.with_name(f".{target.name[:50]}.{uuid.uuid4().hex[:12]}.part")
    mode = 0o600 if target.exists() else 0o666
    with tidy_on_signal():
        try:
            if not is_part:
                _remove_dead_drafts(target)
            unnamed = None if is_named or is_part else _open_unnamed(target.parent, mode)
            with unnamed or open(draft, "x+b", opener=partial(os.open, mode=mode)) as file:
                _try_lock(file)
                yield file
                file.flush()
                _sync(file.fileno())
                if unnamed:  # with a descriptor for a folder, Python follows the link
                    os.link(f"{OPEN_FILES}/{file.fileno()}", draft, src_dir_fd=file.fileno())
                with suppress(FileNotFoundError):
                    shutil.copymode(target, draft)
                if sys.platform == "win32":
                    file.close()
                os.replace(draft, target)
            if not is_part:
                sync_folder(target.parent)
        except OSError as error:
            if error.errno and error.filename in (None, os.fspath(draft)):
                raise OSError(error.errno, error.strerror, os.fspath(path)) from None
            raise
        finally:
            with suppress(OSError):
                draft.unlink()


def sync_folder(folder: Path) -> None:
    """So that its names outlast a power cut. Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # there, fsync leaves the data in the drive's cache
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _open_unnamed(folder: Path, mode: int) -> BinaryIO | None:
    with suppress(OSError):
        if sys.platform == "linux" and os.path.isdir(OPEN_FILES):
            return open(os.open(folder, os.O_TMPFILE | os.O_RDWR, mode), "r+b")
    return None


def _try_lock(file: BinaryIO) -> bool:
    """A draft is locked while its writer lives. Windows instead refuses to remove an open file."""
    with suppress(OSError):
        if sys.platform != "win32":
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


def _remove_dead_drafts(target: Path) -> None:
    """An empty one may be about to be locked."""
    for draft in target.parent.glob(f".{glob.escape(target.name[:50])}.{'?' * 12}.part"):
        with suppress(OSError):
            if drafted_name(draft.name) and draft.is_file():
                with open(draft, "rb") as file:
                    facts = draft.stat()
                    is_dead = (facts.st_size or facts.st_mtime < time.time() - 1) and _try_lock(
                        file
                    )
                if is_dead:
                    draft.unlink()


def drafted_name(name: str) -> str | None:
    """The file that this is a draft of, as a killed process leaves one behind."""
    match = re.fullmatch(r"\.(.+)\.[0-9a-f]{12}\.part", name)
    return match[1] if match else None

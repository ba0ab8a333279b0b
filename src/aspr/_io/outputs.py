"""The check that a call writes over nothing that it reads."""

import os
from collections.abc import Iterable
from typing import Any

from .._saved.layout import MAGIC
from .._support.types import StrPath
from .paths import NO_PART, paths_of


def check_output(path: StrPath, inputs: Iterable[Any], is_folder: bool = False) -> None:
    """Fail before the work rather than after it. Each input is None, a file or a folder."""
    name = os.fsdecode(path)
    if not (is_folder or os.path.isdir(folder := os.path.dirname(name) or ".")):
        raise ValueError(f"{name} cannot be written: there is no folder {folder}")
    if os.path.exists(name) and not (is_folder or os.path.isfile(name)):
        raise ValueError(f"{name} is not a regular file; name a file to write")
    for source in filter(None, inputs):
        if os.path.isdir(source) and any(_is_part(each, source) for each in _names(name)):
            raise ValueError(
                f"{name} is inside the input {os.fsdecode(source)}, all of whose files are read as "
                "parts of one table; write it elsewhere"
            )
        if any(_is_same(name, each) for each in paths_of(source)[1]):
            raise ValueError(f"{name} is also an input, which would be lost; name another file")


def check_replaceable(path: str) -> None:
    """For an output that has no flag of its own, and is easily an input by mistake."""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.read(len(MAGIC)) not in (MAGIC, b""):
                raise ValueError(
                    f"{path} would be replaced, and is no saved graph; name another output, or "
                    "add --force. To convert several parts, give their folder"
                )


def _names(path: str) -> set[str]:
    """Where it is listed, and where it is written if it is a link."""
    folder, name = os.path.split(os.path.abspath(path))
    return {os.path.join(os.path.realpath(folder), name), os.path.realpath(path)}


def _is_part(path: str, folder: StrPath) -> bool:
    while not _is_same(path, folder):
        path, name = os.path.split(path)
        if not name or NO_PART.fullmatch(name):
            return False
    return True


def _is_same(a: StrPath, b: StrPath) -> bool:
    return os.path.exists(a) and os.path.exists(b) and os.path.samefile(a, b)

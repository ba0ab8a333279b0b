"""The entry point, which turns errors into messages and exit statuses."""

import errno
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._support.text import printable
from .arguments import make_parser

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    options = make_parser().parse_args(arguments)
    if sys.stdout is None:  # it was closed, as by >&-
        sys.stdout = io.StringIO()
    _set_up_streams(is_table=getattr(options, "format", "table") == "table")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = _show_warning
            options.run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except (ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        if _is_closed_pipe(error):
            # Python flushes once more as it exits, which must not fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return PIPE_CLOSED
        print(f"aspr: error: {_explain(error)}", file=sys.stderr)
        return BAD_INPUT
    return 0


def _set_up_streams(is_table: bool) -> None:
    """CSV and JSON have the same bytes everywhere. A table follows the locale, but on Windows that
    would be a code page which lacks most labels.
    """
    is_code_page = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
    encoding = "utf-8" if is_code_page else None
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(encoding=encoding, errors="backslashreplace")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
        if not is_table:
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports it as an invalid argument, and an error of any file of ours has its name."""
    if sys.platform == "win32" and isinstance(error, OSError) and not error.filename:
        return error.errno in (errno.EINVAL, errno.EPIPE)
    return isinstance(error, BrokenPipeError)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"aspr: warning: {_in_flags(str(message))}", file=sys.stderr)


def _explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return printable(f"{error.filename}: {_in_flags(str(error.strerror))}")
    if isinstance(error, MemoryError) and not str(error):
        return "there is not enough memory"
    return _in_flags(str(error))


def _in_flags(message: str) -> str:
    """The library's remedies name its arguments, which the command spells as flags."""
    for argument, flag in {
        'rho="auto" needs top_k': "--rho auto needs --top",
        'exclude_seeds needs rho="auto"': "--exclude-seeds needs --rho auto",
        'exclude_neighbours needs rho="auto"': "--exclude-neighbours needs --rho auto",
        'degree_power needs rho="auto"': "--degree-power needs --rho auto",
        'give debias or rho="auto"': "give --debias or --rho auto",
        "give degree_power or normalize": "give --degree-power or --normalize",
        'among needs rho="auto"': "--among needs --rho auto",
        'exclude needs rho="auto"': "--exclude needs --rho auto",
        "directed=True": "--directed",
        'Graph(G, symmetrize="max")': "--symmetrize max",
        "give directed or symmetrize": "give --directed or --symmetrize",
        "bipartite=True": "--bipartite",
        "set format": "set --input-format",
        "set part": "set --part",
        "weight=None": "--weight none",
        "header=False": "--no-header",
        "set source and target": "set --source and --target",
        "set header": "set --header or --no-header",
        "use relations": "use --relations",
        "and relation if": "and --relation if",
        "set temp_dir": "set --temp-dir",
        "temp_dir must": "--temp-dir must",
        "set skip_lines": "set --skip-lines",
    }.items():
        message = message.replace(argument, flag)
    names = "symmetrize|comments|decimal|delimiter|encoding|weight|relation|labels"
    message = re.sub(rf"set ({names})(?!=)", r"set --\1", message)
    message = re.sub(r"\bweight=(\d+)", lambda match: f"--weight {int(match[1]) + 1}", message)
    return printable(re.sub(r"\bweight=(?=['\"])", "--weight ", message))

"""Progress bars, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    wanted: bool | None, title: str, total: int | None, unit: str
) -> Iterator[Callable[[int], object]]:
    """A function that advances a bar. By default that shows on a terminal, after a second."""
    if not (sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted):
        yield lambda _: None  # even a disabled tqdm leaves a thread behind
        return
    from tqdm import tqdm

    delay = 0 if wanted else 1
    with tqdm(
        desc=title, total=total, unit=unit, unit_scale=True, delay=delay, leave=wanted is True
    ) as bar:
        yield bar.update

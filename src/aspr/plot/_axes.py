"""What the plots share."""

from typing import Any

from .._support.extras import require
from .._support.text import printable

ACCENT = "#d1342f"
LINE = "#2a5d9f"


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", "plot", "Plotting")


def axes_or_new(ax: Any, size: tuple[float, float]) -> Any:
    if ax is None:
        return matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1]
    return ax


def shown(label: Any) -> str:
    """A label as short text that matplotlib will not read as mathematics."""
    text = printable(str(label))
    return (text if len(text) <= 22 else text[:21] + "…").replace("$", r"\$")

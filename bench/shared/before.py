"""An earlier build of aspr beside this one, so that the two can take turns within one run."""

import importlib
import sys
from pathlib import Path
from typing import Any


def load(folder: Path) -> Any:
    """``folder`` holds it, as from ``pip install --no-deps --target FOLDER CHECKOUT``."""

    def take_out() -> dict[str, Any]:
        names = [name for name in sys.modules if name.partition(".")[0] == "aspr"]
        return {name: sys.modules.pop(name) for name in names}

    current = take_out()
    sys.path.insert(0, str(folder))
    try:
        earlier = importlib.import_module("aspr")
    finally:
        sys.path.pop(0)
        take_out()
        sys.modules.update(current)
    if not Path(earlier.__file__ or "").resolve().is_relative_to(folder.resolve()):
        sys.exit(f"{folder} holds no aspr")
    return earlier

"""Optional dependencies, imported when they are first used."""

import importlib
from typing import Any


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        is_absent = isinstance(error, ModuleNotFoundError) and error.name in (package, module)
        fault = "" if is_absent else f", which is installed but fails to load ({error})"
        raise ImportError(
            f"{purpose} needs {package}{fault}: install aspr with the extra "
            f'aspr[{extra}], as in pip install ".[{extra}]" from its source folder'
        ) from error

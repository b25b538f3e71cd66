"""The script that the child process runs: check that this Python will do, then hand the job to the engine.

Python puts a script's own folder first on the path, so ``gisrisk`` is the copy beside this file. Until the check
has passed it may not load, so these few diagnostics stay English.
"""

from __future__ import annotations

import importlib
import importlib.metadata
import json
import re
import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import isolation
else:
    import isolation

_ON_DEMAND = (*isolation.ON_FIRST_USE, "openpyxl", "xlrd")
"""The engine asks for these when it needs them."""


def _numbers(version: str) -> list[int]:
    """Some builds of a distribution say 0+unknown, and are taken to be new enough."""
    return [sys.maxsize] if version.startswith("0+") else [int(part) for part in re.findall(r"\d+", version)[:2]]


def versions() -> dict[str, str]:
    found = {"Python": sys.version.split()[0]}
    for name in isolation.requirements():
        found[name] = "is not installed"  # not translated
        with suppress(importlib.metadata.PackageNotFoundError):
            found[name] = importlib.metadata.version(name)
    return found


def shortcoming() -> str:
    if sys.version_info < isolation.OLDEST_PYTHON:
        text = "it is Python {}.{}, and the engine needs {}.{}"  # not translated
        return text.format(*sys.version_info[:2], *isolation.OLDEST_PYTHON)
    lacking = []
    failure = ""
    needed = {name: oldest for name, oldest in isolation.requirements().items() if name not in _ON_DEMAND}
    for name, oldest in needed.items():
        try:
            if _numbers(importlib.import_module(name).__version__) < _numbers(oldest):
                lacking.append(f"{name}>={oldest}")
        except ModuleNotFoundError:
            lacking.append(f"{name}>={oldest}")
        except Exception as error:  # A library built for another NumPy fails in many ways, as does a forbidden DLL.
            failure = failure or f"{name} does not load ({str(error).strip()[-200:]})"  # not translated
    return f"it lacks {', '.join(lacking)}" if lacking else failure  # not translated


def _as_the_command_loads() -> AbstractContextManager[None]:
    """With the engine's settings for its libraries. If that fails, the check that follows tells why."""
    with suppress(Exception):
        return importlib.import_module("gisrisk.runner.own_process").loading_libraries()
    return nullcontext()


def main(arguments: list[str]) -> int:
    """With no job, only check."""
    if sys.flags.no_site:
        isolation.use_private_libraries()
    with _as_the_command_loads() if arguments else nullcontext():
        reason = shortcoming()
    message = {"event": "unfit" if reason else "ready", "text": reason, "versions": {} if arguments else versions()}
    print(json.dumps(message), flush=True)
    if reason or not arguments:
        return 3 if reason else 0
    return int(importlib.import_module("gisrisk.qgis_child").main(arguments[0]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

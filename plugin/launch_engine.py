"""The script that the child process runs: check that this Python will do, then hand the job to the engine.

Python puts a script's own folder first on the path, so ``gisrisk`` is the copy beside this file.
"""

from __future__ import annotations

import importlib
import importlib.metadata
import json
import re
import sys
from contextlib import suppress
from pathlib import Path

_OLDEST_PYTHON = (3, 11)
# The engine asks for these when it needs them.
_ON_DEMAND = ("matplotlib", "openpyxl", "pyarrow", "rasterio", "rich", "statsmodels", "xlrd")


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:2]]


def _requirements() -> list[str]:
    return Path(__file__).with_name("requirements.txt").read_text(encoding="utf-8").split()


def versions() -> dict[str, str]:
    found = {"Python": sys.version.split()[0]}
    for name in (requirement.partition(">=")[0] for requirement in _requirements()):
        found[name] = "is missing"
        with suppress(importlib.metadata.PackageNotFoundError):
            found[name] = importlib.metadata.version(name)
    return found


def shortcoming() -> str:
    if sys.version_info < _OLDEST_PYTHON:
        return "it is Python {}.{}, and the engine needs {}.{}".format(*sys.version_info[:2], *_OLDEST_PYTHON)
    lacking = []
    for requirement in _requirements():
        name, _, oldest = requirement.partition(">=")
        try:
            if name not in _ON_DEMAND and _numbers(importlib.import_module(name).__version__) < _numbers(oldest):
                lacking.append(requirement)
        except Exception:  # A library built for another NumPy fails in many ways.
            lacking.append(requirement)
    return f"it lacks {', '.join(lacking)}" if lacking else ""


def main(arguments: list[str]) -> int:
    """With no job, only check."""
    reason = shortcoming()
    message = {"event": "unfit" if reason else "ready", "text": reason, "versions": {} if arguments else versions()}
    print(json.dumps(message), flush=True)
    if reason or not arguments:
        return 3 if reason else 0
    return int(importlib.import_module("gisrisk._child").main(arguments[0]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

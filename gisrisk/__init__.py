"""Risk maps for utility networks.

The public interface is the names in ``__all__``. Every module below this one is internal and may change.

QGIS imports this file, so it loads nothing heavy and runs on Python 3.9.
"""

from __future__ import annotations

import importlib
from typing import Any

from .catalog import TOOLS as _TOOLS
from .catalog.errors import InputError

__version__ = "0.1.0"

_LAZY = ["Result", *(tool.identifier for tool in _TOOLS.values())]
__all__ = ["InputError", *_LAZY]


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(importlib.import_module("._api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)

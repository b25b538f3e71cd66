"""Risk maps for utility networks.

The public interface is the names in ``__all__``. Every module below this one is internal and may change.

QGIS imports this file, so it loads nothing heavy and runs on Python 3.9.
"""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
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


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        """Importing the internal package ``report`` must not hide the function of that name."""
        if not (name in _LAZY and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package

"""The list of tools. Each family of tools has a folder here, and one line below.

QGIS loads this file and the declarations from inside the plugin's folder. They use the standard library and relative
imports only, and run on Python 3.9.
"""

from importlib import import_module
from types import ModuleType

from ..catalog import Tool

_DECLARATIONS = (
    "vaults.declaration",
    "lightning.declaration",
    "cables.declaration",
    "pipelines.declaration",
    "network.cascade_declaration",
    "network.reliability_declaration",
    "scores.declaration",
    "planning.declaration",
    "elicit.declaration",
    "history.declaration",
    "report.declaration",
    "export.declaration",
)
"""Modules with a tuple ``TOOLS``, in the order of the menus."""


def _declarations() -> list[ModuleType]:
    return [import_module(f".{name}", __name__) for name in _DECLARATIONS]


def other_tools() -> list[Tool]:
    """For a declaration that is made from the others. Its own module has no ``TOOLS`` yet, and is passed over."""
    return [tool for module in _declarations() for tool in getattr(module, "TOOLS", ())]


TOOLS: dict[str, Tool] = {tool.name: tool for module in _declarations() for tool in module.TOOLS}

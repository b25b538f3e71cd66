"""The list of tools. Each family of tools has a folder here, and one line below.

QGIS loads this file and the declarations from inside the plugin's folder. They use the standard library and relative
imports only, and run on Python 3.9.
"""

from importlib import import_module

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


def declared_tools(leaving_out: str = "") -> list[Tool]:
    """A declaration that is made from the others calls this, and leaves out its own module."""
    modules = [import_module(f".{name}", __name__) for name in _DECLARATIONS if name != leaving_out]
    return [tool for module in modules for tool in module.TOOLS]


TOOLS: dict[str, Tool] = {tool.name: tool for tool in declared_tools()}

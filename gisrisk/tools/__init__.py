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

TOOLS: dict[str, Tool] = {
    tool.name: tool for module in _DECLARATIONS for tool in import_module(f".{module}", __name__).TOOLS
}

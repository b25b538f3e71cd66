"""The catalogue of the engine that ships inside the plugin's folder, never that of another installed gisrisk."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gisrisk.catalog import TOOLS, declarations, errors, names, shared, units
else:
    from .gisrisk.catalog import TOOLS, declarations, errors, names, shared, units

__all__ = ["TOOLS", "declarations", "errors", "names", "shared", "units"]

"""The catalogue of the engine that ships inside the plugin's folder, never that of another installed gisrisk."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gisrisk import __version__ as VERSION
    from gisrisk.catalog import TOOLS, declarations, elicit, errors, names, prices, questions, samples, shared, units
else:
    from .gisrisk import __version__ as VERSION
    from .gisrisk.catalog import TOOLS, declarations, elicit, errors, names, prices, questions, samples, shared, units

__all__ = [
    "TOOLS",
    "VERSION",
    "declarations",
    "elicit",
    "errors",
    "names",
    "prices",
    "questions",
    "samples",
    "shared",
    "units",
]

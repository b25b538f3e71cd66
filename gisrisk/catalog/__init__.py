"""What a declaration is made of. The declarations themselves are in ``gisrisk.tools``.

QGIS loads this package from inside the plugin's folder, so it uses the standard library and relative imports only,
and runs on Python 3.9.
"""

from .declarations import Column, Dimension, Edition, Extract, Field, Layer, Lookup, Option, Output
from .report_layout import Noun, ReportLayout, ReportTable
from .samples import Sample
from .tool import Tool

__all__ = [
    "Column",
    "Dimension",
    "Edition",
    "Extract",
    "Field",
    "Layer",
    "Lookup",
    "Noun",
    "Option",
    "Output",
    "ReportLayout",
    "ReportTable",
    "Sample",
    "Tool",
]

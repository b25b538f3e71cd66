"""The version of gisrisk."""

__version__ = "0.1.0"

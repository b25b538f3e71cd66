"""Wording that the writers and the report share."""

from collections.abc import Iterable
from functools import reduce

from gisrisk.catalog.language import tr


def all_of(names: Iterable[str]) -> str:
    """
    >>> all_of(["Point", "Polygon"])
    'Point and Polygon'
    """
    return reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), names)


def sentences(*texts: str) -> str:
    """Join those that are not empty into a paragraph."""
    return " ".join(filter(None, texts))

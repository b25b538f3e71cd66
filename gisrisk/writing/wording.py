"""Wording that the writers share."""

from collections.abc import Iterable
from functools import reduce

from gisrisk.catalog.language import tr


def all_of(names: Iterable[str]) -> str:
    """
    >>> all_of(["Point", "Polygon"])
    'Point and Polygon'
    """
    return reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), names)

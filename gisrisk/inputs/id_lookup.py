"""Find the rows of one layer by the ids that another gives."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from gisrisk.catalog.array_types import Ints
from gisrisk.catalog.column_names import plain

NONE = -1


def written(ids: Iterable[object]) -> list[str]:
    return [str(int(value)) if isinstance(value, float) and value.is_integer() else str(value) for value in ids]


def positions(names: Iterable[str | None], valid: list[str]) -> Ints:
    """Of each name, or else of the only one that differs from it in case, accents, punctuation or leading zeros.

    >>> positions(["b", "007", "A", None], ["A", "7", "B", "A"]).tolist()
    [2, 1, -1, -1]
    """

    def loose(name: str) -> str:
        return plain(name).replace("_", "").lstrip("0") or name

    @cache
    def index(exact: bool) -> dict[str, int]:
        found: dict[str, int] = {}
        for at, key in enumerate(valid if exact else map(loose, valid)):
            found[key] = NONE if key in found else at
        return found

    def position(name: str) -> int:
        return index(True)[name] if name in index(True) else index(False).get(loose(name), NONE)

    return np.array([NONE if name is None else position(name) for name in names], dtype=int)

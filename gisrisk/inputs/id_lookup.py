"""Find the rows of one layer by the ids that another gives."""

from collections.abc import Iterable

import numpy as np

from gisrisk.catalog.array_types import Ints
from gisrisk.catalog.column_names import plain

NONE = -1
"""The position of a row that was not found."""


def written(ids: Iterable[object]) -> list[str]:
    """Ids as text, as the user wrote them: a whole number has no decimal point.

    >>> written([7.0, 7.5, "V-7"])
    ['7', '7.5', 'V-7']
    """
    return [str(int(value)) if isinstance(value, float) and value.is_integer() else str(value) for value in ids]


def positions(names: Iterable[str | None], valid: list[str]) -> Ints:
    """The position of each name among the valid ids; NONE if no id matches it, or several do.

    A name that is no id matches one that differs from it only in case, accents, punctuation or leading zeros.

    >>> positions(["b", "007", "A", None], ["A", "7", "B", "A"]).tolist()
    [2, 1, -1, -1]
    """
    exact = _index(valid)
    loose = None  # It is slow to make, and most layers never need it.
    rows = []
    for name in names:
        if name is None:
            rows.append(NONE)
        elif name in exact:
            rows.append(exact[name])
        else:
            loose = loose or _index(map(_simplified, valid))
            rows.append(loose.get(_simplified(name), NONE))
    return np.array(rows, dtype=np.int64)


def _simplified(name: str) -> str:
    return plain(name).replace("_", "").lstrip("0") or name


def _index(ids: Iterable[str]) -> dict[str, int]:
    index: dict[str, int] = {}
    for position, key in enumerate(ids):
        index[key] = NONE if key in index else position
    return index

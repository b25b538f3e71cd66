"""Several values in one cell."""

import re
from typing import Any

import numpy as np


def split(cell: Any) -> list[Any]:
    """Split a list as OpenStreetMap joins it, or as OSMnx and JSON print it. A single value gives a list of one.

    >>> split("220000; 220000"), split("['2', '3']"), split(7)
    (['220000', '220000'], ['2', '3'], [7])
    """
    if isinstance(cell, list | tuple | np.ndarray):
        return list(cell)
    if not isinstance(cell, str):
        return [cell]
    text = cell.strip()
    if text.startswith("[") and text.endswith("]"):
        return [part.strip(" '\"") for part in text[1:-1].split(",")]
    return [part.strip() for part in re.split("[;|]", text)]

"""What both reviews read from a ranking."""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Floats
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.rows import Rows


def drawn_km(rows: Rows) -> Floats:
    """Unknown for a row that is not a line."""
    found = np.full(rows.length, np.nan)
    if rows.shapes is not None and (lines := shapely.get_dimensions(rows.shapes) == 1).any():
        found[lines] = lengths_m(rows.shapes[lines]) / 1000
    return np.where(found > 0, found, np.nan)


def scored(rows: Rows, name: str) -> Floats:
    """A field for each row of ``whole(rows)``. It is unknown for those that could not be read."""
    return np.r_[rows.stated(name), np.full(rows.unsound.length if rows.unsound else 0, np.nan)]

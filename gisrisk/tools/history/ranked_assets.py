"""What backtest and roll-up both read from a ranking."""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Floats
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.rows import Rows


def drawn_km(assets: Rows) -> Floats:
    """The length of each asset's line. It is unknown for an asset that is not a line."""
    length_km = np.full(assets.length, np.nan)
    if assets.shapes is None:
        return length_km
    is_line = shapely.get_dimensions(assets.shapes) == 1
    if is_line.any():
        length_km[is_line] = lengths_m(assets.shapes[is_line]) / 1000
    return np.where(length_km > 0, length_km, np.nan)


def result_column(ranking: Rows, name: str) -> Floats:
    """A field for each row of ``ranking.with_unsound()``. It is unknown for those that could not be read."""
    unsound = ranking.unsound.length if ranking.unsound else 0
    return np.r_[ranking.stated(name), np.full(unsound, np.nan)]

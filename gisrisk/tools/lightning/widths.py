"""How far from a line a stroke counts as striking it."""

import numpy as np

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.inputs.rows import Rows


def attraction_width(tower_m: Floats, cloud_m: Floats) -> Floats:
    """Distance from a line within which a stroke is nearer the shield wire than the ground.

    ``b² + (cloud - tower)² = cloud²`` (Leite et al. 2009, eq. 1).

    >>> round(float(attraction_width(32, 1000)), 2)
    250.95
    """
    return np.sqrt(tower_m * (2 * cloud_m - tower_m))


def eriksson_width(tower_m: Floats) -> Floats:
    """Eriksson's attractive radius, ``14 · tower^0.6``.

    >>> round(float(eriksson_width(32)))
    112
    """
    return 14 * np.power(tower_m, 0.6)


def half_widths(lines: Rows, model: str, is_line: Mask) -> Floats:
    """Each row's half-width in metres: the user's buffer_m, or else that of the model."""
    computed = is_line & ~lines.is_stated("buffer_m")
    tower_m = lines.resolve("tower_m", used=computed)
    cloud_m = lines.resolve("cloud_m", used=computed & (model == "leite"))
    width = attraction_width(tower_m, cloud_m) if model == "leite" else eriksson_width(tower_m)
    return lines.resolve("buffer_m", computed=width, used=is_line)

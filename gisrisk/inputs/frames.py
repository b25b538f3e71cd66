"""What a tool's function returns."""

from typing import Any, NamedTuple

import pandas as pd

from gisrisk.geometry.shapes import Shapes

Frames = dict[str, Any]
"""By output name: a frame or a ``LongLayer``, a grid for a raster, or a dict for a document.

Where an output is ``of`` an input, or has the column ``row``, the frame's index is the position of each row's asset
among the rows that the tool was given. The runner adds the user's own columns, the audit columns, ``row`` and ``id``,
and the table of inputs.
"""


class TableWithShapes(NamedTuple):
    """In place of a GeoDataFrame, where the shapes would take too much memory as Shapely's geometries."""

    table: pd.DataFrame
    shapes: Shapes

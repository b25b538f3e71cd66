"""Which sectors are so far from every stroke that the record may not reach them."""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.language import tr_count
from gisrisk.geometry.globe import east_of, seam_of, unwrapped
from gisrisk.inputs.feedback import Feedback
from gisrisk.tools.lightning.lines import Network

_COVERED_DEG = 0.2  # About 20 km.


def uncovered_sectors(polygons: Array, stroke_places: Floats) -> Mask:
    """Both are in degrees."""
    vertices, sector_of_vertex = shapely.get_coordinates(polygons, return_index=True)
    is_uncovered = ~shapely.is_missing(polygons)
    is_uncovered[sector_of_vertex[np.isin(_cells(vertices), _cells(stroke_places))]] = False  # Mostly that is all.
    doubtful = np.flatnonzero(is_uncovered)
    if len(doubtful):
        seam = seam_of(vertices[:, 0])
        lon = east_of(seam, stroke_places[:, 0])
        lat = stroke_places[:, 1]
        side_deg = _COVERED_DEG / np.cos(np.radians(np.minimum(np.abs(lat), 89)))
        boxes = shapely.box(lon - side_deg, lat - _COVERED_DEG, lon + side_deg, lat + _COVERED_DEG)
        covered, _ = shapely.STRtree(boxes).query(unwrapped(polygons[doubtful], seam), predicate="intersects")
        is_uncovered[doubtful[covered]] = False
    return is_uncovered


def _cells(lon_lat: Floats) -> Ints:
    """Two places in one cell are near enough."""
    column, row = np.floor(lon_lat / _COVERED_DEG).astype(np.int64).T
    return column * round(360 / _COVERED_DEG) + row


def report_uncovered(network: Network, is_uncovered: Mask, note: str, feedback: Feedback) -> None:
    lines = np.unique(network.line_of_sector[is_uncovered])
    if len(lines):
        network.note(lines, note)
        feedback.warn(
            tr_count(
                "No stroke is within 20 km of all or part of {count:,} line, such as {line}. If the record does not "
                "reach there, they are not as safe as they look.",
                "No stroke is within 20 km of all or part of {count:,} lines, such as {line}. If the record does not "
                "reach there, they are not as safe as they look.",
                len(lines),
                line=network.ids[lines[0]],
            )
        )

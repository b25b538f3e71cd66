"""Whether the layers of a run are in the same part of the world."""

import numpy as np
import shapely

from gisrisk.binding.coordinates import swap_cure
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.geometry.projections import WGS84, near_extent, reproject
from gisrisk.geometry.rasters import Raster, locate

_APART_M = 10_000  # Nearer than this, an asset may just be beyond the edge of the context.
_RECORD_APART_M = 500_000


def check_overlap(shapes: Array, problems: Problems, context: Array, label: str) -> None:
    """Refuse context that is somewhere else, and report single rows whose coordinates are the wrong way round."""
    dataset = problems.dataset
    near = near_extent(shapes, context, _APART_M)
    far_away = ~near & ~shapely.is_missing(shapes)
    swapped = np.zeros(len(shapes), dtype=bool)
    if far_away.any():
        flipped = shapely.transform(shapely.centroid(np.asarray(dataset.shapes)[far_away]), lambda xy: xy[:, ::-1])
        with np.errstate(invalid="ignore"):
            swapped[far_away] = near_extent(reproject(flipped, dataset.crs or WGS84, WGS84), context, _APART_M)
    if far_away.any() and not near.any():
        cure = tr("Check that both cover the same city, and the CRS of each.")
        if swapped.any():
            cure = tr("Latitude and longitude are swapped in one of them. {cure}", cure=swap_cure())
        raise InputError(
            tr(
                "{file} ({place}) and {other_file} ({other_place}) do not overlap. {cure}",
                file=dataset.label,
                place=describe_location(shapes),
                other_file=label,
                other_place=describe_location(context),
                cure=cure,
            )
        )
    problems.report(swapped & problems.is_valid, tr("has latitude and longitude swapped. Exchange them."))


def check_raster_overlap(shapes: Array, label: str, raster: Raster) -> None:
    """Refuse a raster that is near none of the shapes."""
    with np.errstate(all="ignore"):
        position, cell_m2 = locate(raster, shapely.centroid(shapes))
        near = raster.contains(position, _APART_M / np.sqrt(cell_m2)[:, None])
    if not near.any():
        raise InputError(
            tr(
                "{file} ({place}) and {other_file} do not overlap. Check that both cover the same city, the CRS of "
                "each, and that latitude and longitude are not swapped.",
                file=label,
                place=describe_location(shapes),
                other_file=raster.label,
            )
        )


def check_record_overlap(shapes: Array, label: str, places: Floats, record: str) -> None:
    """A storm may pass at a distance, so a record of events is refused only if it is much further off."""
    some_then_all = (places[:: len(places) // 100 + 1], places)
    if len(places) and not any(near_extent(shapely.points(xy), shapes, _RECORD_APART_M).any() for xy in some_then_all):
        cure = tr("Check the CRS of each.")
        if near_extent(shapely.points(places[:, ::-1]), shapes, _RECORD_APART_M).any():
            cure = tr("Latitude and longitude are swapped in one of them. {cure}", cure=swap_cure())
        record_place = describe_location(shapely.points(places))
        raise InputError(
            tr(
                "{record} ({there}) and {file} ({place}) do not overlap. {cure}",
                record=record,
                there=record_place,
                file=label,
                place=describe_location(shapes),
                cure=cure,
            )
        )


def describe_location(shapes: Array) -> str:
    lon, lat = np.median(shapely.get_coordinates(shapes), axis=0)
    return tr("near longitude {lon:.2f}, latitude {lat:.2f}", lon=lon, lat=lat)

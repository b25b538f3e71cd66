"""A dataset's geometry, as the valid points, lines or polygons in WGS 84 that a tool needs."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.geometry.projections import GEOD, WGS84, reproject, transform, transformer_between
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset

_NOUNS = (translatable("points"), translatable("lines"), translatable("polygons"))
_WRONG_SHAPE = (
    translatable("is not a point. Redraw it, or remove the row."),
    translatable("is not a line. Redraw it, or remove the row."),
    translatable("is not a polygon. Redraw it, or remove the row."),
)
_DIMENSIONS = {"point": 0, "line": 1, "route": 1, "polygon": 2, "surface": 2}
_LARGEST_POINT_M = 50  # No single asset that is scored as a point is wider.
_NO_LOCATION = translatable("has no location. Give it one, or remove the row.")
_COLLECTION = shapely.GeometryType.GEOMETRYCOLLECTION


def usable_shapes(
    dataset: Dataset, layer: Layer, problems: Problems, feedback: Feedback
) -> tuple[Array, dict[str, Mask]]:
    """Return each row's shape in WGS 84, or None where it has a problem, and the notes that rows should get."""
    shapes = np.asarray(dataset.shapes)
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if not layer.may_lack_place:
        problems.report(absent & problems.is_valid, tr(_NO_LOCATION))
    with np.errstate(invalid="ignore"):
        shapes_wgs84 = _in_wgs84(dataset, np.where(absent, np.array(None), shapes), problems, feedback)
    if layer.geometry == "any" or (layer.geometry == "point" and (shapely.get_type_id(shapes_wgs84) <= 0).all()):
        return shapes_wgs84, {}
    dimension_needed = _DIMENSIONS[layer.geometry]
    if dimension_needed == 1:
        shapes_wgs84 = _parts_of(shapes_wgs84, 1)
    else:
        shapes_wgs84 = _repair_polygons(_fill_outlines(shapes_wgs84), dataset, feedback, dimension_needed)

    if layer.geometry == "route":
        shapes_wgs84 = _repair_polygons(shapes_wgs84, dataset, feedback, dimension_needed)
        problems.report(
            (shapely.length(shapes_wgs84) == 0) & (shapely.get_dimensions(shapes_wgs84) == 1),
            tr("has no length. Redraw it, or remove the row."),
        )

    dimensions = shapely.get_dimensions(shapes_wgs84)
    # A polygon may stand for a point, or be part of a route as a substation is.
    fits = (dimensions == dimension_needed) | ((dimensions == 2) & (layer.geometry != "line"))
    is_wrong_kind = (dimensions >= 0) & ~fits
    if is_wrong_kind.any() and not (dimensions == dimension_needed).any() and is_wrong_kind.sum() > fits.sum():
        usual_kind = tr(_NOUNS[np.bincount(dimensions[is_wrong_kind]).argmax()])
        kind_needed = tr(_NOUNS[dimension_needed])
        if layer.geometry in ("point", "route"):
            kind_needed = tr("{shapes} or polygons", shapes=kind_needed)
        raise InputError(
            tr(
                "{file} holds {found}, but the {layer} must be {needed}. Is it the right layer?",
                file=dataset.label,
                found=usual_kind,
                layer=layer.name,
                needed=kind_needed,
            )
        )
    problems.report(is_wrong_kind, tr(_WRONG_SHAPE[dimension_needed]))
    shapes_wgs84 = np.where(fits, shapes_wgs84, np.array(None))
    return _centres(shapes_wgs84) if dimension_needed == 0 else (shapes_wgs84, {})


def usable_points(dataset: Dataset, xy: Floats, problems: Problems, feedback: Feedback) -> Floats:
    """As ``usable_shapes``, for points that are only coordinates. Returns their longitudes and latitudes."""
    absent = np.isnan(xy[:, 0] + xy[:, 1])
    problems.report(absent & problems.is_valid, tr(_NO_LOCATION))
    rows = np.flatnonzero(~absent)
    given = xy.take(rows, axis=0)  # Several times quicker than xy[rows].
    with _transforming(dataset) as crs:
        placed = np.column_stack(transform(transformer_between(crs, WGS84), *given.T))
    _misplaced_rows(dataset, given, placed, rows, problems, feedback)
    if not absent.any():
        return placed
    lon_lat = np.full(xy.shape, np.nan)
    lon_lat[rows] = placed
    return lon_lat


@contextmanager
def _transforming(dataset: Dataset) -> Iterator[CRS]:
    crs = dataset.crs or WGS84
    try:
        yield crs
    except (ProjError, shapely.errors.GEOSException):
        raise InputError(
            tr("{file} cannot be placed on the Earth from {crs}. Check its CRS.", file=dataset.label, crs=crs.name)
        ) from None


def _in_wgs84(dataset: Dataset, shapes: Array, problems: Problems, feedback: Feedback) -> Array:
    with _transforming(dataset) as crs:
        shapes_wgs84 = reproject(shapes, crs, WGS84)
    lon_lat, row_of = shapely.get_coordinates(shapes_wgs84, return_index=True)
    misplaced = _misplaced_rows(dataset, shapely.get_coordinates(shapes), lon_lat, row_of, problems, feedback)
    return np.where(misplaced, np.array(None), shapes_wgs84)


def _misplaced_rows(
    dataset: Dataset, xy: Floats, lon_lat: Floats, row_of: Ints, problems: Problems, feedback: Feedback
) -> Mask:
    """Report the rows that cannot be where they say. The arrays have each vertex as given, in WGS 84, and its row."""
    crs = dataset.crs or WGS84
    misplaced = np.zeros(len(dataset.table), dtype=bool)
    is_on_earth = (np.abs(lon_lat[:, 0]) <= 360) & (np.abs(lon_lat[:, 1]) <= 90)
    misplaced[row_of[~is_on_earth]] = True
    problems.report(
        misplaced, tr("has coordinates that are impossible in {crs}. Correct them; are x and y swapped?", crs=crs.name)
    )

    # Systems that allow no empty coordinate write 0, 0. On a local grid, though, that can be a real place.
    at_zero = np.zeros(len(misplaced), dtype=bool)
    at_zero[row_of[(xy[:, 0] == 0) & (xy[:, 1] == 0)]] = True
    at_zero &= np.bincount(row_of, minlength=len(misplaced)) == 1
    if at_zero.any() and (crs.is_geographic or _median_distance(xy[~at_zero[row_of]]) > 100_000):
        problems.report(at_zero, tr("lies at 0, 0, which stands for no location. Give it one, or remove the row."))
        misplaced |= at_zero

    lon, lat = lon_lat.compress(~misplaced[row_of], axis=0).T
    if _is_unlikely(lon, lat, crs):
        feedback.warn(
            tr(
                "{file} lies at longitude {lon:.3f}, latitude {lat:.3f}, which is unlikely for data in {crs}. "
                "Check the CRS, and whether x and y are swapped.",
                file=dataset.label,
                lon=np.median(lon),
                lat=np.median(lat),
                crs=crs.name,
            )
        )
    return misplaced


def _is_unlikely(lon: Floats, lat: Floats, crs: CRS) -> bool:
    """Whether all points are far outside the CRS's area of use, or in Antarctica, where a swap puts the Americas."""
    area = crs.area_of_use
    if not lon.size or area is None or area.west >= area.east:
        return False
    if lat.max() < -60 and np.abs(lon).max() <= 90:
        return True
    is_near = (lon > area.west - 10) & (lon < area.east + 10) & (lat > area.south - 10) & (lat < area.north + 10)
    return not is_near.any() and area.east - area.west != 360


def _median_distance(xy: Floats) -> float:
    return float(np.median(np.hypot(*xy.T))) if len(xy) else 0.0


def _fill_outlines(shapes: Array) -> Array:
    """Turn closed lines into polygons, since a CAD drawing has only those. Among mostly open lines they are
    roundabouts.
    """
    lines = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    closed = lines & shapely.is_closed(shapes) & (shapely.get_num_points(shapes) >= 4)
    if closed.sum() <= (shapely.get_dimensions(shapes) == 1).sum() / 2:
        return shapes
    xy, row_of = shapely.get_coordinates(shapes[closed], return_index=True)
    filled = shapes.copy()
    filled[closed] = shapely.polygons(shapely.linearrings(xy, indices=row_of))
    return filled


def _repair_polygons(shapes: Array, dataset: Dataset, feedback: Feedback, dimension_needed: int) -> Array:
    """Valid shapes that cover all the ground that the broken ones did: both halves of a bow-tie, and any overlap."""
    shapes = _parts_of(_parts_of(shapes, dimension_needed), 2)
    broken = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
    if broken.any():
        repaired = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
        slivers = shapely.centroid(shapes[broken]) if dimension_needed == 0 else shapely.boundary(shapes[broken])
        shapes[broken] = np.where(shapely.is_empty(repaired), slivers, repaired)
        feedback.remark(
            tr_count(
                "{file}: repaired {count:,} invalid polygon for this run.",
                "{file}: repaired {count:,} invalid polygons for this run.",
                int(broken.sum()),
                file=dataset.label,
            )
        )
    return shapes


def _parts_of(shapes: Array, dimension: int) -> Array:
    """Cut each mixed collection down to its parts of this dimension, if it has any."""
    shapes = shapes.copy()
    mixed = np.flatnonzero(shapely.get_type_id(shapes) == _COLLECTION)
    parts = shapes[mixed]
    row_of = mixed
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        row_of = row_of[inner]
    keep = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
    if keep.any():
        collect = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
        collect(parts[keep], indices=row_of[keep], out=shapes)
    return shapes


def _centres(shapes: Array) -> tuple[Array, dict[str, Mask]]:
    """The centroid of each shape, and notes for the rows that were not points."""
    has_extent = shapely.get_num_coordinates(shapes) > 1
    if not has_extent.any():
        return shapely.centroid(shapes), {}
    # A shape that crosses the antimeridian is first made whole on its western side.
    west, _, east, _ = shapely.bounds(shapes).T
    split = east - west > 180
    shapes[split] = shapely.transform(shapes[split], lambda xy: xy + np.outer(xy[:, 0] < 0, [360, 0]))
    diagonal_m = np.zeros(len(shapes))
    diagonal_m[has_extent] = GEOD.inv(*(side.tolist() for side in shapely.bounds(shapes[has_extent]).T))[2]
    return shapely.centroid(shapes), {
        tr("scored at the centre of its shape"): has_extent & (diagonal_m <= _LARGEST_POINT_M),
        tr("over {large_m} m across: scored at its centre", large_m=_LARGEST_POINT_M): diagonal_m > _LARGEST_POINT_M,
    }

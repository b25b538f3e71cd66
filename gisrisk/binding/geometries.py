"""A dataset's geometry, as the valid points, lines or polygons in WGS 84 that a tool needs."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.geometry.projections import GEOD, WGS84, reproject, transform
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset

_NOUNS = (translatable("points"), translatable("lines"), translatable("polygons"))
_WRONG_SHAPE = (
    translatable("is not a point. Redraw it, or remove the row."),
    translatable("is not a line. Redraw it, or remove the row."),
    translatable("is not a polygon. Redraw it, or remove the row."),
)
_DIMENSIONS = {"point": 0, "line": 1, "route": 1, "polygon": 2, "surface": 2}
_LARGE_M = 50  # No single asset that is scored as a point is wider.
_NO_PLACE = translatable("has no location. Give it one, or remove the row.")
_COLLECTION = shapely.GeometryType.GEOMETRYCOLLECTION


def usable_shapes(
    dataset: Dataset, layer: Layer, problems: Problems, feedback: Feedback
) -> tuple[Array, dict[str, Mask]]:
    """The shapes, None where a row has a problem, and notes on rows."""
    shapes = np.asarray(dataset.shapes)
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if not layer.may_lack_place:
        problems.of_row(absent & problems.sound, tr(_NO_PLACE))
    with np.errstate(invalid="ignore"):
        world = _in_wgs84(dataset, np.where(absent, np.array(None), shapes), problems, feedback)
    if layer.geometry == "any" or (layer.geometry == "point" and (shapely.get_type_id(world) <= 0).all()):
        return world, {}
    wanted = _DIMENSIONS[layer.geometry]
    world = _parts_of(world, 1) if wanted == 1 else _repaired(_outlines_filled(world), dataset, feedback, wanted)

    if layer.geometry == "route":
        world = _repaired(world, dataset, feedback, wanted)
        problems.of_row(
            (shapely.length(world) == 0) & (shapely.get_dimensions(world) == 1),
            tr("has no length. Redraw it, or remove the row."),
        )

    dimension = shapely.get_dimensions(world)
    fits = (dimension == wanted) | ((dimension == 2) & (layer.geometry != "line"))
    wrong = (dimension >= 0) & ~fits
    if wrong.any() and not (dimension == wanted).any() and wrong.sum() > fits.sum():
        found, needed = tr(_NOUNS[np.bincount(dimension[wrong]).argmax()]), tr(_NOUNS[wanted])
        if layer.geometry in ("point", "route"):
            needed = tr("{shapes} or polygons", shapes=needed)
        raise InputError(
            tr(
                "{file} holds {found}, but the {layer} must be {needed}. Is it the right layer?",
                file=dataset.label,
                found=found,
                layer=layer.name,
                needed=needed,
            )
        )
    problems.of_row(wrong, tr(_WRONG_SHAPE[wanted]))
    world = np.where(fits, world, np.array(None))
    return _centres(world) if wanted == 0 else (world, {})


def usable_points(dataset: Dataset, xy: Floats, problems: Problems, feedback: Feedback) -> Floats:
    """The same for bare coordinates."""
    absent, world = np.isnan(xy[:, 0] + xy[:, 1]), np.full(xy.shape, np.nan)
    problems.of_row(absent & problems.sound, tr(_NO_PLACE))
    owner = np.flatnonzero(~absent)
    with _placing(dataset) as crs:
        world[owner] = np.column_stack(transform(Transformer.from_crs(crs, WGS84, always_xy=True), *xy[owner].T))
    _astray(dataset, xy[owner], world[owner], owner, problems, feedback)
    return world


@contextmanager
def _placing(dataset: Dataset) -> Iterator[CRS]:
    crs = dataset.crs or WGS84
    try:
        yield crs
    except (ProjError, shapely.errors.GEOSException):
        raise InputError(
            tr("{file} cannot be placed on the Earth from {crs}. Check its CRS.", file=dataset.label, crs=crs.name)
        ) from None


def _in_wgs84(dataset: Dataset, shapes: Array, problems: Problems, feedback: Feedback) -> Array:
    with _placing(dataset) as crs:
        world = reproject(shapes, crs, WGS84)
    xy, owner = shapely.get_coordinates(world, return_index=True)
    off = _astray(dataset, shapely.get_coordinates(shapes), xy, owner, problems, feedback)
    return np.where(off, np.array(None), world)


def _astray(dataset: Dataset, given: Floats, xy: Floats, owner: Ints, problems: Problems, feedback: Feedback) -> Mask:
    """Rows that cannot be where they say, from each vertex as it was given and in WGS 84."""
    crs, off, at_zero = dataset.crs or WGS84, *np.zeros((2, len(dataset.table)), dtype=bool)
    off[owner[~((np.abs(xy[:, 0]) <= 360) & (np.abs(xy[:, 1]) <= 90))]] = True
    problems.of_row(
        off, tr("has coordinates that are impossible in {crs}. Correct them; are x and y swapped?", crs=crs.name)
    )
    # Systems that allow no empty coordinate write 0, 0.
    at_zero[owner[(given[:, 0] == 0) & (given[:, 1] == 0)]] = True
    at_zero &= np.bincount(owner, minlength=len(off)) == 1
    if at_zero.any() and (crs.is_geographic or _median_distance(given[~at_zero[owner]]) > 100_000):
        problems.of_row(at_zero, tr("lies at 0, 0, which stands for no location. Give it one, or remove the row."))
        off |= at_zero

    lon, lat = (xy[~off[owner]] if not off.all() else xy[:0]).T
    area = crs.area_of_use
    if lon.size and area and area.west < area.east:
        inside = (lon > area.west - 10) & (lon < area.east + 10) & (lat > area.south - 10) & (lat < area.north + 10)
        if not (inside.any() or area.east - area.west == 360) or (lat.max() < -60 and np.abs(lon).max() <= 90):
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
    return off


def _median_distance(xy: Floats) -> float:
    return float(np.median(np.hypot(*xy.T))) if len(xy) else 0.0


def _outlines_filled(shapes: Array) -> Array:
    """A drawing has no polygons, only closed lines. In a layer of mostly open lines, a closed one is a roundabout."""
    lines = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    closed = lines & shapely.is_closed(shapes) & (shapely.get_num_points(shapes) >= 4)
    if closed.sum() <= (shapely.get_dimensions(shapes) == 1).sum() / 2:
        return shapes
    xy, owner = shapely.get_coordinates(shapes[closed], return_index=True)
    filled = shapes.copy()
    filled[closed] = shapely.polygons(shapely.linearrings(xy, indices=owner))
    return filled


def _repaired(shapes: Array, dataset: Dataset, feedback: Feedback, wanted: int) -> Array:
    """Valid shapes that cover all the ground that the broken ones did: both halves of a bow-tie, and any overlap."""
    shapes = _parts_of(_parts_of(shapes, wanted), 2)
    broken = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
    if broken.any():
        mended = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
        slivers = shapely.centroid(shapes[broken]) if wanted == 0 else shapely.boundary(shapes[broken])
        shapes[broken] = np.where(shapely.is_empty(mended), slivers, mended)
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
    parts, owner = shapes[mixed], mixed
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
    keep = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
    if keep.any():
        (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension](
            parts[keep], indices=owner[keep], out=shapes
        )
    return shapes


def _centres(shapes: Array) -> tuple[Array, dict[str, Mask]]:
    drawn = shapely.get_num_coordinates(shapes) > 1
    if not drawn.any():
        return shapely.centroid(shapes), {}
    # A shape that crosses the antimeridian is first made whole on its western side.
    west, _, east, _ = shapely.bounds(shapes).T
    split = east - west > 180
    shapes[split] = shapely.transform(shapes[split], lambda xy: xy + np.outer(xy[:, 0] < 0, [360, 0]))
    across = np.zeros(len(shapes))
    across[drawn] = GEOD.inv(*(side.tolist() for side in shapely.bounds(shapes[drawn]).T))[2]
    return shapely.centroid(shapes), {
        tr("scored at the centre of its shape"): drawn & (across <= _LARGE_M),
        tr("over {large_m} m across: scored at its centre", large_m=_LARGE_M): across > _LARGE_M,
    }

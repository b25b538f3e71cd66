"""Each asset's share in each district. The shares of an asset add up to 1."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry.globe import seam_of, unwrapped
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.geometry.projections import WGS84, reproject

NOWHERE = -1
_BORDER_M = 0.001  # So that rounding in a change of CRS does not move an asset off its border.
_SLIVER_M = 0.01
_DEGREE_M = 111_320
_OVERLAP = 0.001  # Of a district's area. Less is careless drawing.


class Division(NamedTuple):
    shares: pd.DataFrame
    """``asset``, ``zone`` and ``share``."""
    contested: int
    """How many points lie in more than one district."""
    overlapped: Mask
    """The districts that lose ground to a smaller one."""


def divide(assets: Array, districts: Array, names: Array, crs: CRS) -> Division:
    """From shapes in WGS 84. They are cut in the districts' own CRS, where the borders are straight."""
    parts, owner = _simple_parts(assets)
    area = _areas(districts)
    parts, districts = _in_plane(parts, districts, crs)
    drawable = np.isfinite(shapely.bounds(parts)).all(axis=1)
    parts, owner = parts[drawable], owner[drawable]
    # Areas that differ only by rounding are equal, and the name then decides.
    order = np.lexsort((names.astype(str), np.round(np.log(np.maximum(area, 1e-9)), 3)))
    border = _BORDER_M / (_DEGREE_M if crs.is_geographic else crs.axis_info[0].unit_conversion_factor)
    zones = shapely.buffer(districts[order], border, quad_segs=1)
    shapely.prepare(zones)
    zone, part = shapely.STRtree(parts).query(zones, predicate="intersects")
    by_part = np.lexsort((zone, part))
    zone, part = zone[by_part], part[by_part]

    pieces, rest = _cut(parts, zones, part, zone)
    table = pd.DataFrame(
        {
            "asset": np.r_[owner[part], owner],
            "zone": np.r_[order[zone], np.full(len(parts), NOWHERE)],
            "size": _sizes(np.r_[pieces, rest], shapely.get_dimensions(np.r_[parts[part], parts]), crs),
        }
    )
    is_point = shapely.get_dimensions(parts) == 0
    contested = np.unique(owner[is_point & (np.bincount(part, minlength=len(parts)) > 1)])
    overlapped = np.zeros(len(districts), dtype=bool)
    overlapped[order] = _overlapped(districts[order])
    return Division(_shares(table, shapely.get_dimensions(assets) == 2), len(contested), overlapped)


def _simple_parts(shapes: Array) -> tuple[Array, Ints]:
    """The points, lines or polygons of each shape: those of its highest dimension."""
    parts = shapes.copy()
    owner = np.arange(len(shapes))
    broken = ~shapely.is_missing(parts) & ~shapely.is_valid(parts)
    parts[broken] = shapely.make_valid(parts[broken])
    while True:
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
        if (shapely.get_type_id(parts) < shapely.GeometryType.MULTIPOINT).all():
            break
    dimension = pd.Series(np.where(shapely.is_empty(parts), -1, shapely.get_dimensions(parts)))
    keep = ((dimension == dimension.groupby(owner).transform("max")) & (dimension >= 0)).to_numpy()
    return parts[keep], owner[keep]


def _in_plane(parts: Array, districts: Array, crs: CRS) -> tuple[Array, Array]:
    """Both in that CRS, valid, and in one piece across the antimeridian."""
    with np.errstate(invalid="ignore"):
        both = reproject(np.r_[parts, districts], WGS84, crs)
    lon = shapely.get_coordinates(both)[:, 0]
    if crs.is_geographic and np.ptp(lon) > 180:
        joined = unwrapped(both, seam_of(lon))
        # A district that goes round the globe is not one that crosses the antimeridian.
        if np.ptp(shapely.get_coordinates(joined)[:, 0]) < 180 and shapely.area(joined[len(parts) :]).all():
            both = joined
    solid = (shapely.get_dimensions(both) == 2) & np.isfinite(shapely.bounds(both)).all(axis=1)
    both[solid] = shapely.make_valid(both[solid], method="structure")
    return both[: len(parts)], both[len(parts) :]


def _cut(parts: Array, zones: Array, part: Ints, zone: Ints) -> tuple[Array, Array]:
    """The piece of each pair, where each zone takes what the earlier ones left; and what none takes."""
    rest = parts.copy()
    pieces = np.full(len(part), None)
    turn = np.arange(len(part)) - np.searchsorted(part, part)
    for number in range(turn.max(initial=-1) + 1):
        pairs = np.flatnonzero((turn == number) & ~shapely.is_missing(rest[part]))
        within = shapely.covers(zones[zone[pairs]], rest[part[pairs]])
        inside, crossed = pairs[within], pairs[~within]
        pieces[inside] = rest[part[inside]]
        rest[part[inside]] = None
        pieces[crossed] = shapely.intersection(rest[part[crossed]], zones[zone[crossed]])
        rest[part[crossed]] = shapely.difference(rest[part[crossed]], zones[zone[crossed]])
    return pieces, rest


def _sizes(pieces: Array, dimension: Ints, crs: CRS) -> Floats:
    """1 for a point, metres for a line, and square metres for a polygon."""
    exists = ~shapely.is_missing(pieces) & ~shapely.is_empty(pieces)
    sizes = exists.astype(float)
    for wanted, measure in ((1, lengths_m), (2, _areas)):
        chosen = exists & (dimension == wanted)
        if chosen.any():
            sizes[chosen] = measure(reproject(pieces[chosen], crs, WGS84))
    return sizes


def _areas(polygons: Array) -> Floats:
    """On a sphere, which is close enough for a ratio."""
    west, _, east, _ = shapely.bounds(polygons).T
    polygons = np.where((east - west > 180) & (east - west < 360), unwrapped(polygons, 0), polygons)
    equal = shapely.transform(polygons, lambda xy: np.c_[xy[:, 0], np.degrees(np.sin(np.radians(xy[:, 1])))])
    return shapely.area(equal) * _DEGREE_M**2


def _shares(table: pd.DataFrame, is_polygon: Mask) -> pd.DataFrame:
    """From the sizes of the pieces to shares. A line that only ends at a border has no share beyond it."""
    table = table[table["size"] > 0].groupby(["asset", "zone"], as_index=False)["size"].sum()
    most = table.groupby("asset")["size"].transform("max")
    sliver = _SLIVER_M * np.where(is_polygon[table["asset"]], np.sqrt(most), 1)
    table = table[(table["size"] > sliver) | (table["size"] == most)]
    table = table.assign(share=table["size"] / table.groupby("asset")["size"].transform("sum")).drop(columns="size")
    unplaced = np.setdiff1d(np.arange(len(is_polygon)), table["asset"])
    return pd.concat([table, pd.DataFrame({"asset": unplaced, "zone": NOWHERE, "share": 1.0})], ignore_index=True)


def _overlapped(districts: Array) -> Mask:
    """Which districts lose ground to an earlier one."""
    earlier, later = shapely.STRtree(districts).query(districts, predicate="intersects")
    earlier, later = earlier[earlier < later], later[earlier < later]
    common = shapely.area(shapely.intersection(districts[earlier], districts[later]))
    return np.isin(np.arange(len(districts)), later[common > _OVERLAP * shapely.area(districts[earlier])])

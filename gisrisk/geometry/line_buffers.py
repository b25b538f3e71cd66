"""The ground within a distance of each of many lines in WGS 84, in true metres.

GEOS would need a plane for each line, and first simplifies it by up to 1 % of the distance. So a run of a line with no
sharp turn is outlined directly on the ground, and only a line of several runs needs their union.
"""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.geometry.line_measures import vertices
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.geometry.projections import GEOD

_CAP = 32  # Sides of a round end.
_SHARP = np.radians(4)  # Up to here a mitre is within 0.06 % of a round corner.
_TURNED = np.radians(60)  # A run that turns less in all cannot come back to itself.


def bands(lines: Array, radius_m: Floats) -> Array:
    xy, part, line = vertices(lines)
    bearing, back, metres = GEOD.inv(xy[:-1, 0].tolist(), xy[:-1, 1].tolist(), xy[1:, 0].tolist(), xy[1:, 1].tolist())
    edge = np.flatnonzero((np.diff(part) == 0) & (np.array(metres) > 0))
    leave, arrive, metres = np.radians(bearing)[edge], np.radians(back)[edge] + np.pi, np.array(metres)[edge]
    owner = line[part[edge]]
    radius = radius_m[owner]
    turn = (leave - np.roll(arrive, 1) + np.pi) % (2 * np.pi) - np.pi
    # On the inside of a turn the outline would fold over if an edge were shorter than this.
    is_sharp = (np.abs(turn) > _SHARP) | (2 * radius * np.abs(turn) > np.minimum(metres, np.roll(metres, 1)))
    starts = is_sharp | (np.diff(part[edge], prepend=-1) != 0)
    starts |= np.diff(np.cumsum(np.where(starts, 0, np.abs(turn))) // _TURNED, prepend=0) > 0
    first = np.flatnonzero(starts)
    inner = np.diff(first, append=len(edge)) - 1

    # Clockwise: the cap behind the start, the left side, the cap beyond the end, and the right side.
    run, at = numbered(2 * (_CAP + 1 + inner))
    is_return, at = np.divmod(at, (_CAP + 1 + inner)[run])
    is_cap, last = at <= _CAP, (first + inner)[run]
    of_edge = np.where(is_return, last - np.maximum(at - _CAP - 1, 0), first[run] + np.maximum(at - _CAP, 0))
    at_end = is_cap & (is_return == 1)
    ahead = np.where(at_end, arrive[of_edge], leave[of_edge] - np.where(is_cap, 0, turn[of_edge] / 2))
    towards = ahead + np.pi * (np.minimum(at, _CAP) / _CAP + 0.5 + is_return)
    # The corners of a cap stand out a little, so that it is as far outside the circle as inside.
    mitre = np.where(
        is_cap, np.where(at % _CAP == 0, 1, np.cos(np.pi / 2 / _CAP) ** -0.5), 1 / np.cos(turn[of_edge] / 2)
    )
    places = _moved(xy[edge[of_edge] + at_end], towards, radius[of_edge] * mitre)
    start_lon = xy[edge[np.searchsorted(owner, owner[first])], 0][run]
    places[:, 0] = start_lon + (places[:, 0] - start_lon + 180) % 360 - 180
    outlines = shapely.polygons(shapely.linearrings(places, indices=run))

    found, runs = np.full(len(lines), None), np.bincount(owner[first], minlength=len(lines))
    is_alone = runs[owner[first]] == 1
    found[owner[first][is_alone]] = outlines[is_alone]
    shapely.geometrycollections(outlines[~is_alone], indices=owner[first][~is_alone], out=found)
    found[runs > 1] = shapely.union_all(found[runs > 1][:, None], axis=1)
    return found


def _moved(lon_lat: Floats, bearing: Floats, metres: Floats) -> Floats:
    """To second order, which over a few km is right to a millimetre."""
    phi, east, north = np.radians(lon_lat[:, 1]), metres * np.sin(bearing), metres * np.cos(bearing)
    sin, cos = np.sin(phi), np.cos(phi)
    normal = GEOD.a / np.sqrt(1 - GEOD.es * sin**2)
    meridian, slope = normal * (1 - GEOD.es) / (1 - GEOD.es * sin**2), sin / cos / normal
    steps = east * (1 + north * slope) / (normal * cos), (north - east**2 * slope / 2) / meridian
    return lon_lat + np.degrees(np.column_stack(steps))

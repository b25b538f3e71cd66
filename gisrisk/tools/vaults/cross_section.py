"""A straight street seen in cross-section: a sidewalk, the lanes, and a second sidewalk."""

from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Mask


class Walkable(NamedTuple):
    """The part of a zone where people walk."""

    area_m2: Floats
    span_m: Floats
    """The width of sidewalk that the zone spans, both sides added."""


class Street(NamedTuple):
    """The street at each vault, and where across it the cover lies."""

    in_road: Mask
    curb_m: Floats
    walk_m: Floats
    lanes: Floats
    lane_m: Floats
    footway_m: Floats | float = np.nan
    """On a driveway: how far the cover is from a footway's centreline."""

    @property
    def walked_over(self) -> Mask:
        """Covers in a driveway that a sidewalk runs over all the same."""
        return self.in_road & (self.footway_m < self.walk_m / 2)

    @property
    def off_model(self) -> Mask:
        """Covers that lie on neither the sidewalk nor the lanes."""
        past_the_lanes = (self.lanes == 0) | (self.curb_m > self.lanes * self.lane_m)
        return np.where(self.in_road, past_the_lanes, self.curb_m > self.walk_m)

    @property
    def curb_at(self) -> Floats:
        """Where the near curb is, measured from the cover toward the far sidewalk."""
        return np.where(self.in_road, -np.minimum(self.curb_m, self.lanes * self.lane_m), self.curb_m)


def _band_area(radius: Floats, start: Floats, end: Floats) -> Floats:
    """The area of a disc between two parallel lines, at these signed distances from its centre."""
    radius, start, end = np.broadcast_arrays(radius, start, end)
    half_disc = radius**2 * (np.pi / 2)

    def up_to(offset: Floats) -> Floats:
        area = np.array(np.copysign(half_disc, offset))
        # Most lines miss the disc, and the arc tangent is slow. A NaN counts as a cut, so that it stays NaN.
        cut = np.flatnonzero(~(np.abs(offset) >= radius))
        x, r = offset.take(cut), radius.take(cut)
        height = np.sqrt((r - x) * (r + x))
        area.put(cut, x * height + r**2 * np.arctan2(x, height))
        return area

    return up_to(end) - up_to(start)


def walkable(street: Street, radius_m: Floats, cover_m: Floats) -> Walkable:
    """The sidewalk within a radius of the cover, less the cover itself.

    Geometry that does not fit must not make a vault look safe, so for a cover that is off the model the near
    sidewalk is centred on it.

    >>> centred = Street(np.array(False), np.array(1.5), np.array(3.0), np.array(2), np.array(3.3))
    >>> round(float(walkable(centred, 1.774, 1).area_m2), 2)  # Garcez (2013), table 3.4
    8.4
    """
    curb_at = street.curb_at
    near_end = np.where(street.off_model | street.walked_over, street.walk_m / 2, curb_at)
    far_start = np.maximum(curb_at + street.lanes * street.lane_m, near_end)
    far_end = far_start + np.where(street.lanes > 0, street.walk_m, 0)
    hole_m = np.minimum(cover_m / 2, radius_m)
    bands = ((near_end - street.walk_m, near_end), (far_start, far_end))
    area = sum(_band_area(radius_m, *band) - _band_area(hole_m, *band) for band in bands)
    span = sum(np.clip(end, -radius_m, radius_m) - np.clip(start, -radius_m, radius_m) for start, end in bands)
    return Walkable(np.maximum(area, 0), np.asarray(span))


def lanes_touched(street: Street, radius_m: Floats) -> Floats:
    """How many lanes a zone overlaps.

    >>> street = Street(np.array(True), np.array(1.5), np.array(3.0), np.array(4), np.array(3.0))
    >>> lanes_touched(street, np.array([1.5, 1.6, 50])).tolist()
    [1.0, 2.0, 4.0]
    """
    slack = 1e-9  # A zone that ends on a lane's edge does not touch it, however the division rounds.
    curb_at = street.curb_at
    first = np.floor((-radius_m - curb_at) / street.lane_m + slack)
    last = np.ceil((radius_m - curb_at) / street.lane_m - slack)
    return np.maximum(np.clip(last, 0, street.lanes) - np.clip(first, 0, street.lanes), 0)

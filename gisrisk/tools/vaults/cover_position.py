"""Where across the street a cover may really be.

A centreline and a surveyed point together leave the distance to the curb in doubt by more than a zone's radius.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.tools.vaults.cross_section import Street

_QUANTILES = (np.arange(7) + 0.5) / 7
FARTHEST = float(ndtri(_QUANTILES[-1]))
"""The largest offset, in standard deviations."""


class Doubt(NamedTuple):
    sd_m: Floats
    keeps_side: Mask
    """The cover is known to be on its side of the curb."""


def likely_positions(street: Street, doubt: Doubt) -> Iterator[Street]:
    """The street with the cover at equally likely offsets across it; just the street, if nothing is in doubt.

    >>> street = Street(np.array([False]), np.array([1.0]), np.array([3.0]), np.array([2]), np.array([3.3]))
    >>> [bool(moved.in_road[0]) for moved in likely_positions(street, Doubt(np.array([1.5]), np.array([False])))]
    [True, True, False, False, False, False, False]
    """
    moves = (doubt.sd_m > 0) & ~(street.in_road & street.off_model)
    if not moves.any():
        yield street
        return
    sd_m = np.where(moves, doubt.sd_m, 1)
    road_m = street.lanes * street.lane_m
    past_curb = np.where(street.in_road, -street.curb_m, street.curb_m)
    # A cover that keeps its side has a normal error that is cut off at the curbs.
    at_curb = ndtr(-past_curb / sd_m)
    at_far_curb = ndtr((-road_m - past_curb) / sd_m)
    keeps_side = doubt.keeps_side & moves
    low = np.select([~keeps_side, street.in_road], [0.0, at_far_curb], at_curb)
    high = np.where(keeps_side & street.in_road, at_curb, 1)
    for quantile in _QUANTILES:
        moved = past_curb + sd_m * ndtri(low + quantile * (high - low))
        moved = np.where(moved < -road_m, -road_m - moved, moved)  # The far sidewalk is like the near one.
        yield street._replace(
            in_road=np.where(moves, moved < 0, street.in_road),
            curb_m=np.where(moves, np.abs(moved), street.curb_m),
            footway_m=np.abs(street.footway_m + moves * sd_m * ndtri(quantile)),
        )

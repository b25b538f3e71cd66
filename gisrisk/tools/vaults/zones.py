"""The walkable part of each hazard zone, and the zones as polygons."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.geometry.discs import ground_discs
from gisrisk.geometry.overlay import disc_overlap
from gisrisk.inputs.frames import Undrawn
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.tools.vaults.cross_section import Street, Walkable, walkable
from gisrisk.tools.vaults.model import Zone

_SLIVER_M2 = 0.01  # Less sidewalk than this around a cover is a flaw in the drawing.


class Mapped(NamedTuple):
    """What sidewalk polygons say of each zone."""

    walkable: dict[str, Walkable]
    has_last_word: Mask


def zones_at(street: Street, radii: Mapping[str, Floats], cover_m: Floats, mapped: Mapped | None) -> dict[str, Zone]:
    zones = {}
    for name, radius in radii.items():
        area = walkable(street, radius, cover_m)
        if mapped:
            drawn = mapped.walkable[name]
            keep = mapped.has_last_word | (drawn.area_m2 > area.area_m2)
            area = Walkable(*(np.where(keep, a, b) for a, b in zip(drawn, area, strict=True)))
        zones[name] = Zone(radius, area)
    return zones


def on_mapped_sidewalks(
    vaults: Rows, street: Street, radii: Mapping[str, Floats], sidewalks: Array, distance_m: Floats
) -> Mapped:
    """Intersect with the polygons, which are ``distance_m`` from each cover (NaN for none in reach).

    The polygons have the last word for a cover that lies on one, or in the road beside one. Any other cover is
    somewhere that the layer does not describe, and gets the straight street wherever that is the larger.
    """
    cover_m = vaults.values["cover_m"]
    area, span = disc_overlap(np.asarray(vaults.shapes), np.column_stack([cover_m / 2, *radii.values()]), sidewalks)
    # With no word on placement, a cover whose own zone reaches a sidewalk is taken to be where the map shows it.
    beside = (vaults.origins["placement"] == ASSUMED) & (distance_m < radii["cover"])
    walked = area[:, 1] > area[:, 0] + _SLIVER_M2
    mapped = (((distance_m == 0) | beside) & walked) | (street.in_road & ~street.off_model & np.isfinite(distance_m))
    vaults.note(mapped & beside & (distance_m > 0), tr("beside a mapped sidewalk: only the overlap counts"))
    vaults.note(~mapped, tr("off the mapped sidewalks: straight street assumed"))
    drawn = {
        name: Walkable(np.maximum(area[:, column] - area[:, 0], 0), span[:, column])
        for column, name in enumerate(radii, start=1)
    }
    return Mapped(drawn, mapped)


def zone_layer(vaults: Rows, zones: Mapping[str, Zone], ranking: pd.DataFrame) -> Undrawn:
    """One disc for each hazard that reaches the surface. A gas fire is drawn at the larger of its two reaches."""
    frames = [
        pd.DataFrame({"kind": name, "radius_m": zone.radius_m, "walk_m2": zone.walkable.area_m2})
        for name, zone in zones.items()
    ]
    if "fire" in zones:
        fire, vapour = frames[2:]
        frames[2:] = [fire.where(fire["radius_m"] >= vapour["radius_m"], vapour.assign(kind="fire"), axis=0)]
    table = pd.concat(frames).query("radius_m > 0").sort_index(kind="stable").join(ranking[["rank", "class", "loss"]])
    discs = ground_discs(np.asarray(vaults.shapes), table["radius_m"].to_numpy(), vaults.crs, table.index.to_numpy())
    return Undrawn(table, discs)

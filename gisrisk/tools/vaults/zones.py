"""The walkable part of each hazard zone, and the zones as polygons."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.geometry.discs import ground_discs
from gisrisk.geometry.overlay import disc_overlap
from gisrisk.inputs.frames import TableWithShapes
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.tools.vaults.cross_section import Street, Walkable, walkable

_SLIVER_M2 = 0.01  # Less sidewalk than this around a cover is a flaw in the drawing.


class Zone(NamedTuple):
    """The disc that one hazard reaches."""

    radius_m: Floats
    walkable: Walkable


class SidewalkOverlap(NamedTuple):
    """The part of each zone that lies on the polygons of the layer of sidewalks."""

    walkable: dict[str, Walkable]
    is_trusted: Mask
    """Elsewhere the layer does not describe the place, and the straight street counts if it gives a larger area."""


def hazard_zones(
    street: Street, radii: Mapping[str, Floats], cover_m: Floats, overlap: SidewalkOverlap | None
) -> dict[str, Zone]:
    zones = {}
    for name, radius_m in radii.items():
        area = walkable(street, radius_m, cover_m)
        if overlap:
            mapped = overlap.walkable[name]
            use_map = overlap.is_trusted | (mapped.area_m2 > area.area_m2)
            area = Walkable(*np.where(use_map, mapped, area))
        zones[name] = Zone(radius_m, area)
    return zones


def sidewalk_overlap(
    vaults: Rows, street: Street, radii: Mapping[str, Floats], sidewalks: Array | None, to_sidewalk_m: Floats
) -> SidewalkOverlap | None:
    """Intersect the zones with the sidewalks' polygons, if there are any.

    They are trusted for a cover that lies on one, or in the road beside one.
    """
    if sidewalks is None:
        vaults.note(street.off_model, tr("off the modelled sidewalk: walkers centred on the cover"))
        return None
    # The first disc is the cover itself, and the second is the zone in which it can land.
    discs_m = np.column_stack([vaults["cover_m"] / 2, *radii.values()])
    area_m2, span_m = disc_overlap(np.asarray(vaults.shapes), discs_m, sidewalks)
    has_walkers = area_m2[:, 1] > area_m2[:, 0] + _SLIVER_M2
    # With no word on placement, a cover whose own zone reaches a sidewalk is taken to be where the map shows it.
    is_beside = (vaults.origins["placement"] == ASSUMED) & (to_sidewalk_m < radii["cover"])
    in_road_nearby = street.in_road & ~street.off_model & np.isfinite(to_sidewalk_m)
    is_trusted = (((to_sidewalk_m == 0) | is_beside) & has_walkers) | in_road_nearby
    vaults.note(is_trusted & is_beside & (to_sidewalk_m > 0), tr("beside a mapped sidewalk: only the overlap counts"))
    vaults.note(~is_trusted, tr("off the mapped sidewalks: straight street assumed"))
    by_zone = {
        name: Walkable(np.maximum(area_m2[:, disc] - area_m2[:, 0], 0), span_m[:, disc])
        for disc, name in enumerate(radii, start=1)
    }
    return SidewalkOverlap(by_zone, is_trusted)


def zone_layer(vaults: Rows, zones: Mapping[str, Zone], ranking: pd.DataFrame) -> TableWithShapes:
    """One disc for each hazard that reaches the surface. A gas fire is drawn at the larger of its two reaches."""
    tables = {
        name: pd.DataFrame({"kind": name, "radius_m": zone.radius_m, "walk_m2": zone.walkable.area_m2})
        for name, zone in zones.items()
    }
    if "fire" in tables:
        vapour = tables.pop("vapour").assign(kind="fire")
        tables["fire"] = tables["fire"].where(tables["fire"]["radius_m"] >= vapour["radius_m"], vapour, axis=0)
    table = pd.concat(tables.values()).query("radius_m > 0").sort_index(kind="stable")
    table = table.join(ranking[["rank", "class", "loss"]])
    discs = ground_discs(np.asarray(vaults.shapes), table["radius_m"].to_numpy(), vaults.crs, table.index.to_numpy())
    return TableWithShapes(table, discs)

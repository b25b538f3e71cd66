"""Each vault's cross-section and flows, from its own values and from what the map says."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.inputs.rows import COLUMN, CONSTANT, DERIVED, Rows
from gisrisk.tools.vaults.centrelines import Nearby, lane_width, lanes_of
from gisrisk.tools.vaults.cover_position import FARTHEST, Doubt
from gisrisk.tools.vaults.cross_section import Street

_ON_PATH_M = 1.0


def street_in_reach(vaults: Rows, nearby: Nearby, radius_m: Floats) -> pd.DataFrame:
    """A nearer footway is the vault's street only if no zone can reach the road."""
    road, path = nearby
    if path is None:
        return road
    pos_m = np.where(vaults.is_stated("pos_m"), vaults.stated("pos_m"), np.asarray(vaults.layer.field("pos_m").default))
    own_half_m = (
        vaults.stated("lanes") * np.fmax(vaults.stated("lane_m"), vaults.layer.field("lane_m").default or 0) / 2
    )
    past_curb = road["distance_m"].to_numpy() - np.fmax(road["half_m"].to_numpy(), own_half_m)
    has_path = path["distance_m"].notna().to_numpy()
    on_path = has_path & ~(past_curb < radius_m + FARTHEST * pos_m)
    near = pd.DataFrame({name: np.where(on_path, path[name], road[name]) for name in road})
    # Beside a road, those who walk are still the footway's.
    return near.assign(
        ped_per_h=np.fmax(near["ped_per_h"].to_numpy(), path["ped_per_h"].to_numpy()),
        count=np.where(path["count"].notna(), path["count"], near["count"]),
        no_walkers=np.where(has_path, 0.0, near["no_walkers"]),
        path_m=path["distance_m"].to_numpy(),
    )


def resolve_street(vaults: Rows, near: pd.DataFrame, on_sidewalk: Mask) -> Street:
    """The cross-section at each vault. ``on_sidewalk`` marks covers that lie on a mapped sidewalk."""
    width, distance = near["width_m"].to_numpy(), near["distance_m"].to_numpy()
    lanes = vaults.resolve("lanes", context=lanes_of(near["lanes"].to_numpy(), width))
    lane_m = vaults.resolve("lane_m", context=lane_width(near["lane_m"].to_numpy(), width, lanes), used=lanes > 0)
    walk_m = vaults.resolve("walk_m", context=near["walk_m"].to_numpy())

    past_curb = distance - lanes * lane_m / 2
    past_curb = np.where(on_sidewalk, np.maximum(past_curb, 0), past_curb)
    # A path's centreline is no curb: the walkers are wherever the cover is.
    pedestrian = (lanes == 0) & np.isfinite(distance)
    past_curb = np.where(pedestrian, walk_m / 2, past_curb)
    seen = np.where(on_sidewalk | (past_curb >= 0), "sidewalk", np.where(past_curb < 0, "road", np.array(None)))
    placement = vaults.resolve("placement", context=seen)
    disputed = pd.notna(seen) & (placement != seen) & (vaults.origins["placement"] == COLUMN)
    vaults.note(disputed, tr("the map disagrees with placement, which was kept"))

    in_road = placement == "road"
    curb_m = vaults.resolve(
        "curb_m",
        context=np.where(disputed, np.nan, np.abs(past_curb)),
        default=np.where(in_road, lane_m, walk_m) / 2,
    )
    vaults.note(
        pedestrian & ~on_sidewalk & (vaults.origins["curb_m"] != COLUMN), tr("no lanes: walkers centred on the cover")
    )
    street = Street(in_road, curb_m, walk_m, lanes, lane_m, near["footway_m"].to_numpy())
    vaults.note(street.walked_over, tr("where a footway crosses a driveway: walkers centred on the cover"))
    if "path_m" in near:
        on_crossing = in_road & ~street.walked_over & (near["path_m"].to_numpy() < _ON_PATH_M)
        vaults.note(on_crossing, tr("on a crossing: those who cross are not counted"))
    return street


def resolve_doubt(vaults: Rows, street: Street, on_sidewalk: Mask) -> Doubt:
    has_lanes = street.lanes > 0
    from_centreline = vaults.origins["curb_m"] == DERIVED
    pos_m = vaults.resolve(
        "pos_m",
        default=np.where(from_centreline, np.asarray(vaults.layer.field("pos_m").default), 0),
        used=has_lanes & (from_centreline | vaults.is_stated("pos_m")),
    )
    is_stated = np.isin(vaults.origins["placement"], (COLUMN, CONSTANT)) | ("placement" in vaults.changes)
    return Doubt(np.where(has_lanes, pos_m, 0), is_stated | on_sidewalk)


def resolve_flows(
    vaults: Rows, near: pd.DataFrame, street: Street, footfall: Floats | None, density: Floats | None
) -> None:
    """``footfall`` comes from places or counts, and ``density`` is the factor from a people raster."""
    has_lanes, walkers = street.lanes > 0, near["ped_per_h"].to_numpy()
    if footfall is not None:
        walkers = np.where(near["no_walkers"] == 1, walkers, footfall)
    elif density is not None:
        vaults.note(np.isnan(density), tr("no people data here"))
        usual = vaults.constants.get("ped_per_h", vaults.layer.field("ped_per_h").default)
        walkers = np.where(np.isnan(density), walkers, np.where(np.isnan(walkers), usual, walkers) * density)
    # A count on the street itself already reflects who is around.
    vaults.resolve("ped_per_h", context=np.where(near["count"].notna(), near["count"], walkers))
    vehicles = np.where(near["veh_per_h"].notna(), near["veh_per_h"], near["veh_lane_h"] * street.lanes)
    vaults.resolve("veh_per_h", context=vehicles, used=has_lanes)
    vaults.resolve("lane_cap", context=near["lane_cap"].to_numpy(), used=has_lanes)

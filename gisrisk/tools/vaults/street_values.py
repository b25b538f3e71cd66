"""Each vault's cross-section and flows, from its own values and from what the map says."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.inputs.rows import COLUMN, CONSTANT, DERIVED, Rows
from gisrisk.tools.vaults.centrelines import Centrelines, lane_width, lanes_of
from gisrisk.tools.vaults.cover_position import FARTHEST, Doubt
from gisrisk.tools.vaults.cross_section import Street
from gisrisk.tools.vaults.fields import default_of

_ON_PATH_M = 1.0


def centreline_in_reach(vaults: Rows, centrelines: Centrelines, radius_m: Floats) -> pd.DataFrame:
    """Choose between each vault's road and a nearer footway. The footway counts only if no zone can reach the road."""
    road, path = centrelines.street, centrelines.path
    if path is None:
        return road
    pos_m = np.where(vaults.is_stated("pos_m"), vaults.stated("pos_m"), default_of(vaults.layer, "pos_m"))
    stated_half_m = vaults.stated("lanes") * np.fmax(vaults.stated("lane_m"), default_of(vaults.layer, "lane_m")) / 2
    past_curb_m = road["distance_m"].to_numpy() - np.fmax(road["half_m"].to_numpy(), stated_half_m)
    reaches_road = past_curb_m < radius_m + FARTHEST * pos_m
    has_path = path["distance_m"].notna().to_numpy()
    on_path = has_path & ~reaches_road
    chosen = pd.DataFrame({name: np.where(on_path, path[name], road[name]) for name in road})
    # Beside a road, those who walk are still the footway's.
    return chosen.assign(
        ped_per_h=np.fmax(chosen["ped_per_h"].to_numpy(), path["ped_per_h"].to_numpy()),
        count=np.where(path["count"].notna(), path["count"], chosen["count"]),
        no_walkers=np.where(has_path, 0.0, chosen["no_walkers"]),
        path_m=path["distance_m"].to_numpy(),
    )


def resolve_street(vaults: Rows, centreline: pd.DataFrame, on_sidewalk: Mask) -> Street:
    """The cross-section at each vault. ``on_sidewalk`` marks covers that lie on a mapped sidewalk."""
    width_m = centreline["width_m"].to_numpy()
    lanes = vaults.resolve("lanes", context=lanes_of(centreline["lanes"].to_numpy(), width_m))
    mapped_lane_m = lane_width(centreline["lane_m"].to_numpy(), width_m, lanes)
    lane_m = vaults.resolve("lane_m", context=mapped_lane_m, used=lanes > 0)
    walk_m = vaults.resolve("walk_m", context=centreline["walk_m"].to_numpy())

    distance_m = centreline["distance_m"].to_numpy()
    past_curb_m = distance_m - lanes * lane_m / 2
    past_curb_m = np.where(on_sidewalk, np.maximum(past_curb_m, 0), past_curb_m)
    # A path's centreline is no curb: the walkers are wherever the cover is.
    on_path = (lanes == 0) & np.isfinite(distance_m)
    past_curb_m = np.where(on_path, walk_m / 2, past_curb_m)

    on_map = np.full(vaults.length, None)
    on_map[past_curb_m < 0] = "road"
    on_map[on_sidewalk | (past_curb_m >= 0)] = "sidewalk"
    placement = vaults.resolve("placement", context=on_map)
    disputed = pd.notna(on_map) & (placement != on_map) & (vaults.origins["placement"] == COLUMN)
    vaults.note(disputed, tr("the map disagrees with placement, which was kept"))

    in_road = placement == "road"
    curb_m = vaults.resolve(
        "curb_m",
        context=np.where(disputed, np.nan, np.abs(past_curb_m)),
        default=np.where(in_road, lane_m, walk_m) / 2,
    )
    has_own_curb = vaults.origins["curb_m"] == COLUMN
    vaults.note(on_path & ~on_sidewalk & ~has_own_curb, tr("no lanes: walkers centred on the cover"))
    street = Street(in_road, curb_m, walk_m, lanes, lane_m, centreline["footway_m"].to_numpy())
    vaults.note(street.walked_over, tr("where a footway crosses a driveway: walkers centred on the cover"))
    if "path_m" in centreline:
        on_crossing = in_road & ~street.walked_over & (centreline["path_m"].to_numpy() < _ON_PATH_M)
        vaults.note(on_crossing, tr("on a crossing: those who cross are not counted"))
    return street


def resolve_doubt(vaults: Rows, street: Street, on_sidewalk: Mask) -> Doubt:
    """How far each cover may be from where the cross-section has it."""
    has_lanes = street.lanes > 0
    from_centreline = vaults.origins["curb_m"] == DERIVED
    pos_m = vaults.resolve(
        "pos_m",
        default=np.where(from_centreline, default_of(vaults.layer, "pos_m"), 0),
        used=has_lanes & (from_centreline | vaults.is_stated("pos_m")),
    )
    is_stated = np.isin(vaults.origins["placement"], (COLUMN, CONSTANT)) | ("placement" in vaults.changes)
    return Doubt(np.where(has_lanes, pos_m, 0), is_stated | on_sidewalk)


def resolve_flows(
    vaults: Rows, centreline: pd.DataFrame, street: Street, footfall: Floats | None, density_factor: Floats | None
) -> None:
    """Resolve the pedestrians and vehicles an hour, and the capacity of a lane."""
    walkers = centreline["ped_per_h"].to_numpy()
    if footfall is not None:
        walkers = np.where(centreline["no_walkers"] == 1, walkers, footfall)
    elif density_factor is not None:
        vaults.note(np.isnan(density_factor), tr("no people data here"))
        usual = vaults.constants.get("ped_per_h", default_of(vaults.layer, "ped_per_h"))
        scaled = np.where(np.isnan(walkers), usual, walkers) * density_factor
        walkers = np.where(np.isnan(density_factor), walkers, scaled)
    # A count on the street itself already reflects who is around.
    vaults.resolve("ped_per_h", context=np.where(centreline["count"].notna(), centreline["count"], walkers))

    has_lanes = street.lanes > 0
    vehicles = np.where(
        centreline["veh_per_h"].notna(), centreline["veh_per_h"], centreline["veh_lane_h"] * street.lanes
    )
    vaults.resolve("veh_per_h", context=vehicles, used=has_lanes)
    vaults.resolve("lane_cap", context=centreline["lane_cap"].to_numpy(), used=has_lanes)

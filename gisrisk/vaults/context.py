"""A vault's street, from the nearest centreline and the people around it."""

import numpy as np
import pandas as pd

from gisrisk.catalog.arrays import Array, Floats
from gisrisk.catalog.errors import counted, listing
from gisrisk.catalog.names import plain
from gisrisk.geometry.nearest import nearest
from gisrisk.geometry.rasters import locate, neighbourhood_mean, per_km2
from gisrisk.job.rows import COLUMN, Rows
from gisrisk.job.task import Task
from gisrisk.vaults.street import Street

NOT_ON_THE_GROUND = ("proposed", "planned", "abandoned", "razed", "corridor", "elevator")
NEIGHBOURHOOD_M = 250.0  # In a fine raster the cell under a vault is a street, where nobody lives.
FLOW_FACTOR = (
    0.25,
    4.0,
)  # Residents are a rough guide to walkers: a station has none of the one and many of the other.


def nearest_streets(task: Task) -> pd.DataFrame:
    """For each vault, what is known of its street, and its ``distance_m``; all unknown where there is none."""
    vaults, streets = task.layers["vaults"], task.layers.get("streets")
    names = ["name", "width_m", "lanes", "lane_m", "walk_m", "ped_per_h", "veh_per_h", "lane_cap"]
    if streets is None or streets.shapes is None or vaults.shapes is None:
        return pd.DataFrame(np.nan, index=range(vaults.length), columns=[*names, "veh_lane_h", "count", "distance_m"])

    table = pd.DataFrame({name: streets.stated(name) for name in names})
    kind = _classes(streets.stated("highway"), task.lookups["street_classes"].index)
    typical = task.lookups["street_classes"].reindex(kind).set_axis(table.index)
    table["lanes"] = np.where(typical["lanes"] == 0, 0, table["lanes"].fillna(typical["lanes"]))
    table["veh_lane_h"], table["count"] = typical["veh_lane_h"], table["ped_per_h"]
    for name in ("ped_per_h", "lane_cap"):
        table[name] = table[name].fillna(typical[name])
    table["unlisted"] = np.where(typical.isna().all(axis=1), kind, np.array(None))

    level = (streets.stated("tunnel") != 1) & (streets.stated("bridge") != 1) & ~np.isin(kind, NOT_ON_THE_GROUND)
    if not level.all():
        task.feedback.remark(f"{streets.label}: ignored {counted(int((~level).sum()), 'street')} in tunnels, "
                             "on bridges, indoors or not built.")  # fmt: skip
    # At a junction the busier street wins, and every column breaks ties so that the order of rows never does.
    table = table[level].sort_values(["veh_lane_h", "ped_per_h", *names[:0:-1], "name"], ascending=False)
    found, distance = nearest(vaults.shapes, streets.shapes[table.index], task.options["reach_m"])
    near = table.reset_index(drop=True).reindex(found).reset_index(drop=True).assign(distance_m=distance)

    vaults.note(found < 0, f"no street within {task.options['reach_m']:g} m")
    unlisted = near["unlisted"].dropna()
    if len(unlisted):
        task.feedback.warn(
            f"{streets.label}: flows are assumed for {counted(len(unlisted), 'vault')} on streets of an unknown class "
            f"({listing(sorted(set(unlisted)))}). Add the classes under [street_classes] in the settings."
        )
    if "highway" not in streets.columns and "highway" not in streets.constants:
        task.feedback.warn(
            f"{streets.label} has no column for the class of street, so the classes' flows are not used. "
            "If it has one by another name, use --map streets.highway=COLUMN."
        )
    return near


def _classes(tags: Array, listed: pd.Index) -> Array:
    def listed_form(tag: str) -> str:
        name = plain(tag.split(";")[0])
        return name if name in listed else name.removesuffix("_link")

    codes, distinct = pd.factorize(tags)
    return np.array([*map(listed_form, distinct), None], dtype=object)[codes]


def resolve_street(vaults: Rows, near: pd.DataFrame, on_sidewalk: Array) -> Street:
    """The cross-section at each vault. ``on_sidewalk`` marks covers that lie on a mapped sidewalk."""
    width, distance = near["width_m"].to_numpy(), near["distance_m"].to_numpy()
    usual = vaults.layer.field("lane_m")
    by_width = np.clip(np.round(width / np.asarray(usual.default)), 1, vaults.layer.field("lanes").high)
    lanes = vaults.resolve("lanes", context=np.where(near["lanes"].notna(), near["lanes"], by_width))
    share = width / np.where(lanes > 0, lanes, np.nan)
    share = np.where((share >= usual.low) & (share <= usual.high), share, np.nan)
    lane_m = vaults.resolve("lane_m", context=np.where(near["lane_m"].notna(), near["lane_m"], share), used=lanes > 0)
    walk_m = vaults.resolve("walk_m", context=near["walk_m"].to_numpy())

    past_curb = distance - lanes * lane_m / 2
    past_curb = np.where(on_sidewalk, np.maximum(past_curb, 0), past_curb)
    # A path's centreline is no curb: the walkers are wherever the cover is.
    pedestrian = (lanes == 0) & np.isfinite(distance)
    past_curb = np.where(pedestrian, walk_m / 2, past_curb)
    seen = np.where(on_sidewalk | (past_curb >= 0), "sidewalk", np.where(past_curb < 0, "road", np.array(None)))
    placement = vaults.resolve("placement", context=seen)
    disputed = pd.notna(seen) & (placement != seen) & (vaults.origins["placement"] == COLUMN)
    vaults.note(disputed, "the map disagrees with placement, which was kept")

    in_road = placement == "road"
    curb_m = vaults.resolve(
        "curb_m",
        context=np.where(disputed, np.nan, np.abs(past_curb)),
        default=np.where(in_road, lane_m, walk_m) / 2,
    )
    vaults.note(
        pedestrian & ~on_sidewalk & (vaults.origins["curb_m"] != COLUMN), "no lanes: walkers centred on the cover"
    )
    return Street(in_road, curb_m, walk_m, lanes, lane_m)


def resolve_flows(task: Task, near: pd.DataFrame, street: Street) -> None:
    vaults, has_lanes = task.layers["vaults"], street.lanes > 0
    walkers = near["ped_per_h"].to_numpy()
    if "density" in near:
        factor = near["density"].to_numpy()
        vaults.note(np.isnan(factor), "no people data here")
        usual = vaults.constants.get("ped_per_h", vaults.layer.field("ped_per_h").default)
        walkers = np.where(np.isnan(factor), walkers, np.where(np.isnan(walkers), usual, walkers) * factor)
        # A count on the street itself already reflects who is around.
        walkers = np.where(near["count"].notna(), near["count"], walkers)
    vaults.resolve("ped_per_h", context=walkers)
    vehicles = np.where(near["veh_per_h"].notna(), near["veh_per_h"], near["veh_lane_h"] * street.lanes)
    vaults.resolve("veh_per_h", context=vehicles, used=has_lanes)
    vaults.resolve("lane_cap", context=near["lane_cap"].to_numpy(), used=has_lanes)


def density_factor(task: Task) -> Floats:
    raster, points = task.rasters["people"], np.asarray(task.layers["vaults"].shapes)
    position, cell_m2 = locate(raster, points)
    people = neighbourhood_mean(raster, position, cell_m2, NEIGHBOURHOOD_M)
    density = per_km2(people, task.options["people_per"], cell_m2)
    known = density[np.isfinite(density)]
    if known.size:
        task.feedback.remark(
            f"{raster.label}: read as people per {task.options['people_per']}, which puts a median of "
            f"{np.median(known):,.0f} per km2 around the vaults. --people-per changes that."
        )
    return np.clip(density / task.options["people_km2"], *FLOW_FACTOR)

"""What the layer of streets says at each vault."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.bounding_boxes import boxes_around
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.nearest import Pairs, pairs_within
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults.context_layers import STREET_MAP_M
from gisrisk.tools.vaults.fields import LANE_M, LANES

NOT_BUILT_OR_INDOORS = ("proposed", "planned", "abandoned", "razed", "corridor", "elevator")
_MINOR = ("residential", "unclassified", "living_street", "road")
_ONE_WAY = ("yes", "y", "true", "t", "1", "sim", "s", "ft", "tf", "reversible", "alternating")
_STATED = ("name", "width_m", "lanes", "lane_m", "walk_m", "ped_per_h", "veh_per_h", "lane_cap")
_COLUMNS = (*_STATED, "veh_lane_h", "count", "no_walkers", "footway_m", "half_m", "distance_m")


class Nearby(NamedTuple):
    """A row for each vault, with the line's ``distance_m``. All is unknown where there is no such line."""

    street: pd.DataFrame
    path: pd.DataFrame | None = None
    """A way without lanes that is nearer than the street. None where the street may itself be one."""

    def numbers_at(self, rows: Ints) -> "Nearby":
        return Nearby(*(one if one is None else one.drop(columns="name").iloc[rows] for one in self))


def lanes_of(lanes: Floats, width_m: Floats) -> Floats:
    """As tagged, or else as many as fit the width."""
    by_width = np.clip(np.round(width_m / np.asarray(LANE_M.default)), 1, LANES.high)
    return np.where(np.isnan(lanes), by_width, lanes)


def lane_width(lane_m: Floats, width_m: Floats, lanes: Floats) -> Floats:
    """As tagged, or else each lane's share of the width, if that is a likely one."""
    share = width_m / np.where(lanes > 0, lanes, np.nan)
    share = np.where((share >= LANE_M.low) & (share <= LANE_M.high), share, np.nan)
    return np.where(np.isnan(lane_m), share, lane_m)


def lines_of(streets: Rows, classes: pd.DataFrame, feedback: Feedback, *, roads_first: bool) -> pd.DataFrame:
    """The lines that are streets, the busiest first, with their classes' values. The index is their position."""
    lines = pd.DataFrame({name: streets.stated(name) for name in _STATED})
    kind = _classes(streets.stated("highway"), classes.index)
    typical = classes.reindex(kind).set_axis(lines.index)
    lanes = np.where(typical["lanes"] == 0, 0, lines["lanes"].fillna(typical["lanes"]))
    if roads_first:
        is_narrow = (kind == "service") | (np.isin(kind, _MINOR) & _is_one_way(streets.stated("oneway")))
        lanes = np.where(np.isnan(lanes) & is_narrow, 1, lanes)
    lines = lines.assign(
        lanes=lanes,
        count=lines["ped_per_h"],
        ped_per_h=lines["ped_per_h"].fillna(typical["ped_per_h"]),
        lane_cap=lines["lane_cap"].fillna(typical["lane_cap"]),
        veh_lane_h=typical["veh_lane_h"],
        no_walkers=(kind == "motorway") * 1.0,
        driveway=kind == "service",
        footway_m=np.nan,
        unlisted=np.where(typical.isna().all(axis=1), kind, np.array(None)),
    )
    lines["half_m"] = _half_width(lines)
    lines = lines[_on_the_ground(streets, kind, feedback, needs_class=roads_first)]
    if not streets.is_known("highway"):
        feedback.warn(
            tr(
                "{file} has no column for the class of street, so the classes' flows are not used. If it has one by "
                "another name, use --map streets.highway=COLUMN.",
                file=streets.label,
            )
        )
    # Every column breaks ties, so that the order of rows never does.
    return lines.sort_values(["veh_lane_h", "ped_per_h", *_STATED[:0:-1], "name"], ascending=False)


def _classes(tags: Array, listed: pd.Index) -> Array:
    def listed_form(tag: str) -> str:
        name = plain(tag.split(";")[0])
        return name if name in listed else name.removesuffix("_link")

    codes, distinct = pd.factorize(tags)
    return np.array([*map(listed_form, distinct), None], dtype=object)[codes]


def _is_one_way(tags: Array) -> Mask:
    """Geofabrik writes B for both ways, and F or T for one. Without any B, F is false."""
    words = pd.Series(tags, dtype=object).map(lambda tag: plain(tag.removesuffix(".0")), na_action="ignore")
    is_geofabrik = (words == "b").any()
    return words.isin((*_ONE_WAY, "f") if is_geofabrik else _ONE_WAY).to_numpy()


def _half_width(lines: pd.DataFrame) -> Floats:
    width_m = lines["width_m"].to_numpy()
    lanes = lanes_of(lines["lanes"].to_numpy(), width_m)
    lanes = np.where(np.isnan(lanes), np.asarray(LANES.default), lanes)
    lane_m = lane_width(lines["lane_m"].to_numpy(), width_m, lanes)
    return lanes * np.where(np.isnan(lane_m), np.asarray(LANE_M.default), lane_m) / 2


def _on_the_ground(streets: Rows, kind: Array, feedback: Feedback, *, needs_class: bool) -> Mask:
    level = (streets.stated("tunnel") != 1) & (streets.stated("bridge") != 1) & ~np.isin(kind, NOT_BUILT_OR_INDOORS)
    if not level.all():
        feedback.remark(
            tr_count(
                "{file}: ignored {count:,} street in tunnels, on bridges, indoors or not built.",
                "{file}: ignored {count:,} streets in tunnels, on bridges, indoors or not built.",
                int((~level).sum()),
                file=streets.label,
            )
        )
    classless = level & pd.isna(kind)
    if not (needs_class and classless.any() and (level & ~classless).any()):
        return level
    feedback.remark(
        tr_count(
            "{file}: ignored {count:,} line with no class, as streams and fences have none. If they are streets, give "
            "them one, as in --set streets.highway=road.",
            "{file}: ignored {count:,} lines with no class, as streams and fences have none. If they are streets, "
            "give them one, as in --set streets.highway=road.",
            int(classless.sum()),
            file=streets.label,
        )
    )
    return level & ~classless


def no_streets(count: int) -> Nearby:
    return Nearby(pd.DataFrame(np.nan, index=range(count), columns=list(_COLUMNS)))


def nearby_streets(
    vaults: Rows, streets: Rows, lines: pd.DataFrame, reach_m: float, feedback: Feedback, *, roads_first: bool
) -> Nearby:
    count = vaults.length
    pairs = pairs_within(np.asarray(vaults.shapes), np.asarray(streets.shapes)[lines.index], reach_m)
    lines = lines.reset_index(drop=True)

    def described(found: Ints, distance_m: Floats) -> pd.DataFrame:
        return lines.reindex(found).reset_index(drop=True).assign(distance_m=distance_m)

    reached = np.bincount(pairs.point, minlength=count) > 0
    vaults.note(~reached, tr("no street within {metres:g} m", metres=reach_m))
    is_path = (lines["lanes"] == 0).to_numpy()[pairs.shape]
    if not roads_first:
        street = described(*pairs.nearest(count))
        _check_classes(street, streets.label, feedback)
        return Nearby(street[list(_COLUMNS)])

    street = described(*_road_of(pairs.where(~is_path), lines, count))
    _check_classes(street, streets.label, feedback)
    found, distance_m = pairs.where(is_path).nearest(count)
    street["footway_m"] = np.where(street["driveway"].eq(True), distance_m, np.nan)
    is_nearer = ~(street["distance_m"].to_numpy() <= distance_m)
    path = described(np.where(is_nearer, found, -1), np.where(is_nearer, distance_m, np.nan))
    named = pairs.where(lines["name"].notna().to_numpy()[pairs.shape]).nearest(count)[0]
    name = lines["name"].reindex(named).reset_index(drop=True)
    for one in (street, path):
        one["name"] = np.where(one["name"].isna(), name, one["name"])
    return Nearby(street[list(_COLUMNS)], path[list(_COLUMNS)])


def _road_of(pairs: Pairs, lines: pd.DataFrame, count: int) -> tuple[Ints, Floats]:
    """The busiest road whose lanes hold the cover, so that a driveway hides no avenue; else the nearest curb's."""
    half_m = lines["half_m"].to_numpy()
    to_curbs = pairs._replace(metres=pairs.metres - half_m[pairs.shape])
    flow = lines["veh_per_h"].fillna(lines["veh_lane_h"] * lines["lanes"].fillna(LANES.default)).fillna(0)
    quietness = np.where(to_curbs.metres < 0, -flow.to_numpy()[pairs.shape], 1.0)
    busiest = quietness == pairs.least(quietness, count)[pairs.point]
    found, past_curb = to_curbs.where(busiest).nearest(count)
    return found, np.maximum(past_curb + np.append(half_m, np.nan)[found], 0)


def _check_classes(street: pd.DataFrame, label: str, feedback: Feedback) -> None:
    unlisted = street["unlisted"].dropna()
    if len(unlisted):
        feedback.warn(
            tr_count(
                "{file}: flows are assumed for {count:,} vault on streets of an unknown class ({classes}). Add the "
                "classes under [street_classes] in the settings.",
                "{file}: flows are assumed for {count:,} vaults on streets of an unknown class ({classes}). Add the "
                "classes under [street_classes] in the settings.",
                len(unlisted),
                file=label,
                classes=listing(sorted(set(unlisted))),
            )
        )


def street_map(vaults: Rows, streets: Rows, classes: pd.DataFrame) -> gpd.GeoDataFrame:
    """The streets that someone on the ground would see around the vaults, bridges too."""
    shapes, kind = np.asarray(streets.shapes), _classes(streets.stated("highway"), classes.index)
    around = shapely.STRtree(boxes_around(np.asarray(vaults.shapes), STREET_MAP_M)).query(shapes)[0]
    shown = (streets.stated("tunnel") != 1) & ~np.isin(kind, NOT_BUILT_OR_INDOORS)
    shown &= (pd.notna(kind) | pd.isna(kind).all()) & np.isin(np.arange(len(shapes)), around)
    is_path = (classes["lanes"].reindex(kind) == 0).to_numpy() | (streets.stated("lanes") == 0)
    columns = {
        "name": pd.array(streets.stated("name")[shown], "string"),
        "kind": np.where(is_path[shown], "path", "road"),
    }
    return gpd.GeoDataFrame(columns, geometry=drawn_in(shapes[shown], vaults.crs), crs=vaults.crs)

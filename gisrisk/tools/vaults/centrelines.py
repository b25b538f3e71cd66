"""What the layer of streets says at each vault."""

from dataclasses import dataclass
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
from gisrisk.parsing.columns import map_cells
from gisrisk.tools.vaults.context_layers import STREET_MAP_M
from gisrisk.tools.vaults.fields import LANE_M, LANES

NOT_BUILT_OR_INDOORS = ("proposed", "planned", "abandoned", "razed", "corridor", "elevator")
_MINOR = ("residential", "unclassified", "living_street", "road")
_ONE_WAY = ("yes", "y", "true", "t", "1", "sim", "s", "ft", "tf", "reversible", "alternating")
_STATED = ("width_m", "lanes", "lane_m", "walk_m", "ped_per_h", "veh_per_h", "lane_cap")
_COLUMNS = [*_STATED, "name_code", "veh_lane_h", "count", "no_walkers", "footway_m", "half_m", "distance_m"]


@dataclass(frozen=True)
class StreetData:
    """The layer of streets, and the options for reading it."""

    streets: Rows | None
    street_classes: pd.DataFrame
    street_rule: str
    reach_m: float


class Centrelines(NamedTuple):
    """Tables with a row for each vault. All is unknown where no such line is in reach.

    The columns are the fields of the layer of streets, filled from the street's class, and these:

    ==============  ====================================================
    ``distance_m``  from the vault
    ``name_code``   the position of its name in ``names``
    ``half_m``      half the width of the roadway
    ``veh_lane_h``  the class's vehicles an hour on one lane
    ``count``       ped_per_h, where the line has its own
    ``no_walkers``  1 on a motorway
    ``footway_m``   on a driveway, from the vault to the nearest footway
    ==============  ====================================================
    """

    names: pd.Series
    street: pd.DataFrame
    path: pd.DataFrame | None = None
    """A way without lanes that is nearer than the street. None where the street may itself be one."""

    @property
    def have_count(self) -> Mask:
        """Where pedestrians were counted on either line."""
        return np.any([table["count"].notna() for table in (self.street, self.path) if table is not None], axis=0)

    def take(self, positions: Ints) -> "Centrelines":
        """The rows of these vaults."""
        path = None if self.path is None else self.path.iloc[positions]
        return Centrelines(self.names, self.street.iloc[positions], path)

    def names_of(self, table: pd.DataFrame) -> pd.Series:
        """The name of each row's line."""
        codes = table["name_code"].fillna(-1).to_numpy(dtype=np.int64)
        return pd.Series(self.names.array.take(codes, allow_fill=True))


def nearest_centrelines(vaults: Rows, data: StreetData, feedback: Feedback) -> Centrelines:
    """Find each vault's street, and any footway that is nearer."""
    streets, count = data.streets, vaults.length
    if streets is None:
        return Centrelines(pd.Series(dtype="string"), pd.DataFrame(np.nan, index=range(count), columns=_COLUMNS))
    roads_first = data.street_rule == "road"
    lines = _street_table(streets, data.street_classes, feedback, roads_first=roads_first)
    pairs = pairs_within(np.asarray(vaults.shapes), np.asarray(streets.shapes)[lines.index], data.reach_m)
    lines = lines.reset_index(drop=True)
    names = lines.pop("name").astype("string")
    lines["name_code"] = np.where(names.notna(), lines.index, np.nan)
    has_street = np.bincount(pairs.point, minlength=count) > 0
    vaults.note(~has_street, tr("no street within {metres:g} m", metres=data.reach_m))

    if not roads_first:
        street = _by_vault(lines, *pairs.nearest(count))
        _check_classes(street, streets.label, feedback)
        return Centrelines(names, street[_COLUMNS])

    is_path = (lines["lanes"] == 0).to_numpy()[pairs.shape]
    road = _by_vault(lines, *_road_of(pairs.where(~is_path), lines, count))
    _check_classes(road, streets.label, feedback)
    nearest_path, to_path_m = pairs.where(is_path).nearest(count)
    road["footway_m"] = np.where(road["driveway"].eq(True), to_path_m, np.nan)
    road_is_nearer = road["distance_m"].to_numpy() <= to_path_m
    path = _by_vault(lines, np.where(road_is_nearer, -1, nearest_path), np.where(road_is_nearer, np.nan, to_path_m))

    has_name = names.notna().to_numpy()[pairs.shape]
    nearest_named, _ = pairs.where(has_name).nearest(count)
    for table in (road, path):
        table["name_code"] = np.where(table["name_code"].isna(), nearest_named, table["name_code"])
    return Centrelines(names, road[_COLUMNS], path[_COLUMNS])


def _by_vault(lines: pd.DataFrame, line_of_vault: Ints, distance_m: Floats) -> pd.DataFrame:
    """The row of each vault's line. A line of -1 gives an empty row."""
    return lines.reindex(line_of_vault).reset_index(drop=True).assign(distance_m=distance_m)


def lanes_of(lanes: Floats, width_m: Floats) -> Floats:
    """As tagged, or else as many as fit the width."""
    by_width = np.clip(np.round(width_m / np.asarray(LANE_M.default)), 1, LANES.high)
    return np.where(np.isnan(lanes), by_width, lanes)


def lane_width(lane_m: Floats, width_m: Floats, lanes: Floats) -> Floats:
    """As tagged, or else each lane's share of the width, if that is a likely one."""
    share = width_m / np.where(lanes > 0, lanes, np.nan)
    share = np.where((share >= LANE_M.low) & (share <= LANE_M.high), share, np.nan)
    return np.where(np.isnan(lane_m), share, lane_m)


def _street_table(streets: Rows, classes: pd.DataFrame, feedback: Feedback, *, roads_first: bool) -> pd.DataFrame:
    """The lines that are streets, the busiest first, with their classes' values. The index is their position."""
    lines = pd.DataFrame({name: streets.stated(name) for name in ("name", *_STATED)})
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
        no_walkers=(kind == "motorway").astype(float),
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
    return lines.sort_values(["veh_lane_h", "ped_per_h", *reversed(_STATED), "name"], ascending=False)


def _classes(tags: Array, listed: pd.Index) -> Array:
    """Each street's class, as the table of classes would write it."""

    def listed_form(tag: str) -> str:
        name = plain(tag.split(";")[0])
        return name if name in listed else name.removesuffix("_link")

    return map_cells(pd.Series(tags, dtype=object), listed_form)


def _is_one_way(tags: Array) -> Mask:
    """Geofabrik writes B for both ways, and F or T for one. Without any B, F is false."""
    words = map_cells(pd.Series(tags, dtype=object), lambda tag: plain(tag.removesuffix(".0")))
    is_geofabrik = (words == "b").any()
    return np.isin(words, (*_ONE_WAY, "f") if is_geofabrik else _ONE_WAY)


def _half_width(lines: pd.DataFrame) -> Floats:
    width_m = lines["width_m"].to_numpy()
    lanes = lanes_of(lines["lanes"].to_numpy(), width_m)
    lanes = np.where(np.isnan(lanes), np.asarray(LANES.default), lanes)
    lane_m = lane_width(lines["lane_m"].to_numpy(), width_m, lanes)
    return lanes * np.where(np.isnan(lane_m), np.asarray(LANE_M.default), lane_m) / 2


def _on_the_ground(streets: Rows, kind: Array, feedback: Feedback, *, needs_class: bool) -> Mask:
    """The lines that can be a vault's street."""
    at_grade = (streets.stated("tunnel") != 1) & (streets.stated("bridge") != 1) & ~np.isin(kind, NOT_BUILT_OR_INDOORS)
    if not at_grade.all():
        feedback.remark(
            tr_count(
                "{file}: ignored {count:,} street in tunnels, on bridges, indoors or not built.",
                "{file}: ignored {count:,} streets in tunnels, on bridges, indoors or not built.",
                int((~at_grade).sum()),
                file=streets.label,
            )
        )
    classless = at_grade & pd.isna(kind)
    if not (needs_class and classless.any() and (at_grade & ~classless).any()):
        return at_grade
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
    return at_grade & ~classless


def _road_of(pairs: Pairs, lines: pd.DataFrame, count: int) -> tuple[Ints, Floats]:
    """Each vault's road, and the distance to its centreline.

    It is the busiest road whose lanes hold the cover, so that a driveway hides no avenue. Where none does, it is the
    one with the nearest curb.
    """
    half_m = lines["half_m"].to_numpy()
    to_curbs = pairs._replace(metres=pairs.metres - half_m[pairs.shape])
    flow = lines["veh_per_h"].fillna(lines["veh_lane_h"] * lines["lanes"].fillna(LANES.default)).fillna(0)
    quietness = np.where(to_curbs.metres < 0, -flow.to_numpy()[pairs.shape], 1.0)
    is_busiest = quietness == pairs.least(quietness, count)[pairs.point]
    road, past_curb_m = to_curbs.where(is_busiest).nearest(count)
    return road, np.maximum(past_curb_m + np.append(half_m, np.nan)[road], 0)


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
    shapes = np.asarray(streets.shapes)
    kind = _classes(streets.stated("highway"), classes.index)
    around = shapely.STRtree(boxes_around(np.asarray(vaults.shapes), STREET_MAP_M)).query(shapes)[0]
    shown = (streets.stated("tunnel") != 1) & ~np.isin(kind, NOT_BUILT_OR_INDOORS)
    shown &= (pd.notna(kind) | pd.isna(kind).all()) & np.isin(np.arange(len(shapes)), around)
    is_path = np.isin(kind, classes.index[classes["lanes"] == 0].tolist()) | (streets.stated("lanes") == 0)
    columns = {
        "name": pd.array(streets.stated("name")[shown], "string"),
        "kind": np.where(is_path[shown], "path", "road"),
    }
    return gpd.GeoDataFrame(columns, geometry=drawn_in(shapes[shown], vaults.crs), crs=vaults.crs)

"""Joints, and the circuits that segments chain into (section 5.2 of the dissertation)."""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import in_space
from gisrisk.geometry.line_measures import ends_of
from gisrisk.geometry.nearest import nearest
from gisrisk.inputs.id_lookup import NONE, positions
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task

_TOUCH_M = 0.1  # Ends that no joint point ties must be this near: cables in one trench lie hardly further apart.
_ENDS = ("from_node", "to_node")
_MOST_ENDS = 3  # At a tee joint.


def every_shape(rows: Rows) -> Array:
    """Of the rows, and then of those that could not be read."""
    return np.r_[rows.shapes, (rows.unsound or rows).shapes]


def chain(task: Task, rule: str, is_cable: Mask | None = None) -> tuple[Floats, Ints]:
    """Each row's joints, and the number of its circuit. The numbers of the rows that could not be read follow.

    ``is_cable`` is of both kinds of row too. Any other row is in no chain.
    """
    rows, unsound = task.layers["cables"], task.layers["cables"].unsound or task.layers["cables"]
    count, links, joints = rows.length + unsound.length, [], None
    is_cable = np.ones(count, dtype=bool) if is_cable is None else is_cable
    if rule == "ends" and rows.shapes is None:
        raise InputError(
            tr("--chain ends needs lines, and {file} has none. Give it a column circuit instead.", file=rows.label)
        )
    if "joints" in task.layers or rule == "ends":
        row, node, joints = _meetings(task, is_cable, by_ends=rule == "ends")
        links.append((row, node))
        crowded = row[np.bincount(node)[node] > _MOST_ENDS]
        rows.note(
            np.isin(np.arange(rows.length), crowded) & (rule != "none"), tr("over three ends at a joint: two circuits?")
        )
    if rule != "none":
        named = pd.factorize(np.r_[rows.stated("circuit"), unsound.stated("circuit")])[0]
        links.append((np.flatnonzero((named >= 0) & is_cable), named[(named >= 0) & is_cable]))
    by_nodes = rule != "none" and all(rows.is_stated(name).any() for name in _ENDS)
    if by_nodes:
        links.append(_at_nodes(task, is_cable, named >= 0))
    if "stations" in task.layers and rule != "ends" and "joints" not in task.layers and not by_nodes:
        task.feedback.warn(
            tr(
                "{file} has no effect without joint points, node columns or --chain ends.",
                file=task.layers["stations"].label,
            )
        )
    found = rows.resolve("joints", context=None if joints is None else joints[: rows.length])
    return found, np.arange(count) if rule == "none" else _components(count, links)


def _at_nodes(task: Task, is_cable: Mask, is_named: Mask) -> tuple[Ints, Ints]:
    """The row and the node of each end at which its circuit goes on. A node is no joint."""
    rows, unsound = task.layers["cables"], task.layers["cables"].unsound or task.layers["cables"]
    names = np.concatenate([np.r_[rows.resolve(name), unsound.stated(name)] for name in _ENDS])
    row = np.tile(np.arange(len(is_cable)), 2)
    rows.note(pd.isna(names).reshape(2, -1).any(axis=0)[: rows.length], tr("lacks a node: its circuit may be longer"))
    kept = pd.notna(names) & is_cable[row]
    (node, known), row = pd.factorize(names[kept]), row[kept]
    # Without stations, a node with three ends may as well be one as a tee joint.
    ends = np.bincount(node)
    goes_on = (ends >= 2) & (ends <= (_MOST_ENDS if "stations" in task.layers else 2))
    goes_on[_station_nodes(task, row, node, known.tolist())] = False
    # The user's own circuits are not to be merged.
    goes_on[np.bincount(node, is_named[row]) > 0] = False
    return row[goes_on[node]], node[goes_on[node]]


def _station_nodes(task: Task, row: Ints, node: Ints, known: list[str]) -> Ints:
    """Those that the stations name; and for a station that names none, those between segments that end near it."""
    stations, rows = task.layers.get("stations"), task.layers["cables"]
    if stations is None:
        return np.zeros(0, dtype=int)
    named = stations.resolve("node")
    found = positions(named, known)
    found = found[found != NONE]
    if stations.shapes is None or rows.shapes is None or pd.notna(named).all():
        return found
    ends, line = ends_of(every_shape(rows))
    points = in_space(*shapely.get_coordinates(stations.shapes[pd.isna(named)]).T)
    away, station = KDTree(points).query(ends, distance_upper_bound=task.options["snap_m"])
    near = pd.DataFrame({"row": line, "station": station})[np.isfinite(away)].drop_duplicates()
    shared = pd.DataFrame({"row": row, "node": node}).merge(near, on="row")
    return np.r_[found, shared["node"][shared.duplicated(["node", "station"])]].astype(int)


def _components(count: int, links: list[tuple[Ints, Ints]]) -> Ints:
    """Each link ties some items to keys, and items of one key belong together."""
    pairs = np.hstack([(item, pd.Series(item).groupby(key).transform("first").to_numpy()) for item, key in links])
    return connected_components(coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (count, count)), directed=False)[1]


def _places(task: Task, name: str) -> Floats:
    lon, lat = shapely.get_coordinates(task.layers[name].shapes if name in task.layers else None).T
    return in_space(lon, lat)


def _meetings(task: Task, is_cable: Mask, *, by_ends: bool) -> tuple[Ints, Ints, Floats]:
    """The row and the joint of each end that is at one; and each row's joints, one between two rows counting half."""
    shapes = np.where(is_cable, every_shape(task.layers["cables"]), np.array(None))
    snap_m = task.options["snap_m"]
    (ends, row), points = ends_of(shapes), _places(task, "joints")
    to_station = KDTree(_places(task, "stations")).query(ends, distance_upper_bound=snap_m)[0]
    to_joint, node = KDTree(points).query(ends, distance_upper_bound=snap_m)
    is_tied = to_joint < to_station
    if by_ends:
        free = np.flatnonzero(np.isinf(to_joint) & np.isinf(to_station))
        first, second = KDTree(ends[free]).query_pairs(_TOUCH_M, output_type="ndarray").T
        touching = np.bincount(np.r_[first, second], minlength=len(free))
        two = (touching[first] == 1) & (touching[second] == 1) & (row[free[first]] != row[free[second]])
        for side in (free[first[two]], free[second[two]]):
            node[side], is_tied[side] = len(points) + np.arange(len(side)), True
    row, node = row[is_tied], node[is_tied]
    joints = np.bincount(row, 1 / np.bincount(node)[node], len(shapes)).astype(float)

    if (rest := np.setdiff1d(np.arange(len(points)), node)).size:
        layer = task.layers["joints"]
        midway = np.asarray(layer.shapes)[rest]
        on = nearest(midway, shapes, snap_m)[0]
        joints += np.bincount(on[on >= 0], minlength=len(shapes))
        if (on < 0).any():
            lon, lat = shapely.get_coordinates(midway[on < 0])[0]
            task.feedback.warn(
                tr_count(
                    "{file}: {count:,} joint over {metres:g} m from any cable left out. The first is at "
                    "longitude {lon:.5f}, latitude {lat:.5f}. Move it, or give a larger --snap-m.",
                    "{file}: {count:,} joints over {metres:g} m from any cable left out. The first is at "
                    "longitude {lon:.5f}, latitude {lat:.5f}. Move it, or give a larger --snap-m.",
                    int((on < 0).sum()),
                    file=layer.label,
                    metres=snap_m,
                    lon=lon,
                    lat=lat,
                )
            )
    return row, node, joints

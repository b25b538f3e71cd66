"""The wiring of rows that name the nodes at their ends, as an asset system's do."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Array, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import in_space
from gisrisk.inputs.id_lookup import NONE
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.network.graphs import groups
from gisrisk.tools.network.snapping import UNKNOWN_NODES, fixes
from gisrisk.tools.network.wiring import Wiring, names_of, open_and_tripping

_ENDS = ("from_node", "to_node")


def has_nodes(rows: Rows) -> bool:
    return all(rows.is_stated(name).any() for name in _ENDS)


def connects_by_nodes(task: Task) -> bool:
    """Only if the switches have nodes too: a point on the map cannot be put between two names."""
    rows, switches = task.layers["components"], task.layers.get("breakers")
    if switches is None or has_nodes(rows) == has_nodes(switches):
        return has_nodes(rows)
    named, unnamed = (rows, switches) if has_nodes(rows) else (switches, rows)
    task.feedback.warn(
        tr(
            "{named} names the nodes at its ends, but {unnamed} does not, so they are connected by the drawing. "
            "If it has such columns, name them as from_node and to_node with --map.",
            named=named.label,
            unnamed=unnamed.label,
        )
    )
    return False


def from_nodes(task: Task) -> Wiring | None:
    """The pieces are the components, and then the nodes. None if a row is at fault."""
    rows, switches = task.layers["components"], task.layers.get("breakers")
    shapes = np.full(rows.length, None) if rows.shapes is None else rows.shapes
    doubts: list[str] = []
    own = _ends_of_components(task, shapes, doubts)

    theirs, is_open, trips = np.full((2, 0), None), np.zeros(0, dtype=bool), np.zeros(0, dtype=bool)
    table = pd.DataFrame({"id": np.full(0, None), "p_stuck": np.zeros(0), "geometry": np.full(0, None)})
    if switches is not None:
        theirs = np.array([switches.resolve(name) for name in _ENDS])
        is_open, trips = open_and_tripping(switches)
        switches.reject(
            pd.isna(theirs).any(axis=0) & ~is_open, tr("is closed, and lacks from_node or to_node. Give both.")
        )
        if switches.rejected:
            return None
        places = None if switches.shapes is None else shapely.centroid(switches.shapes)
        p_stuck = switches.resolve("p_stuck", used=trips)
        table = pd.DataFrame({"id": names_of(switches), "p_stuck": p_stuck, "geometry": places})
        task.feedback.remark(
            tr(
                "{file} has {opened:,} open, {tripping:,} closed that trip, and {solid:,} closed that never trip.",
                file=switches.label,
                opened=is_open.sum(),
                tripping=trips.sum(),
                solid=(~is_open & ~trips).sum(),
            )
        )

    numbers, nodes = pd.factorize(np.hstack([own, theirs]).ravel())
    at_ends, between = np.split(np.where(numbers < 0, NONE, numbers + rows.length).reshape(2, -1), [rows.length], 1)
    side, component = np.nonzero(at_ends != NONE)
    attached = np.array([component, at_ends[side, component]])
    is_whole = (between != NONE).all(axis=0)
    count = rows.length + len(nodes)
    adrift = _adrift(count, attached, between, is_whole)
    if switches is not None and adrift.any():
        if adrift.sum() == is_whole.sum():
            raise InputError(
                tr(
                    "No node of {file} ({nodes}) is one of {network} ({known}). "
                    "Name other columns as from_node and to_node with --map.",
                    file=switches.label,
                    nodes=listing(theirs[0, adrift], 3),
                    network=rows.label,
                    known=listing(nodes[:3]),
                )
            )
        if (closed := adrift & ~is_open).any():  # An open one changes nothing, wherever it belongs.
            doubts.append(
                tr_count(
                    "{file}: the nodes of {count:,} row lead to no component, as for {ids}. "
                    "Those connect nothing. Correct their nodes.",
                    "{file}: the nodes of {count:,} rows lead to no component, as for {ids}. "
                    "Those connect nothing. Correct their nodes.",
                    int(closed.sum()),
                    file=switches.label,
                    ids=listing(table["id"][closed], 3),
                )
            )

    owner = np.r_[np.arange(rows.length), np.full(len(nodes), NONE)]
    owner[attached[1]] = attached[0]
    return Wiring(
        owner=owner,
        share=1.0 * (np.arange(count) < rows.length),
        shapes=np.r_[shapes, np.full(len(nodes), None)],
        solid=np.hstack([between[:, ~is_open & ~trips], attached]),
        opened=between[:, is_open & is_whole],
        ends=between[:, trips],
        breakers=table[trips].reset_index(drop=True),
        fixes=fixes(UNKNOWN_NODES, table["id"][adrift].to_numpy(), table["geometry"][adrift].to_numpy()),
        nodes=nodes.tolist(),
        doubts=doubts,
    )


def _adrift(count: int, attached: Ints, between: Ints, is_whole: Mask) -> Mask:
    """Switches from which no component can be reached, even through other switches."""
    group = groups(count, between[:, is_whole])
    return is_whole & ~np.isin(group[between[0]], group[attached[1]])


def _ends_of_components(task: Task, shapes: Array, doubts: list[str]) -> Array:
    """A line's end that names no node takes that of the ends which are drawn at the same place."""
    rows = task.layers["components"]
    named = np.array([rows.resolve(name) for name in _ENDS])
    is_line = shapely.get_dimensions(shapes) == 1
    lacks = np.where(is_line, pd.isna(named).any(axis=0), pd.isna(named).all(axis=0))
    if not lacks.any():
        return named
    rows.note(lacks, tr("lacks a node"))
    doubts.append(
        tr_count(
            "{file} lacks from_node or to_node in {count:,} row, as for {ids}. Such a line is connected as it is "
            "drawn, which may pass by a switch, and any other such row is not connected. Give them their nodes.",
            "{file} lacks from_node or to_node in {count:,} rows, as for {ids}. Such a line is connected as it is "
            "drawn, which may pass by a switch, and any other such row is not connected. Give them their nodes.",
            int(lacks.sum()),
            file=rows.label,
            ids=listing(names_of(rows)[lacks], 3),
        )
    )
    if not is_line.any():
        return named
    xy, line = shapely.get_coordinates(shapes[is_line], return_index=True)
    tips = np.r_[np.flatnonzero(np.diff(line, prepend=-1)), np.flatnonzero(np.diff(line, append=-1))]
    pairs = KDTree(in_space(*xy[tips].T)).query_pairs(task.options["snap_m"], output_type="ndarray")
    place = groups(len(tips), pairs.T)
    names = pd.Series(named[:, is_line].ravel(), dtype=object)
    there = names.groupby(place).transform("first").to_numpy(dtype=object)
    unnamed = [tr("place {number} of the drawing", number=number) for number in place]
    there = np.where(pd.isna(there), unnamed, there).reshape(2, -1)

    # A line may be drawn against the order of its nodes. Its one node then is at the other end.
    given = named[:, is_line]
    is_reversed = (given == there[::-1]).any(axis=0)
    named[:, is_line] = np.where(pd.isna(given), np.where(is_reversed, there[::-1], there), given)
    return named

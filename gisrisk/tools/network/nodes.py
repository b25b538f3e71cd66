"""The wiring of rows that name the nodes at their ends, as an asset system's do."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import in_space
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import NONE
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network import fixes
from gisrisk.tools.network.graphs import connected_groups
from gisrisk.tools.network.wiring import Wiring, ids_as_text, open_and_tripping, shapes_or_none

_NODE_FIELDS = ("from_node", "to_node")


class _Switches(NamedTuple):
    node_names: Array
    """In two rows, one for each end."""
    is_open: Mask
    trips: Mask
    table: pd.DataFrame
    """Their id, p_stuck and geometry."""


def _has_nodes(rows: Rows) -> bool:
    return all(rows.is_stated(field).any() for field in _NODE_FIELDS)


def connects_by_nodes(components: Rows, breakers: Rows | None, feedback: Feedback) -> bool:
    """The switches must name nodes too, since a point on the map cannot be put between two names."""
    if breakers is None or _has_nodes(components) == _has_nodes(breakers):
        return _has_nodes(components)
    named, unnamed = (components, breakers) if _has_nodes(components) else (breakers, components)
    feedback.warn(
        tr(
            "{named} names the nodes at its ends, but {unnamed} does not, so they are connected by the drawing. "
            "If it has such columns, name them as from_node and to_node with --map.",
            named=named.label,
            unnamed=unnamed.label,
        )
    )
    return False


def wiring_from_nodes(components: Rows, breakers: Rows | None, snap_m: float, feedback: Feedback) -> Wiring | None:
    """The pieces are the components, and then the nodes. None if a row had to be rejected."""
    component_nodes, doubts = _component_nodes(components, snap_m)
    switches = _read_switches(breakers, feedback)
    if switches is None:
        return None

    node, node_names = pd.factorize(np.hstack([component_nodes, switches.node_names]).ravel())
    node_piece = np.where(node < 0, NONE, node + components.length).reshape(2, -1)
    component_ends = node_piece[:, : components.length]
    switch_links = node_piece[:, components.length :]
    side, attached_component = np.nonzero(component_ends != NONE)
    attached_node = component_ends[side, attached_component]
    piece_count = components.length + len(node_names)

    # A switch is stray if no component can be reached from it, even through other switches.
    has_both_nodes = (switch_links != NONE).all(axis=0)
    group = connected_groups(piece_count, switch_links[:, has_both_nodes])
    is_stray = has_both_nodes & ~np.isin(group[switch_links[0]], group[attached_node])
    if breakers and is_stray.any():
        if is_stray.sum() == has_both_nodes.sum():
            raise InputError(
                tr(
                    "No node of {file} ({nodes}) is one of {network} ({known}). "
                    "Name other columns as from_node and to_node with --map.",
                    file=breakers.label,
                    nodes=listing(switches.node_names[0, is_stray], 3),
                    network=components.label,
                    known=listing(node_names[:3]),
                )
            )
        is_closed_stray = is_stray & ~switches.is_open  # An open one changes nothing, wherever it belongs.
        if is_closed_stray.any():
            doubts.append(
                tr_count(
                    "{file}: the nodes of {count:,} row lead to no component, as for {ids}. "
                    "Those connect nothing. Correct their nodes.",
                    "{file}: the nodes of {count:,} rows lead to no component, as for {ids}. "
                    "Those connect nothing. Correct their nodes.",
                    int(is_closed_stray.sum()),
                    file=breakers.label,
                    ids=listing(switches.table["id"][is_closed_stray], 3),
                )
            )

    component = np.r_[np.arange(components.length), np.full(len(node_names), NONE)]
    component[attached_node] = attached_component
    is_solid = ~switches.is_open & ~switches.trips
    return Wiring(
        component=component,
        share=np.r_[np.ones(components.length), np.zeros(len(node_names))],
        shapes=np.r_[shapes_or_none(components), np.full(len(node_names), None)],
        solid_links=np.hstack([switch_links[:, is_solid], np.array([attached_component, attached_node])]),
        open_links=switch_links[:, switches.is_open & has_both_nodes],
        breaker_links=switch_links[:, switches.trips],
        breakers=switches.table[switches.trips].reset_index(drop=True),
        fixes=fixes.of_switches(fixes.UNKNOWN_NODES, switches.table[is_stray]),
        node_names=node_names.tolist(),
        doubts=doubts,
    )


def _read_switches(breakers: Rows | None, feedback: Feedback) -> _Switches | None:
    """None if a row had to be rejected."""
    if breakers is None:
        table = pd.DataFrame({"id": np.full(0, None), "p_stuck": np.zeros(0), "geometry": np.full(0, None)})
        return _Switches(np.full((2, 0), None), np.zeros(0, dtype=bool), np.zeros(0, dtype=bool), table)
    node_names = np.array([breakers.resolve(field) for field in _NODE_FIELDS])
    is_open, trips = open_and_tripping(breakers)
    lacks_node = pd.isna(node_names).any(axis=0)
    breakers.reject(lacks_node & ~is_open, tr("is closed, and lacks from_node or to_node. Give both."))
    if breakers.rejected:
        return None
    feedback.remark(
        tr(
            "{file} has {opened:,} open, {tripping:,} closed that trip, and {solid:,} closed that never trip.",
            file=breakers.label,
            opened=is_open.sum(),
            tripping=trips.sum(),
            solid=(~is_open & ~trips).sum(),
        )
    )
    places = shapely.centroid(shapes_or_none(breakers))
    p_stuck = breakers.resolve("p_stuck", used=trips)
    table = pd.DataFrame({"id": ids_as_text(breakers), "p_stuck": p_stuck, "geometry": places})
    return _Switches(node_names, is_open, trips, table)


def _component_nodes(components: Rows, snap_m: float) -> tuple[Array, list[str]]:
    """The names of each component's nodes, in two rows; and a doubt if any is missing."""
    names = np.array([components.resolve(field) for field in _NODE_FIELDS])
    shapes = shapes_or_none(components)
    is_line = shapely.get_dimensions(shapes) == 1
    lacks_node = np.where(is_line, pd.isna(names).any(axis=0), pd.isna(names).all(axis=0))
    if not lacks_node.any():
        return names, []
    components.note(lacks_node, tr("lacks a node"))
    doubt = tr_count(
        "{file} lacks from_node or to_node in {count:,} row, as for {ids}. Such a line is connected as it is "
        "drawn, which may pass by a switch, and any other such row is not connected. Give them their nodes.",
        "{file} lacks from_node or to_node in {count:,} rows, as for {ids}. Such a line is connected as it is "
        "drawn, which may pass by a switch, and any other such row is not connected. Give them their nodes.",
        int(lacks_node.sum()),
        file=components.label,
        ids=listing(ids_as_text(components)[lacks_node], 3),
    )
    if is_line.any():
        names[:, is_line] = _filled_from_drawing(names[:, is_line], shapes[is_line], snap_m)
    return names, [doubt]


def _filled_from_drawing(names: Array, lines: Array, snap_m: float) -> Array:
    """A line's end that names no node takes that of the ends which are drawn at the same place."""
    lon_lat, line = shapely.get_coordinates(lines, return_index=True)
    first_vertices = np.flatnonzero(np.diff(line, prepend=-1))
    last_vertices = np.flatnonzero(np.diff(line, append=-1))
    end_xyz = in_space(*lon_lat[np.r_[first_vertices, last_vertices]].T)
    pairs = KDTree(end_xyz).query_pairs(snap_m, output_type="ndarray")
    place = connected_groups(len(end_xyz), pairs.T)
    at_place = pd.Series(names.ravel(), dtype=object).groupby(place).transform("first").to_numpy(dtype=object)
    invented = [tr("place {number} of the drawing", number=number) for number in place]
    at_place = np.where(pd.isna(at_place), invented, at_place).reshape(2, -1)

    # A line may be drawn against the order of its nodes. Its one named node is then at the other end.
    is_reversed = (names == at_place[::-1]).any(axis=0)
    drawn = np.where(is_reversed, at_place[::-1], at_place)
    return np.where(pd.isna(names), drawn, names)

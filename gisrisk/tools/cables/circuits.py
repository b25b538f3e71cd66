"""Count each segment's joints, and chain segments into circuits (section 5.2 of the dissertation).

A segment whose row could not be read still belongs to its circuit. So the arrays here cover all segments: first the
rows that are scored, and then the unreadable ones.
"""

from dataclasses import dataclass
from typing import NamedTuple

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
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import NONE, positions
from gisrisk.inputs.rows import Rows

_TOUCH_M = 0.1  # Ends that no joint point ties must be this near: cables in one trench lie hardly further apart.
_NODE_FIELDS = ("from_node", "to_node")
_MOST_ENDS = 3  # At a tee joint.


@dataclass(frozen=True)
class Chaining:
    """The options and layers that decide which segments form one circuit."""

    chain: str
    joints: Rows | None
    stations: Rows | None
    snap_m: float


class _Ties(NamedTuple):
    """Segments that have the same key are in one circuit. A key is a joint, a node or a circuit's name."""

    segment: Ints
    key: Ints


def unreadable(cables: Rows) -> Rows:
    return cables.unsound or cables


def all_shapes(cables: Rows) -> Array:
    return np.r_[cables.shapes, unreadable(cables).shapes]


def chain_segments(
    cables: Rows, chaining: Chaining, feedback: Feedback, is_cable: Mask | None = None
) -> tuple[Floats, Ints]:
    """The number of joints on each scored row, and the circuit number of every segment.

    A segment for which ``is_cable`` is false is chained to no other.
    """
    count = cables.length + unreadable(cables).length
    if is_cable is None:
        is_cable = np.ones(count, dtype=bool)
    if chaining.chain == "ends" and cables.shapes is None:
        raise InputError(
            tr("--chain ends needs lines, and {file} has none. Give it a column circuit instead.", file=cables.label)
        )
    is_chained = chaining.chain != "none"
    by_drawing = chaining.joints is not None or chaining.chain == "ends"
    by_nodes = is_chained and all(cables.is_stated(name).any() for name in _NODE_FIELDS)

    ties = []
    joints_on_map = None
    if by_drawing:
        at_joints, joint_counts = _ties_at_joints(cables, is_cable, chaining, feedback)
        ties.append(at_joints)
        joints_on_map = joint_counts[: cables.length]
        crowded = at_joints.segment[np.bincount(at_joints.key)[at_joints.key] > _MOST_ENDS]
        if is_chained:
            cables.note(np.isin(np.arange(cables.length), crowded), tr("over three ends at a joint: two circuits?"))
    if is_chained:
        circuit_code, _ = pd.factorize(np.r_[cables.stated("circuit"), unreadable(cables).stated("circuit")])
        has_circuit = circuit_code >= 0
        named = np.flatnonzero(has_circuit & is_cable)
        ties.append(_Ties(named, circuit_code[named]))
        if by_nodes:
            ties.append(_ties_at_nodes(cables, is_cable, has_circuit, chaining))
    if chaining.stations and not by_drawing and not by_nodes:
        feedback.warn(
            tr("{file} has no effect without joint points, node columns or --chain ends.", file=chaining.stations.label)
        )
    joints = cables.resolve("joints", context=joints_on_map)
    return joints, _circuit_numbers(count, ties) if is_chained else np.arange(count)


def _circuit_numbers(count: int, ties: list[_Ties]) -> Ints:
    """Link each segment to the first one with the same key, and number the connected groups."""
    segments = np.concatenate([tie.segment for tie in ties])
    firsts = np.concatenate([pd.Series(tie.segment).groupby(tie.key).transform("first") for tie in ties])
    links = coo_array((np.ones(len(segments)), (segments, firsts)), (count, count))
    return connected_components(links, directed=False)[1]


def _ties_at_nodes(cables: Rows, is_cable: Mask, has_circuit: Mask, chaining: Chaining) -> _Ties:
    """The segment ends at whose named node the circuit goes on. A node does not count as a joint."""
    names = np.concatenate([np.r_[cables.resolve(name), unreadable(cables).stated(name)] for name in _NODE_FIELDS])
    lacks_node = pd.isna(names).reshape(2, -1).any(axis=0)
    cables.note(lacks_node[: cables.length], tr("lacks a node: its circuit may be longer"))

    segment = np.tile(np.arange(len(is_cable)), 2)
    usable = pd.notna(names) & is_cable[segment]
    segment = segment[usable]
    node, node_names = pd.factorize(names[usable])

    # Without stations, a node with three ends is as likely to be a station as a tee joint.
    most_ends = _MOST_ENDS if chaining.stations else 2
    ends_at_node = np.bincount(node)
    goes_on = (ends_at_node >= 2) & (ends_at_node <= most_ends)
    if chaining.stations:
        ends = _Ties(segment, node)
        goes_on[_station_nodes(cables, chaining.stations, ends, node_names.tolist(), chaining.snap_m)] = False
    # The user's own circuits are not to be merged.
    goes_on[np.bincount(node, has_circuit[segment]) > 0] = False
    return _Ties(segment[goes_on[node]], node[goes_on[node]])


def _station_nodes(cables: Rows, stations: Rows, ends: _Ties, node_names: list[str], snap_m: float) -> Ints:
    """The nodes that the stations name. A station that names none has the nodes between segments that end near it."""
    stated = stations.resolve("node")
    named_nodes = positions(stated, node_names)
    named_nodes = named_nodes[named_nodes != NONE]
    if stations.shapes is None or cables.shapes is None or pd.notna(stated).all():
        return named_nodes
    end_xyz, segment = ends_of(all_shapes(cables))
    station_xyz = _xyz(stations.shapes[pd.isna(stated)])
    away_m, station = KDTree(station_xyz).query(end_xyz, distance_upper_bound=snap_m)
    near = pd.DataFrame({"segment": segment, "station": station})[np.isfinite(away_m)].drop_duplicates()
    candidates = pd.DataFrame({"segment": ends.segment, "node": ends.key}).merge(near, on="segment")
    shared_nodes = candidates["node"][candidates.duplicated(["node", "station"])]
    return np.r_[named_nodes, shared_nodes].astype(np.int64)


def _xyz(points: Array | None) -> Floats:
    lon, lat = shapely.get_coordinates(points).T
    return in_space(lon, lat)


def _ties_at_joints(cables: Rows, is_cable: Mask, chaining: Chaining, feedback: Feedback) -> tuple[_Ties, Floats]:
    """The segment ends that are at a joint, and each segment's number of joints. A joint between two counts half."""
    shapes = np.where(is_cable, all_shapes(cables), np.array(None))
    end_xyz, segment = ends_of(shapes)
    joint_xyz = _xyz(chaining.joints.shapes if chaining.joints else None)
    station_xyz = _xyz(chaining.stations.shapes if chaining.stations else None)
    to_station_m, _ = KDTree(station_xyz).query(end_xyz, distance_upper_bound=chaining.snap_m)
    to_joint_m, joint = KDTree(joint_xyz).query(end_xyz, distance_upper_bound=chaining.snap_m)
    is_tied = to_joint_m < to_station_m
    if chaining.chain == "ends":
        free = np.flatnonzero(np.isinf(to_joint_m) & np.isinf(to_station_m))
        pairs = free[_touching_pairs(end_xyz[free], segment[free])]
        joint[pairs] = len(joint_xyz) + np.arange(pairs.shape[1])
        is_tied[pairs] = True
    ties = _Ties(segment[is_tied], joint[is_tied])
    share = 1 / np.bincount(ties.key)[ties.key]
    joint_counts = np.bincount(ties.segment, share, len(shapes)).astype(float)

    at_no_end = np.setdiff1d(np.arange(len(joint_xyz)), ties.key)
    if chaining.joints and at_no_end.size:
        points = np.asarray(chaining.joints.shapes)[at_no_end]
        joint_counts += _joints_along(shapes, points, chaining.snap_m, chaining.joints.label, feedback)
    return ties, joint_counts


def _touching_pairs(end_xyz: Floats, segment: Ints) -> Ints:
    """Pairs of ends, in two rows, that belong to different segments and touch only each other."""
    pairs = KDTree(end_xyz).query_pairs(_TOUCH_M, output_type="ndarray").T
    neighbours = np.bincount(pairs.ravel(), minlength=len(end_xyz))
    return pairs[:, (neighbours[pairs] == 1).all(axis=0) & (segment[pairs[0]] != segment[pairs[1]])]


def _joints_along(lines: Array, points: Array, snap_m: float, label: str, feedback: Feedback) -> Ints:
    """How many of the joint points lie on each line."""
    line, _ = nearest(points, lines, snap_m)
    is_stray = line < 0
    if is_stray.any():
        lon, lat = shapely.get_coordinates(points[is_stray])[0]
        feedback.warn(
            tr_count(
                "{file}: {count:,} joint over {metres:g} m from any cable left out. The first is at "
                "longitude {lon:.5f}, latitude {lat:.5f}. Move it, or give a larger --snap-m.",
                "{file}: {count:,} joints over {metres:g} m from any cable left out. The first is at "
                "longitude {lon:.5f}, latitude {lat:.5f}. Move it, or give a larger --snap-m.",
                int(is_stray.sum()),
                file=label,
                metres=snap_m,
                lon=lon,
                lat=lat,
            )
        )
    return np.bincount(line[~is_stray], minlength=len(lines))

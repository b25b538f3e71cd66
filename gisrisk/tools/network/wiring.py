"""How components are connected, and reading that from a table of links."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task


@dataclass
class Wiring:
    """A piece is a component, or the part of one between breakers. Pairs of pieces stand in two rows."""

    owner: Ints
    share: Floats
    shapes: Array
    solid: Ints
    opened: Ints
    ends: Ints
    """Of the closed breakers."""
    breakers: pd.DataFrame
    """Their id, p_stuck and geometry."""
    fixes: pd.DataFrame | None = None
    nodes: list[str] = field(default_factory=list)
    """The names of the last pieces, where those are nodes. One that no component ends at has the owner ``NONE``."""
    doubts: list[str] = field(default_factory=list)
    """Reasons to think that it is not the real network."""


def names_of(rows: Rows) -> Array:
    """Each row's id as text, or else its position."""
    ids = rows.ids.astype(object).where(rows.ids.notna(), pd.Series(np.arange(rows.length) + 1, dtype=object))
    return np.array(written(ids.tolist()), dtype=object)


def are_open(rows: Rows) -> Mask:
    is_open, is_closed = rows.resolve("open"), rows.resolve("closed")
    rows.reject(is_open == is_closed, tr("has open and closed that contradict each other. Correct one."))
    return (is_open == 1) | (is_closed == 0)


def open_and_tripping(switches: Rows) -> tuple[Mask, Mask]:
    is_open = are_open(switches)
    kind = switches.resolve("kind", used=~is_open & ~switches.is_stated("p_stuck") | switches.is_stated("kind"))
    return is_open, ~is_open & (kind == "breaker")


def from_links(task: Task) -> Wiring | None:
    """None if a row is at fault."""
    rows, links = task.layers["components"], task.layers["links"]
    ids = names_of(rows)
    rows.reject(rows.ids.isna().to_numpy(), tr("has no id, which the links need. Give it one."))
    rows.reject(
        pd.Series(ids).duplicated().to_numpy(), tr("has the id of an earlier row. Give each component its own.")
    )
    if rows.rejected:
        return None
    ends = np.array([positions(links.resolve(name), ids.tolist()) for name in ("from_id", "to_id")])
    for side, at in np.argwhere(ends == NONE).tolist():
        name = ("from_id", "to_id")[side]
        links.rejected[at] = tr(
            'has the {field} "{value}", which is no component in {file}. Add that there, or give an id such as {ids}.',
            field=name,
            value=str(links.values[name][at]),
            file=rows.label,
            ids=listing(ids[:3]),
        )
    is_open, kind = are_open(links), links.resolve("kind")
    if links.rejected:
        return None
    trips = ~is_open & np.where(pd.isna(kind), links.is_stated("p_stuck"), kind == "breaker")
    if (alone := np.setdiff1d(np.arange(rows.length), ends)).size:
        rows.note(np.isin(np.arange(rows.length), alone), tr("in no link"))

    shapes = np.full(rows.length, None) if rows.shapes is None else rows.shapes
    places = shapely.centroid(shapely.shortest_line(*shapes[ends[:, trips]]))
    if links.shapes is not None:
        places = np.where(shapely.is_missing(links.shapes[trips]), places, shapely.centroid(links.shapes[trips]))
    table = {"id": _labels(links, ids[ends])[trips], "p_stuck": links.resolve("p_stuck", used=trips)[trips]}
    solid, breakers = ends[:, ~is_open & ~trips], pd.DataFrame({**table, "geometry": places})
    return Wiring(
        np.arange(rows.length), np.ones(rows.length), shapes, solid, ends[:, is_open], ends[:, trips], breakers
    )


def _labels(links: Rows, ends: Array) -> Array:
    if links.has_ids:
        return names_of(links)
    labels = pd.Series(ends[0] + "-" + ends[1], dtype=object)
    repeat = labels.groupby(labels).cumcount().to_numpy() + 1
    return np.where(repeat > 1, labels.to_numpy() + " (" + repeat.astype(str).astype(object) + ")", labels.to_numpy())

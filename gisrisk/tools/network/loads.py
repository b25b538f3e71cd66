"""Where in the wiring the customers and the sources are."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.nearest import within_reach
from gisrisk.inputs.id_lookup import NONE, positions
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.network.wiring import Wiring, names_of


class Connections(NamedTuple):
    """By piece of the wiring."""

    customers: Floats
    is_source: Mask
    stations: Ints
    """One piece for each source, though a point on a busbar feeds all that meet there."""
    has_customers: bool
    loads: Ints
    """The piece of each row of the layer loads, or ``NONE``."""


def connections(task: Task, wiring: Wiring) -> Connections:
    rows, count = task.layers["components"], len(wiring.owner)
    has_customers = rows.is_stated("customers").any() or "loads" in task.layers
    customers = np.nan_to_num(rows.resolve("customers"))[wiring.owner] * wiring.share
    is_source = (rows.resolve("is_source") == 1)[wiring.owner] & (wiring.share > 0)
    stations = np.flatnonzero(is_source)[np.unique(wiring.owner[is_source], return_index=True)[1]]

    if sources := task.layers.get("sources"):
        found = _pieces(task, wiring, sources)
        is_source[found["piece"]] = True
        stations = np.union1d(stations, found.drop_duplicates("row")["piece"])
        lost = ~np.isin(np.arange(sources.length), found["row"])
        sources.note(lost, tr("not on the network"))
        if lost.any():
            wiring.doubts.append(
                tr_count(
                    "{file}: no place on the network was found for {count:,} source, as for {ids}. "
                    "Correct the node, the component or the location.",
                    "{file}: no place on the network was found for {count:,} sources, as for {ids}. "
                    "Correct the node, the component or the location.",
                    int(lost.sum()),
                    file=sources.label,
                    ids=listing(names_of(sources)[lost], 3),
                )
            )

    at = np.zeros(0, dtype=int)
    if loads := task.layers.get("loads"):
        found = _pieces(task, wiring, loads).drop_duplicates("row")
        at = np.full(loads.length, NONE)
        at[found["row"]] = found["piece"]
        each, lost = loads.resolve("customers", default=1), at == NONE
        customers += np.bincount(at[~lost], each[~lost], count)
        loads.note(lost, tr("not on the network"))
        if each[lost].sum():
            wiring.doubts.append(
                tr(
                    "{file}: {lost:,.0f} of {total:,.0f} customers are left out, since no place on the network "
                    "was found for {ids}. Correct the node, the component or the location.",
                    file=loads.label,
                    lost=each[lost].sum(),
                    total=each.sum(),
                    ids=listing(names_of(loads)[lost & (each > 0)], 3),
                )
            )
    return Connections(customers, is_source, stations, bool(has_customers), at)


def _pieces(task: Task, wiring: Wiring, points: Rows) -> pd.DataFrame:
    """Each ``row`` with the ``piece`` that it names, or else with those near it, the nearest first."""
    rows, real = task.layers["components"], np.flatnonzero(wiring.share > 0)
    node, component = points.resolve("node"), points.resolve("component")
    by_node = pd.notna(node) & bool(wiring.nodes)
    by_id = pd.notna(component) & ~by_node

    at = np.full(points.length, NONE)
    numbers = positions(node[by_node], wiring.nodes)
    at[by_node] = np.where(numbers == NONE, NONE, numbers + len(wiring.owner) - len(wiring.nodes))
    first_piece = np.full(rows.length + 1, NONE)
    first_piece[wiring.owner[real[::-1]]] = real[::-1]
    at[by_id] = first_piece[positions(component[by_id], names_of(rows).tolist())]
    found = pd.DataFrame({"row": np.flatnonzero(at != NONE), "piece": at[at != NONE]})

    drawn = real[shapely.is_geometry(wiring.shapes[real])]
    if points.shapes is not None:
        rest = np.flatnonzero(~by_node & ~by_id & shapely.is_geometry(points.shapes))
        near = within_reach(points.shapes[rest], wiring.shapes[drawn], task.options["snap_m"])
        near = near.sort_values("away_m", kind="stable")
        found = pd.concat([found, pd.DataFrame({"row": rest[near["point"]], "piece": drawn[near["shape"]]})])
    if found.empty:
        raise InputError(
            tr(
                "No row of {file} has a place on {network}. Each needs a node that the components name, the id "
                "of a component, or a location within --snap-m of one. Name a column with "
                "--map {layer}.node=COLUMN or --map {layer}.component=COLUMN.",
                file=points.label,
                network=rows.label,
                layer=points.layer.name,
            )
        )
    return found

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
from gisrisk.tools.network.wiring import Wiring, ids_as_text


class Connections(NamedTuple):
    customers: Floats
    """How many are connected to each piece of the wiring."""
    is_source: Mask
    """Whether supply enters at each piece."""
    source_pieces: Ints
    """One piece for each source, though a point on a busbar feeds all that meet there."""
    has_customers: bool
    """Whether the user gave any number of customers."""
    load_pieces: Ints
    """The piece of each row of the layer loads, or ``NONE``."""


def connect_loads_and_sources(
    wiring: Wiring, components: Rows, sources: Rows | None, loads: Rows | None, snap_m: float
) -> Connections:
    """From the components' fields and the two layers. A point that has no place adds to the wiring's doubts."""
    has_customers = bool(components.is_stated("customers").any()) or loads is not None
    customers = np.nan_to_num(components.resolve("customers"))[wiring.component] * wiring.share
    is_source = (components.resolve("is_source") == 1)[wiring.component] & wiring.has_equipment
    _, first_of_each = np.unique(wiring.component[is_source], return_index=True)
    source_pieces = np.flatnonzero(is_source)[first_of_each]

    if sources:
        matches = _match_to_pieces(sources, wiring, components, snap_m)
        is_source[matches["piece"]] = True
        source_pieces = np.union1d(source_pieces, matches.drop_duplicates("row")["piece"])
        is_unplaced = ~np.isin(np.arange(sources.length), matches["row"])
        sources.note(is_unplaced, tr("not on the network"))
        if is_unplaced.any():
            wiring.doubts.append(
                tr_count(
                    "{file}: no place on the network was found for {count:,} source, as for {ids}. "
                    "Correct the node, the component or the location.",
                    "{file}: no place on the network was found for {count:,} sources, as for {ids}. "
                    "Correct the node, the component or the location.",
                    int(is_unplaced.sum()),
                    file=sources.label,
                    ids=listing(ids_as_text(sources)[is_unplaced], 3),
                )
            )

    load_pieces = np.full(loads.length if loads else 0, NONE)
    if loads:
        matches = _match_to_pieces(loads, wiring, components, snap_m).drop_duplicates("row")
        load_pieces[matches["row"]] = matches["piece"]
        load_customers = loads.resolve("customers", default=1)
        is_unplaced = load_pieces == NONE
        customers += np.bincount(load_pieces[~is_unplaced], load_customers[~is_unplaced], wiring.piece_count)
        loads.note(is_unplaced, tr("not on the network"))
        if load_customers[is_unplaced].sum():
            wiring.doubts.append(
                tr(
                    "{file}: {lost:,.0f} of {total:,.0f} customers are left out, since no place on the network "
                    "was found for {ids}. Correct the node, the component or the location.",
                    file=loads.label,
                    lost=load_customers[is_unplaced].sum(),
                    total=load_customers.sum(),
                    ids=listing(ids_as_text(loads)[is_unplaced & (load_customers > 0)], 3),
                )
            )
    return Connections(customers, is_source, source_pieces, has_customers, load_pieces)


def _match_to_pieces(points: Rows, wiring: Wiring, components: Rows, snap_m: float) -> pd.DataFrame:
    """Each ``row`` with the ``piece`` that it names, or else with those near it, the nearest first."""
    node = points.resolve("node")
    component = points.resolve("component")
    by_node = pd.notna(node) & bool(wiring.node_names)
    by_component = pd.notna(component) & ~by_node
    piece = np.full(points.length, NONE)

    node_number = positions(node[by_node], wiring.node_names)
    first_node_piece = wiring.piece_count - len(wiring.node_names)
    piece[by_node] = np.where(node_number == NONE, NONE, first_node_piece + node_number)

    equipment = np.flatnonzero(wiring.has_equipment)
    first_piece = np.full(components.length + 1, NONE)  # The last entry is for an id that is not found.
    first_piece[wiring.component[equipment[::-1]]] = equipment[::-1]
    piece[by_component] = first_piece[positions(component[by_component], ids_as_text(components).tolist())]
    matches = pd.DataFrame({"row": np.flatnonzero(piece != NONE), "piece": piece[piece != NONE]})

    if points.shapes is not None:
        by_place = np.flatnonzero(~by_node & ~by_component & shapely.is_geometry(points.shapes))
        drawn = equipment[shapely.is_geometry(wiring.shapes[equipment])]
        near = within_reach(points.shapes[by_place], wiring.shapes[drawn], snap_m).sort_values("away_m", kind="stable")
        matches = pd.concat([matches, pd.DataFrame({"row": by_place[near["point"]], "piece": drawn[near["shape"]]})])
    if matches.empty:
        raise InputError(
            tr(
                "No row of {file} has a place on {network}. Each needs a node that the components name, the id "
                "of a component, or a location within --snap-m of one. Name a column with "
                "--map {layer}.node=COLUMN or --map {layer}.component=COLUMN.",
                file=points.label,
                network=components.label,
                layer=points.layer.name,
            )
        )
    return matches

"""Group the pieces of the wiring into sectors. A sector is what stays connected when every breaker trips."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.tools.network.graphs import Graph, connected_groups
from gisrisk.tools.network.loads import Connections
from gisrisk.tools.network.wiring import Wiring


class Sectors(NamedTuple):
    of_piece: Ints
    """Each piece's sector, from 0. A piece beyond a breaker at the end of the network has -1."""
    at_breakers: Ints
    """The sectors on the two sides of each breaker, in two rows."""
    is_in_graph: Mask
    """For each breaker, whether it has a sector on both sides."""
    graph: Graph
    members: pd.DataFrame
    """A row for each ``component`` and each ``sector`` that it has a part in."""
    cost: Floats
    p_fault: Floats
    customers: Floats
    is_source: Mask


def find_sectors(wiring: Wiring, connections: Connections, cost: Floats, p_fault: Floats) -> Sectors:
    """``cost`` and ``p_fault`` are by component. Sectors are numbered in the order of their first components."""
    group = connected_groups(wiring.piece_count, wiring.solid_links)
    component = wiring.component[wiring.has_equipment]
    with_equipment = group[wiring.has_equipment][np.argsort(component, kind="stable")]
    # A junction between breakers holds nothing, but carries a fault from one to the next.
    between_breakers = np.flatnonzero(np.bincount(group[wiring.breaker_links].ravel()) > 1)
    with_customers = group[connections.customers > 0]
    sector_groups = pd.unique(np.r_[with_equipment, between_breakers, with_customers])
    of_piece = pd.Index(sector_groups).get_indexer(group)
    count = len(sector_groups)

    at_breakers = of_piece[wiring.breaker_links]
    is_in_graph = (at_breakers >= 0).all(axis=0)
    p_stuck = wiring.breakers["p_stuck"].to_numpy(dtype=float)

    sector = of_piece[wiring.has_equipment]
    share = wiring.share[wiring.has_equipment]
    with np.errstate(divide="ignore"):
        log_no_fault = np.bincount(sector, share * np.log1p(-p_fault[component]), count)
    in_sector = of_piece >= 0

    # A source with nothing but one breaker at it is in no sector. It feeds the one behind that breaker.
    is_outer_source = np.isin(group, group[connections.is_source]) & ~in_sector
    behind_outer_source = at_breakers[::-1][is_outer_source[wiring.breaker_links]]
    return Sectors(
        of_piece=of_piece,
        at_breakers=at_breakers,
        is_in_graph=is_in_graph,
        graph=Graph(count, at_breakers[:, is_in_graph], p_stuck[is_in_graph]),
        members=pd.DataFrame({"component": component, "sector": sector}).drop_duplicates(),
        cost=np.bincount(sector, share * cost[component], count).astype(float),
        p_fault=0.0 - np.expm1(log_no_fault),  # A bare minus would give -0.0.
        customers=np.bincount(of_piece[in_sector], connections.customers[in_sector], count).astype(float),
        is_source=np.isin(np.arange(count), np.r_[of_piece[connections.is_source], behind_outer_source]),
    )

"""The result layers of cascade-risk. In them the sectors are numbered from 1."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import GeometryType

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DISTINCT
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.geometry.globe import drawn_in
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network.graphs import colouring
from gisrisk.tools.network.risks import Risks
from gisrisk.tools.network.sectors import Sectors
from gisrisk.tools.network.wiring import Wiring, ids_as_text

_MULTIPART_BY_PREFERENCE = {
    GeometryType.LINESTRING: shapely.multilinestrings,
    GeometryType.POLYGON: shapely.multipolygons,
    GeometryType.POINT: shapely.multipoints,
}


def sector_ranking(risks: Risks, rank_by: str, preferences: Preferences) -> pd.DataFrame:
    """A row for each sector. The risk that does not rank them breaks ties."""
    if rank_by == "r_root":
        ranks = rank_and_class(risks.root, risks.total, preferences)
    else:
        ranks = rank_and_class(risks.total, risks.root, preferences)
    return pd.DataFrame(
        {
            "sector": np.arange(len(risks.root)) + 1,
            "r_root": risks.root,
            "r_total": risks.total,
            "r_external": risks.external,
            "err_root": risks.root_error,
            "err_total": risks.total_error,
            **ranks,
        }
    )


def customer_counts(customers: Floats) -> Array:
    """Whole numbers, unless a breaker has split a line's customers."""
    whole = np.round(customers)
    return whole.astype(np.int64) if np.allclose(customers, whole, rtol=0, atol=1e-6) else customers


def component_layer(ranking: pd.DataFrame, sectors: Sectors) -> pd.DataFrame:
    """Each component with the results of its sector, or of the worst of its sectors."""
    table = ranking.iloc[sectors.members["sector"]].set_axis(sectors.members["component"].to_numpy())
    worst_first = table.sort_values("rank", kind="stable")
    return worst_first[~worst_first.index.duplicated()].sort_index()


def load_layer(ranking: pd.DataFrame, sectors: Sectors, load_pieces: Ints) -> pd.DataFrame:
    """Each load that is in a sector, with that sector's results."""
    sector = np.where(load_pieces >= 0, sectors.of_piece[load_pieces], -1)
    rows = np.flatnonzero(sector >= 0)
    return ranking.iloc[sector[rows]].set_axis(rows)


def sector_layer(ranking: pd.DataFrame, sectors: Sectors, wiring: Wiring, components: Rows) -> pd.DataFrame:
    graph = sectors.graph
    members = sectors.members.groupby("sector")["component"]
    first_member = members.min()
    across_open_links = sectors.of_piece[wiring.open_links]
    neighbours = np.hstack([graph.ends, across_open_links[:, (across_open_links >= 0).all(axis=0)]])
    table = ranking.assign(
        first_id=pd.Series(ids_as_text(components)[first_member], first_member.index, dtype=object),
        components=members.size().reindex(ranking.index, fill_value=0),
        breakers=graph.degree[:-1],
        cost=sectors.cost,
        p_fault=sectors.p_fault,
        colour=colouring(graph.count, neighbours, len(DISTINCT)),
        geometry=_sector_shapes(wiring.shapes, sectors.of_piece, graph.count),
    )
    return on_map(table, components)


def _sector_shapes(piece_shapes: Array, sector_of_piece: Ints, count: int) -> Array:
    """A layer has one kind of geometry, so each sector is drawn by its lines, if the network has any."""
    parts, piece = shapely.get_parts(piece_shapes, return_index=True)
    sector = sector_of_piece[piece]
    shapes = np.full(count, None)
    for geometry_type, collect in _MULTIPART_BY_PREFERENCE.items():
        chosen = np.flatnonzero(shapely.get_type_id(parts) == geometry_type)
        if len(chosen):
            chosen = chosen[np.argsort(sector[chosen], kind="stable")]
            return collect(parts[chosen], indices=sector[chosen], out=shapes)
    return shapes


def breaker_layer(
    risks: Risks, sectors: Sectors, wiring: Wiring, components: Rows, preferences: Preferences
) -> pd.DataFrame:
    removed = np.zeros(len(wiring.breakers))
    removed[sectors.is_in_graph] = risks.removed
    is_outside = sectors.at_breakers < 0
    ids = np.r_[ids_as_text(components), [None]][wiring.component[_pieces_at_breakers(wiring)]]
    ids[is_outside] = None
    sector_a, sector_b = sectors.at_breakers
    note = np.full(len(removed), None)
    note[sector_a == sector_b] = tr("both sides are in one sector")
    note[~sectors.is_in_graph] = tr("at an end of the network")
    table = wiring.breakers.assign(
        from_id=ids[0],
        sector_a=pd.Series(sector_a + 1, dtype="Int64").mask(is_outside[0]),
        to_id=ids[1],
        sector_b=pd.Series(sector_b + 1, dtype="Int64").mask(is_outside[1]),
        **rank_and_class(removed, removed, preferences),
        r_removed=removed,
        note=note,
    )
    return on_map(table, components)


def _pieces_at_breakers(wiring: Wiring) -> Ints:
    """The pieces on both sides of each breaker. In place of a node or a stub stands a piece that is linked to it."""
    piece, neighbour = np.hstack([wiring.solid_links, wiring.solid_links[::-1]])
    is_replaced = ~wiring.has_equipment[piece] & (piece != neighbour) & (wiring.component[neighbour] >= 0)
    stand_in = np.arange(wiring.piece_count)
    stand_in[piece[is_replaced]] = neighbour[is_replaced]
    return stand_in[wiring.breaker_links]


def accident_table(largest: pd.DataFrame, sectors: Sectors, wiring: Wiring) -> pd.DataFrame:
    breaker_ids = wiring.breakers["id"].to_numpy()[sectors.is_in_graph]
    stuck = ["; ".join(breaker_ids[breakers]) or None for breakers in largest["stuck"]]
    lost = ["; ".join(str(sector + 1) for sector in reached) for reached in largest["lost"]]
    return largest.assign(
        rank=np.arange(len(largest)) + 1,
        root=largest["root"] + 1,
        stuck=pd.Series(stuck, dtype=object),
        lost=pd.Series(lost, dtype=object),
    )


def on_map(table: pd.DataFrame, components: Rows) -> pd.DataFrame:
    """A table whose column geometry is in WGS 84, as a layer in the components' CRS; or as a table, if they are one."""
    attributes = table.drop(columns="geometry")
    if components.shapes is None:
        return attributes
    shapes = drawn_in(table["geometry"].to_numpy(dtype=object), components.crs)
    return gpd.GeoDataFrame(attributes, geometry=shapes, crs=components.crs)

"""Signs that the wiring is not the network as it is run. Each is a warning, and the result is then not called exact."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network import fixes
from gisrisk.tools.network.graphs import connected_groups
from gisrisk.tools.network.loads import Connections
from gisrisk.tools.network.sectors import Sectors
from gisrisk.tools.network.supply import Supply
from gisrisk.tools.network.wiring import Wiring, ids_as_text, shapes_or_none

_MOST_STATES = 6  # A column with more different values does not hold a switch's state.
_STATE_HEADER = re.compile(r"(?:^|_)(?:state|status|estado|situacao|position|posicao|ope)(?:_|$)|open|normal|abert")
_OPEN_AND_CLOSED = (("a", "f"), ("o", "c"), ("na", "nf"), ("no", "nc"), ("na", "nc"), ("off", "on"))
_STATE_WORD = re.compile(r"open|closed|abert[oa]|fechad[oa]|abiert[oa]|cerrad[oa]")


def wiring_doubts(wiring: Wiring, connections: Connections, links: Rows | None, breakers: Rows | None) -> Iterator[str]:
    yield from wiring.doubts
    switches = links or breakers
    has_state = switches is not None and (switches.is_stated("open") | switches.is_stated("closed")).any()
    if switches and not has_state:
        columns = _state_columns(switches)
        if columns:
            yield tr(
                '{file}: every switch was taken as closed, but "{column}" may tell which are open. If so, '
                'give --map "{layer}.open={column}", and say what its codes mean under [codes."{column}"] in the '
                "settings. For a BDGD, give --preset bdgd.",
                file=switches.label,
                column=columns[0],
                layer=switches.layer.name,
            )
    if wiring.node_names and not switches:
        parts = connected_groups(wiring.piece_count, wiring.solid_links).max() + 1
        if parts > 1:
            yield tr(
                "By its nodes the network falls into {count:,} separate parts, and no switches are given. If they "
                "stand between those nodes, give them with --breakers. For a BDGD, give --preset bdgd.",
                count=parts,
            )
    # A table of links with their states is how a network that really is meshed is written.
    if wiring.open_links.size or (links and has_state):
        return
    loops = _count_loops(wiring)
    if loops:
        yield tr_count(
            "The network has {count:,} loop and no open switch. A distribution feeder is nearly always "
            "run with its loops open. If yours is, give those switches too, with the field open.",
            "The network has {count:,} loops and no open switch. A distribution feeder is nearly always "
            "run with its loops open. If yours is, give those switches too, with the field open.",
            loops,
        )
    elif _joins_sources(wiring, connections):
        yield tr(
            "Several sources feed one part of the network, and no switch is open. If the ties between your feeders "
            "are open, give those switches too, with the field open."
        )


def _state_columns(switches: Rows) -> list[str]:
    """The unused columns that look like a switch's state: first by their values, and then by their names."""
    by_values = []
    by_name = []
    for name in switches.other_columns:
        column = switches.own(name)
        values = [] if column is None else column.dropna().astype(str).unique()
        if not 0 < len(values) <= _MOST_STATES:
            continue
        words = {plain(word) for word in written(values)}
        if any(set(pair) <= words for pair in _OPEN_AND_CLOSED) or any(map(_STATE_WORD.search, words)):
            by_values.append(name)
        elif len(words) > 1 and _STATE_HEADER.search(plain(name)):
            by_name.append(name)
    return by_values + by_name


def _count_loops(wiring: Wiring) -> int:
    """The number of independent loops: links, less pieces, plus separate parts."""
    # The parts of a multipart row are linked twice over, so they count as one piece.
    pieces = np.arange(wiring.piece_count)
    is_merged = wiring.has_equipment & ~np.isin(wiring.component, wiring.component[wiring.breaker_links])
    first_of_row = pd.Series(pieces).groupby(np.where(is_merged, wiring.component, -1)).transform("first")
    merged = np.where(is_merged, first_of_row, pieces)

    links = merged[np.hstack([wiring.solid_links, wiring.breaker_links])]
    links = np.unique(np.sort(links, axis=0), axis=1)
    links = links[:, links[0] != links[1]]
    parts = connected_groups(wiring.piece_count, links).max() + 1
    return int(links.shape[1] - wiring.piece_count + parts)


def _joins_sources(wiring: Wiring, connections: Connections) -> bool:
    """Whether two sources have only closed switches between them."""
    part = connected_groups(wiring.piece_count, np.hstack([wiring.solid_links, wiring.breaker_links]))
    return bool(np.bincount(part[connections.source_pieces], minlength=1).max() > 1)


def unfed_parts(components: Rows, sectors: Sectors, supply: Supply | None) -> tuple[pd.DataFrame, list[str]]:
    """Where sources are known: a place to check in each separate part that has none, and a doubt if there are any."""
    is_unfed = ~supply.is_fed if supply else np.zeros(sectors.graph.count, dtype=bool)
    matters = sectors.cost + sectors.p_fault + sectors.customers > 0
    members = sectors.members[(is_unfed & matters)[sectors.members["sector"]]]
    components.note(np.isin(np.arange(components.length), members["component"]), tr("no source feeds it"))
    first_rows = members["component"].groupby(sectors.graph.island[members["sector"]]).min().to_numpy(dtype=np.int64)
    ids = ids_as_text(components)[first_rows]
    places = fixes.table(fixes.NO_SOURCE, ids, shapely.point_on_surface(shapes_or_none(components)[first_rows]))
    customers = sectors.customers[is_unfed].sum()
    if not len(ids) and not customers:
        return places, []

    names = ids.tolist() or [tr("sector {number}", number=sector + 1) for sector in np.flatnonzero(is_unfed)]
    doubt = tr_count(
        "No source feeds {count:,} separate part of the network, as at {ids}. Their customers "
        "({customers:,.0f}) count only when their own sector trips, and add to no other. Is a source or a "
        "connection missing, or a closed switch given as open?",
        "No source feeds {count:,} separate parts of the network, as at {ids}. Their customers "
        "({customers:,.0f}) count only when their own sector trips, and add to no other. Is a source or a "
        "connection missing, or a closed switch given as open?",
        max(len(ids), 1),
        ids=listing(names, 3),
        customers=customers,
    )
    return places, [doubt]

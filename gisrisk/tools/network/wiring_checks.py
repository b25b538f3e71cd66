"""Signs that the wiring is not the network as it is run. Each is a warning, and the result is then not called exact."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Ints
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.network.graphs import groups
from gisrisk.tools.network.loads import Connections
from gisrisk.tools.network.wiring import Wiring

_STATE_HEADER = re.compile(r"(?:^|_)(?:state|status|estado|situacao|position|posicao|ope)(?:_|$)|open|normal|abert")
_OPEN_AND_CLOSED = (("a", "f"), ("o", "c"), ("na", "nf"), ("no", "nc"), ("na", "nc"), ("off", "on"))
_STATE_WORD = re.compile(r"open|closed|abert[oa]|fechad[oa]|abiert[oa]|cerrad[oa]")


def doubts_of(task: Task, wiring: Wiring, connected: Connections) -> Iterator[str]:
    yield from wiring.doubts
    switches = task.layers.get("links") or task.layers.get("breakers")
    has_state = switches is not None and (switches.is_stated("open") | switches.is_stated("closed")).any()
    if switches is not None and not has_state and (columns := _state_columns(switches)):
        yield tr(
            '{file}: every switch was taken as closed, but "{column}" may tell which are open. If so, '
            'give --map "{layer}.open={column}", and say what its codes mean under [codes."{column}"] in the '
            "settings. For a BDGD, give --preset bdgd.",
            file=switches.label,
            column=columns[0],
            layer=switches.layer.name,
        )
    if wiring.nodes and switches is None and (parts := groups(len(wiring.owner), wiring.solid).max() + 1) > 1:
        yield tr(
            "By its nodes the network falls into {count:,} separate parts, and no switches are given. If they stand "
            "between those nodes, give them with --breakers. For a BDGD, give --preset bdgd.",
            count=parts,
        )
    # A table of links with their states is how a network that really is meshed is written.
    if not wiring.opened.size and not (has_state and "links" in task.layers):
        if loops := _loops(wiring):
            yield tr_count(
                "The network has {count:,} loop and no open switch. A distribution feeder is nearly always "
                "run with its loops open. If yours is, give those switches too, with the field open.",
                "The network has {count:,} loops and no open switch. A distribution feeder is nearly always "
                "run with its loops open. If yours is, give those switches too, with the field open.",
                loops,
            )
        elif _joins_sources(wiring, connected):
            yield tr(
                "Several sources feed one part of the network, and no switch is open. If the ties between your feeders "
                "are open, give those switches too, with the field open."
            )


def _state_columns(rows: Rows) -> list[str]:
    """Those that feed no field, and whose values, or else whose names, are those of a switch's state."""
    by_values, by_name = [], []
    for name in rows.other_columns:
        column = rows.own(name)
        different = [] if column is None else column.dropna().astype(str).unique()
        if not 0 < len(different) <= 6:
            continue
        words = {plain(word) for word in written(different)}
        if any(set(pair) <= words for pair in _OPEN_AND_CLOSED) or any(map(_STATE_WORD.search, words)):
            by_values.append(name)
        elif len(words) > 1 and _STATE_HEADER.search(plain(name)):
            by_name.append(name)
    return by_values + by_name


def _closed_edges(wiring: Wiring) -> Ints:
    """Between pieces. The parts of a multipart row are tied twice over, so they count as one."""
    pieces = np.arange(len(wiring.owner))
    is_part = (wiring.share > 0) & ~np.isin(wiring.owner, wiring.owner[wiring.ends])
    one = np.where(is_part, pd.Series(pieces).groupby(np.where(is_part, wiring.owner, -1)).transform("first"), pieces)
    edges = np.unique(np.sort(one[np.hstack([wiring.solid, wiring.ends])], axis=0), axis=1)
    return edges[:, edges[0] != edges[1]]


def _loops(wiring: Wiring) -> int:
    edges, count = _closed_edges(wiring), len(wiring.owner)
    return int(edges.shape[1] - count + groups(count, edges).max() + 1)


def _joins_sources(wiring: Wiring, connected: Connections) -> bool:
    """Sources that are apart, with only closed switches between them."""
    group = groups(len(wiring.owner), np.hstack([wiring.solid, wiring.ends]))
    return bool(np.bincount(group[connected.stations], minlength=1).max() > 1)


def without_source(first_ids: list[str], parts: int, customers: float) -> str:
    return tr_count(
        "No source feeds {count:,} separate part of the network, as at {ids}. Their customers "
        "({customers:,.0f}) count only when their own sector trips, and add to no other. Is a source or a "
        "connection missing, or a closed switch given as open?",
        "No source feeds {count:,} separate parts of the network, as at {ids}. Their customers "
        "({customers:,.0f}) count only when their own sector trips, and add to no other. Is a source or a "
        "connection missing, or a closed switch given as open?",
        parts,
        ids=listing(first_ids, 3),
        customers=customers,
    )

"""An outage log, tied to the lines: which line each outage is on, and where on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Ints
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.rows import Rows
from gisrisk.tools.lightning.lines import Network


@dataclass(frozen=True)
class Log:
    rows: Rows
    time: Array
    line: Ints
    """A position among the network's lines, or ``NONE``."""
    sector: Ints
    """A position among its sectors, where the log tells."""


def log_from(rows: Rows, network: Network) -> Log:
    ids, named = written(network.ids), rows.stated("line")
    if len(ids) > 1 and pd.isna(named).all():
        raise InputError(
            tr(
                "{file} does not tell each outage's line. Name that column with --map outages.line=COLUMN.",
                file=rows.label,
            )
        )
    named = rows.resolve("line", default=ids[0] if len(ids) == 1 else None)
    line = positions(named, ids)
    for at in np.flatnonzero(line == NONE).tolist():
        if named[at] is None:
            fault = tr("names no line.")
        else:
            fault = tr('is on "{line}", which is not among the lines scored.', line=named[at])
        cure = tr("Give it an id from {file}, such as {ids}.", file=network.rows.label, ids=listing(ids, 3))
        rows.rejected[at] = f"{fault} {cure}"
    return Log(rows, rows.columns["time"], line, _sectors(rows, network, line))


def _sectors(rows: Rows, network: Network, line: Ints) -> Ints:
    names, along_km = rows.stated("sector"), rows.stated("along_km")
    is_told = (line != NONE) & (pd.notna(names) | pd.notna(along_km))
    sector = np.full(rows.length, NONE)
    for at in np.flatnonzero(is_told):
        own = network.lines[line[at]]
        found = 0 if len(own.names) == 1 else int(positions(names[[at]], own.names)[0])
        if found == NONE and pd.notna(along_km[at]):
            found = NONE if (located := own.sector_at(1000 * along_km[at])) is None else located
        sector[at] = NONE if found == NONE else np.searchsorted(network.line_of, line[at]) + found
    rows.note(
        is_told & (sector == NONE), tr("its sector or distance names no one place on the line: placed by the strokes")
    )
    return sector

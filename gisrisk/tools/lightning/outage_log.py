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
from gisrisk.tools.lightning.periods import Moment
from gisrisk.tools.lightning.sectors import Line


@dataclass(frozen=True)
class OutageOptions:
    """The options of these names."""

    log_start: Moment
    log_end: Moment
    window_s: float
    clock_s: float | None
    place_by: str


@dataclass(frozen=True)
class OutageLog:
    rows: Rows
    time: Array
    line: Ints
    """A position among the network's lines, or ``NONE``."""
    sector: Ints
    """A position among the network's sectors, or ``NONE`` where the log does not tell."""


def log_from(rows: Rows, network: Network) -> OutageLog:
    line_ids = written(network.ids)
    if len(line_ids) > 1 and not rows.is_stated("line").any():
        raise InputError(
            tr(
                "{file} does not tell each outage's line. Name that column with --map outages.line=COLUMN.",
                file=rows.label,
            )
        )
    named_ids = rows.resolve("line", default=line_ids[0] if len(line_ids) == 1 else None)
    line = positions(named_ids, line_ids)
    cure = tr("Give it an id from {file}, such as {ids}.", file=network.rows.label, ids=listing(line_ids, 3))
    for outage in np.flatnonzero(line == NONE).tolist():
        if named_ids[outage] is None:
            fault = tr("names no line.")
        else:
            fault = tr('is on "{line}", which is not among the lines scored.', line=named_ids[outage])
        rows.rejected[outage] = f"{fault} {cure}"
    return OutageLog(rows, rows.columns["time"], line, _stated_sectors(rows, network, line))


def _stated_sectors(rows: Rows, network: Network, line: Ints) -> Ints:
    names = rows.stated("sector")
    along_km = rows.stated("along_km")
    is_stated = (line != NONE) & (pd.notna(names) | pd.notna(along_km))
    first_sector = np.searchsorted(network.line_of_sector, line)
    sector = np.full(rows.length, NONE)
    for outage in np.flatnonzero(is_stated):
        within_line = _sector_of(network.lines[line[outage]], names[outage], along_km[outage])
        if within_line is not None:
            sector[outage] = first_sector[outage] + within_line
    rows.note(
        is_stated & (sector == NONE), tr("its sector or distance names no one place on the line: placed by the strokes")
    )
    return sector


def _sector_of(line: Line, name: str | None, along_km: float) -> int | None:
    """By its name, or else by its distance along the line."""
    if len(line.sector_names) == 1:
        return 0
    named = int(positions(np.array([name], dtype=object), line.sector_names)[0])
    if named != NONE:
        return named
    return None if np.isnan(along_km) else line.sector_at(1000 * along_km)

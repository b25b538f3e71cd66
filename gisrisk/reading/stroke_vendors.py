"""The files of lightning detection networks that have no header, known by their content."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.parsing.times import from_parts
from gisrisk.reading.dataset import Dataset

_CLOCK = "year month day hour minute second nano"  # not translated
_WAVE = "azimuth major_km minor_km - rise_us decay_us rate_kaus cloud - - -"  # not translated
_UALF = f"{_CLOCK} lat lon peak_ka - - - {_WAVE}"  # not translated
_DATED = r"(?:19|20|21)\d\d(?:\s+\d{1,2}){5}\s+\d{1,9}\s"


@dataclass(frozen=True)
class Layout:
    """A format with no header. Times are UTC and places WGS 84."""

    name: str
    start: str
    """What a line begins with."""
    fields: str
    """In order; - for one that is not used."""

    def cells(self, line: str) -> list[str]:
        if self.name == "NLDN":
            line = re.sub(r"kA|[/:,]", " ", line)
        return line.split()


LAYOUTS = (  # not translated
    Layout("UALF", rf"\s*\d\s+{_DATED}", f"- {_UALF}"),
    Layout("UALF", rf"\s*{_DATED}", _UALF),
    Layout("UALF 2", rf"\s*\S+\s+\S+\s+{_DATED}", f"- - {_CLOCK} lat lon - - peak_ka - - - - - {_WAVE}"),
    Layout(
        "NLDN",
        r"\s*\d\d?/\d\d?/\d\d(\d\d)?[\s,]+\d\d?:.*kA",
        "month day year hour minute seconds lat lon peak_ka - major_km minor_km - azimuth - - kind",
    ),
)


def layout_of(lines: Sequence[str]) -> Layout | None:
    """A line that only begins like a record still tells the format, if it is all that a live file has so far."""
    begun = [(layout, line) for line in lines for layout in LAYOUTS if re.match(layout.start, line)]
    whole = [layout for layout, line in begun if len(layout.cells(line)) == len(layout.fields.split())]
    return whole[0] if whole else begun[0][0] if begun and len(lines) == 1 else None


def read_records(layout: Layout, lines: list[tuple[int, str]], label: str) -> tuple[Dataset, list[str]]:
    """Numbered lines as a table, and what is wrong with those that are no record."""
    names = layout.fields.split()
    rows = [(number, layout.cells(line)) for number, line in lines]
    faults = [
        tr(
            "{file}: line {number} has {cells} fields, and a {layout} record has {expected}. "
            "If it is the last, the file was cut short: get it again.",
            file=label,
            number=number,
            cells=len(cells),
            layout=layout.name,
            expected=len(names),
        )
        for number, cells in rows
        if len(cells) != len(names)
    ]
    rows = [(number, cells) for number, cells in rows if len(cells) == len(names)]
    table = pd.DataFrame([cells for _, cells in rows], columns=names, dtype=object).drop(columns="-")
    if layout.name == "NLDN":
        whole = table.pop("seconds").str.extract(r"^(\d*)\.?(\d*)$")
        table["second"], table["nano"] = whole[0], whole[1].str[:9].str.ljust(9, "0")
        table["cloud"] = table.pop("kind").replace({"G": "0", "C": "1"})
    year, *rest = (pd.to_numeric(table.pop(name), errors="coerce").to_numpy(dtype=float) for name in _CLOCK.split())
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    table["time"] = pd.DatetimeIndex(from_parts(year, *rest)).tz_localize("UTC")
    numbered = np.array([number for number, _ in rows], dtype=int)
    return Dataset(label, table, first_rows=numbered, decimal="point"), faults

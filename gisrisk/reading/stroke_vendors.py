"""The files of lightning detection networks that have no header, known by their content."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.parsing import arrow_text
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
    """The names of a record's cells in order, with - for one that is not used."""

    def spaced(self, text: str) -> str:
        """The text with nothing but white space between its cells."""
        if self.name == "NLDN":
            for separator in ("kA", "/", ":", ","):
                text = text.replace(separator, " ")
        return text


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
    """The layout of a file that starts with these lines, if it has one."""
    matches = [(layout, line) for line in lines for layout in LAYOUTS if re.match(layout.start, line)]
    for layout, line in matches:
        if len(layout.spaced(line).split()) == len(layout.fields.split()):
            return layout
    # A file that is still being written may have only the start of its first record.
    return matches[0][0] if matches and len(lines) == 1 else None


def read_records(
    layout: Layout, text: str, line_count: int, lines_before: int, label: str
) -> tuple[Dataset, list[str]]:
    """Read some lines of a file as a table, and say what is wrong with any that are no record."""
    table = arrow_text.words_of(layout.spaced(text), layout.fields.split())
    if table is not None and len(table) == line_count:
        line_numbers: Ints = lines_before + np.arange(1, line_count + 1)
        faults: list[str] = []
    else:
        table, line_numbers, faults = _read_line_by_line(layout, text, lines_before, label)

    if layout.name == "NLDN":
        table["second"], table["nano"] = _seconds_and_nanoseconds(table.pop("seconds"))
        table["cloud"] = table.pop("kind").replace({"G": "0", "C": "1"})
    year, *other_parts = (_numbers(table.pop(name)) for name in _CLOCK.split())
    century = np.where(year < 70, 2000, 1900)
    year = np.where(year < 100, century + year, year)
    table["time"] = pd.DatetimeIndex(from_parts(year, *other_parts)).tz_localize("UTC")
    return Dataset(label, table, first_rows=line_numbers, decimal="point"), faults


def _read_line_by_line(
    layout: Layout, text: str, lines_before: int, label: str
) -> tuple[pd.DataFrame, Ints, list[str]]:
    """The records, their line numbers, and a message for each other line that is not blank."""
    names = layout.fields.split()
    records, line_numbers, faults = [], [], []
    for number, line in enumerate(io.StringIO(text, newline=""), start=lines_before + 1):
        cells = layout.spaced(line).split()
        if len(cells) == len(names):
            records.append(cells)
            line_numbers.append(number)
        elif line.strip():
            faults.append(
                tr(
                    "{file}: line {number} has {cells} fields, and a {layout} record has {expected}. "
                    "If it is the last, the file was cut short: get it again.",
                    file=label,
                    number=number,
                    cells=len(cells),
                    layout=layout.name,
                    expected=len(names),
                )
            )
    table = pd.DataFrame(records, columns=names, dtype=object).drop(columns="-")
    return table, np.array(line_numbers, dtype=np.int64), faults


def _numbers(column: pd.Series) -> Floats:
    """NaN for a cell that is no number."""
    amounts = arrow_text.cast(column, "float64")
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan) if amounts is None else amounts


def _seconds_and_nanoseconds(column: pd.Series) -> tuple[Floats, Floats]:
    """Split seconds that have decimals. Digits beyond the ninth are cut off."""
    if column.str.fullmatch(r"[0-9]{1,2}(?:\.[0-9]{1,9})?").all():
        return np.divmod(np.round(_numbers(column) * 1e9), 1e9)  # A float holds these eleven digits.
    parts = column.astype(object).str.extract(r"^(\d*)\.?(\d*)$")
    return _numbers(parts[0]), _numbers(parts[1].str[:9].str.ljust(9, "0"))

"""A dataset's times, and those of options, in UTC."""

import datetime as dt
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisrisk.binding.column_matching import match_columns
from gisrisk.binding.row_problems import Problems, shortened
from gisrisk.catalog import Layer, Option
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, translatable
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import dates
from gisrisk.parsing.columns import as_strings, as_text, map_cells
from gisrisk.parsing.times import Times, TimeSettings, parse_times, to_utc
from gisrisk.reading.dataset import Cells, Dataset

_EXAMPLE = "2020-01-15 18:00:00"
_CLOCKS_CHANGED = translatable(
    "the clocks changed then, so in {zone} it is no time or two. Add its offset, as in 00:30-03:00."
)


def bind_time(
    dataset: Dataset,
    layer: Layer,
    mapping: Mapping[str, str],
    clock: TimeSettings,
    problems: Problems,
    feedback: Feedback,
) -> tuple[Array, list[Cells]] | None:
    """Read the field time in UTC, from one column or from a date and a clock, and return it with those columns."""
    columns = [
        cells for name in ("time", "date") for cells in match_columns(dataset, layer.field(name), mapping, feedback)
    ]
    if not columns:
        return None
    cells = columns[0]
    label = cells.source.label
    exact = dataset.find(f"{cells.name}_iso")  # Our own results have one where the format cuts times to milliseconds.
    days = columns[1] if len(columns) > 1 else None
    written, times = _read_times(exact or cells, days, clock.order)
    clock.order = times.order  # What one chunk of a file has proved holds for the next.

    def describe(index: int) -> str:
        return tr(
            '{file}: "{column}" is "{written}" in {row}',
            file=label,
            column=cells.name,
            written=shortened(str(written[index])),
            row=problems.row_label(index, cells),
        )

    if times.ambiguous.any():
        raise InputError(
            tr(
                "{cell}, where the day or the month may come first, and the other dates do not settle it. "
                "Give --date-order dmy or --date-order mdy.",
                cell=describe(int(times.ambiguous.argmax())),
            )
        )
    values = times.values.copy()
    if cells.values.dtype.kind != "M" and dates.is_day_number(as_text(written.iloc[0])):
        feedback.remark(
            tr(
                '{file}: "{column}" was read as Excel\'s day numbers, in which 43831 is 1 January 2020.',
                file=label,
                column=cells.name,
            )
        )
    problems.add(
        np.isnat(values) & written.notna().to_numpy(),
        lambda index: tr(
            "{cell}; expected a date and time, such as {example}.", cell=describe(index), example=_EXAMPLE
        ),
    )
    local: Mask = ~times.zoned & ~np.isnat(values)
    if local.any() and "utc" not in plain(cells.header).split("_"):
        if clock.zone is not None:
            values[local] = to_utc(values[local], clock.zone)
            problems.add(
                local & np.isnat(values), lambda index: f"{describe(index)}; {tr(_CLOCKS_CHANGED, zone=clock.zone)}"
            )
        elif clock.may_be_utc:
            feedback.warn(
                tr(
                    "The times of the {layer} state no zone, and were taken as UTC. {flag} names another.",
                    layer=layer.name,
                    flag=clock.flag,
                )
            )
        else:
            raise InputError(
                tr(
                    "{cell}, with no time zone. Give {flag} with the zone of that clock, such as America/Sao_Paulo or "
                    "UTC.",
                    cell=describe(int(local.argmax())),
                    flag=clock.flag,
                )
            )
    return values, columns


def _read_times(cells: Cells, days: Cells | None, order: str) -> tuple[pd.Series, Times]:
    """Return each time as a message should show it, and as it was parsed."""
    column = cells.values
    if column.dtype.kind == "M":
        zoned = column.dt.tz is not None
        naive = column.dt.tz_convert("UTC").dt.tz_localize(None) if zoned else column
        values = naive.where(naive.dt.year.between(1950, 2200)).to_numpy(dtype="datetime64[ns]")
        return column, Times(values, np.full(len(column), zoned), np.zeros(len(column), dtype=bool), order)
    written = as_strings(column)
    if days is not None:
        written = _with_days(written, days)
    return written, parse_times(written, order)


def _with_days(times: pd.Series, days: Cells) -> pd.Series:
    """Put each row's day before its clock. A cell that has a date of its own stays as it is."""
    day_texts = pd.Series(map_cells(days.values, _day_alone, ""), dtype="string")
    is_fraction = times.str.fullmatch(r"0([.,]\d{1,30})?", na=False)
    if is_fraction.any():
        times = times.mask(is_fraction, times[is_fraction].map(_as_clock))
    is_clock = times.str.match(r"\d{1,2}[:h]\d\d|\d{1,6}([.,]\d+)?$", na=False)
    # Beside a date, six digits are a clock. Fewer could be several things, so a question mark makes them invalid.
    is_unclear = times.str.match(r"\d{1,5}([.,]|$)")
    clocks = times.mask(is_unclear, "?" + times)
    return times.mask(is_clock, day_texts + " " + clocks)


def _day_alone(cell: object) -> str:
    text = re.sub(r"[T ]00:00(:00)?$", "", as_text(cell).strip())
    moment = dates.read(text) if dates.is_day_number(text) else None
    return moment.day.isoformat() if moment else text


def _as_clock(fraction: str) -> str:
    """Excel keeps a time of day as a part of 1."""
    moment = dates.Moment(dt.date.min, dates.part_of_day_ns(fraction[2:] or "0"))
    return moment.as_datetime().time().isoformat()


def parse_time_option(option: Option, text: str, clock: TimeSettings, feedback: Feedback) -> np.datetime64:
    """Parse an option's time to UTC. A date alone is the start of that day, or for an end its last instant."""
    is_day = bool(re.fullmatch(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}", text.strip()))
    is_end = is_day and option.name.endswith("end")
    in_full = text
    if is_day:
        in_full = text.strip() + (" 23:59:59.999999999" if is_end else " 00:00")
    times = parse_times(pd.Series([in_full]), clock.order)
    value = times.values[0]
    if np.isnat(value) or times.ambiguous[0]:
        raise InputError(
            tr(
                '{flag} is "{text}"; expected a date or a time with the year first, such as {example}.',
                flag=option.flag,
                text=text,
                example=_EXAMPLE,
            )
        )
    if times.zoned[0]:
        return value
    if clock.zone is None:
        feedback.warn(
            tr(
                "{flag} states no zone, and was taken as UTC. {other_flag} names another.",
                flag=option.flag,
                other_flag=clock.flag,
            )
        )
    zone = clock.zone or dt.UTC
    if is_day:
        edge = pd.Timestamp(value).tz_localize(zone, ambiguous=not is_end, nonexistent="shift_forward")
        return edge.tz_convert("UTC").tz_localize(None).as_unit("ns").to_datetime64()
    value = to_utc(times.values, zone)[0]
    if np.isnat(value):
        raise InputError(
            tr('{flag} is "{text}"; {reason}', flag=option.flag, text=text, reason=tr(_CLOCKS_CHANGED, zone=zone))
        )
    return value

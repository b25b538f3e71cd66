"""Earth Networks' feeds, reports and archives, known by their columns.

Names, units and types are as the vendor's own library has them (EniPy, lxTools.py, 2017).
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.column_names import find, plain
from gisrisk.catalog.language import tr, translatable
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import arrow_text, number_columns, numbers
from gisrisk.parsing.columns import as_text, distinct, map_cells
from gisrisk.reading.dataset import Dataset

_GROUND, _CLOUD, _KEEP_ALIVE, _WWLLN = 0, 1, 9, 40
_TYPE = ("type", "stroke_type")
_TIME = ("timestamp", "lightning_time_string", "time")
_CURRENT = ("peakcurrent", "amplitude")
_OWN_COLUMNS = ("icheight", "eemajor", "errorellipse", "errorellipse.maj", "stroke_solution")
"""Other networks have a type, a time and a current too, in kA. They have none of these."""
_REPORTS = (("type", "timestamp", "peakcurrent"), ("type", "timestamp", "amplitude", "height", "numbersensors"))
_PULSES = ("portions", "pulses", "Pulses")
_LEAST_MEDIAN_M = 50  # No network places strokes better than this many metres, or worse than this many km.
_LEAST_AMPERES = 1000  # Of a stroke to the ground.
_SKIPPED_KEEP_ALIVE = translatable("The keep-alive messages of the feed (type 9) are no strokes, and were skipped.")
_READ_AS_PULSES = translatable("Each flash was read as its pulses, and rows are numbered by pulse.")
_ELLIPSE_KEYS = ("maj", "min", "b")
_NO_VERSION = r'"v"[ \t\r\n]*:[ \t\r\n]*null'  # With \s, pandas would search each cell in Python.


class _Ellipse(NamedTuple):
    major: str
    minor: str
    bearing: str
    unit: str | None
    """None where the vendor does not say."""


_ELLIPSES = (
    _Ellipse("eeMajor", "eeMinor", "eeBearing", "m"),
    _Ellipse("errorEllipse.maj", "errorEllipse.min", "errorEllipse.b", "km"),
    _Ellipse("maj", "min", "b", "km"),
    _Ellipse("majoraxis", "minoraxis", "bearing", None),
    _Ellipse("major", "minor", "bearing", None),
)


def pulses_in(records: Iterable[dict[str, Any]], feedback: Feedback) -> Iterator[dict[str, Any]]:
    """JSON records, with each flash of Earth Networks replaced by its pulses. Those of others pass unchanged."""
    for record in records:
        if _is_keep_alive(record):
            feedback.remark(tr(_SKIPPED_KEEP_ALIVE))
            continue
        pulses = next((record[key] for key in _PULSES if key in record), None)
        if "cgMultiplicity" in record and pulses and _is_list_of_records(pulses):
            feedback.remark(tr(_READ_AS_PULSES))
            yield from map(_with_flat_ellipse, pulses)
        else:
            yield _with_flat_ellipse(record)


def pulses_in_table(table: Any, feedback: Feedback) -> Any:
    """As ``pulses_in``, for an Arrow table. Flashes stay as they are unless every one has pulses."""
    import pyarrow as pa

    table = _without_keep_alives(table, feedback)
    key = next((key for key in _PULSES if key in table.column_names), None)
    if key and "cgMultiplicity" in table.column_names and table["cgMultiplicity"].null_count == 0:
        lists = table[key].combine_chunks()
        if pa.types.is_list(lists.type) and pa.types.is_struct(lists.type.value_type):
            pulses = lists.flatten()
            if np.all(lists.value_lengths().to_numpy(zero_copy_only=False) > 0) and pulses.null_count == 0:
                feedback.remark(tr(_READ_AS_PULSES))
                table = pa.Table.from_batches([pa.RecordBatch.from_struct_array(pulses)])

    ellipse_type = table["errorEllipse"].type if "errorEllipse" in table.column_names else None
    if ellipse_type is not None and (pa.types.is_struct(ellipse_type) or pa.types.is_null(ellipse_type)):
        ellipses = table.select(["errorEllipse"]).flatten()
        table = table.set_column(table.column_names.index("errorEllipse"), "errorEllipse", pa.nulls(len(table)))
        for key in _ELLIPSE_KEYS:
            name = f"errorEllipse.{key}"
            table = table.append_column(key, ellipses[name] if name in ellipses.column_names else pa.nulls(len(table)))
    return table


def _without_keep_alives(table: Any, feedback: Feedback) -> Any:
    """An Arrow table without those messages, and without any column that only they fill."""
    types = table["type"].to_numpy() if "type" in table.column_names else np.zeros(0)
    suspects = np.flatnonzero(types == _KEEP_ALIVE)
    skipped = suspects[[_is_keep_alive(record) for record in table.take(suspects).to_pylist()]]
    if not len(skipped):
        return table
    feedback.remark(tr(_SKIPPED_KEEP_ALIVE))
    rest = table.take(np.delete(np.arange(len(table)), skipped))
    filled = [name for name in table.column_names if table[name].null_count < len(table)]
    return rest.drop_columns([name for name in filled if rest[name].null_count == len(rest)])


def _is_keep_alive(record: dict[str, Any]) -> bool:
    """Whether a record has the type of a keep-alive message, and nothing else but a time."""
    return record.get("type") == _KEEP_ALIVE and not any(
        value for key, value in record.items() if key != "type" and "time" not in key.lower()
    )


def _is_list_of_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _with_flat_ellipse(record: dict[str, Any]) -> dict[str, Any]:
    """Lift the ellipse's values into the record. A pulse with no ellipse gets them too, since it may come first."""
    if "errorEllipse" not in record or not isinstance(record["errorEllipse"], dict | None):
        return record
    ellipse = record["errorEllipse"] or {}
    return record | {"errorEllipse": None} | {key: ellipse.get(key) for key in _ELLIPSE_KEYS}


def adapt(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, str]:
    """Complete the user's mapping if the table is Earth Networks', and rewrite its types and axes as our fields."""
    type_column = _column(dataset, *_TYPE)
    time_column = _column(dataset, *_TIME)
    current_column = _column(dataset, *_CURRENT)
    is_report = any(all(_column(dataset, name) for name in names) for names in _REPORTS)
    is_flash = all(_column(dataset, name) for name in ("type", "cgmultiplicity"))
    if current_column is None or not (is_report or is_flash or _column(dataset, *_OWN_COLUMNS)):
        return dict(mapping)
    feedback.remark(tr("The strokes were read as Earth Networks': times in UTC, and currents in amperes."))
    vendor_mapping = {}
    if time_column is not None:
        dataset.headers[time_column] = "time_utc"  # A header that says UTC settles the zone.
        vendor_mapping["time"] = time_column
    types = _types(dataset, type_column)
    if type_column is not None:
        is_known = types.isin((_GROUND, _CLOUD, _WWLLN))
        is_cloud = types == _CLOUD
        if not is_known.all():  # An unknown type stays as written, and becomes a problem of its row.
            is_cloud = is_cloud.astype(object).where(is_known, dataset.table[type_column].astype(object))
        _set_column(dataset, type_column, is_cloud)
        vendor_mapping["cloud"] = type_column
    if (types == _WWLLN).any():
        feedback.warn(
            tr(
                "Some strokes are from WWLLN (type 40), which does not tell cloud from ground. They count as ground "
                "strokes. Where they have no ellipse they get the default, though they can be several km off: --set "
                "major_m=5000 widens it."
            )
        )
    if is_flash:
        feedback.warn(
            tr(
                "The strokes are Earth Networks' flashes, which have no ellipse and stand for several strokes each. "
                "So strikes are too few, and a culprit may be missed. Ask the vendor for pulses."
            )
        )

    vendor_mapping |= _map_ellipse(dataset, mapping, feedback)
    for field, column in mapping.items():
        if not _lacks_only_unit(column, vendor_mapping.get(field, "")):
            vendor_mapping[field] = column
    if plain(mapping.get("peak_ka", current_column)) == plain(current_column):  # Naming the column does not make it kA.
        vendor_mapping["peak_ka"] = f"{current_column} A"
        _check_current(dataset, current_column, types, feedback)
    return vendor_mapping


def _lacks_only_unit(named: str, with_unit: str) -> bool:
    """Whether the user names the same column, and leaves its unit to us."""
    return bool(named) and plain(named) == plain(with_unit.rpartition(" ")[0])


def _column(dataset: Dataset, *names: str) -> str | None:
    """The table's column for the first of these names that it has."""
    return next(filter(None, (find(name, dataset.table.columns) for name in names)), None)


def _set_column(dataset: Dataset, name: str, values: pd.Series) -> None:
    dataset.table = dataset.table.assign(**{name: values})


def _as_text(column: pd.Series) -> pd.Series:
    return column if arrow_text.is_arrow(column) else column.astype(str)


def _amounts(dataset: Dataset, name: str) -> pd.Series:
    """A column's numbers. NaN where a cell is no plain number."""
    cells = dataset.cells(name)
    plain_numbers = cells.plain_numbers()
    if plain_numbers is not None:
        return pd.Series(plain_numbers[0], cells.values.index)
    mark = dataset.mark_for([cell for cell in distinct(cells.values)[1] if isinstance(cell, str)])

    def amount_of(cell: Any) -> float | None:
        if isinstance(cell, int | float):
            return cell
        reading = numbers.read(as_text(cell))
        return numbers.value(reading, mark) if reading and not reading.unit else None

    return pd.Series(map_cells(cells.values, amount_of), cells.values.index).astype(float)


def _types(dataset: Dataset, name: str | None) -> pd.Series:
    """The vendor's code for the type of each pulse."""
    types = pd.Series(np.nan, dataset.table.index) if name is None else _amounts(dataset, name)
    solution = _column(dataset, "stroke_solution")
    if solution is None:
        return types
    # In an archive, a solution with no version is WWLLN's.
    return types.mask(_as_text(dataset.table[solution]).str.contains(_NO_VERSION, na=False), _WWLLN)


def _check_current(dataset: Dataset, name: str, types: pd.Series, feedback: Feedback) -> None:
    amperes = _amounts(dataset, name).abs()
    unmeasured = (amperes == 0) & (types == _WWLLN)
    if unmeasured.any():  # WWLLN measures no current, and the vendor writes 0.
        _set_column(dataset, name, dataset.table[name].mask(unmeasured))
    if amperes[(types != _CLOUD) & (amperes > 0)].max() < _LEAST_AMPERES:
        feedback.warn(
            tr(
                '"{name}" was read in amperes, as Earth Networks gives it, and then no ground stroke reaches 1 kA. '
                'If it is in kA, give --map "peak_ka={name} kA".',
                name=name,
            )
        )


def _map_ellipse(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, str]:
    """The mapping for the error ellipse. Full axes are halved, unless the user maps them as semi-axes."""
    _unpack_ellipse(dataset)
    form = next((form for form in _ELLIPSES if _column(dataset, form.major)), None)
    if form is None:
        return {}
    major, minor, bearing = (_column(dataset, name) for name in form[:3])
    axes = {field: name for field, name in (("major_m", major), ("minor_m", minor)) if name is not None}
    amounts = {field: _amounts(dataset, name) for field, name in axes.items()}
    sizes = amounts["major_m"][amounts["major_m"] > 0]
    unit = form.unit or ("km" if sizes.median() < _LEAST_MEDIAN_M else "m")

    vendor_mapping = {"azimuth": bearing} if bearing else {}
    for field, name in axes.items():
        axis = amounts[field]
        cells = dataset.table[name]
        if field not in mapping:
            # A cell that is no length stays as written, for the message about it.
            are_lengths = ((axis >= 0) | cells.isna()).all()
            cells = axis / 2 if are_lengths else cells.astype(object).mask(axis > 0, axis / 2)
        _set_column(dataset, name, cells.mask(axis == 0))  # The vendor writes 0 where it has no ellipse.
        vendor_mapping[field] = f"{name} {unit}"
    if len(sizes) and not set(axes) <= set(mapping):
        as_semi_axes = " ".join(f"--map {field}={name}" for field, name in axes.items())  # not translated
        feedback.remark(
            tr(
                "Earth Networks' axes were read as full axes in {unit}, and an axis of 0 as unknown. "
                "That they are full axes is unconfirmed: if yours are semi-axes, use {as_semi}.",
                unit=unit,
                as_semi=as_semi_axes,
            )
        )
    return vendor_mapping


def _unpack_ellipse(dataset: Dataset) -> None:
    """An archive has the ellipse as JSON in one cell, and so has a report that was saved as a table."""
    packed = _column(dataset, "stroke_solution", "errorellipse")
    if packed is None or _column(dataset, "maj"):
        return
    texts = _as_text(dataset.table[packed])
    for key in _ELLIPSE_KEYS:
        digits = arrow_text.extract(texts, rf"""["']{key}["']\s*:\s*(?P<number>[-+.\deE]+)""")
        amounts = number_columns.with_points(digits)
        if amounts is None:
            amounts = pd.to_numeric(digits, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        _set_column(dataset, key, pd.Series(amounts, digits.index))

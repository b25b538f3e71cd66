"""Earth Networks' feeds, reports and archives, known by their columns.

Names, units and types are as the vendor's own library has them (EniPy, lxTools.py, 2017).
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.column_names import find, plain
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import numbers
from gisrisk.parsing.columns import as_text
from gisrisk.reading.dataset import Dataset

_GROUND, _CLOUD, _KEEP_ALIVE, _WWLLN = 0, 1, 9, 40
_TYPE = ("type", "stroke_type")
_TIME = ("timestamp", "lightning_time_string", "time")
_CURRENT = ("peakcurrent", "amplitude")
_SIGNS = ("icheight", "eemajor", "errorellipse", "errorellipse.maj", "stroke_solution")
"""Other networks have a type, a time and a current too, in kA. They have none of these."""
_REPORTS = (("type", "timestamp", "peakcurrent"), ("type", "timestamp", "amplitude", "height", "numbersensors"))
_PULSES = ("portions", "pulses", "Pulses")
_LEAST_MEDIAN_M = 50  # No network places strokes better than this many metres, or worse than this many km.
_LEAST_AMPERES = 1000  # Of a stroke to the ground.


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
            feedback.remark(tr("The keep-alive messages of the feed (type 9) are no strokes, and were skipped."))
            continue
        pulses = record.get(next((key for key in _PULSES if key in record), ""))
        if "cgMultiplicity" in record and pulses and _is_list_of_records(pulses):
            feedback.remark(tr("Each flash was read as its pulses, and rows are numbered by pulse."))
            yield from map(_with_flat_ellipse, pulses)
        else:
            yield _with_flat_ellipse(record)


def _is_keep_alive(record: dict[str, Any]) -> bool:
    """It has that type, and nothing else but a time."""
    return record.get("type") == _KEEP_ALIVE and not any(
        value for key, value in record.items() if key != "type" and "time" not in key.lower()
    )


def _is_list_of_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _with_flat_ellipse(record: dict[str, Any]) -> dict[str, Any]:
    """A pulse without an ellipse has null in its place, and may come first."""
    if "errorEllipse" not in record or not isinstance(record["errorEllipse"], dict | None):
        return record
    ellipse = record["errorEllipse"] or {}
    return record | {"errorEllipse": None} | {key: ellipse.get(key) for key in ("maj", "min", "b")}


def adapt(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, str]:
    """The user's mapping, completed for a table of Earth Networks. Such a table gets the columns that this names."""
    kind, time, current = (_column(dataset, *names) for names in (_TYPE, _TIME, _CURRENT))
    is_report = any(all(_column(dataset, name) for name in names) for names in _REPORTS)
    is_flash = all(_column(dataset, name) for name in ("type", "cgmultiplicity"))
    if current is None or not (is_report or is_flash or _column(dataset, *_SIGNS)):
        return dict(mapping)
    feedback.remark(tr("The strokes were read as Earth Networks': times in UTC, and currents in amperes."))
    found = {}
    if time is not None:
        dataset.headers[time] = "time_utc"
        found["time"] = time
    types = _types(dataset, kind)
    if kind is not None:
        is_cloud = types.map({_GROUND: False, _WWLLN: False, _CLOUD: True}).astype(object)
        _put(dataset, kind, is_cloud.where(is_cloud.notna(), dataset.table[kind]))
        found["cloud"] = kind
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

    found |= _ellipse(dataset, mapping, feedback)
    found |= {field: name for field, name in mapping.items() if not _is_bare(name, found.get(field, ""))}
    if plain(mapping.get("peak_ka", current)) == plain(current):  # Naming the column does not make it kA.
        found["peak_ka"] = f"{current} A"
        _check_current(dataset, current, types, feedback)
    return found


def _is_bare(named: str, with_unit: str) -> bool:
    """Whether the user names the same column, and leaves its unit to us."""
    return bool(named) and plain(named) == plain(with_unit.rpartition(" ")[0])


def _column(dataset: Dataset, *names: str) -> str | None:
    return next(filter(None, (find(name, dataset.table.columns) for name in names)), None)


def _put(dataset: Dataset, name: str, values: pd.Series) -> None:
    dataset.table = dataset.table.assign(**{name: values})


def _amounts(dataset: Dataset, name: str) -> pd.Series:
    """NaN where a cell is no plain number."""
    cells = dataset.table[name]
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float)
    amounts = pd.to_numeric(cells, errors="coerce").astype(float)
    if not (dataset.semicolons or dataset.decimal == "comma" or (amounts.isna() & cells.notna()).any()):
        return amounts
    texts = [cell for cell in cells.dropna().unique() if isinstance(cell, str)]
    mark, readings = dataset.mark_for(texts), {text: numbers.read(as_text(text)) for text in texts}
    read = {text: numbers.value(one, mark) for text, one in readings.items() if one and not one.unit}
    return cells.map(read).astype(float).where(cells.isin(texts), amounts)


def _types(dataset: Dataset, name: str | None) -> pd.Series:
    types = pd.Series(np.nan, dataset.table.index) if name is None else _amounts(dataset, name)
    solution = _column(dataset, "stroke_solution")
    if solution is None:
        return types
    # In an archive, a solution with no version is WWLLN's.
    return types.mask(dataset.table[solution].astype(str).str.contains(r'"v"\s*:\s*null'), _WWLLN)


def _check_current(dataset: Dataset, name: str, types: pd.Series, feedback: Feedback) -> None:
    amperes = _amounts(dataset, name).abs()
    unmeasured = (amperes == 0) & (types == _WWLLN)
    if unmeasured.any():
        _put(dataset, name, dataset.table[name].astype(object).mask(unmeasured, None))
    if amperes[(types != _CLOUD) & (amperes > 0)].max() < _LEAST_AMPERES:
        feedback.warn(
            tr(
                '"{name}" was read in amperes, as Earth Networks gives it, and then no ground stroke reaches 1 kA. '
                'If it is in kA, give --map "peak_ka={name} kA".',
                name=name,
            )
        )


def _ellipse(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, str]:
    _unpack_ellipse(dataset)
    form = next((form for form in _ELLIPSES if _column(dataset, form.major)), None)
    if form is None:
        return {}
    major, minor, bearing = (_column(dataset, name) for name in form[:3])
    axes = {field: name for field, name in (("major_m", major), ("minor_m", minor)) if name is not None}
    amounts = {field: _amounts(dataset, name) for field, name in axes.items()}
    sizes = amounts["major_m"][amounts["major_m"] > 0]
    unit = form.unit or ("km" if sizes.median() < _LEAST_MEDIAN_M else "m")

    found = {"azimuth": bearing} if bearing else {}
    for field, name in axes.items():
        full, cells = amounts[field], dataset.table[name].astype(object)
        is_hers = field in mapping
        cells = cells if is_hers else cells.mask(full > 0, full / 2)
        # The vendor writes 0 where it has no ellipse.
        _put(dataset, name, cells.mask(full == 0, None))
        found[field] = f"{name} {unit}"
    if len(sizes) and not set(axes) <= set(mapping):
        as_semi = " ".join(f"--map {field}={name}" for field, name in axes.items())  # not translated
        feedback.remark(
            tr(
                "Earth Networks' axes were read as full axes in {unit}, and an axis of 0 as unknown. "
                "That they are full axes is unconfirmed: if yours are semi-axes, use {as_semi}.",
                unit=unit,
                as_semi=as_semi,
            )
        )
    return found


def _unpack_ellipse(dataset: Dataset) -> None:
    """An archive has the ellipse as JSON in one cell, and so has a report that was saved as a table."""
    packed = _column(dataset, "stroke_solution", "errorellipse")
    if packed is None or _column(dataset, "maj"):
        return
    texts = dataset.table[packed].astype(str)
    for key in ("maj", "min", "b"):
        digits = texts.str.extract(rf"""["']{key}["']\s*:\s*([-+.\deE]+)""")[0]
        _put(dataset, key, pd.to_numeric(digits, errors="coerce").astype(float))

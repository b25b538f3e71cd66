"""What the models need to know of each segment: its length, age, insulation and site."""

import datetime as dt

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.catalog.years import option_year, year_of
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.cables.site import resolve_site

_DISAGREES = 2  # A stated length this many times the line's, or under it, is more than slack and a rough drawing.
_UNKNOWN = {
    "age_y": (
        translatable("age unknown: taken as {value}"),
        translatable("No row of {file} tells its age. Name that column with --map age_y=COLUMN."),
    ),
    "insulation": (
        translatable("insulation unknown: taken as {value}"),
        translatable("No row of {file} tells its insulation. Name that column with --map insulation=COLUMN."),
    ),
}


def today() -> float:
    return year_of(dt.date.today())


def as_of(task: Task, default: float) -> float:
    return option_year(task.options["as_of"], end=True) if task.options["as_of"] else default


def resolve_length(task: Task) -> Floats:
    rows = task.layers["cables"]
    drawn_km = np.full(rows.length, np.nan) if rows.shapes is None else lengths_m(rows.shapes) / 1000
    length_km = rows.resolve("length_km", computed=drawn_km)
    rows.reject(~(length_km > 0), tr("has no length. Draw it as a line, or give its length_km."))
    far = (length_km > _DISAGREES * drawn_km) | (length_km * _DISAGREES < drawn_km)
    rows.note(far & (length_km > 0), tr("length_km is far from the length of the line"))
    if far.mean() > 0.5:
        task.feedback.warn(
            tr_count(
                "{file}: length_km is far from the length of the line in {count:,} row, and was used. "
                'If it is in another unit, use --map "length_km=COLUMN m".',
                "{file}: length_km is far from the length of the line in {count:,} rows, and was used. "
                'If it is in another unit, use --map "length_km=COLUMN m".',
                int(far.sum()),
                file=rows.label,
            )
        )
    return length_km


def resolve_age(rows: Rows, when: float, latest: float) -> Floats:
    """At ``when``. A bare year of installation counts whole years. One after ``latest`` is rejected."""
    installed = rows.resolve("installed")
    rows.reject(installed > latest, tr("has a year or date of installation in the future. Correct it, or --as-of."))
    since = np.where(installed == np.floor(installed), np.floor(when), when) - installed
    age_y = rows.resolve("age_y", context=since.round(9))
    rows.note(np.abs(age_y - since) > 1.5, tr("age_y, which was used, disagrees with the year of installation"))
    return age_y


def resolve_factors(task: Task, age_y: Floats, *, with_site: bool) -> dict[str, Floats]:
    rows = task.layers["cables"]
    is_oil: Mask = pd.Series(rows.resolve("insulation")).ne("dry").to_numpy()
    for name, (note, warning) in _UNKNOWN.items():
        is_assumed = rows.origins[name] == ASSUMED
        rows.note(is_assumed, tr(note, value=rows.layer.field(name).default_text))
        if is_assumed.all():
            task.feedback.warn(tr(warning, file=rows.label))
    return {"age": age_y, "oil": is_oil.astype(float), **(resolve_site(task) if with_site else {})}

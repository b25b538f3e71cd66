"""What the models need to know of each segment: its length, age, insulation and site."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.tools.cables.site import SiteSources, resolve_site

_LENGTH_RATIO = 2  # A stated length this many times the line's, or under it, is more than slack and a rough drawing.
_AGE_TOLERANCE_Y = 1.5
# For a field that is assumed: the note on the row, and the warning if no row states it.
_WHEN_ASSUMED = {
    "age_y": (
        translatable("age unknown: taken as {value}"),
        translatable("No row of {file} tells its age. Name that column with --map age_y=COLUMN."),
    ),
    "insulation": (
        translatable("insulation unknown: taken as {value}"),
        translatable("No row of {file} tells its insulation. Name that column with --map insulation=COLUMN."),
    ),
}


def resolve_length(cables: Rows, feedback: Feedback) -> Floats:
    drawn_km = np.full(cables.length, np.nan) if cables.shapes is None else lengths_m(cables.shapes) / 1000
    length_km = cables.resolve("length_km", computed=drawn_km)
    cables.reject(~(length_km > 0), tr("has no length. Draw it as a line, or give its length_km."))
    disagrees = (length_km > _LENGTH_RATIO * drawn_km) | (length_km * _LENGTH_RATIO < drawn_km)
    cables.note(disagrees & (length_km > 0), tr("length_km is far from the length of the line"))
    if disagrees.mean() > 0.5:
        feedback.warn(
            tr_count(
                "{file}: length_km is far from the length of the line in {count:,} row, and was used. "
                'If it is in another unit, use --map "length_km=COLUMN m".',
                "{file}: length_km is far from the length of the line in {count:,} rows, and was used. "
                'If it is in another unit, use --map "length_km=COLUMN m".',
                int(disagrees.sum()),
                file=cables.label,
            )
        )
    return length_km


def resolve_age(cables: Rows, year: float, latest_year: float) -> Floats:
    """Each cable's age in ``year``. A cable that was installed after ``latest_year`` is rejected."""
    installed = cables.resolve("installed")
    cables.reject(
        installed > latest_year, tr("has a year or date of installation in the future. Correct it, or --as-of.")
    )
    is_bare_year = installed == np.floor(installed)
    in_service_y = np.where(is_bare_year, np.floor(year), year) - installed
    age_y = cables.resolve("age_y", context=in_service_y.round(9))
    disagrees = np.abs(age_y - in_service_y) > _AGE_TOLERANCE_Y
    cables.note(disagrees, tr("age_y, which was used, disagrees with the year of installation"))
    return age_y


def resolve_insulation(cables: Rows, feedback: Feedback) -> pd.Series:
    """Each cable's insulation. This also tells the user where that, or the age, had to be assumed."""
    insulation = cables.resolve("insulation")
    for name, (note, warning) in _WHEN_ASSUMED.items():
        is_assumed = cables.origins[name] == ASSUMED
        cables.note(is_assumed, tr(note, value=cables.layer.field(name).default_text))
        if is_assumed.all():
            feedback.warn(tr(warning, file=cables.label))
    return pd.Series(insulation)


def resolve_factors(cables: Rows, age_y: Floats, site: SiteSources, feedback: Feedback) -> dict[str, Floats]:
    """The factors age, oil, soil, traffic and people. Any insulation that is not dry counts as oil."""
    is_oil = resolve_insulation(cables, feedback).ne("dry").to_numpy()
    return {"age": age_y, "oil": is_oil.astype(float), **resolve_site(cables, site, feedback)}

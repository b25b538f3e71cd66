"""People and vegetation along each section."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.geometry.linear_referencing import Walk
from gisrisk.geometry.raster_means import disc_means
from gisrisk.geometry.rasters import Raster, per_km2
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows

_STEPS_IN_A_RADIUS = 4
_COVERED = 0.9

_CORINE = (
    "111 112 121 122 123 124 131 132 133 141 142 211 212 213 221 222 223 231 241 242 243 244 311 312 313 321 322 "
    "323 324 331 332 333 334 335 411 412 421 422 423 511 512 521 522 523"
)
_CODES = [int(code) for code in _CORINE.split()]
_GREEN = [code for code in _CODES if code in (141, 333, 411, 412, 421) or 211 <= code <= 324]
LEGENDS = {
    "worldcover": ([10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100], [10, 20, 30, 40, 90, 95, 100]),
    # Its rasters hold either the three-digit codes or their places in this list.
    "corine": ([*_CODES, *range(1, len(_CODES) + 1)], [*_GREEN, *(_CODES.index(code) + 1 for code in _GREEN)]),
}
"""All the classes, and the vegetated ones."""
_NO_CLASS = (0, 48, 128, 255, 999)  # What these rasters hold for no data.


@dataclass(frozen=True)
class RasterData:
    """The rasters of population and of land cover, each with the option that says how to read it."""

    people: Raster | None
    people_per: str
    cover: Raster | None
    vegetated: str


def resolve_surroundings(sections: Rows, danger_m: Floats, data: RasterData, feedback: Feedback) -> None:
    """Resolve pop_km2, people and veg_frac. A raster counts by the worst danger circle along each section."""
    density = np.full(sections.length, np.nan)
    if data.people:
        feedback.progress(0.1, tr("Counting people"))
        density = _people_km2(sections, danger_m, data.people, data.people_per, feedback)
    on_raster = ~np.isnan(density)
    # The raster comes after the user's own column, but before a value that is set for all.
    by_density = ~sections.is_stated("people") | (on_raster & np.isnan(sections.columns.get("people", np.nan)))
    zone_km2 = np.pi * danger_m**2 / 1e6
    people = sections.resolve("pop_km2", context=density, used=by_density) * zone_km2
    sections.resolve("people", context=np.where(on_raster, people, np.nan), computed=people)

    green_share = None
    if data.cover:
        feedback.progress(0.2, tr("Measuring vegetation"))
        is_vegetation = _vegetation_rule(sections, data.cover, data.vegetated, feedback)
        green_share = np.minimum(_worst_circle(sections, danger_m, data.cover, "cover", is_vegetation), 1)
    sections.resolve("veg_frac", context=green_share)


def _people_km2(sections: Rows, danger_m: Floats, raster: Raster, per: str, feedback: Feedback) -> Floats:
    density = _worst_circle(
        sections, danger_m, raster, "people", lambda cells: np.where(cells >= 0, cells, np.nan), per
    )
    if not np.isnan(density).all():
        feedback.remark(
            tr(
                "{file}: read as people per {unit}, which puts a median of {median:,.0f} per km2 in each "
                "section's worst circle. --people-per changes that.",
                file=raster.label,
                unit=tr("cell") if per == "cell" else per,
                median=np.nanmedian(density),
            )
        )
    return density


def _worst_circle(
    sections: Rows, radius_m: Floats, raster: Raster, name: str, value_of: Callable[[Floats], Floats], per: str = ""
) -> Floats:
    """The highest mean of the cells' values in any circle along each section. With ``per``, it is made per km²."""
    section, _, places = Walk(np.asarray(sections.shapes)).samples(radius_m / _STEPS_IN_A_RADIUS)
    with np.errstate(invalid="ignore"):
        means, known_share, cell_m2 = disc_means(raster, places, radius_m[section], value_of)
    circles = np.maximum(np.bincount(section, minlength=sections.length), 1)
    covered = np.bincount(section, known_share, sections.length) / circles
    sections.note(covered < _COVERED, tr("all or part is off the {name} raster", name=name))
    if per:
        means = per_km2(means, per, cell_m2)
    # A sliver of a circle would speak for the whole of it.
    means = np.where(known_share >= 0.5, means, np.nan)
    return pd.Series(means).groupby(section).max().reindex(range(sections.length)).to_numpy()


def _vegetation_rule(sections: Rows, raster: Raster, vegetated: str, feedback: Feedback) -> Callable[[Floats], Floats]:
    """A function from the raster's cells to 1 for vegetation, 0 for anything else, and NaN for no class."""
    choice = vegetated.strip().lower()
    if choice == "auto" or choice in LEGENDS:
        classes, green = LEGENDS[_legend_of(sections, raster, choice, feedback)]
        return lambda cells: np.where(np.isin(cells, classes), np.isin(cells, green), np.nan)

    if not re.fullmatch(r"\d+(-\d+)?([ ,;]+\d+(-\d+)?)*", choice):
        raise InputError(
            tr('--vegetated is "{choice}"; expected corine, worldcover, or values such as 12-29, 32.', choice=choice)
        )
    spans = [(int(low), int(high or low)) for low, high in re.findall(r"(\d+)(?:-(\d+))?", choice)]

    def is_listed(cells: Floats) -> Floats:
        in_a_span = np.any([(cells >= low) & (cells <= high) for low, high in spans], axis=0)
        return np.where(np.isnan(cells), np.nan, in_a_span)

    return is_listed


def _legend_of(sections: Rows, raster: Raster, choice: str, feedback: Feedback) -> str:
    """The legend that has every class found along the sections."""
    _, _, places = Walk(np.asarray(sections.shapes)).samples(np.full(sections.length, 100.0))
    cells = raster.at(raster.position(*places.T))
    seen = np.unique(cells[~np.isnan(cells)])
    candidates = list(LEGENDS) if choice == "auto" else [choice]
    fitting = [name for name in candidates if np.isin(seen, [*LEGENDS[name][0], *_NO_CLASS]).all()]
    if not fitting:
        raise InputError(
            tr(
                "{file} holds values such as {values}, which are not the classes of {legend}. List the vegetated ones "
                "with --vegetated.",
                file=raster.label,
                values=listing(f"{value:g}" for value in seen),
                legend=tr("CORINE or WorldCover") if choice == "auto" else choice,
            )
        )
    message = tr(
        "{file}: its classes were taken as those of {legend}. --vegetated changes that.",
        file=raster.label,
        legend=fitting[0],
    )
    if len(fitting) > 1:
        feedback.warn(message)
    else:
        feedback.remark(message)
    return fitting[0]

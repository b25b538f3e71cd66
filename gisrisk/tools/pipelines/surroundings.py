"""People, vegetation and buildings along each section."""

import re
from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.geometry.globe import drawn_in, in_space
from gisrisk.geometry.linear_referencing import Walk
from gisrisk.geometry.raster_means import disc_means
from gisrisk.geometry.rasters import Raster, per_km2
from gisrisk.inputs.task import Task

HCA_BUILDINGS = 20  # 49 CFR 192.903.
_HCA_STEP_M = 10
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


def resolve_surroundings(task: Task, cdr_m: Floats) -> None:
    rows, zone_km2, density, green = task.layers["sections"], np.pi * cdr_m**2 / 1e6, None, None
    if "people" in task.rasters:
        task.feedback.progress(0.1, tr("Counting people"))
        per = task.options["people_per"]
        density = _worst_circle(task, "people", cdr_m, lambda cells: np.where(cells >= 0, cells, np.nan), per)
        if (known := density[~np.isnan(density)]).size:
            unit = tr("cell") if per == "cell" else per
            task.feedback.remark(
                tr(
                    "{file}: read as people per {unit}, which puts a median of {median:,.0f} per km2 in each "
                    "section's worst circle. --people-per changes that.",
                    file=task.rasters["people"].label,
                    unit=unit,
                    median=np.median(known),
                )
            )
    by_density = ~rows.is_stated("people")
    if density is not None:  # The raster comes before a value that is set for all.
        by_density |= ~np.isnan(density) & np.isnan(rows.columns.get("people", np.nan))
    people = rows.resolve("pop_km2", context=density, used=by_density) * zone_km2
    rows.resolve(
        "people", context=None if density is None else np.where(np.isnan(density), np.nan, people), computed=people
    )
    if "cover" in task.rasters:
        task.feedback.progress(0.2, tr("Measuring vegetation"))
        green = np.minimum(_worst_circle(task, "cover", cdr_m, _vegetation(task, task.rasters["cover"]), None), 1)
    rows.resolve("veg_frac", context=green)


def _worst_circle(task: Task, name: str, cdr_m: Floats, value: Callable[[Floats], Floats], per: str | None) -> Floats:
    rows = task.layers["sections"]
    line, _, places = Walk(np.asarray(rows.shapes)).samples(cdr_m / _STEPS_IN_A_RADIUS)
    with np.errstate(invalid="ignore"):
        means, known, cell_m2 = disc_means(task.rasters[name], places, cdr_m[line], value)
    covered = np.bincount(line, known, rows.length) / np.maximum(np.bincount(line, minlength=rows.length), 1)
    rows.note(covered < _COVERED, tr("all or part is off the {name} raster", name=name))
    # A sliver of a circle would speak for the whole of it.
    means = np.where(known >= 0.5, per_km2(means, per, cell_m2) if per else means, np.nan)
    return pd.Series(means).groupby(line).max().reindex(range(rows.length)).to_numpy()


def _vegetation(task: Task, raster: Raster) -> Callable[[Floats], Floats]:
    """From classes to 1 for vegetation, 0 for anything else, and NaN for no class."""
    choice = task.options["vegetated"].strip().lower()
    if choice != "auto" and choice not in LEGENDS:
        if not re.fullmatch(r"\d+(-\d+)?([ ,;]+\d+(-\d+)?)*", choice):
            raise InputError(
                tr(
                    '--vegetated is "{choice}"; expected corine, worldcover, or values such as 12-29, 32.',
                    choice=choice,
                )
            )
        spans = [(int(low), int(high or low)) for low, high in re.findall(r"(\d+)(?:-(\d+))?", choice)]
        return lambda cells: np.where(
            np.isnan(cells), np.nan, np.any([(cells >= a) & (cells <= b) for a, b in spans], 0)
        )
    lines = np.asarray(task.layers["sections"].shapes)
    cells = raster.at(raster.position(*Walk(lines).samples(np.full(len(lines), 100.0))[2].T))
    seen = np.unique(cells[~np.isnan(cells)])
    fitting = [name for name, (classes, _) in LEGENDS.items() if np.isin(seen, [*classes, *_NO_CLASS]).all()]
    if not (fitting := [name for name in fitting if choice in ("auto", name)]):
        legend = tr("CORINE or WorldCover") if choice == "auto" else choice
        raise InputError(
            tr(
                "{file} holds values such as {values}, which are not the classes of {legend}. List the vegetated ones "
                "with --vegetated.",
                file=raster.label,
                values=listing(f"{value:g}" for value in seen),
                legend=legend,
            )
        )
    (task.feedback.warn if len(fitting) > 1 else task.feedback.remark)(
        tr(
            "{file}: its classes were taken as those of {legend}. --vegetated changes that.",
            file=raster.label,
            legend=fitting[0],
        )
    )
    classes, green = LEGENDS[fitting[0]]
    return lambda cells: np.where(np.isin(cells, classes), np.isin(cells, green), np.nan)


def high_consequence(task: Task, pir_m: Floats) -> tuple[pd.DataFrame, gpd.GeoDataFrame]:
    """Each section's columns, and its stretches. A building counts by its centre."""
    rows = task.layers["sections"]
    walk = Walk(np.asarray(rows.shapes))
    line, along_m, places = walk.samples(np.where(rows.accepted, _HCA_STEP_M, np.inf))
    buildings = KDTree(in_space(*shapely.get_coordinates(task.layers["buildings"].shapes).T))
    count = buildings.query_ball_point(in_space(*places.T), pir_m[line], return_length=True, workers=-1)
    step_m = walk.length_m / np.maximum(np.bincount(line, minlength=rows.length), 1)

    at = np.flatnonzero(count >= HCA_BUILDINGS)
    run = np.cumsum((np.diff(at, prepend=-2) > 1) | (np.diff(line[at], prepend=-1) > 0))
    runs = pd.DataFrame({"line": line[at], "at": along_m[at], "count": count[at]}).groupby(run)
    of = runs["line"].first().to_numpy()
    from_m, to_m = runs["at"].min().to_numpy() - step_m[of] / 2, runs["at"].max().to_numpy() + step_m[of] / 2
    shapes = drawn_in(walk.stretches(of, from_m, to_m), rows.crs) if len(of) else np.full(0, None)
    table = {"from_m": from_m, "to_m": to_m, "n_build": runs["count"].max().to_numpy()}
    most = pd.Series(count).groupby(line).max().reindex(range(rows.length), fill_value=0)
    columns = pd.DataFrame({"n_build": most, "hca_m": np.bincount(of, to_m - from_m, rows.length).astype(float)})
    return columns, gpd.GeoDataFrame(table, geometry=shapes, crs=rows.crs).set_axis(of)

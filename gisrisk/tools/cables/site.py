"""Soil water, traffic and people along each cable."""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog import Field
from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, translatable
from gisrisk.geometry.line_measures import lengths_m, polygon_means, sampled_means
from gisrisk.geometry.rasters import Raster, locate, locate_at, per_km2
from gisrisk.inputs.task import Task

FIELDS = {"soil": "soil_pct", "traffic": "veh_km2", "people": "pop_km2"}
_AVERAGING = {
    "soil": translatable("Averaging the soil along the cables"),
    "traffic": translatable("Averaging the traffic along the cables"),
    "people": translatable("Averaging the people along the cables"),
}
_IN_ENGLISH = {"lisbon": "lisboa", "oporto": "porto"}
_STEPS_IN_A_CELL = 20
_STEP_M = (2, 50)
_COVERED = 0.9


def resolve_site(task: Task) -> dict[str, Floats]:
    """A map comes before the figure of a whole district."""
    rows, typical, found = task.layers["cables"], _by_district(task), {}
    for name, field in FIELDS.items():
        seen = typical[field].to_numpy()
        if name in task.layers or name in task.rasters:
            task.feedback.progress(0.3, tr(_AVERAGING[name]))
            means, metres = _from_map(task, name, rows.layer.field(field))
            share = metres / np.maximum(lengths_m(np.asarray(rows.shapes)), 1e-9)
            rows.note((share < _COVERED) & ~rows.is_stated(field), tr("all or part is off the {layer} map", layer=name))
            seen = np.where(np.isnan(means), seen, means)
        found[name] = rows.resolve(field, context=seen)
    return found


def _by_district(task: Task) -> pd.DataFrame:
    rows, table = task.layers["cables"], task.lookups["districts"]
    codes, names = pd.factorize(rows.stated("district"))
    keys = [plain(name).removeprefix("distrito_de_").removeprefix("distrito_do_") for name in names]
    keys = [key if key in table.index else _IN_ENGLISH.get(key, key) for key in keys]
    unlisted = [number for number, key in enumerate(keys) if key not in table.index]
    lacking = np.isin(codes, unlisted)
    if lacking.any() and (lacking := lacking & ~np.all([rows.is_stated(name) for name in table], axis=0)).any():
        rows.note(lacking, tr("district not listed"))
        task.feedback.warn(
            tr(
                "{file}: no site values are known for the districts {names}. Correct the names, "
                "or add them under [districts] in the settings.",
                file=rows.label,
                names=listing(names[unlisted]),
            )
        )
    return table.reindex([*keys, ""]).iloc[codes]


def _from_map(task: Task, name: str, spec: Field) -> tuple[Floats, Floats]:
    lines = np.asarray(task.layers["cables"].shapes)
    if name in task.rasters:
        return _from_raster(task, task.rasters[name], spec, task.options["people_per"] if name == "people" else None)
    areas = task.layers[name]
    if not areas.is_stated(spec.name).any():
        raise InputError(
            tr(
                "{file} has no {field}. Name its column with --map {layer}.{field}=COLUMN.",
                file=areas.label,
                field=spec.name,
                layer=name,
            )
        )
    return polygon_means(lines, np.asarray(areas.shapes), areas.stated(spec.name))


def _from_raster(task: Task, raster: Raster, spec: Field, per: str | None) -> tuple[Floats, Floats]:
    def at(lon: Floats, lat: Floats) -> Floats:
        if per == "cell":
            position, cell_m2 = locate_at(raster, lon, lat)
        else:
            position, cell_m2 = raster.position(lon, lat), np.ones(1)
        values = per_km2(raster.at(position), per or "km2", cell_m2)
        return np.where(values >= spec.low, values, np.nan)

    lines = np.asarray(task.layers["cables"].shapes)
    with np.errstate(all="ignore"):
        cell_m2 = locate(raster, shapely.centroid(lines))[1]
    step_m = np.clip(np.sqrt(np.nanmedian(cell_m2)) / _STEPS_IN_A_CELL, *_STEP_M)
    means, metres = sampled_means(lines, at, float(step_m))
    if (known := means[metres > 0]).size:
        if known.max() > spec.high or np.median(known) < spec.doubt_median:
            raise InputError(
                tr(
                    "{file} holds {low:g} to {high:g} along the cables; expected {expected} for {field}. "
                    "Rescale it, or set its nodata value.",
                    file=raster.label,
                    low=known.min(),
                    high=known.max(),
                    expected=spec.expected,
                    field=spec.name,
                )
            )
        task.feedback.remark(_median_words(raster, spec, float(np.median(known)), per))
    return means, metres


def _median_words(raster: Raster, spec: Field, median: float, per: str | None) -> str:
    places = {"file": raster.label, "field": spec.name, "median": median}
    if not per:
        return tr("{file}: the median {field} along the cables is {median:,.0f}.", **places)
    return tr(
        "{file}: the median {field} along the cables is {median:,.0f}, read as people per {per}; "
        "--people-per changes that.",
        **places,
        per=per,
    )

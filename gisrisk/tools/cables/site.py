"""Soil water, traffic and people along each cable."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog import Field
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, translatable
from gisrisk.geometry.line_measures import lengths_m, polygon_means, sampled_means
from gisrisk.geometry.rasters import Raster, locate, locate_at, per_km2
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows

SITE_FIELDS = {"soil": "soil_pct", "traffic": "veh_km2", "people": "pop_km2"}
"""Each factor of the site, which is also the name of its map layer, with its field."""
_PROGRESS = {
    "soil": translatable("Averaging the soil along the cables"),
    "traffic": translatable("Averaging the traffic along the cables"),
    "people": translatable("Averaging the people along the cables"),
}
_PORTUGUESE_NAMES = {"lisbon": "lisboa", "oporto": "porto"}
_STEPS_PER_CELL = 20
_STEP_RANGE_M = (2, 50)
_LEAST_COVERAGE = 0.9  # Of a cable's length.


@dataclass(frozen=True)
class SiteSources:
    """The maps and the table of districts that the site's values come from."""

    soil: Rows | Raster | None
    traffic: Rows | Raster | None
    people: Rows | Raster | None
    people_per: str
    districts: pd.DataFrame

    @property
    def maps(self) -> dict[str, Rows | Raster]:
        """The maps that were given, by factor."""
        layers = {"soil": self.soil, "traffic": self.traffic, "people": self.people}
        return {name: layer for name, layer in layers.items() if layer is not None}


def resolve_site(cables: Rows, site: SiteSources, feedback: Feedback) -> dict[str, Floats]:
    """Each cable's values, by factor. A map comes before the figure of a whole district."""
    by_district = _district_values(cables, site.districts, feedback)
    factors = {}
    for name, field in SITE_FIELDS.items():
        values = by_district[field].to_numpy()
        layer = site.maps.get(name)
        if layer is not None:
            feedback.progress(0.3, tr(_PROGRESS[name]))
            lines = np.asarray(cables.shapes)
            if isinstance(layer, Rows):
                means, covered_m = _polygon_means(lines, layer, field)
            else:
                people_per = site.people_per if name == "people" else None
                means, covered_m = _raster_means(lines, layer, cables.layer.field(field), people_per, feedback)
            coverage = covered_m / np.maximum(lengths_m(lines), 1e-9)
            is_off_map = (coverage < _LEAST_COVERAGE) & ~cables.is_stated(field)
            cables.note(is_off_map, tr("all or part is off the {layer} map", layer=name))
            values = np.where(np.isnan(means), values, means)
        factors[name] = cables.resolve(field, context=values)
    return factors


def _district_values(cables: Rows, districts: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Each cable's row of the table of districts. It is empty where the district is unknown."""
    district, names = pd.factorize(cables.stated("district"))
    keys = [plain(name).removeprefix("distrito_de_").removeprefix("distrito_do_") for name in names]
    keys = [key if key in districts.index else _PORTUGUESE_NAMES.get(key, key) for key in keys]
    unlisted = [number for number, key in enumerate(keys) if key not in districts.index]
    if unlisted:
        states_all = np.all([cables.is_stated(field) for field in districts], axis=0)
        lacks_values = np.isin(district, unlisted) & ~states_all
        if lacks_values.any():
            cables.note(lacks_values, tr("district not listed"))
            feedback.warn(
                tr(
                    "{file}: no site values are known for the districts {names}. Correct the names, "
                    "or add them under [districts] in the settings.",
                    file=cables.label,
                    names=listing(names[unlisted]),
                )
            )
    # A cable without a district has the number -1, and so gets the empty row at the end.
    return districts.reindex([*keys, ""]).iloc[district]


def _polygon_means(lines: Array, areas: Rows, field: str) -> tuple[Floats, Floats]:
    if not areas.is_stated(field).any():
        raise InputError(
            tr(
                "{file} has no {field}. Name its column with --map {layer}.{field}=COLUMN.",
                file=areas.label,
                field=field,
                layer=areas.layer.name,
            )
        )
    return polygon_means(lines, np.asarray(areas.shapes), areas.stated(field))


def _raster_means(
    lines: Array, raster: Raster, field: Field, people_per: str | None, feedback: Feedback
) -> tuple[Floats, Floats]:
    """The raster's mean along each line, and the metres of the line that it covers."""

    def sample(lon: Floats, lat: Floats) -> Floats:
        if people_per == "cell":
            position, cell_m2 = locate_at(raster, lon, lat)
        else:
            position = raster.position(lon, lat)
            cell_m2 = np.ones(1)
        values = per_km2(raster.at(position), people_per or "km2", cell_m2)
        return np.where(values >= field.low, values, np.nan)

    with np.errstate(all="ignore"):
        _, cell_m2 = locate(raster, shapely.centroid(lines))
    step_m = np.clip(np.sqrt(np.nanmedian(cell_m2)) / _STEPS_PER_CELL, *_STEP_RANGE_M)
    means, covered_m = sampled_means(lines, sample, float(step_m))
    known = means[covered_m > 0]
    if known.size:
        if known.max() > field.high or np.median(known) < field.doubt_median:
            raise InputError(
                tr(
                    "{file} holds {low:g} to {high:g} along the cables; expected {expected} for {field}. "
                    "Rescale it, or set its nodata value.",
                    file=raster.label,
                    low=known.min(),
                    high=known.max(),
                    expected=field.expected,
                    field=field.name,
                )
            )
        feedback.remark(_median_remark(raster.label, field.name, float(np.median(known)), people_per))
    return means, covered_m


def _median_remark(label: str, field: str, median: float, people_per: str | None) -> str:
    placeholders = {"file": label, "field": field, "median": median}
    if not people_per:
        return tr("{file}: the median {field} along the cables is {median:,.0f}.", **placeholders)
    return tr(
        "{file}: the median {field} along the cables is {median:,.0f}, read as people per {per}; "
        "--people-per changes that.",
        **placeholders,
        per=people_per,
    )

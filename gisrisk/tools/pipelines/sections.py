"""Resolve the fields of each section: its pipe, its place along the route, and what is around it."""

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.tools.pipelines import fire, model
from gisrisk.tools.pipelines.route import resolve_route
from gisrisk.tools.pipelines.surroundings import RasterData, resolve_surroundings

_GAS_M_S = 5
_ATMOSPHERE_KPA = 101.325


def resolve_sections(sections: Rows, raster_data: RasterData, feedback: Feedback) -> dict[str, Floats]:
    """Resolve them, and give the radii of each section's zones in metres: danger and impact."""
    _resolve_pipe(sections, feedback)
    resolve_route(sections, feedback)
    danger_m = model.danger_radius(sections.values)
    resolve_surroundings(sections, danger_m, raster_data, feedback)
    return {"danger": danger_m, "impact": fire.impact_radius(1000 * sections["press_kpa"], sections["diam_m"])}


def usual_flow(sections: Rows, diam_m: Floats, press_kpa: Floats) -> Floats:
    """In m³/s: the edition's default, or else what the pipe would carry."""
    default = sections.layer.field("flow_m3s").default
    if default is not None:
        return np.full(np.shape(diam_m), float(default))
    return _GAS_M_S * fire.bore_area(diam_m) * (1 + press_kpa / _ATMOSPHERE_KPA)


def _resolve_pipe(sections: Rows, feedback: Feedback) -> None:
    for name in ("diam_m", "press_kpa"):
        sections.resolve(name)
        is_assumed = sections.origins[name] == ASSUMED
        default = sections.layer.field(name).default_text
        sections.note(is_assumed, tr("{name} unknown: taken as {default}", name=name, default=default))
        if is_assumed.any():
            feedback.warn(
                tr_count(
                    "{file} has no {name} in {count:,} row, whose zones are then those of the paper's small line. If "
                    'it has such a column, use --map "{name}=COLUMN UNIT".',
                    "{file} has no {name} in {count:,} rows, whose zones are then those of the paper's small line. "
                    'If it has such a column, use --map "{name}=COLUMN UNIT".',
                    int(is_assumed.sum()),
                    file=sections.label,
                    name=name,
                )
            )
    sections.resolve("flow_m3s", default=usual_flow(sections, sections["diam_m"], sections["press_kpa"]))
    for name in model.COSTS:
        sections.resolve(name, used=sections.is_stated(name) | bool(sections.layer.field(name).default))
    for name in model.PLAIN_FIELDS:
        sections.resolve(name)

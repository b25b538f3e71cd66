"""Each component's cost and probability of a fault."""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.rows import ASSUMED
from gisrisk.inputs.task import Task

_UNKNOWN_KM = 1.0


def cost_and_chance(task: Task) -> tuple[Floats, Floats]:
    rows, kinds, years = task.layers["components"], task.lookups["kinds"].fillna(0), task.options["years"]
    has_p, drawn_km = rows.is_stated("p_fault"), np.full(rows.length, np.nan)
    if rows.shapes is not None:
        is_line = shapely.get_dimensions(rows.shapes) == 1
        drawn_km[is_line] = lengths_m(rows.shapes[is_line]) / 1000
    has_length = rows.is_stated("length_km") | ~np.isnan(drawn_km)
    lacks = {"cost": ~rows.is_stated("cost"), "rate_y": ~has_p & ~rows.is_stated("rate_y")}
    needy = lacks["cost"] | lacks["rate_y"]

    stated = np.array([plain(kind) if kind else None for kind in rows.stated("kind")], dtype=object)
    is_known = np.isin(stated, kinds.index)
    kind = np.where(is_known, stated, np.where(has_length, "line", "other"))
    rows.note(needy & ~is_known & rows.is_stated("kind"), tr("its kind is not in the table kinds"))
    usual = {name: column.to_numpy() for name, column in kinds.loc[kind].items()}
    by_km = usual["cost_km"] + usual["rate_km"] > 0
    length_km = rows.resolve("length_km", computed=drawn_km, default=_UNKNOWN_KM, used=needy & (has_length | by_km))

    found = {}
    for name, per_km in (("cost", "cost_km"), ("rate_y", "rate_km")):
        own = np.where(has_length | by_km, rows.resolve(per_km, used=lacks[name]) * length_km, np.nan)
        default = usual[name] + usual[per_km] * length_km
        found[name] = rows.resolve(name, computed=own, default=default, used=~has_p | (name == "cost"))
        if assumed := int((rows.origins[name] == ASSUMED).sum()):
            task.feedback.warn(
                tr_count(
                    "{file} has no {field} in {count:,} row, so the guesses in the table kinds were used. "
                    "Give your own in a column, with --join, or in the settings.",
                    "{file} has no {field} in {count:,} rows, so the guesses in the table kinds were used. "
                    "Give your own in a column, with --join, or in the settings.",
                    assumed,
                    file=rows.label,
                    field=tr("p_fault or rate_y") if name == "rate_y" else name,
                )
            )
    if years != 1 and has_p.any():
        task.feedback.warn(
            tr(
                "--years does not change a stated p_fault: that is taken to be for {years:g} years already.",
                years=years,
            )
        )
    return found["cost"], rows.resolve("p_fault", computed=-np.expm1(-found["rate_y"] * years))

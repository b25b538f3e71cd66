"""Each component's cost and probability of a fault."""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import ASSUMED, Rows

_UNKNOWN_KM = 1.0


def cost_and_p_fault(components: Rows, kinds: pd.DataFrame, years: float, feedback: Feedback) -> tuple[Floats, Floats]:
    """A value that is not stated comes from the row's figure per km, or else from the table of kinds."""
    drawn_km = np.full(components.length, np.nan)
    if components.shapes is not None:
        is_line = shapely.get_dimensions(components.shapes) == 1
        drawn_km[is_line] = lengths_m(components.shapes[is_line]) / 1000
    has_length = components.is_stated("length_km") | ~np.isnan(drawn_km)
    has_p_fault = components.is_stated("p_fault")
    lacks_cost = ~components.is_stated("cost")
    lacks_rate = ~has_p_fault & ~components.is_stated("rate_y")
    lacks_either = lacks_cost | lacks_rate

    stated_kind = np.array([plain(kind) if kind else None for kind in components.stated("kind")], dtype=object)
    is_listed = np.isin(stated_kind, kinds.index)
    components.note(lacks_either & ~is_listed & components.is_stated("kind"), tr("its kind is not in the table kinds"))
    kind = np.where(is_listed, stated_kind, np.where(has_length, "line", "other"))
    typical = {field: column.to_numpy() for field, column in kinds.fillna(0).loc[kind].items()}
    goes_by_length = has_length | (typical["cost_km"] + typical["rate_km"] > 0)
    length_km = components.resolve(
        "length_km", computed=drawn_km, default=_UNKNOWN_KM, used=lacks_either & goes_by_length
    )

    cost_km = components.resolve("cost_km", used=lacks_cost)
    cost = components.resolve(
        "cost",
        computed=np.where(goes_by_length, cost_km * length_km, np.nan),
        default=typical["cost"] + typical["cost_km"] * length_km,
    )
    rate_km = components.resolve("rate_km", used=lacks_rate)
    rate_y = components.resolve(
        "rate_y",
        computed=np.where(goes_by_length, rate_km * length_km, np.nan),
        default=typical["rate_y"] + typical["rate_km"] * length_km,
        used=~has_p_fault,
    )

    for field, words in (("cost", "cost"), ("rate_y", tr("p_fault or rate_y"))):
        assumed = int((components.origins[field] == ASSUMED).sum())
        if assumed:
            feedback.warn(
                tr_count(
                    "{file} has no {field} in {count:,} row, so the guesses in the table kinds were used. "
                    "Give your own in a column, with --join, or in the settings.",
                    "{file} has no {field} in {count:,} rows, so the guesses in the table kinds were used. "
                    "Give your own in a column, with --join, or in the settings.",
                    assumed,
                    file=components.label,
                    field=words,
                )
            )
    if years != 1 and has_p_fault.any():
        feedback.warn(
            tr(
                "--years does not change a stated p_fault: that is taken to be for {years:g} years already.",
                years=years,
            )
        )
    return cost, components.resolve("p_fault", computed=-np.expm1(-rate_y * years))

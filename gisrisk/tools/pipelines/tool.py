"""The tool pipeline-risk: from checked layers to the ranking and the zones."""

import geopandas as gpd
import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import local, tr, tr_count
from gisrisk.catalog.prices import yearly_words
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.line_buffers import bands
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.tools.pipelines import model
from gisrisk.tools.pipelines.buildings import high_consequence
from gisrisk.tools.pipelines.checks import check_scale, explain_defaults, is_over_disc
from gisrisk.tools.pipelines.scenarios import ScenarioData, section_scenarios
from gisrisk.tools.pipelines.sections import resolve_sections
from gisrisk.tools.pipelines.surroundings import RasterData

_CONSEQUENCES = ["injuries", "cost", "burnt_m2"]
_PAIRS_AT_ONCE = 20_000  # Few enough to stay in the processor's cache.
_ZONES_AT_ONCE = 1000


def pipeline_risk(
    sections: Rows,
    raster_data: RasterData,
    scenario_data: ScenarioData,
    buildings: Rows | None,
    flux: str,
    scale: str,
    edition: int,
    by_scenario: bool,
    preferences: Preferences,
    feedback: Feedback,
) -> Frames:
    """Rank the sections by expected loss, summed over each one's scenarios."""
    radii = resolve_sections(sections, raster_data, feedback)
    explain_defaults(sections, scenario_data.scenarios, edition, scale, preferences.prices.currency, feedback)
    pairs = section_scenarios(sections, scenario_data, feedback)
    if not sections.accepted.any():
        return {}

    over_disc = is_over_disc(flux, scenario_data.scenarios, feedback)
    pairs = pairs.join(_consequences(sections, pairs, preferences, feedback, over_disc=over_disc))
    check_scale(sections, pairs, preferences.weights, scale, feedback)
    ranking = _ranking(sections, pairs, radii, preferences, edition)
    feedback.remark(
        tr_count(
            "Expected from {count:,} section in all: {harm}.",
            "Expected from {count:,} sections in all: {harm}.",
            len(ranking),
            harm=yearly_words(ranking["inj_yr"].sum(), ranking["money_yr"].sum(), preferences.prices.currency),
        )
    )

    frames: Frames = {"sections": ranking}
    if buildings:
        feedback.progress(0.7, tr("Counting buildings"))
        columns, frames["hca"] = high_consequence(sections, buildings, radii["impact"])
        frames["sections"] = ranking.join(columns)
    if sections.shapes is not None:
        feedback.progress(0.8, tr("Drawing the zones"))
        frames["zones"] = _zone_layer(sections, ranking, radii)
    if by_scenario:
        loss = pairs["p"] * pairs[list(preferences.weights)].sum(axis=1)
        frames["outcomes"] = pairs.assign(loss=loss).set_index("section")
    return frames


def _consequences(
    sections: Rows, pairs: pd.DataFrame, preferences: Preferences, feedback: Feedback, *, over_disc: bool
) -> pd.DataFrame:
    """For each section and scenario, given that it happens: each dimension's loss, and the figures behind them."""
    tables = []
    for start in range(0, len(pairs), _PAIRS_AT_ONCE):
        feedback.progress(0.3 + 0.4 * start / len(pairs), tr("Scoring"))
        batch = pairs.iloc[start : start + _PAIRS_AT_ONCE]
        section = batch["section"].to_numpy()
        values = {name: sections[name][section] for name in model.SECTION_FIELDS}
        values |= {name: batch[name].to_numpy(dtype=float) for name in (*model.SCENARIO_FIELDS, *model.SCENARIO_FLAGS)}
        losses, figures = model.assess(values, preferences, over_disc=over_disc)
        tables.append(pd.DataFrame(losses | figures))
    table = pd.concat(tables, ignore_index=True)
    if not np.isfinite(table.to_numpy()).all():
        raise ArithmeticError("A consequence is not a number. No ranking is better than a wrong one.")
    return table


def _ranking(
    sections: Rows, pairs: pd.DataFrame, radii: dict[str, Floats], preferences: Preferences, edition: int
) -> pd.DataFrame:
    """The result columns of the layer sections."""
    scored = np.flatnonzero(sections.accepted)
    dimensions = list(preferences.weights)
    weighted = pairs[dimensions + _CONSEQUENCES].mul(pairs["p"], axis=0).assign(p=pairs["p"])
    yearly = weighted.groupby(pairs["section"]).sum()
    p_fail = yearly["p"]
    per_failure = yearly[_CONSEQUENCES].div(p_fail, axis=0).fillna(0)
    losses = {name: yearly[name].to_numpy() for name in dimensions}

    ranking = rank_table(losses, preferences).set_axis(scored).join(per_failure)
    ranking = ranking.assign(
        why=reasons(losses, _harms_in_words(per_failure)),
        loss_km=ranking["loss"] / sections["length_m"][scored] * 1000,
        cdr_m=radii["danger"][scored],
        pir_m=radii["impact"][scored],
        p_fail=p_fail,
        **model.yearly(p_fail, per_failure["injuries"], per_failure["cost"], preferences),
        gr_edition=edition,
    )
    if sections.pieces:
        ranking["part"] = sections.pieces.number[scored] + 1
    return ranking


def _harms_in_words(per_failure: pd.DataFrame) -> dict[str, Array]:
    """By dimension, each section's consequence as it appears in the column why."""

    def worded(column: str, number_format: str, phrase: str) -> Array:
        amounts = per_failure[column].tolist()
        return np.array([phrase.format(amount=local(format(amount, number_format))) for amount in amounts], object)

    return {
        "human": worded("injuries", ".2g", tr("{amount} hurt")),
        "money": worded("cost", ",.0f", "{amount}"),
        "nature": worded("burnt_m2", ",.0f", "{amount} m2"),
    }


def _zone_layer(sections: Rows, ranking: pd.DataFrame, radii: dict[str, Floats]) -> gpd.GeoDataFrame:
    ranks = ranking[["rank", "class", "loss"]]
    by_kind = [ranks.assign(kind=kind, radius_m=radius_m[ranks.index]) for kind, radius_m in radii.items()]
    zones = pd.concat(by_kind).sort_index(kind="stable")
    lines = np.asarray(sections.shapes)[zones.index]
    radius_m = zones["radius_m"].to_numpy()
    shapes = []
    for start in range(0, len(zones), _ZONES_AT_ONCE):
        batch = slice(start, start + _ZONES_AT_ONCE)
        shapes.append(drawn_in(bands(lines[batch], radius_m[batch]), sections.crs))
    return gpd.GeoDataFrame(zones, geometry=np.concatenate(shapes), crs=sections.crs)

"""The pipeline model, for robustness and plan, which run it many times. What a raster gave stays as it was read."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Change, Input, Model
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rerun import inputs_of
from gisrisk.inputs.rows import ASSUMED, DERIVED, Rows
from gisrisk.tools.pipelines import fire, model
from gisrisk.tools.pipelines.checks import explain_defaults, is_over_disc
from gisrisk.tools.pipelines.fields import SCENARIOS
from gisrisk.tools.pipelines.scenarios import ScenarioData, rupture_rates, section_scenarios
from gisrisk.tools.pipelines.sections import resolve_sections, usual_flow
from gisrisk.tools.pipelines.surroundings import RasterData

_SECTION = (*model.SECTION_FIELDS, "pop_km2", "rupture_km", "p_ignite")
_SCENARIO = ("p", *model.SCENARIO_FIELDS)
_FORMULAS = {"people": (DERIVED,), "flow_m3s": (ASSUMED,), "p_ignite": (ASSUMED,)}
_DEFAULT_FROM = {"p": "rate_km", "hole_m2": "hole_frac"}
_GROUPS = {  # Medeiros (2015), section 3.3 and table 3.52.
    "radius": ("press_kpa", "diam_m", "station_m"),
    "flux": ("vapour_pa", "rh_pct", "station_m", "press_kpa", "diam_m", "hole_m2"),
    "section": _SECTION,
    "scenario": _SCENARIO,
    "human": ("people", "pop_km2", "p_exposed", "burn_ratio"),
    "money": (
        "length_m",
        "flow_m3s",
        "price_m3",
        "penalty_s",
        "damage_j",
        "quench_hz",
        "repair_x",
        "leak_m3s",
        *model.COSTS,
    ),
    "nature": ("veg_frac", "spread"),
    "shared": ("diam_m", "press_kpa", "station_m", "vapour_pa", "rh_pct", "hole_m2"),
}


def pipeline_model(
    sections: Rows,
    raster_data: RasterData,
    scenario_data: ScenarioData,
    flux: str,
    scale: str,
    edition: int,
    preferences: Preferences,
    feedback: Feedback,
) -> Model:
    resolve_sections(sections, raster_data, feedback)
    explain_defaults(sections, scenario_data.scenarios, edition, scale, preferences.prices.currency, feedback)
    all_pairs = section_scenarios(sections, scenario_data, feedback)
    over_disc = is_over_disc(flux, scenario_data.scenarios, feedback)
    inputs = inputs_of(sections, _FORMULAS)
    inputs |= {name: _scenario_input(scenario_data.scenarios, all_pairs, name) for name in _SCENARIO}

    def run(assets: Ints, copies: int, changes: Mapping[str, Change], preferences: Preferences) -> dict[str, Floats]:
        """Arrays here have a column for each section and scenario, and a row for each copy if they vary."""
        pairs = all_pairs[np.isin(all_pairs["section"], assets)]
        asset = np.searchsorted(assets, pairs["section"])
        values = {name: column[..., asset] for name, column in _changed_sections(sections, assets, changes).items()}
        values |= _changed_scenarios(sections, pairs, values, changes)
        scales = {name: factor.reshape(copies, len(assets))[:, asset] for name, factor in preferences.scales.items()}
        losses, figures = model.assess(values, replace(preferences, scales=scales), over_disc=over_disc)

        yearly: dict[str, Floats] = {name: values["p"] * loss for name, loss in losses.items()}
        yearly |= model.yearly(values["p"], figures["injuries"], figures["cost"], preferences)
        first_pairs = np.flatnonzero(np.diff(asset, prepend=-1))
        return {
            name: np.add.reduceat(np.broadcast_to(amount, (copies, len(pairs))), first_pairs, axis=1)
            for name, amount in yearly.items()
        }

    return Model(np.arange(sections.length), inputs, _GROUPS, run).only(np.flatnonzero(sections.accepted))


def _scenario_input(scenarios: Rows | None, pairs: pd.DataFrame, name: str) -> Input:
    values = pairs[name].to_numpy(dtype=float)
    is_assumed = pairs["source"].isna().to_numpy(copy=True)
    if scenarios is not None:
        origins = scenarios.origins[_DEFAULT_FROM.get(name, name)]
        is_assumed[~is_assumed] = origins[pairs["source"].dropna().to_numpy(dtype=np.int64)] == ASSUMED
    is_free = ~np.isnan(values)
    if name == "hole_m2":  # A full bore follows the diameter.
        is_free &= ~(pairs["by_bore"] & (pairs["hole_frac"] == 1)).to_numpy()
    if name == "p":  # A share of the ruptures follows the section's rate.
        is_free &= pairs["share"].isna().to_numpy()
    return Input(SCENARIOS.field(name), pairs["section"].to_numpy(), values, is_free, is_assumed, is_assumed)


def _changed_sections(sections: Rows, assets: Ints, changes: Mapping[str, Change]) -> dict[str, Floats]:
    """The sections' values. One that was computed from others is computed again before it takes its own change."""

    def changed(name: str, values: Floats) -> Floats:
        return changes.get(name, Change()).applied(values, sections.layer.field(name))

    before = {name: sections[name][assets] for name in _SECTION}
    after = {name: changed(name, values) for name, values in before.items()}
    defaults = {
        "flow_m3s": usual_flow(sections, after["diam_m"], after["press_kpa"]),
        "p_ignite": fire.ignition_chance(after["diam_m"]),
    }
    for name, default in defaults.items():
        after[name] = changed(name, np.where(sections.origins[name][assets] == ASSUMED, default, before[name]))

    by_density = changed("people", after["pop_km2"] * np.pi * model.danger_radius(after) ** 2 / 1e6)
    counted = np.where(before["people"] % 1 == 0, np.round(after["people"]), after["people"])
    after["people"] = np.where(sections.origins["people"][assets] == DERIVED, by_density, counted)
    return after


def _changed_scenarios(
    sections: Rows, pairs: pd.DataFrame, of_section: Mapping[str, Floats], changes: Mapping[str, Change]
) -> dict[str, Floats]:
    """The scenarios' values. The hole and the probability follow the changed values of their section."""

    def changed(name: str, values: Floats) -> Floats:
        return changes.get(name, Change()).applied(values, SCENARIOS.field(name))

    after = {name: changed(name, pairs[name].to_numpy(dtype=float)) for name in model.SCENARIO_FIELDS}
    after |= {name: pairs[name].to_numpy(dtype=float) for name in model.SCENARIO_FLAGS}

    hole_m2 = pairs["hole_m2"].to_numpy(dtype=float)
    old_bore_m2 = fire.bore_area(sections["diam_m"][pairs["section"]])
    bore_m2 = fire.bore_area(of_section["diam_m"])
    widening = np.where(pairs["by_bore"], bore_m2 / old_bore_m2, 1)
    most_m2 = bore_m2 * np.maximum(hole_m2 / old_bore_m2, 1)
    after["hole_m2"] = np.minimum(changed("hole_m2", hole_m2 * widening), most_m2)

    rate_km = np.where(pairs["share"].notna(), rupture_rates(pairs, of_section), pairs["rate_km"].to_numpy(dtype=float))
    after["p"] = changed("p", np.where(np.isnan(rate_km), pairs["p"], rate_km * of_section["length_m"] / 1000))
    return after

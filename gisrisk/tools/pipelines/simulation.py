"""The pipeline model, for studies that run it many times. What was read from a map stays as it was read."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Change, Input, Model
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.rerun import inputs_of
from gisrisk.inputs.rows import ASSUMED, DERIVED, Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.pipelines import fire, model, tool
from gisrisk.tools.pipelines.fields import SCENARIOS
from gisrisk.tools.pipelines.scenarios import rupture_rates

_SECTION, _SCENARIO = (*tool.OF_SECTION, "pop_km2", "rupture_km", "p_ignite"), ("p", *tool.OF_SCENARIO)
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
        *tool.COSTS,
    ),
    "nature": ("veg_frac", "spread"),
    "shared": ("diam_m", "press_kpa", "station_m", "vapour_pa", "rh_pct", "hole_m2"),
}


def pipeline_model(task: Task) -> Model:
    rows, pairs, over_disc = task.layers["sections"], tool.resolved(task)[1], tool.is_over_disc(task)
    inputs = inputs_of(rows, {"people": (DERIVED,), "flow_m3s": (ASSUMED,), "p_ignite": (ASSUMED,)})
    inputs |= {name: _of_scenarios(task, pairs, name) for name in _SCENARIO}

    def run(assets: Ints, copies: int, changes: Mapping[str, Change], preferences: Preferences) -> dict[str, Floats]:
        some = pairs[np.isin(pairs["at"], assets)]
        at = np.searchsorted(assets, some["at"])
        values = {name: column[..., at] for name, column in _sections(rows, assets, changes).items()}

        def changed(name: str, factor: Floats | float = 1.0) -> Floats:
            return changes.get(name, Change()).applied(some[name].to_numpy(dtype=float) * factor, SCENARIOS.field(name))

        before, bore_m2 = (
            {name: rows.values[name][some["at"]] for name in ("length_m", "diam_m")},
            fire.bore_area(values["diam_m"]),
        )
        values |= {name: changed(name) for name in tool.OF_SCENARIO}
        wider = np.where(some["by_bore"], bore_m2 / fire.bore_area(before["diam_m"]), 1)
        most_m2 = bore_m2 * np.maximum(some["hole_m2"].to_numpy() / fire.bore_area(before["diam_m"]), 1)
        values["hole_m2"] = np.minimum(changed("hole_m2", wider), most_m2)
        values |= {name: some[name].to_numpy(dtype=float) for name in tool.FLAGS}
        if "money" in preferences.scales:
            values["money_scale"] = preferences.scales["money"].reshape(copies, len(assets))[:, at]
        rate_km = np.where(some["share"].notna(), rupture_rates(some, values), some["rate_km"].to_numpy(dtype=float))
        p = np.where(np.isnan(rate_km), some["p"], rate_km * values["length_m"] / 1000)
        p = changes.get("p", Change()).applied(p, SCENARIOS.field("p"))

        losses, figures = model.assess(values, preferences, over_disc=over_disc)
        a_year = {name: p * loss for name, loss in losses.items()}
        a_year |= model.yearly(p, figures["injuries"], figures["cost"], preferences)
        starts = np.flatnonzero(np.diff(at, prepend=-1))
        return {
            name: np.add.reduceat(np.broadcast_to(amount, (copies, len(at))), starts, axis=1)
            for name, amount in a_year.items()
        }

    return Model(np.arange(rows.length), inputs, _GROUPS, run).only(np.flatnonzero(rows.accepted))


def _of_scenarios(task: Task, pairs: pd.DataFrame, name: str) -> Input:
    values, given = pairs[name].to_numpy(dtype=float), task.layers.get("scenarios")
    is_assumed = pairs["source"].isna().to_numpy(copy=True)
    if given is not None:
        origins = given.origins[{"p": "rate_km", "hole_m2": "hole_frac"}.get(name, name)]
        is_assumed[~is_assumed] = origins[pairs["source"].dropna().to_numpy(dtype=int)] == ASSUMED
    is_full_bore = (pairs["by_bore"] & (pairs["hole_frac"] == 1)).to_numpy() & (name == "hole_m2")
    follows_section = pairs["share"].notna().to_numpy() & (name == "p")
    is_free = ~np.isnan(values) & ~is_full_bore & ~follows_section
    return Input(SCENARIOS.field(name), pairs["at"].to_numpy(), values, is_free, is_assumed, is_assumed)


def _sections(rows: Rows, assets: Ints, changes: Mapping[str, Change]) -> dict[str, Floats]:
    before = {name: rows.values[name][assets] for name in _SECTION}

    def changed(name: str, values: Floats) -> Floats:
        return changes.get(name, Change()).applied(values, rows.layer.field(name))

    now = {name: changed(name, values) for name, values in before.items()}
    usual_flow = tool.usual_flow(rows, now["diam_m"], now["press_kpa"])
    now["flow_m3s"] = changed(
        "flow_m3s", np.where(rows.origins["flow_m3s"][assets] == ASSUMED, usual_flow, before["flow_m3s"])
    )
    by_size = np.where(
        rows.origins["p_ignite"][assets] == ASSUMED, fire.ignition_chance(now["diam_m"]), before["p_ignite"]
    )
    now["p_ignite"] = changed("p_ignite", by_size)
    by_density = changed("people", now["pop_km2"] * np.pi * model.danger_radius(now) ** 2 / 1e6)
    counted = np.where(before["people"] % 1 == 0, np.round(now["people"]), now["people"])
    return now | {"people": np.where(rows.origins["people"][assets] == DERIVED, by_density, counted)}

"""The consequences of one scenario on one section, and their losses. Every value may have further leading axes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.prices import INJURY
from gisrisk.decision.curves import Curve
from gisrisk.decision.expectation import binomial_loss, exponential_loss
from gisrisk.decision.preferences import Preferences
from gisrisk.tools.pipelines import fire

LEAST_STATION_M = 100.0  # Next to a compressor the danger radius grows without bound.
GAS_KG_M3 = 0.68  # Methane at 15 °C and one atmosphere.
_VALVE_S = 10  # Until the valves have closed.

# What ``assess`` reads.
PLAIN_FIELDS = ("p_exposed", "price_m3", "penalty_s", "damage_j", "vapour_pa", "rh_pct")
"""The fields of a section that have no source but the user and their default."""
COSTS = ("rupt_cost", "punc_cost")
SECTION_FIELDS = (
    *PLAIN_FIELDS, *COSTS, "diam_m", "press_kpa", "length_m", "station_m", "people", "veg_frac", "flow_m3s"
)  # fmt: skip
SCENARIO_FIELDS = ("hole_m2", "leak_m3s", "burn_ratio", "spread", "quench_hz", "repair_x")
SCENARIO_FLAGS = ("burns", "is_puncture")


class Assessment(NamedTuple):
    losses: dict[str, Floats]
    """Weighted, given that the scenario happens."""
    figures: dict[str, Floats]


def danger_radius(values: Mapping[str, Floats]) -> Floats:
    station_m = np.maximum(values["station_m"], LEAST_STATION_M)
    return fire.danger_radius(1000 * values["press_kpa"], values["diam_m"], station_m)


def assess(values: Mapping[str, Floats], preferences: Preferences, *, over_disc: bool) -> Assessment:
    """``values`` has the fields of the section and of the scenario. A fire's duration is exponential."""
    radius_m = danger_radius(values)
    zone_m2 = np.pi * radius_m**2
    station_m = np.maximum(values["station_m"], LEAST_STATION_M)
    gas_kgs = fire.release(values["hole_m2"], 1000 * values["press_kpa"], values["diam_m"], station_m)
    water_pa = values["vapour_pa"] * values["rh_pct"] / 100
    flux_wm2 = fire.heat_flux(gas_kgs, radius_m, water_pa) * values["burns"]

    hurt_if_exposed = fire.hurt_over_disc if over_disc else fire.hurt_at_edge
    p_hurt = values["burns"] * values["p_exposed"] * hurt_if_exposed(flux_wm2, values["burn_ratio"])
    fixed_cost, running_cost = _costs(values, gas_kgs, flux_wm2, zone_m2)
    green_m2, spread = np.broadcast_arrays(
        values["veg_frac"] * zone_m2, values["spread"] * flux_wm2 / values["quench_hz"]
    )

    losses = {
        "human": binomial_loss(preferences.curves["human"], values["people"], p_hurt),
        "money": _money_loss(preferences.curves["money"], fixed_cost, running_cost, preferences.scale("money")),
        "nature": _nature_loss(preferences.curves["nature"], green_m2, spread),
    }
    figures = {
        "gas_kgs": gas_kgs,
        "flux_wm2": flux_wm2,
        "injuries": values["people"] * p_hurt,
        "cost": fixed_cost + running_cost,
        "burnt_m2": green_m2 * spread / (1 + spread),
    }
    return Assessment({name: preferences.weights[name] * loss for name, loss in losses.items()}, figures)


def _costs(values: Mapping[str, Floats], gas_kgs: Floats, flux_wm2: Floats, zone_m2: Floats) -> tuple[Floats, Floats]:
    """The cost that comes at once, and the further cost of a fire of the mean duration."""
    leak_m3s = np.where(np.isnan(values["leak_m3s"]), gas_kgs / GAS_KG_M3, values["leak_m3s"])
    lost_m3 = values["length_m"] * fire.bore_area(values["diam_m"]) + _VALVE_S * leak_m3s
    repair = np.where(values["is_puncture"], values["punc_cost"], values["rupt_cost"])
    penalty_s = values["penalty_s"] * (1 + values["repair_x"])
    unsold_s = values["price_m3"] * values["flow_m3s"] * values["repair_x"]
    damage_s = values["damage_j"] * flux_wm2 * zone_m2
    return values["price_m3"] * lost_m3 + repair, (penalty_s + unsold_s + damage_s) / values["quench_hz"]


def _money_loss(curve: Curve, fixed_cost: Floats, running_cost: Floats, scale: Floats | float) -> Floats:
    """Durations are in multiples of the mean."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        until_worst = np.nan_to_num((curve.worst / scale - fixed_cost) / running_cost, nan=0.0)
    return exponential_loss(curve, lambda duration: scale * (fixed_cost + running_cost * duration), until_worst)


def _nature_loss(curve: Curve, green_m2: Floats, spread: Floats) -> Floats:
    """The share of the vegetation that a fire has burnt is ``1 - exp(-spread · duration)``."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        until_worst = np.where(green_m2 > curve.worst, -np.log1p(-curve.worst / green_m2) / spread, np.inf)
    return exponential_loss(curve, lambda duration: -green_m2 * np.expm1(-spread * duration), until_worst)


def yearly(p: Floats, injuries: Floats, cost: Floats, preferences: Preferences) -> dict[str, Floats]:
    """Injuries and money a year, from a failure with this probability. Vegetation has no price."""
    return {"inj_yr": p * injuries, "money_yr": p * (injuries * preferences.prices.amounts[INJURY] + cost)}

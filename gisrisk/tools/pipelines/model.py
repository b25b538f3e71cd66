"""The consequences of one scenario on one section, and their losses. Every value may have further leading axes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.prices import INJURY
from gisrisk.decision.expectation import binomial_loss, exponential_loss
from gisrisk.decision.preferences import Preferences
from gisrisk.tools.pipelines import fire

LEAST_STATION_M = 100.0  # Next to a compressor the danger radius grows without bound.
GAS_KG_M3 = 0.68  # Methane at 15 °C and one atmosphere.
_VALVE_S = 10


class Assessment(NamedTuple):
    losses: dict[str, Floats]
    """Weighted, given that the scenario happens."""
    figures: dict[str, Floats]


def danger_radius(values: Mapping[str, Floats]) -> Floats:
    station_m = np.maximum(values["station_m"], LEAST_STATION_M)
    return fire.danger_radius(1000 * values["press_kpa"], values["diam_m"], station_m)


def assess(values: Mapping[str, Floats], preferences: Preferences, *, over_disc: bool) -> Assessment:
    """``values`` has the fields of the section and of the scenario. An unknown leak follows from the release.

    Where a study varies the price of an injury, ``money_scale`` is the factor by which money then counts.
    """
    v, curves, cdr_m = values, preferences.curves, danger_radius(values)
    gas_kgs = fire.release(
        v["hole_m2"], 1000 * v["press_kpa"], v["diam_m"], np.maximum(v["station_m"], LEAST_STATION_M)
    )
    flux, zone_m2 = fire.heat_flux(gas_kgs, cdr_m, v["vapour_pa"] * v["rh_pct"] / 100), np.pi * cdr_m**2
    flux = flux * v["burns"]
    hurt = (
        v["burns"] * v["p_exposed"] * (fire.hurt_over_disc if over_disc else fire.hurt_at_edge)(flux, v["burn_ratio"])
    )

    # Both of these are for a fire that lasts s times its mean.
    leak_m3s = np.where(np.isnan(v["leak_m3s"]), gas_kgs / GAS_KG_M3, v["leak_m3s"])
    lost_gas = v["price_m3"] * (v["length_m"] * fire.bore_area(v["diam_m"]) + _VALVE_S * leak_m3s)
    at_once = lost_gas + np.where(v["is_puncture"], v["punc_cost"], v["rupt_cost"])
    unsupplied = v["penalty_s"] * (1 + v["repair_x"]) + v["price_m3"] * v["flow_m3s"] * v["repair_x"]
    running = (unsupplied + v["damage_j"] * flux * zone_m2) / v["quench_hz"]
    green_m2, spreading = np.broadcast_arrays(v["veg_frac"] * zone_m2, v["spread"] * flux / v["quench_hz"])
    scale = v.get("money_scale", 1.0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        worst = curves["nature"].worst
        kinks = {
            "money": np.nan_to_num((curves["money"].worst / scale - at_once) / running, nan=0.0),
            "nature": np.where(green_m2 > worst, -np.log1p(-worst / green_m2) / spreading, np.inf),
        }
    losses = {
        "human": binomial_loss(curves["human"], v["people"], hurt),
        "money": exponential_loss(curves["money"], lambda s: scale * (at_once + running * s), kinks["money"]),
        "nature": exponential_loss(curves["nature"], lambda s: -green_m2 * np.expm1(-spreading * s), kinks["nature"]),
    }
    means = {
        "injuries": v["people"] * hurt,
        "cost": at_once + running,
        "burnt_m2": green_m2 * spreading / (1 + spreading),
    }
    return Assessment(
        {name: preferences.weights[name] * loss for name, loss in losses.items()},
        {"gas_kgs": gas_kgs, "flux_wm2": flux, **means},
    )


def yearly(p: Floats, injuries: Floats, cost: Floats, preferences: Preferences) -> dict[str, Floats]:
    """Injuries and money a year, from a failure with this probability. Vegetation has no price."""
    return {"inj_yr": p * injuries, "money_yr": p * (injuries * preferences.prices.amounts[INJURY] + cost)}

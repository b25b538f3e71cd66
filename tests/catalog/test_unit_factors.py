"""The size of every unit, beside SciPy's table of physical constants."""

import pandas as pd
import pytest
from scipy import constants as si

import gisrisk
from gisrisk.catalog import units

YEAR_S = si.Julian_year

# fmt: off
SIZES = {
    "m": {"m": 1, "mm": si.milli, "cm": si.centi, "in": si.inch, "ft": si.foot, "yd": si.yard, "km": si.kilo,
          "mi": si.mile},
    "V": {"V": 1, "kV": si.kilo},
    "A": {"A": 1, "kA": si.kilo},
    "s": {"s": 1, "us": si.micro, "ms": si.milli, "min": si.minute, "h": si.hour, "days": si.day, "weeks": si.week,
          "months": YEAR_S / 12, "y": YEAR_S, "cycles@50Hz": 1 / 50, "cycles@60Hz": 1 / 60},
    "Pa": {"Pa": 1, "kPa": si.kilo, "MPa": si.mega, "bar": si.bar, "mbar": si.milli * si.bar, "psi": si.psi,
           "kgf/cm2": si.kgf / si.centi**2, "atm": si.atm},
    "m/s": {"m/s": 1, "km/h": si.kmh, "ft/s": si.foot, "mph": si.mph},
    "kg": {"kg": 1, "lb": si.pound, "tonnes": si.metric_ton},
    "fraction": {"fraction": 1, "%": si.centi, "‰": si.milli},
    "units": {"units": 1, "thousands": si.kilo, "millions": si.mega},
    "m2": {"m2": 1, "cm2": si.centi**2, "mm2": si.milli**2, "in2": si.inch**2, "km2": si.kilo**2, "ha": si.hectare,
           "mi2": si.mile**2},
    "m3/s": {"m3/s": 1, "m3/h": 1 / si.hour, "m3/day": 1 / si.day},
    "deg": {"deg": 1, "rad": 1 / si.degree},
    "/s": {"/s": 1, "/min": 1 / si.minute, "/h": 1 / si.hour, "/day": 1 / si.day},
}
SPELLINGS = {
    "m": "metres meter metros", "mm": "millimetres milimetros", "cm": "centimeters centimetros",
    "in": 'inches pol polegadas "', "ft": "foot feet pes '", "yd": "yards", "km": "kilometres quilometros",
    "mi": "miles", "V": "volts", "kV": "KV kilovolts", "A": "amps amperes", "kA": "KA", "s": "sec seg segundos",
    "us": "µs μs", "ms": "msec milissegundos", "min": "minutes minutos", "h": "hr horas", "days": "day dias",
    "weeks": "semanas", "months": "mes meses", "y": "yr years anos", "bar": "barg", "psi": "psig",
    "kgf/cm2": "kgf/cm²", "km/h": "kmh", "ft/s": "fps", "lb": "LB lbs", "tonnes": "tonne", "%": "pct percent",
    "thousands": "k mil x1000", "millions": "milhões", "km2": "km² sqkm", "mi2": "sqmi", "ha": "hectares",
    "deg": "graus °", "rad": "radians", "/h": "vph per_hour", "/day": "aadt vdm",
}
# fmt: on


@pytest.mark.parametrize("base", SIZES)
def test_every_unit_converts_to_every_other_of_its_quantity(base):
    """A unit that is added to one of these quantities fails here until its size is stated above."""
    for unit, unit_size in SIZES[base].items():
        expected = {other: size / unit_size for other, size in SIZES[base].items()}
        assert units.factors(unit) == pytest.approx(expected, rel=1e-12, abs=0)


def test_each_spelling_is_its_own_unit():
    expected = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}
    assert {word: units.spelled(word) for word in expected} == expected


@pytest.mark.parametrize(
    ("column", "cell", "mapping"),
    [("cover_kg", "200 lb", {}), ("cover_weight (lbs)", 200, {}), ("W", 200, {"cover_kg": "W lb"})],
)
def test_pounds_in_a_cell_a_header_or_a_mapping_become_kilograms(column, cell, mapping):
    inputs = gisrisk.vault_risk(pd.DataFrame({column: [cell], "jet_ms": 150}), map=mapping)["inputs"]
    assert inputs["cover_kg"][0] == pytest.approx(200 * si.pound, rel=1e-12)


def test_pounds_a_square_inch_become_kilopascals():
    inputs = gisrisk.pipeline_risk(pd.DataFrame({"length_m": [1000], "press_kpa": "500 psi"}))["inputs"]
    assert inputs["press_kpa"][0] == pytest.approx(500 * si.psi / 1000, rel=1e-12)


def test_a_unit_with_no_others_of_its_kind_converts_only_to_itself():
    assert (units.factors("m2/J"), units.factors("")) == ({"m2/J": 1}, {})

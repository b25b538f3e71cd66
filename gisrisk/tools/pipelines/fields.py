"""The layers and the table that ``pipeline-risk`` reads."""

from dataclasses import replace

from ...catalog import Field, Layer, Lookup
from ...catalog.shared import ID

PAPER = "Medeiros (2015)"
_MEAN = f"the mean in {PAPER}"
_RECORD = "PHMSA's 164 onshore ruptures of 2010-2021"
_BY_OUTCOME = "from the table outcomes"

# fmt: off
_SECTION = (
    ID,
    Field("route", "Route", "text", rule="the id", aliases=("route_id", "pipeline_id", "gasoduto"), main=True,
          help="Rows of one route that follow on from each other are measured from the start of the first."),
    Field("diam_m", "Inner diameter", often_in=("in", "mm"), unit="m", low=0.015, high=2, default=0.2032, source=PAPER,
          needs_unit=True,
          aliases=("diameter", "diam", "diametro", "bore"), main=True),
    Field("press_kpa", "Pressure, gauge", often_in=("bar", "psi", "MPa"), unit="kPa", low=1, high=30_000, default=3432,
          source=PAPER, needs_unit=True,
          aliases=("pressure", "press", "max_pressure", "maop", "mop", "pressao"), main=True, doubt_median=150),
    Field("length_m", "Length", unit="m", low=0.001, high=5e6, default=1000, help="Measured on any line."),
    Field("station_m", "Distance from the compressor", unit="m", high=1e7, default=10_000,
          help="Of the section's middle. Measured along the route, if it has a line."),
    Field("people", "People in the danger zone", rarely_zero=True, high=1e7, rule="from pop_km2", aliases=("pessoas",)),
    Field("pop_km2", "People per km2", per=("km2",), high=1e6, default=100, main=True,
          aliases=("people_km2", "pop_density", "population_density", "hab_km2")),
    Field("p_exposed", "Chance that a person is exposed", unit="fraction", high=1, default=0.043, source=_MEAN),
    Field("veg_frac", "Share of the zone with vegetation", unit="fraction", high=1, default=0.047, source=_MEAN,
          aliases=("vegetation", "vegetacao")),
    Field("flow_m3s", "Flow, at standard conditions", unit="m3/s", high=1e4, default=0,
          rule="gas at 5 m/s in the pipe", aliases=("flow", "vazao"), needs_unit=True,
          help="It goes unsold during a repair. In edition 1 or with scenarios, the default is gas at 5 m/s."),
    Field("price_m3", "Price of a m3 of gas", unit="money", high=1e6, default=1.11, source=_MEAN),
    Field("penalty_s", "Penalty for a second without supply", per=("s",), unit="money", high=1e9, default=9.69,
          source=_MEAN),
    Field("damage_j", "Damage for a joule of heat", unit="money", high=1e3, default=0,
          help=f"In edition 1 or with scenarios, the default is 0.00144, {_MEAN}."),
    Field("vapour_pa", "Saturated vapour pressure", unit="Pa", low=10, high=20_000, default=3086, source=PAPER),
    Field("rh_pct", "Relative humidity", unit="%", low=1.5, high=100, default=65, source=PAPER,
          aliases=("humidity", "umidade")),
    Field("rupture_km", "Ruptures a year for each km", per=("km", "y"), high=1, default=2.8e-5,
          source=f"{_RECORD}, on about 480,000 km", aliases=("rupture_rate", "taxa_ruptura"),
          help="Not used in edition 1 or with scenarios."),
    Field("p_ignite", "Chance that a rupture ignites", unit="fraction", high=1, rule="from diam_m",
          source=f"a fit to {_RECORD}", aliases=("p_ignition", "prob_ignicao"),
          help="Not used in edition 1 or with scenarios."),
    Field("rupt_cost", "Repair and damage for a rupture", unit="money", high=1e12, default=440_000,
          source=f"the median of {_RECORD}, in dollars", aliases=("rupture_cost", "custo_ruptura"),
          help="In edition 1 or with scenarios, the default is 0."),
    Field("punc_cost", "Repair and damage for a puncture", unit="money", high=1e12, default=44_000,
          aliases=("puncture_cost", "custo_furo"),
          help="A tenth of a rupture's default. In edition 1 or with scenarios, the default is 0."),
)

_RATE = Field("rate_km", "Rate a year for each km", per=("km", "y"), high=1, rule=_BY_OUTCOME, help="In place of p.",
              aliases=("rate_km_y", "rate_per_km", "p_km", "per_km"))
_HOLE = Field("hole_frac", "Hole, as a share of the bore's area", unit="fraction", high=1, rule=_BY_OUTCOME,
              aliases=("bore_frac", "hole_fraction"), help="In place of hole_m2.")
_FIRE = (
    Field("burn_ratio", "People burnt for each one killed", high=1e15, rule=_BY_OUTCOME),
    Field("spread", "Spread of fire in vegetation", unit="m2/J", high=1, rule=_BY_OUTCOME),
    Field("quench_hz", "Rate at which the fire goes out", unit="1/s", low=1e-8, high=10, rule=_BY_OUTCOME),
    Field("repair_x", "Time to repair, over the fire's", high=1e5, rule=_BY_OUTCOME),
)
_SCENARIO = (
    Field("section", "Section", "text", names_asset=True, rule="every section",
          aliases=("section_id", "secao", "trecho")),
    Field("mode", "Mode of failure", "choice", default="rupture", aliases=("modo",),
          choices={"puncture": ("furo", "hole", "leak"), "rupture": ("ruptura", "rotura", "full_bore")}),
    Field("scenario", "Outcome", "text", aliases=("outcome", "cenario"), help="Such as jet_fire."),
    Field("p", "Probability a year", per=("y",), high=1, aliases=("probability", "prob", "probabilidade"),
          help="For the whole section."),
    _RATE,
    Field("hole_m2", "Area of the hole", unit="m2", high=4),
    _HOLE,
    Field("leak_m3s", "Leak", unit="m3/s", high=1e5, rule="from the release"),
    *_FIRE,
)
# fmt: on

SECTIONS = Layer("sections", "Sections", "line", "Lines, a table or a workbook.", _SECTION, role="rows", required=True)
SCENARIOS = Layer(
    "scenarios", "Scenarios", "table", "What can happen. Without it, the table outcomes.", _SCENARIO, role="rows"
)
CONTEXT = (
    Layer("people", "People raster", "raster", "Population."),
    Layer("cover", "Land cover", "raster", "Classes, such as CORINE's or ESA WorldCover's."),
    Layer("buildings", "Buildings", "point", "Points or polygons, of those that people use."),
)

_MEANS = {
    "puncture_confined_explosion": (3.763e-05, 2.25e-08, 0.0001, 29.4),
    "puncture_detonation": (8.176e-07, 9.525e-08, 0.000203, 27.4),
    "puncture_flash_fire": (3.831e-07, 1.079e-08, 0.000301, 25.4),
    "puncture_dispersion": (2.363e-04, 1e-11, 0.00418, 51.6),
    "puncture_jet_fire": (2.441e-05, 4.988e-08, 0.000249, 27.8),
    "rupture_confined_explosion": (7.043e-06, 1.769e-08, 0.000129, 40.0),
    "rupture_detonation": (7.580e-07, 1.041e-07, 0.000324, 45.5),
    "rupture_flash_fire": (6.986e-08, 7.963e-09, 0.000439, 38.9),
    "rupture_dispersion": (5.560e-05, 1e-11, 0.00659, 46.3),
    "rupture_jet_fire": (1.556e-05, 4.594e-08, 0.000365, 41.4),
}
PAPER_OUTCOMES = Lookup(
    "outcomes",
    f"The scenarios of a run that gives none: the means over the eight sections of {PAPER}. Its burn ratio for "
    "ruptures stands for punctures too, for which it prints about 1e9.",
    (_RATE, _HOLE, *_FIRE),
    {
        name: {
            "rate_km": rate,
            "hole_frac": 1.0 if name.startswith("rupture") else 0.112,
            **dict(zip((spec.name for spec in _FIRE), (59.6, *fire))),
        }
        for name, (rate, *fire) in _MEANS.items()
    },
)
RUPTURES = tuple(name for name in _MEANS if name.startswith("rupture"))
OUTCOMES = replace(
    PAPER_OUTCOMES,
    help=f"{PAPER_OUTCOMES.help} A rupture with no rate_km takes its share of rupture_km, by p_ignite.",
    rows={
        name: {key: value for key, value in row.items() if not (name in RUPTURES and key == _RATE.name)}
        for name, row in PAPER_OUTCOMES.rows.items()
    },
)

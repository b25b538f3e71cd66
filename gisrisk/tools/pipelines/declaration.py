"""The declaration of ``pipeline-risk``."""

from dataclasses import replace

from ...catalog import Column, Dimension, Edition, Noun, Option, Output, ReportLayout, ReportTable, Sample, Tool, shared
from ...catalog.editions import EDITION, EDITION_COLUMN
from ...catalog.language import translatable
from ...catalog.prices import INJURIES_A_YEAR, INJURY, MONEY, MONEY_A_YEAR, PRICES_OPTION
from . import fields

# fmt: off
_PAPER = (  # Medeiros (2015), table 3.2. It prints the logistic a as 1.03e8, but its own b implies this.
    Dimension("human", "people", "injuries", 0.412293762, {"shape": "exponential", "worst": 25, "a": 0.2},
              price=INJURY),
    Dimension("money", "money", "money", 0.384260407, {"shape": "logistic", "worst": 8_200_000, "a": 1.03227e7},
              price=MONEY),
    Dimension("nature", "vegetation", "m2 burnt", 0.203445831,
              {"shape": "exponential", "worst": 412.0965, "a": 2 / 412.0965}, priced_as="m2 of burnt vegetation"),
)
# The halves are our assumptions. A decay curve has no worst value, so large lines never tie.
_HALVES: dict[str, dict[str, float]] = {"human": {"half": 10}, "money": {}, "nature": {"half": 1e6}}
DIMENSIONS = tuple(replace(harm, curve={"shape": "decay", **_HALVES[harm.name]}, earlier_curve=harm.curve)
                   for harm in _PAPER)
_TRANSMISSION = tuple(replace(dimension, curve={"shape": "decay", "half": half})
                      for dimension, half in zip(_PAPER, (10, 1e11, 1e6)))

EDITION_1 = Edition(
    1,
    options={"scale": "paper", "unignited": "burns"},
    defaults={"sections.damage_j": 0.00144, "sections.flow_m3s": None, "sections.rupt_cost": 0,
              "sections.punc_cost": 0},
    later_fields=("sections.rupture_km", "sections.p_ignite", "sections.rupt_cost", "sections.punc_cost"),
    lookups=(fields.PAPER_OUTCOMES,),
    kept_with=fields.SCENARIOS.name,
)

_OPTIONS = (
    Option("section_km", "Length of a section (km)", "number", "Cut each line into equal parts no longer than this.",
           low=0.01, high=5000, main=True),
    Option("scale", "Scale of the preferences", "choice", default="prices", choices=("paper", "transmission", "prices"),
           help="With prices, money counts as the price of an injury says. In edition 1 or with scenarios the default "
           "is paper, which suits its 203 mm line; transmission suits its damage on a large line."),
    replace(PRICES_OPTION, help="In the money of your data, as: injury=PRICE; currency=NAME. It sets the default "
            "curve for money, and money_yr. Without it, a British price in pounds."),
    EDITION,
    Option("unignited", "Gas that does not ignite", "choice", default="harmless", choices=("harmless", "burns"),
           help="Whether the outcome dispersion has no heat, or that of a fire. In edition 1 or with scenarios the "
           "default is burns, as in the paper."),
    Option("flux", "Heat on people", "choice", default="auto", choices=("auto", "edge", "disc"),
           help="At the zone's edge for all, as in the paper; or at each one's distance. auto is edge with a table of "
           "scenarios, and disc without."),
    Option("vegetated", "Vegetated classes", "text", default="auto",
           help="corine, worldcover, or the raster's own values, such as 12-29, 32. auto tells the first two apart."),
    Option("by_scenario", "Write each scenario's result", "flag", "As the table outcomes.", default=False),
    shared.PEOPLE_PER, shared.PREFERENCES,
)

_CDR = Column("cdr_m", "Danger radius", "m")
_RESULTS = (
    Column("loss_km", "Expected loss for its length", "utility a year per km"),
    _CDR,
    Column("pir_m", "Potential impact radius", "m", "Of 49 CFR 192.903."),
    Column("p_fail", "Probability of a failure", "a year"),
    Column("injuries", "Injuries per failure", "people", "The mean over the scenarios."),
    Column("cost", "Cost per failure", "money"),
    Column("burnt_m2", "Vegetation burnt per failure", "m2"),
    Column("part", "Part", help="With --section-km: which of its line's parts it is, from 1.", optional=True),
    Column("n_build", "Most buildings in an impact circle", "count", optional=True),
    Column("hca_m", "High-consequence length", "m", "Where that circle holds 20 or more.", optional=True),
    replace(INJURIES_A_YEAR, help="p_fail times the injuries per failure."),
    replace(MONEY_A_YEAR, help="Injuries at their price, and the cost of a failure, all times p_fail."),
    EDITION_COLUMN,
)
_OUTPUTS = (
    Output("sections", "Pipeline risk", "line", "Your sections, ranked.",
           (*shared.ranking_columns(DIMENSIONS), *_RESULTS, *shared.AUDIT), style="classes", of="sections"),
    Output("zones", "Danger zones", "polygon", "The ground within each radius of each section, in true metres.",
           (shared.ROW, shared.ASSET, Column("kind", "Zone", help="danger (cdr_m) or impact (pir_m)."),
            Column("radius_m", "Radius", "m"), shared.RANK, shared.CLASS, shared.LOSS), style="zones"),
    Output("hca", "High-consequence stretches", "line", "With buildings: where an impact circle holds 20 or more.",
           (shared.ROW, shared.ASSET, Column("from_m", "From", "m", "Along the section."), Column("to_m", "To", "m"),
            replace(_RESULTS[8], optional=False)), style="gisrisk.tools.pipelines.styles.stretches"),
    Output("outcomes", "Outcomes", "table", "With --by-scenario: one row for each section and scenario.",
           (shared.ROW, shared.ASSET, Column("mode", "Mode"), Column("scenario", "Outcome"),
            Column("p", "Probability", "a year"), Column("gas_kgs", "Release", "kg/s"),
            Column("flux_wm2", "Heat flux at the zone's edge", "W/m2"),
            *(replace(column, help="") for column in _RESULTS[4:7]), replace(shared.LOSS, help=""))),
)
# fmt: on

PIPELINE_RISK = Tool(
    name="pipeline-risk",
    title="Pipeline risk",
    group=translatable("Gas pipelines"),
    help="Rank the sections of a gas pipeline by the expected loss from a puncture or a rupture: injuries, money and "
    "burnt vegetation (Medeiros 2015). A route with diameter and pressure is enough to start with.",
    function="gisrisk.tools.pipelines.tool.pipeline_risk",
    simulation="gisrisk.tools.pipelines.simulation.pipeline_model",
    model_name="pipelines",
    outside_model=("buildings", "by_scenario"),
    layers=(fields.SECTIONS, fields.SCENARIOS, *fields.CONTEXT),
    options=_OPTIONS,
    dimensions=DIMENSIONS,
    lookups=(fields.OUTCOMES,),
    outputs=_OUTPUTS,
    scales={"paper": _PAPER, "transmission": _TRANSMISSION},
    editions=(EDITION_1,),
    has_prices=True,
    cut_by="section_km",
    sheets=("scenarios", "preferences"),
    report=ReportLayout(
        ranked={"sections": Noun("section", "sections")},
        columns=("class", "inj_yr", "money_yr", "loss", "why"),
        tables=(ReportTable("hca", ("id", "from_m", "to_m", "n_build")),),
    ),
    sample=Sample(
        name="pipelines",
        title="A gas pipeline",
        credit="Sections and scenarios from Medeiros (2015). The route is simulated.",
        layers={"sections": "pipelines/sections_on_simulated_route.geojson", "scenarios": "pipelines/scenarios.csv"},
        picture="gisrisk.tools.pipelines.sample.picture",
        table="gisrisk.tools.pipelines.sample.table",
    ),
)

TOOLS = (PIPELINE_RISK,)

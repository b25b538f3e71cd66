"""The declaration of ``pipeline-risk``."""

from dataclasses import replace

from . import pipeline_fields as fields
from . import shared
from .declarations import Column, Dimension, Option, Output, Tool

# fmt: off
DIMENSIONS = (  # Medeiros (2015), table 3.2. It prints the logistic a as 1.03e8, but its own b implies this.
    Dimension("human", "people", "injuries", 0.412293762, {"shape": "exponential", "worst": 25, "a": 0.2}),
    Dimension("money", "money", "money", 0.384260407, {"shape": "logistic", "worst": 8_200_000, "a": 1.03227e7}),
    Dimension("nature", "vegetation", "m2 burnt", 0.203445831,
              {"shape": "exponential", "worst": 412.0965, "a": 2 / 412.0965}),
)
# Our assumptions. A decay curve has no worst value, so large lines never tie.
_TRANSMISSION = tuple(replace(dimension, curve={"shape": "decay", "half": half})
                      for dimension, half in zip(DIMENSIONS, (10, 1e11, 1e6)))

_OPTIONS = (
    Option("section_km", "Length of a section (km)", "number", "Cut each line into equal parts no longer than this.",
           low=0.01, high=5000, main=True),
    Option("scale", "Scale of the preferences", "choice", default="paper", choices=("paper", "transmission"), main=True,
           help="The paper's suit its 203 mm line. A transmission line passes their worst values at once."),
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
)
_OUTPUTS = (
    Output("sections", "Pipeline risk", "line", "Your sections, ranked.",
           (*shared.ranking_columns(DIMENSIONS), *_RESULTS, *shared.AUDIT), style="classes", of="sections"),
    Output("zones", "Danger zones", "polygon", "The ground within each radius of each section, in true metres.",
           (shared.ROW, shared.ASSET, Column("kind", "Zone", help="danger (cdr_m) or impact (pir_m)."),
            Column("radius_m", "Radius", "m"), shared.RANK, shared.CLASS, shared.LOSS), style="zones"),
    Output("hca", "High-consequence stretches", "line", "With buildings: where an impact circle holds 20 or more.",
           (shared.ROW, shared.ASSET, Column("from_m", "From", "m", "Along the section."), Column("to_m", "To", "m"),
            replace(_RESULTS[8], optional=False)), style="marked"),
    Output("outcomes", "Outcomes", "table", "With --by-scenario: one row for each section and scenario.",
           (shared.ROW, shared.ASSET, Column("mode", "Mode"), Column("scenario", "Outcome"),
            Column("p", "Probability", "a year"), Column("gas_kgs", "Release", "kg/s"),
            Column("flux_wm2", "Heat flux at the zone's edge", "W/m2"),
            *(replace(column, help="") for column in _RESULTS[4:7]), replace(shared.LOSS, help=""))),
    shared.INPUTS,
)
# fmt: on

PIPELINE_RISK = Tool(
    name="pipeline-risk",
    title="Pipeline risk",
    group="Gas pipelines",
    help="Rank the sections of a gas pipeline by the expected loss from a puncture or a rupture: injuries, money and "
    "burnt vegetation (Medeiros 2015). A route with diameter and pressure is enough to start with.",
    function="gisrisk.pipelines.tool.pipeline_risk",
    layers=(fields.SECTIONS, fields.SCENARIOS, *fields.CONTEXT),
    options=(*_OPTIONS, *shared.SCORING),
    dimensions=DIMENSIONS,
    lookups=(fields.OUTCOMES,),
    outputs=_OUTPUTS,
    scales={"transmission": _TRANSMISSION},
    cut_by="section_km",
    sheets=("scenarios", "preferences"),
)

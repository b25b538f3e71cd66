"""The declarations of the cable tools."""

from dataclasses import replace

from ...catalog import Column, Edition, Noun, Option, Output, ReportLayout, ReportTable, Sample, Tool, shared
from ...catalog.editions import EDITION
from ...catalog.language import translatable
from . import fields

GROUP = translatable("Underground cables")

# fmt: off
_AS_OF = Option("as_of", "Date of the ages", kind="date", main=True, help="A year or a date. Without it, today.")
_SNAP = Option("snap_m", "Reach of a joint (m)", kind="number", default=2, low=0.001, high=100,
               help="How far a joint or a station may lie from its cable.")

_RISK_FIELDS = (*fields.CABLE_OR_OVERHEAD, fields.CIRCUIT, *fields.SEVERITY, *fields.CNAIM, *fields.NODES,
                fields.LAYING)
_RISK_OPTIONS = (
    Option("model", "Model: edp, cnaim or a file", kind="file", default="edp", main=True, choices=("edp", "cnaim"),
           help="The published one, Ofgem's, or one from cable-fit."),
    _AS_OF,
    Option("chain", "Chain segments into circuits", kind="choice", default="joints", choices=("joints", "ends", "none"),
           help="By the field circuit, by nodes and at joint points; also wherever just two ends meet; or not at all."),
    Option("fit", "Part of a fitted model", kind="choice", default="poisson", choices=("poisson", "regression"),
           help="Which to use."),
    Option("forecast_y", "Years of forecast", kind="number", default=10, high=100, help="For CNAIM."),
    shared.PRESET,
    replace(EDITION, help="1 gives the numbers of the first release: no nodes, and no field laying."),
)
_EDITION_1 = Edition(1, options={},
                     later_fields=("cables.from_node", "cables.to_node", "cables.laying", "stations.node"))

_FIT_FIELDS = (*fields.CABLE, fields.FAILURE_COUNT)
_FIT_OPTIONS = (
    Option("start", "Start of the log", kind="date", main=True,
           help="Without it, the start of the first failure's month."),
    Option("end", "End of the log", kind="date", main=True, help="Without it, the end of the last failure's month."),
    Option("years", "Years in the log", kind="number", low=0.1, high=100, main=True,
           help="In place of a start, as where failures have no dates."),
    replace(_AS_OF, main=False, help="When age_y was true. Without it, the end of the log."),
    Option("reach_m", "Reach of a failure (m)", kind="number", default=25, low=0.01, high=1000,
           help="How far a point may lie from its cable."),
    Option("leave_out", "Causes to leave out", kind="text",
           default="dig, excavat, third, external, install, workmanship, manufactur, escava, terceiro, externa, "
                   "montagem, instala, fabrico",
           help="A cause with a word that begins as one of these; or none."),
)

_FAIL_IDX = Column("fail_idx", "Failure index", unit="about failures a year",
                   help="Of the whole circuit. Higher is worse.")
_HEALTH_IDX = Column("health_idx", "Health index",
                     help="Without the site. In CNAIM, the worst segment's score, 0.5 to 10.")
_FAIL_LEVEL = Column("fail_level", "Failure level", unit="1 to 5")
_SEVERITY = Column("severity", "Severity", unit="1 to 5")
_VERDICT = Column("verdict", "Verdict", help="acceptable, moderate or unacceptable.")
_POF = Column("pof", "Probability of failure", unit="a year per km", optional=True, help="CNAIM only: of this segment.")
_CIRCUIT_COLUMNS = (
    replace(shared.RANK, help="1 is the worst circuit: by verdict, then by fail_idx."),
    _VERDICT,
    _FAIL_IDX,
    Column("fail_lo", "Failure index, low end", optional=True, help="Poisson fit only: of the 95 % interval."),
    Column("fail_hi", "Failure index, high end", optional=True, help="Poisson fit only: of the 95 % interval."),
    _HEALTH_IDX,
    _FAIL_LEVEL,
    Column("priority", "Priority", unit="0 to 5",
           help="From 0 to 4 over the limits of the levels, and 5 above the last."),
    _SEVERITY,
    Column("driver", "Main driver", help="What adds most to fail_idx. length stands for the rate that any cable has."),
    Column("circuit_km", "Length of the circuit", unit="km"),
)
_CIRCUIT_NO = Column("circuit_no", "Circuit number", optional=True, help="Only where segments are chained.")

_RISK_OUTPUTS = (
    Output(
        "cables", "Cable risk", geometry="line", of="cables",
        help="Your rows, each with the results of its circuit.",
        style="gisrisk.tools.cables.styles.verdicts", legend="gisrisk.tools.cables.styles.verdict_legend",
        columns=(
            *_CIRCUIT_COLUMNS,
            _CIRCUIT_NO,
            Column("own_idx", "This segment's part of fail_idx", optional=True, help=_CIRCUIT_NO.help),
            _POF,
            *shared.AUDIT,
        ),
    ),
    Output(
        "circuits", "Circuits", geometry="line",
        help="One row a circuit. Only where segments are chained.",
        style="gisrisk.tools.cables.styles.verdicts", legend="gisrisk.tools.cables.styles.verdict_legend",
        columns=(
            _CIRCUIT_NO,
            Column("circuit", "Circuit", help="Its name, or else the id of its first segment."),
            Column("segments", "Segments", unit="count"),
            Column("joints", "Joints", unit="count"),
            *_CIRCUIT_COLUMNS,
        ),
    ),
    Output(
        "matrix", "Risk matrix", geometry="table",
        help="The circuits and their length in each cell.",
        columns=(
            _SEVERITY,
            _FAIL_LEVEL,
            _VERDICT,
            Column("cables", "Circuits", unit="count"),
            Column("km", "Length", unit="km"),
        ),
    ),
    Output(
        "forecast", "Forecast", geometry="table",
        help="CNAIM only: each segment in each year, if nothing is replaced.",
        columns=(
            shared.ROW,
            shared.ASSET,
            Column("year", "Year"),
            replace(_HEALTH_IDX, help="Up to 15."),
            replace(_POF, help=""),
            replace(_FAIL_IDX, help="Of this segment."),
        ),
    ),
)
_FIT_OUTPUTS = (
    Output("model", "Model file", geometry="document", help="For cable-risk. It is versioned TOML or JSON."),
    Output(
        "terms", "Coefficients", geometry="table",
        help="Of the Poisson model and of the regression.",
        columns=(
            Column("model", "Model"),
            Column("term", "Term"),
            Column("estimate", "Estimate"),
            Column("low", "Low end", help="Of the 95 % interval."),
            Column("high", "High end"),
            Column("p_value", "Two-sided p"),
            Column("published", "Published value"),
        ),
    ),
    Output(
        "skill", "Skill", geometry="table",
        help="Each model on cables that it was not fitted to, in five folds.",
        columns=(
            Column("model", "Model"),
            Column("deviance", "Poisson deviance"),
            Column("skill", "Skill", unit="fraction",
                   help="The part of length alone's deviance that it removes. 0 is no gain."),
            Column("top_fifth", "Failures in its worst fifth", unit="fraction", help="By length. Chance gives 0.2."),
        ),
    ),
    Output(
        "correlations", "Correlations", geometry="table",
        help="Between districts; or between cables, with under three districts.",
        columns=(
            Column("y", "Of"),
            Column("x", "With"),
            Column("over", "Between"),
            Column("n", "Count"),
            Column("r", "Pearson's r"),
        ),
    ),
    Output(
        "failures", "Matched failures", geometry="table", of="failures",
        help="Your log, with what was made of each row.",
        columns=(
            Column("on_cable", "Cable id"),
            Column("away_m", "Distance from it", unit="m", help="Where matched by place."),
            Column("counted", "Counted"),
            *shared.AUDIT[1:],  # The note and the problem.
        ),
    ),
)
# fmt: on

CABLE_RISK = Tool(
    name="cable-risk",
    title="Cable risk",
    group=GROUP,
    help="Give each circuit of underground cable a health index, a failure index, a priority and a place in the risk "
    "matrix. The published model explains little (R2 = 0.14): fit your own with cable-fit if you have a failure log.",
    function="gisrisk.tools.cables.risk_tool.cable_risk",
    layers=(
        replace(fields.CABLES, fields=_RISK_FIELDS),
        fields.JOINTS,
        fields.STATIONS,
        *fields.SITE_MAPS,
    ),
    options=(*_RISK_OPTIONS, _SNAP, shared.PEOPLE_PER, shared.DATE_ORDER),
    lookups=(fields.MATRIX, fields.DISTRICTS),
    outputs=_RISK_OUTPUTS,
    editions=(_EDITION_1,),
    report=ReportLayout(
        ranked={"circuits": Noun("circuit", "circuits"), "cables": Noun("cable", "cables")},
        ranked_by=("verdict", "fail_idx"),
        columns=("verdict", "fail_idx", "fail_level", "severity", "driver", "circuit_km"),
        tables=(),
        findings="gisrisk.tools.cables.report.findings",
        charts="gisrisk.tools.cables.report.charts",
        member_column="circuit_no",
    ),
    sample=Sample(
        name="cables",
        title="Cables in the Upper Rhine",
        credit="Routes from pandapower's mv_oberrhein (BSD-3-Clause). Ages and every other attribute are simulated.",
        layers={"cables": "cables/oberrhein_simulated.geojson"},
        options={"as_of": 2025},
        picture="gisrisk.tools.cables.sample.picture",
        table="gisrisk.tools.cables.sample.table",
    ),
)

CABLE_FIT = Tool(
    name="cable-fit",
    title="Fit a cable model",
    group=GROUP,
    help="Learn failure rates from your own log, and tell whether they predict any better than length alone.",
    function="gisrisk.tools.cables.fit_tool.cable_fit",
    layers=(replace(fields.CABLES, fields=_FIT_FIELDS), fields.FAILURES, fields.JOINTS, *fields.SITE_MAPS),
    options=(*_FIT_OPTIONS, _SNAP, shared.PEOPLE_PER, shared.DATE_ORDER),
    lookups=(fields.DISTRICTS,),
    outputs=_FIT_OUTPUTS,
    report=ReportLayout(
        tables=(ReportTable("skill"), ReportTable("terms"), ReportTable("correlations")),
        leading_remarks=r"\d%.*\d%",
    ),
)

TOOLS = (CABLE_RISK, CABLE_FIT)

"""The declarations of the cable tools."""

from dataclasses import replace

from ...catalog import Column, Edition, Noun, Option, Output, ReportLayout, ReportTable, Sample, Tool, shared
from ...catalog.editions import EDITION
from ...catalog.language import translatable
from . import fields

GROUP = translatable("Underground cables")

# fmt: off
_AS_OF = Option("as_of", "Date of the ages", "date", "A year or a date. Without it, today.", main=True)
_SNAP = Option("snap_m", "Reach of a joint (m)", "number", "How far a joint or a station may lie from its cable.",
               default=2, low=0.001, high=100)
_READING = (shared.PEOPLE_PER, shared.DATE_ORDER)

_RISK_FIELDS = (*fields.RISK_CABLE, fields.CIRCUIT, *fields.SEVERITY, *fields.CNAIM, *fields.NODES, fields.LAYING)
_RISK_OPTIONS = (
    Option("model", "Model: edp, cnaim or a file", "file", "The published one, Ofgem's, or one from cable-fit.",
           default="edp", choices=("edp", "cnaim"), main=True),
    _AS_OF,
    Option("chain", "Chain segments into circuits", "choice", default="joints", choices=("joints", "ends", "none"),
           help="By the field circuit, by nodes and at joint points; also wherever just two ends meet; or not at all."),
    Option("fit", "Part of a fitted model", "choice", "Which to use.", default="poisson",
           choices=("poisson", "regression")),
    Option("forecast_y", "Years of forecast", "number", "For CNAIM.", default=10, high=100),
    shared.PRESET, replace(EDITION, help="1 gives the numbers of the first release: no nodes, and no field laying."),
)
_EDITION_1 = Edition(1, options={}, defaults={}, curves={},
                     later_fields=("cables.from_node", "cables.to_node", "cables.laying", "stations.node"))
_FIT_OPTIONS = (
    Option("start", "Start of the log", "date", "Without it, the start of the first failure's month.", main=True),
    Option("end", "End of the log", "date", "Without it, the end of the last failure's month.", main=True),
    Option("years", "Years in the log", "number", "In place of a start, as where failures have no dates.",
           low=0.1, high=100, main=True),
    replace(_AS_OF, help="When age_y was true. Without it, the end of the log.", main=False),
    Option("reach_m", "Reach of a failure (m)", "number", "How far a point may lie from its cable.",
           default=25, low=0.01, high=1000),
    Option("leave_out", "Causes to leave out", "text", "A cause with a word that begins as one of these; or none.",
           default="dig, excavat, third, external, install, workmanship, manufactur, escava, terceiro, externa, "
           "montagem, instala, fabrico"),
)

_FAIL = Column("fail_idx", "Failure index", "about failures a year", "Of the whole circuit. Higher is worse.")
_HEALTH = Column("health_idx", "Health index", help="Without the site. In CNAIM, the worst segment's score, 0.5 to 10.")
_LEVEL, _SEVERITY = Column("fail_level", "Failure level", "1 to 5"), Column("severity", "Severity", "1 to 5")
_VERDICT = Column("verdict", "Verdict", help="acceptable, moderate or unacceptable.")
_POF = Column("pof", "Probability of failure", "a year per km", "CNAIM only: of this segment.", optional=True)
_CIRCUIT = (
    replace(shared.RANK, help="1 is the worst circuit: by verdict, then by fail_idx."),
    _VERDICT, _FAIL,
    *(Column(f"fail_{end}", f"Failure index, {word} end", help="Poisson fit only: of the 95 % interval.", optional=True)
      for end, word in (("lo", "low"), ("hi", "high"))),
    _HEALTH, _LEVEL,
    Column("priority", "Priority", "0 to 5", "From 0 to 4 over the limits of the levels, and 5 above the last."),
    _SEVERITY,
    Column("driver", "Main driver", help="What adds most to fail_idx. length stands for the rate that any cable has."),
    Column("circuit_km", "Length of the circuit", "km"),
)
_NUMBER = Column("circuit_no", "Circuit number", help="Only where segments are chained.", optional=True)

_RISK_OUTPUTS = (
    Output("cables", "Cable risk", "line", "Your rows, each with the results of its circuit.",
           (*_CIRCUIT, _NUMBER,
            Column("own_idx", "This segment's part of fail_idx", help=_NUMBER.help, optional=True),
            _POF, *shared.AUDIT),
           of="cables", style="gisrisk.tools.cables.styles.verdicts",
           legend="gisrisk.tools.cables.styles.verdict_legend"),
    Output("circuits", "Circuits", "line", "One row a circuit. Only where segments are chained.",
           (_NUMBER, Column("circuit", "Circuit", help="Its name, or else the id of its first segment."),
            Column("segments", "Segments", "count"), Column("joints", "Joints", "count"), *_CIRCUIT),
           style="gisrisk.tools.cables.styles.verdicts",
           legend="gisrisk.tools.cables.styles.verdict_legend"),
    Output("matrix", "Risk matrix", "table", "The circuits and their length in each cell.",
           (_SEVERITY, _LEVEL, _VERDICT, Column("cables", "Circuits", "count"), Column("km", "Length", "km"))),
    Output("forecast", "Forecast", "table", "CNAIM only: each segment in each year, if nothing is replaced.",
           (shared.ROW, shared.ASSET, Column("year", "Year"), replace(_HEALTH, help="Up to 15."),
            replace(_POF, help=""), replace(_FAIL, help="Of this segment."))),
)
_FIT_OUTPUTS = (
    Output("model", "Model file", "document", "For cable-risk. It is versioned TOML or JSON."),
    Output("terms", "Coefficients", "table", "Of the Poisson model and of the regression.",
           (Column("model", "Model"), Column("term", "Term"), Column("estimate", "Estimate"),
            Column("low", "Low end", help="Of the 95 % interval."), Column("high", "High end"),
            Column("p_value", "Two-sided p"), Column("published", "Published value"))),
    Output("skill", "Skill", "table", "Each model on cables that it was not fitted to, in five folds.",
           (Column("model", "Model"), Column("deviance", "Poisson deviance"),
            Column("skill", "Skill", "fraction", "The part of length alone's deviance that it removes. 0 is no gain."),
            Column("top_fifth", "Failures in its worst fifth", "fraction", "By length. Chance gives 0.2."))),
    Output("correlations", "Correlations", "table", "Between districts; or between cables, with under three districts.",
           (Column("y", "Of"), Column("x", "With"), Column("over", "Between"), Column("n", "Count"),
            Column("r", "Pearson's r"))),
    Output("failures", "Matched failures", "table", "Your log, with what was made of each row.",
           (Column("on_cable", "Cable id"), Column("away_m", "Distance from it", "m", "Where matched by place."),
            Column("counted", "Counted"), *shared.AUDIT[1:]), of="failures"),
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
        *(fields.JOINTS, fields.STATIONS, *fields.SITE),
    ),
    options=(*_RISK_OPTIONS, _SNAP, *_READING),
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
    layers=(replace(fields.CABLES, fields=(*fields.CABLE, fields.COUNT)), fields.FAILURES, fields.JOINTS, *fields.SITE),
    options=(*_FIT_OPTIONS, _SNAP, *_READING),
    lookups=(fields.DISTRICTS,),
    outputs=_FIT_OUTPUTS,
    report=ReportLayout(
        tables=(ReportTable("skill"), ReportTable("terms"), ReportTable("correlations")),
        leading_remarks=r"\d%.*\d%",
    ),
)

TOOLS = (CABLE_RISK, CABLE_FIT)

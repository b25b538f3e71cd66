"""The declarations of the lightning tools."""

from dataclasses import replace

from ...catalog import Edition, Noun, Option, ReportLayout, ReportTable, Sample, Tool, shared
from ...catalog.editions import EDITION
from ...catalog.language import translatable
from . import outputs as results
from .fields import CUTS, LINES, OUTAGES, STROKES, UNTIMED_STROKES, VULN

GROUP = translatable("Lightning")

# fmt: off
_WIDTH = Option("width_model", "Corridor model", "choice", default="leite", choices=("leite", "eriksson"),
                help="For a line without buffer_m: from the heights of tower and cloud, or 14 * tower_m^0.6.")
_SECTOR_KM = Option("sector_km", "Length of a sector (km)", "number", "Cut each line at every multiple of this.",
                    low=0.05, high=5000, main=True)
_STROKE_OPTIONS = (
    Option("confidence", "Probability within an ellipse", "number", "As the detection network defines it.",
           default=0.5, low=0.01, high=0.9999),
    Option("min_ka", "Least peak current (kA)", "number", "Weaker strokes are left out.", default=10, high=1000),
    Option("stroke_timezone", "Time zone of the strokes", "text",
           "For stroke times that state none. Without it they are taken as UTC, with a warning."),
    shared.DATE_ORDER,
    *shared.SCALING,
)
_MIN_PD = Option("min_pd", "Least probability of a strike", "number", "Less likely pairs are left out.",
                 default=0.001, high=1)
_ZONE = Option("timezone", "Local time zone", "text", main=True,
               help="For outages, --start and the like, where they state none: America/Sao_Paulo, or UTC-3.")
_START = Option("start", "Start of the record", "time",
                "Strokes before it are left out. Without it, the start of the first stroke's day.")
_END = Option("end", "End of the record", "time",
              "Strokes after it are left out; a date alone counts whole. Without it, the end of the last stroke's day.")
_MATCHING = (
    Option("log_start", "Start of the outage log", "time", "Without it, the start of the first outage's month."),
    Option("log_end", "End of the outage log", "time", "Without it, the end of the last outage's month."),
    Option("window_s", "Window around an outage (s)", "number", "A stroke this near in time is a candidate.",
           default=900, low=1e-6, high=86_400, main=True),
    Option("clock_s", "Clock error of the log (s)", "number", low=1e-9, high=86_400,
           help="One standard deviation, for weighing candidates. Without it, a third of the window."),
    Option("place_by", "Sector of an outage", "choice", default="culprit", choices=("sum", "culprit"),
           help="Where the log does not tell: the largest sum of pd, as in the paper; or with each candidate weighed "
           "by its time too, which is right more often."),
    replace(EDITION, help="1 gives the numbers of the first release. Without it, the newest."),
)
# fmt: on
_RISK_COLUMNS = ("class", "threat", "failures", "risk", "risk_lo", "risk_hi")
_STORM_COLUMNS = ("class", "p_fail", "p_strike", "strikes")

CORRIDORS = Tool(
    name="corridors",
    title="Corridors and sectors",
    group=GROUP,
    help="Draw the ground within which a stroke counts as striking each line, in true metres, and share it among the "
    "line's sectors with no gap and no overlap (Leite et al. 2009).",
    function="gisrisk.tools.lightning.corridors_tool.corridors",
    layers=(LINES, CUTS),
    options=(_WIDTH, _SECTOR_KM),
    outputs=(results.CORRIDORS, results.SECTORS),
    report=ReportLayout(
        tables=(ReportTable("corridors", ("id", "half_m", "length_km", "area_km2")), ReportTable("sectors"))
    ),
)

STROKE_PROBABILITY = Tool(
    name="stroke-probability",
    title="Probability of a strike",
    group=GROUP,
    help="For each stroke and line, the exact probability that the stroke fell in the line's corridor: the integral "
    "of its error ellipse. Polygons such as substations work too.",
    function="gisrisk.tools.lightning.probability_tool.stroke_probability",
    layers=(UNTIMED_STROKES, LINES),
    options=(_WIDTH, _MIN_PD, *_STROKE_OPTIONS, shared.IN_PARTS),
    outputs=(results.HITS, results.ELLIPSES),
    report=ReportLayout(
        tables=(ReportTable("hits", select="gisrisk.tools.lightning.report.likeliest_hits"),),
        findings="gisrisk.tools.lightning.report.hit_findings",
    ),
)

LIGHTNING_RISK = Tool(
    name="lightning-risk",
    title="Lightning risk",
    group=GROUP,
    help="Rank lines and sectors by lightning failures a year, and tell which outages were lightning and which stroke "
    "did it (Leite et al. 2009). Without an outage log it ranks by strikes a year.",
    function="gisrisk.tools.lightning.risk_tool.lightning_risk",
    layers=(STROKES, LINES, OUTAGES, CUTS),
    options=(_WIDTH, _SECTOR_KM, _ZONE, _START, _END, *_MATCHING, _MIN_PD, *_STROKE_OPTIONS),
    outputs=results.RISK,
    editions=(Edition(1, options={"place_by": "sum"}),),
    report=ReportLayout(
        ranked={"sectors": Noun("sector", "sectors"), "lines": Noun("line", "lines")},
        ranked_by=("risk", "threat"),
        columns=_RISK_COLUMNS,
        tables=(ReportTable("lines", ("rank", "id", *_RISK_COLUMNS, "risk_100km")),),
        findings="gisrisk.tools.lightning.report.risk_findings",
        charts="gisrisk.tools.lightning.report.risk_charts",
        member_column="line",
    ),
    sample=Sample(
        name="lightning",
        title="Lightning on three lines",
        credit="Lines, strokes and outages are all simulated, from the statistics in Leite et al. (2009).",
        layers={
            "strokes": "lightning/simulated_strokes.csv.gz",
            "lines": "lightning/simulated_lines.geojson",
            "outages": "lightning/simulated_outages.csv",
        },
        options={"timezone": "America/Sao_Paulo", "clock_s": 20},
        picture="gisrisk.tools.lightning.sample.picture",
        table="gisrisk.tools.lightning.sample.table",
    ),
)

STORM_RISK = Tool(
    name="storm-risk",
    title="Storm risk",
    group=GROUP,
    help="The chance that one storm struck each line and made it fail, and in which sector and by what current.",
    function="gisrisk.tools.lightning.storm_tool.storm_risk",
    layers=(STROKES, replace(LINES, fields=(*LINES.fields, VULN)), CUTS),
    options=(
        Option("start", "Start of the storm", "time", "Such as 2020-01-15T18:00Z.", main=True, required=True),
        Option("end", "End of the storm", "time", "A date alone counts whole.", main=True, required=True),
        _ZONE,
        _WIDTH,
        _SECTOR_KM,
        _MIN_PD,
        *_STROKE_OPTIONS,
    ),
    outputs=results.STORM,
    report=ReportLayout(
        ranked={"lines": Noun("line", "lines")},
        ranked_by=("p_fail",),
        columns=_STORM_COLUMNS,
        tables=(ReportTable("sectors", ("rank", "line", "sector", *_STORM_COLUMNS, "share")), ReportTable("currents")),
    ),
)

FLASH_DENSITY = Tool(
    name="flash-density",
    title="Flash density",
    group=GROUP,
    help="Group ground strokes into flashes, spread each over a grid by its error ellipse, and write flashes per km2 "
    "a year.",
    function="gisrisk.tools.lightning.density_tool.flash_density",
    standard_options=(),
    lists_inputs=False,
    layers=(STROKES,),
    options=(
        Option(
            "cell_m", "Size of a cell (m)", "number", "In true metres.", default=2000, low=10, high=200_000, main=True
        ),
        _START,
        _END,
        replace(_ZONE, main=False),
        *_STROKE_OPTIONS,
        shared.SETTINGS,
        shared.ENCODING,
        shared.DECIMAL,
        shared.STRICT,
    ),
    outputs=(results.DENSITY,),
)

TOOLS = (CORRIDORS, STROKE_PROBABILITY, LIGHTNING_RISK, STORM_RISK, FLASH_DENSITY)

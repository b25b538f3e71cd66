"""The layers that the lightning tools write."""

from dataclasses import replace

from ...catalog import Column, Output
from ...catalog.shared import AUDIT, CLASS, NOTE, RANK

_LINE = Column("line", "Line id")
_SECTOR = Column("sector", "Sector")
_OUTAGE = Column("outage", "Outage id", shown_as="name")
_LENGTH = Column("length_km", "Length", "km", "On the ground. Empty for a polygon.")
_AREA = Column("area_km2", "Area of the corridor", "km2")
_STROKE = Column("stroke", "Stroke id")
_TIME = Column("time", "Time", "UTC")
_PEAK = Column("peak_ka", "Peak current", "kA")
_PD = Column("pd", "Probability of a strike", "fraction")


def _with_interval(column: Column) -> "tuple[Column, ...]":
    ends = (Column(f"{column.name}_{end}", f"{column.title}, {word} end", column.unit, "Of the 95 % interval.")
            for end, word in (("lo", "low"), ("hi", "high")))  # fmt: skip
    return (column, *ends)


_RATES = (
    *_with_interval(
        Column("strikes", "Strikes", "count", "The sum of pd over the period of the log, if there is one.")
    ),
    Column("failures", "Lightning failures", "count"),
    Column("threat", "Threat", "strikes a year", "Over the whole stroke record."),
    *_with_interval(Column("vuln", "Vulnerability", "failures a strike")),
    *_with_interval(Column("risk", "Risk", "failures a year", "Threat times vulnerability.")),
)
_RISK_RANK = replace(RANK, help="1 is the worst: by risk, then by threat.")
_PER_KM = Column("risk_100km", "Risk for its length", "failures a year per 100 km")

CORRIDORS = Output(
    "corridors",
    "Corridors",
    "polygon",
    "One polygon a line, with the line's own columns.",
    (Column("half_m", "Half-width", "m", "The widest, where the line's rows differ."), _LENGTH, _AREA, *AUDIT),
    style="gisrisk.tools.lightning.styles.corridors",
    of="lines",
)
SECTORS = Output(
    "sectors",
    "Sectors",
    "polygon",
    "Each sector's part of the corridor.",
    (_LINE, _SECTOR, _LENGTH, _AREA),
    style="gisrisk.tools.lightning.styles.sectors",
)

HITS = Output(
    "hits",
    "Hits",
    "point",
    "One row for each stroke and line that it may have struck.",
    (_STROKE, _LINE, _PD, _TIME, _PEAK),
    style="gisrisk.tools.lightning.styles.strokes",
    legend="gisrisk.tools.lightning.styles.stroke_legend",
)
ELLIPSES = Output(
    "ellipses",
    "Error ellipses",
    "polygon",
    "The ellipse of each stroke among the hits, as it was used.",
    (
        _STROKE,
        replace(_PD, help="The largest over the lines."),
        _TIME,
        _PEAK,
        Column("major_m", "Semi-major axis", "m"),
        Column("minor_m", "Semi-minor axis", "m"),
        Column("azimuth", "Azimuth", "deg"),
    ),
    style="gisrisk.tools.lightning.styles.strokes",
    legend="gisrisk.tools.lightning.styles.stroke_legend",
    hidden=True,
)

PERCENTILES = (0, 5, 10, 25, 50, 75, 90, 95, 100)
STATISTICS = (
    Column("group", "Strokes", help="region, on_line, others (on a line, but no candidate), candidates, mp or mt."),
    Column(
        "variable", "Variable", help="peak_ka is without sign; the mean of positive is the share of positive strokes."
    ),
    Column("n", "Count"),
    Column("mean", "Mean"),
    Column("sd", "Standard deviation"),
    *(Column(f"p{percent}", f"Percentile {percent}", help="To three digits.") for percent in PERCENTILES),
    Column("autocorr", "Autocorrelation", help="Between each stroke of the region and the next in time."),
    Column("corr_pd", "Correlation with pd"),
    Column("t", "Welch's t", help="Against the group others."),
    Column("p_value", "Two-sided p"),
    NOTE,
)

RISK = (
    Output(
        "lines",
        "Line risk",
        "line",
        "One row a line.",
        (_RISK_RANK, CLASS, *_RATES, _PER_KM, _LENGTH, *AUDIT),
        style="classes",
        of="lines",
    ),
    Output(
        "sectors",
        "Sector risk",
        "polygon",
        "One row a sector, ranked among all sectors.",
        (_LINE, _SECTOR, _RISK_RANK, CLASS, *_RATES, _PER_KM, _LENGTH, NOTE),
        style="classes",
    ),
    Output(
        "outages",
        "Outage causes",
        "table",
        "Your outages, each with its verdict.",
        (
            Column("lightning", "Lightning", help="Whether it has a candidate. Empty where that cannot be told."),
            Column("n_cand", "Candidates", "count"),
            Column("stroke_mp", "Most probable stroke", help="The candidate with the largest pd."),
            Column("stroke_mt", "Nearest stroke in time"),
            Column("stroke_mc", "Strongest stroke"),
            Column("agree", "All three agree"),
            Column("stroke_ml", "Likeliest culprit", help="By pd and time together."),
            Column("p_culprit", "Culprit's chance", "fraction", "That of stroke_ml, given that a candidate did it."),
            Column("sum_pd", "Expected strikes in the window", "count", "A small sum is weak evidence."),
            Column("at_sector", "Sector", help="Where it is known to be; else by --place-by."),
            Column("at_utc", "Time", "UTC"),
            *AUDIT[1:],
        ),
        of="outages",
    ),
    Output(
        "candidates",
        "Candidate strokes",
        "point",
        "The strokes on an outage's line within its window.",
        (
            _OUTAGE,
            _STROKE,
            _LINE,
            replace(_SECTOR, help="Its most probable one."),
            _PD,
            Column("dt_s", "Stroke time less outage time", "s"),
            Column("p_culprit", "Chance of being the culprit", "fraction"),
            _TIME,
            _PEAK,
        ),
        style="gisrisk.tools.lightning.styles.strokes",
    ),
    Output(
        "months",
        "Months",
        "table",
        "Each sector in each month of the year, in UTC. A line's are the sums of its sectors'.",
        (_LINE, _SECTOR, Column("month", "Month", "1 to 12"), *_RATES),
    ),
    Output(
        "statistics", "Statistics", "table", "The region's strokes, and the candidates beside the others.", STATISTICS
    ),
    replace(
        ELLIPSES,
        help="The ellipse of each candidate, as it was used.",
        columns=(_OUTAGE, _STROKE, _PD, *ELLIPSES.columns[2:]),
    ),
)

_STORM_STRIKES = Column("strikes", "Strikes", "count", "The sum of pd.")
_STORM = (
    replace(RANK, help="1 is the likeliest to have failed."),
    CLASS,
    Column("p_strike", "Chance of a strike", "fraction"),
    Column("p_fail", "Chance of a failure", "fraction"),
    *_with_interval(_STORM_STRIKES),
)
_SHARE = Column("share", "Share of a failure", "fraction", "Its part of the line's sum of vuln times pd.")

STORM = (
    Output("lines", "Storm risk of lines", "line", "One row a line.", (*_STORM, *AUDIT), style="classes", of="lines"),
    Output(
        "sectors", "Storm risk of sectors", "polygon", "One row a sector.", (_LINE, _SECTOR, *_STORM, _SHARE), "classes"
    ),
    Output(
        "currents",
        "Currents",
        "table",
        "Each line's strikes by class of peak current.",
        (_LINE, Column("current", "Class", "kA", "to 20, 20 to 50, above 50, or unknown."), _STORM_STRIKES, _SHARE),
    ),
)

DENSITY = Output(
    "density",
    "Flash density",
    "raster",
    "A GeoTIFF on an equal-area grid. Band 1 is flashes per km2 a year; band 2 is flashes in the cell.",
)

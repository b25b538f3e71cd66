"""The layers that the lightning tools read."""

from dataclasses import replace

from ...catalog import Field, Layer
from ...catalog.shared import ID

PAPER = "Leite et al. (2009)"

# fmt: off
_TIME = Field("time", "Time", "time", main=True,
              aliases=("timestamp", "datetime", "time_utc", "utc", "data_hora", "start_time", "inicio", "hora"),
              help="Such as 2020-01-15T18:00:00.123456789Z; or only the clock, beside a column for the date.")
_DATE = Field("date", "Date", "time", aliases=("data", "day", "dia"), help="Where it has a column of its own.")

_STROKE = (
    replace(ID, title="Stroke id", aliases=("stroke_id", "stroke"), help="Names it in the results.", main=False),
    replace(_TIME, required=True, main=False), _DATE,
    Field("peak_ka", "Peak current, signed", hints=("peak", "pico", "intensidad", "corriente"), unit="kA", low=-1000,
          high=1000,
          aliases=("peak_current", "current", "amplitude", "signalStrengthKA", "pico_corrente", "corrente", "ka"),
          help="A stroke without one is kept."),
    Field("major_m", "Semi-major axis", hints=("mayor", "smaj", "maj", "sma"), unit="m", high=200_000, default=1300,
          source=f"the median in {PAPER}",
          aliases=("semi_major", "semi_major_axis", "ellSemiMajM", "semi_eixo_maior"), doubt_median=20),
    Field("minor_m", "Semi-minor axis", hints=("menor", "smin", "smi"), unit="m", high=200_000, rule="major_m",
          aliases=("semi_minor", "semi_minor_axis", "ellSemiMinM", "semi_eixo_menor"), doubt_median=10),
    Field("azimuth", "Azimuth of the major axis", hints=("angle", "angulo", "inclina", "orient"), unit="deg", low=-360,
          high=360, rule="a circle of equal area",
          aliases=("ellAngleDeg", "ellipse_angle", "bearing", "azimute"), help="Clockwise from true north."),
    Field("cloud", "Cloud pulse", "flag", default=False, aliases=("cloud_indicator", "intracloud", "nuvem")),
    Field("rise_us", "Rise time", unit="us", low=-1e4, high=1e4, aliases=("rise_time", "tempo_subida")),
    Field("decay_us", "Peak-to-zero time", unit="us", low=-1e4, high=1e4, aliases=("peak_to_zero", "tempo_decaimento")),
    Field("rate_kaus", "Greatest rate of rise", unit="kA/us", low=-1e4, high=1e4, aliases=("max_rate_of_rise",)),
)

_SECTOR = Field("sector", "Sector", "text", aliases=("setor", "section", "trecho"))

_LINE = (
    replace(ID, title="Line id", help="Rows with one id are one line.",
            aliases=("line_id", "line", "linha", "circuit_id", "circuit", "circuito", "lt", "codigo", "name", "nome",
                     "osm_id", "objectid", "fid")),
    replace(_SECTOR, help="Rows of one line with different values are its sectors.", main=True),
    Field("buffer_m", "Half-width of the corridor", unit="m", low=1, high=10_000, rule="computed from tower_m",
          source=PAPER, aliases=("buffer", "half_width"), main=True),
    Field("tower_m", "Height of the shield wire", unit="m", low=3, high=400, default=32, source=PAPER,
          aliases=("tower_height", "altura_torre")),
    Field("cloud_m", "Height of the cloud base", unit="m", low=400, high=10_000, default=1000, source=PAPER,
          aliases=("cloud_base", "altura_nuvem")),
)

VULN = Field("vuln", "Failures for each strike", rarely_zero=True, unit="fraction", high=1, default=0.0237, main=True,
             source=f"one 138 kV line in {PAPER}", aliases=("vulnerability", "vulnerabilidade"),
             help="The lines or the sectors from lightning-risk have your own.")

_OUTAGE = (
    replace(ID, title="Outage id", aliases=("outage_id", "event_id", "ocorrencia", "codigo"), main=False,
            help="Names it in messages and results."),
    Field("line", "Line", "text", names_asset=True, rule="the only line", main=True, help="The id of a line.",
          aliases=("line_id", "linha", "circuit_id", "circuit", "circuito", "lt")),
    replace(_TIME, required=True), _DATE,
    replace(_SECTOR, help="Where the fault was, if that is known."),
    Field("along_km", "Distance along the line", unit="km", high=5000, help="Where a relay located the fault.",
          aliases=("distance", "fault_distance", "dist", "distancia", "km")),
)
# fmt: on

STROKES = Layer(
    "strokes",
    "Strokes",
    "point",
    "A layer or table; or UALF, NLDN, Vaisala, Earth Networks or Meteocat files, also gzipped or as a folder.",
    _STROKE,
    role="stream",
    required=True,
)
UNTIMED_STROKES = replace(STROKES, fields=tuple(replace(spec, required=False) for spec in _STROKE))
LINES = Layer(
    "lines",
    "Lines",
    "route",
    "Transmission lines. A polygon, such as a substation, is taken as it is.",
    _LINE,
    role="groups",
    required=True,
)
CUTS = Layer("cuts", "Cut points", "point", "Points at which to cut the lines into sectors.")
OUTAGES = Layer("outages", "Outages", "table", "The outage log.", _OUTAGE, role="rows")

"""The layers and tables that the cable tools read."""

from dataclasses import replace

from ...catalog import Field, Layer, Lookup
from ...catalog.shared import FROM_NODE, ID, NODE, TO_NODE

SOURCE = "the EDP Distribuição dissertation"
_MEDIAN = f"the median district in {SOURCE}"


def _whole_word(pattern: str) -> str:
    return rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])"


# What people write for each insulation: words, and then Portuguese, German and Spanish type codes.
_DRY = _whole_word(
    r"(?:tr)?xlpe|pex|[hl]?d?pe|hmwpe|h?epr|pvc|dry|seco|poly?eth\w*|polietileno|polymeric|extruded"
    r"|l?1?[xe]hi[a-z0-9]*|l?s?[xv]a?v|na?2x[a-z0-9]*|na?yy|(?:rh|dh|hepr)z1"
)
_PAPER = _whole_word(r"pilc[a-z]*|picas|mind|paper|papel|l?ph?c[a-z]{1,4}|na?[eh]?k[bel][a-z]{1,3}")
_OIL = _whole_word(r"oil|oleo|[hl]pff|scff|fluid")
_FILLED = r"(?:oil|oleo|fluid)_(?:filled|fluido|pressur)"
_INSULATION_PATTERNS = (
    ("", f"(?=.*{_DRY})(?=.*(?:{_PAPER}|{_OIL}))"),  # Text that names both kinds tells nothing.
    ("dry", _DRY),
    ("gas", _whole_word("gas")),
    ("oil", _FILLED),
    ("paper", _PAPER),
    ("oil", _OIL),
)

# fmt: off
SOIL = Field("soil_pct", "Water in the soil", unit="%", high=100, default=63, source=_MEDIAN, doubt_median=1.5,
             aliases=("soil_water", "soil_moisture", "humidade_solo", "humidade"))
TRAFFIC = Field("veh_km2", "Vehicles per km2", per=("km2",), high=1e6, default=62, source=_MEDIAN,
                aliases=("vehicles_km2", "vehicle_density", "veiculos_km2", "trafego"))
PEOPLE = Field("pop_km2", "People per km2", per=("km2",), high=1e6, default=83, source=_MEDIAN,
               aliases=("people_km2", "pop_density", "population_density", "hab_km2", "densidade_populacional"),
               help="It stands in for water mains.")
_INSULATION = Field("insulation", "Insulation", kind="choice", default="dry", main=True,
                    choices={"dry": ("solid",), "oil": (), "paper": (), "gas": ("gas_filled", "gas_pressure")},
                    patterns=_INSULATION_PATTERNS,
                    aliases=("insul", "insulation_type", "isolamento", "isolante", "tipo_cabo", "cable_type",
                             "std_type"),
                    help="Also as people write it: XLPE, PEX, PE, EPR, seco; PILC, papel; óleo; LXHIOV, NA2XS2Y, "
                         "NAKBA.")

CABLE = (
    replace(ID, title="Cable id",
            aliases=("cable_id", "segment_id", "asset_id", "cabo", "troco", "cod_id", "codigo", "objectid", "fid",
                     "name", "nome")),
    Field("length_km", "Length", unit="km", high=10_000, rule="measured on the line"),
    Field("age_y", "Age", unit="y", high=150, default=30, main=True, aliases=("age", "idade")),
    Field("installed", "Year or date of installation", low=1901, high=2200, dated=True, main=True,
          aliases=("install_year", "install_date", "install_yr", "install_y", "inst_year", "year_installed",
                   "date_installed", "installation_year", "installation_date", "ano_instalacao", "data_instalacao",
                   "commissioned", "built", "year", "ano"),
          help="It gives the age where age_y does not."),
    _INSULATION,
    Field("joints", "Joints", high=100_000, default=0, aliases=("n_joints", "splices", "caixas", "emendas", "juntas")),
    Field("district", "District", kind="text", aliases=("distrito",), help="A row of the table districts."),
    SOIL,
    TRAFFIC,
    PEOPLE,
)

CIRCUIT = Field("circuit", "Circuit", kind="text", main=True, aliases=("circuit_id", "circuito"),
                help="Rows with one value are one circuit: the cable between two stations, not a whole feeder.")

NODES = (
    replace(FROM_NODE, help="Segments chain where two name one node, unless a station is there."),
    TO_NODE,
)
LAYING = Field("laying", "Underground or overhead", kind="text",
               aliases=("tip_inst", "tipo_instalacao", "tipo_rede", "installation_type", "placement", "construction",
                        "line_type", "location", "type", "tipo"),
               help="A row that says overhead, aérea, OH, ol or RD_AER_URB is set aside.")
_INSULATION_OR_BARE = replace(_INSULATION, choices={**_INSULATION.choices, "bare": ("nu", "nua")})
CABLE_OR_OVERHEAD = tuple(_INSULATION_OR_BARE if field is _INSULATION else field for field in CABLE)

_SEVERITY_RULE = "1, or 3 without any of the five values"
SEVERITY = (
    Field("safety", "Harm to people", kind="integer", low=1, high=5, rule=_SEVERITY_RULE, main=True,
          aliases=("seguranca", "sev_safety"),
          help="1 none, 2 first aid, 3 treatment, 4 hospital, 5 death or lasting disability."),
    Field("environ", "Harm to the environment", kind="integer", low=1, high=5, rule=_SEVERITY_RULE,
          aliases=("environment", "ambiente", "sev_env"),
          help="1 none; small (2, 3) or significant (4, 5), the higher if it lasts over five years."),
    Field("society", "Harm to reputation", kind="integer", low=1, high=5, rule=_SEVERITY_RULE,
          aliases=("sociedade", "sev_society"),
          help="1 none, 2 local news, 3 regional, 4 national, 5 international."),
    Field("tiepi_min", "Equivalent interruption time", unit="min", high=100_000, default=0,
          aliases=("tiepi", "supply", "interruption"),
          help="The outage's minutes times its share of the whole utility's installed power."),
    Field("cost_k", "Cost of a failure", unit="thousands", high=1e7, default=0, aliases=("money_k", "cost_keur"),
          help="The limits of its levels are for euros."),
)

_BY_INSULATION = "by insulation, from 33 kV up"
CNAIM = (
    Field("volt_kv", "CNAIM: voltage", unit="kV", low=0.1, high=550, default=33,
          aliases=("voltage", "tensao", "vn", "kv")),
    Field("util_pct", "CNAIM: utilisation", unit="%", high=300, rule="a factor of 1", doubt_median=1.5,
          aliases=("utilisation", "utilization", "loading")),
    Field("volt_pct", "CNAIM: operating over design voltage", unit="%", high=150, rule="a factor of 1",
          doubt_median=1.5, aliases=("voltage_pct",)),
    Field("cond_fact", "CNAIM: condition factor", low=0.1, high=10, default=1, aliases=("condition_factor",)),
    Field("h_cap", "CNAIM: highest health score", low=0.5, high=10, default=10, source="CNAIM 2.1"),
    Field("h_collar", "CNAIM: lowest health score", low=0.5, high=10, default=0.5, source="CNAIM 2.1"),
    Field("life_y", "CNAIM: normal life", unit="y", low=5, high=200, rule=_BY_INSULATION, source="CNAIM 2.1",
          aliases=("normal_life",)),
    Field("k_pct", "CNAIM: K", unit="%", high=100, rule=_BY_INSULATION, source="CNAIM 2.1"),
)

FAILURE_COUNT = Field("failures", "Number of failures", kind="integer", aliases=("n_failures", "faults", "avarias"),
                      help="Over the whole period, in place of a log.")

_FAILURE_FIELDS = (
    replace(ID, title="Failure id", main=False, aliases=("failure_id", "fault_id", "event_id", "ocorrencia"),
            help="Names it in messages."),
    Field("cable", "Cable", kind="text", names_asset=True, rule="the nearest", main=True,
          aliases=("cable_id", "segment_id", "asset_id", "cabo", "troco"),
          help="The id of a cable."),
    Field("date", "Year or date", low=1901, high=2200, dated=True, main=True,
          aliases=("failure_date", "fault_date", "data", "datetime", "timestamp", "time", "year", "ano")),
    Field("cause", "Cause", kind="text", main=True, aliases=("causa",)),
)

CABLES = Layer(
    "cables", "Cables", geometry="line", role="rows", required=True,
    help="Lines, or a table with length_km.",
    fields=CABLE,
)
JOINTS = Layer(
    "joints", "Joint points", geometry="point",
    help="Each counts for its cable, and chains the segments that end at it.",
)
STATIONS = Layer(
    "stations", "Stations", geometry="point", may_lack_place=True,
    help="Where a circuit ends, though another segment goes on: points, or rows with a node.",
    fields=(NODE,),
)
SITE_MAPS = (
    Layer(
        "soil", "Soil", geometry="surface",
        help="A raster, or polygons with soil_pct.",
        fields=(replace(SOIL, default=None),),
    ),
    Layer(
        "traffic", "Traffic", geometry="surface",
        help="A raster, or polygons with veh_km2.",
        fields=(replace(TRAFFIC, default=None),),
    ),
    Layer(
        "people", "People", geometry="surface",
        help="A raster, or polygons with pop_km2.",
        fields=(replace(PEOPLE, default=None),),
    ),
)
FAILURES = Layer(
    "failures", "Failure log", geometry="point", role="rows", may_lack_place=True,
    help="Points, or rows with a cable's id.",
    fields=_FAILURE_FIELDS,
)
# fmt: on

_DISTRICTS = {  # soil_pct, veh_km2 and pop_km2.
    "aveiro": (70.05, 184.4, 255.4),
    "beja": (37.04, 10.2, 14.9),
    "braga": (68.07, 208.4, 313.2),
    "braganca": (65.46, 17.1, 20.6),
    "castelo_branco": (54.23, 21.7, 30.6),
    "coimbra": (67.38, 81.5, 108.2),
    "evora": (38.59, 15.2, 22.6),
    "faro": (32.72, 66.4, 90.3),
    "guarda": (70.33, 23.9, 29.2),
    "leiria": (56.74, 109.6, 134.2),
    "lisboa": (60.19, 504.0, 803.6),
    "portalegre": (57.18, 12.9, 19.4),
    "porto": (69.58, 442.7, 779.4),
    "santarem": (51.82, 48.6, 67.5),
    "setubal": (59.18, 89.9, 159.1),
    "viana_do_castelo": (68.56, 81.9, 110.3),
    "vila_real": (67.96, 34.4, 48.0),
    "viseu": (68.73, 57.0, 75.4),
}
DISTRICTS = Lookup(
    "districts",
    help=f"Mainland Portugal, from chapter 5 of {SOURCE}. Add your own regions to name them in the field district.",
    fields=(SOIL, TRAFFIC, PEOPLE),
    rows={name: dict(zip((SOIL.name, TRAFFIC.name, PEOPLE.name), row)) for name, row in _DISTRICTS.items()},
)

_VERDICTS = {"acceptable": ("A",), "moderate": ("M",), "unacceptable": ("U",)}
_LEVEL_FIELDS = tuple(Field(f"level_{level}", "Verdict", kind="choice", choices=_VERDICTS) for level in range(1, 6))


def _matrix_row(letters: str) -> dict[str, str]:
    words = {letter: word for word, (letter,) in _VERDICTS.items()}
    return {field.name: words[letter] for field, letter in zip(_LEVEL_FIELDS, letters)}


MATRIX = Lookup(
    "matrix",
    help="The verdict by severity and fail_level. The source's figure is barely legible: this reading fits what "
    'remains of it. Change a row as in severity_1 = ["A", "A", "A", "A", "M"].',
    fields=_LEVEL_FIELDS,
    rows={
        "severity_5": _matrix_row("MMUUU"),
        "severity_4": _matrix_row("AMMUU"),
        "severity_3": _matrix_row("AAMMU"),
        "severity_2": _matrix_row("AAAMM"),
        "severity_1": _matrix_row("AAAAA"),
    },
)

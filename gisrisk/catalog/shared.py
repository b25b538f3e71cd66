"""Declarations that every tool has: the id, the options for reading, and the columns of a ranking."""

from __future__ import annotations

import math

from .declarations import Column, Dimension, Field, Option, Output
from .language import tr, translatable

FORMATS = (".gpkg", ".shp", ".zip", ".geojson", ".csv", ".xlsx", ".parquet")
RASTER_FORMATS = (".tif", ".tiff")
DOCUMENT_FORMATS = (".toml", ".json")
PAGE_FORMATS = (".html", ".htm")
ABOUT = "gisrisk/about"
"""The property of a QGIS layer in which its style says what result it is."""

ID = Field(
    "id",
    "Asset id",
    "text",
    rule="the row number",
    aliases=("asset_id", "vault_id", "manhole_id", "facility_id", "structure_id", "cod_id", "codigo", "osm_id",
             "objectid", "fid", "name", "nome"),
    help="Names the row in messages and in the other result layers, and matches it to a joined table.",
    main=True,
)  # fmt: skip

POSITION = (
    Field(
        "lon",
        "Longitude",
        unit="deg",
        low=-360,
        high=360,
        hemispheres="EW",
        aliases=("longitude", "long", "lng", "lon_dd", "long_dd", "longitud"),
    ),
    Field("lat", "Latitude", unit="deg", low=-90, high=90, hemispheres="NS", aliases=("latitude", "lat_dd", "latitud")),
    Field("x", "Easting", aliases=("easting", "este", "leste", "coord_x", "x_coord", "point_x", "utm_x", "utm_e")),
    Field("y", "Northing", aliases=("northing", "norte", "coord_y", "y_coord", "point_y", "utm_y", "utm_n")),
    Field("wkt", "Geometry as text", "text", aliases=("geometry", "geom", "the_geom", "wkt_geom", "geometria")),
)
"""The columns that make a table a layer."""

CALL = {
    "map": translatable(
        'Feed a field from a column, with its unit if that differs: "cover_m=DIAM mm". '
        "Write LAYER.FIELD for a layer other than the first. An empty column name means none."
    ),
    "set": translatable("Give a field one value in every row that gets none from a column or from another layer."),
    "crs": translatable("The CRS of any input that declares none. LAYER=CRS overrules what that layer declares."),
    "output": translatable(
        "The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; "
        ".toml or .json for a model."
    ),
    "overwrite": translatable("Replace an earlier output."),
    "language": translatable("Of messages, reasons and reports: en, or pt_BR. Names of columns never change."),
}
"""What every call takes beside the tool's own layers and options."""

SETTINGS = Option(
    "settings", "Settings file", "file", "A TOML file of options, values, mappings, weights and curves.", main=True
)
PRESET = Option(
    "preset",
    "Preset",
    "choice",
    "Settings for a known kind of file, which your own overrule. bdgd is the geodatabase that Brazil's distributors "
    "file with ANEEL: give the whole file, or in QGIS any layer of it.",
    choices=("bdgd",),
    main=True,
)
FROM_NODE = Field(
    "from_node",
    "Node at one end",
    "text",
    aliases=("node_1", "node_from", "start_node", "fnode", "pac_1", "no_de", "no_origem", "no_inicial"),
    help="Rows that name the same node are connected there, however they are drawn.",
)
TO_NODE = Field(
    "to_node",
    "Node at the other end",
    "text",
    aliases=("node_2", "node_to", "end_node", "tnode", "pac_2", "no_para", "no_destino", "no_final"),
)
NODE = Field(
    "node", "Node", "text", aliases=("node_id", "bus", "pac", "pac_ini", "pac_1"), help="Where it is connected."
)
OSM = Option(
    "osm",
    "OpenStreetMap extract",
    "file",
    "A file .osm.pbf or .osm that covers the vaults. It gives the streets and the places.",
    main=True,
)
IN_EXTRACT = ("streets", "places")
WHERE_TO_GET_AN_EXTRACT = translatable(
    "Download an extract (.osm.pbf) that covers your city from download.geofabrik.de or extract.bbbike.org"
)
JOIN = Option("join", "Table to join", "file", "A spreadsheet whose columns are added to the assets by id.", main=True)
JOIN_ON = Option(
    "join_on",
    "Columns to join on",
    "text",
    "The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.",
)
ENCODING = Option("encoding", "Text encoding", "text", "For text files that declare none, such as cp1250.")
DECIMAL = Option(
    "decimal",
    "Decimal mark",
    "choice",
    "Settles a number such as 1,234. With auto, the other numbers in the file settle it.",
    default="auto",
    choices=("auto", "point", "comma"),
)
STRICT = Option("strict", "Stop at the first row with a problem", "flag", "Fail rather than leave a row unscored.",
                default=False)  # fmt: skip
DATE_ORDER = Option(
    "date_order",
    "Order of day and month",
    "choice",
    "Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.",
    default="auto",
    choices=("auto", "dmy", "mdy"),
)
PEOPLE_PER = Option(
    "people_per",
    "The people raster counts",
    "choice",
    "Whether the raster holds people a cell, a square kilometre or a hectare.",
    default="cell",
    choices=("cell", "km2", "ha"),
)
PREFERENCES = Option(
    "preferences", "Table of preferences", "file", "A row for each dimension, with its weight and curve."
)
PREFERENCE_FIELDS = (
    Field("dimension", "Dimension", "text", aliases=("dimensao",), required=True),
    Field("weight", "Weight", high=1, aliases=("peso",)),
    Field("shape", "Shape of the curve", "text", help="linear, power, decay, exponential or logistic."),
    *(Field(name, f"The curve's {name}", low=-math.inf) for name in ("worst", "a", "exponent", "half")),
)
WORKERS = Option("workers", "Cores to use", "number", "It does not change the result.", default=1, low=1, high=256)
CLUSTER = Option(
    "cluster",
    "Dask scheduler",
    "text",
    "Its address, as in tcp://HOST:8786. The heavy work then goes to its workers, with the same result.",
)
"""Whoever answers there can run code here. So only the user names it: never a settings file, nor a request."""
SCALING = (WORKERS, CLUSTER)
IN_PARTS = Option(
    "in_parts",
    "Write in parts",
    "flag",
    "For a very long record and an output that ends in .parquet: each layer is a folder of Parquet files, which the "
    "workers write themselves.",
    default=False,
    scripted=True,
)
READING = (JOIN, JOIN_ON, ENCODING, DECIMAL)
UNKNOWN = Option(
    "unknown",
    "Values that mean unknown",
    "list",
    "FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.",
)
SCORING = (SETTINGS, *READING, STRICT, UNKNOWN)

ROW = Column("row", "Row", help="Position of the asset's row, from 1.")
ASSET = Column("id", "Asset id", help="The asset's id, or its row where it has none.")
LOSS = Column("loss", "Expected loss", "utility a year", "The sum of the l_ columns. Higher is worse.")
RANK = Column("rank", "Rank", help="1 is the worst. Equal losses share a rank.")
CLASS = Column("class", "Risk class", help="5 is the worst, 1 the least.")

NOTE = Column("note", "Note", help="Doubts that did not stop the score.")
AUDIT = (
    Column("assumed", "Values assumed", "count", "How many of the row's inputs are defaults."),
    NOTE,
    Column("problem", "Problem", help="Why the row was not scored."),
)

INPUTS = Output(
    "inputs",
    "Values used",
    "table",
    "Each value used, beside a column FIELD_from that says given, derived or assumed. "
    "A value that a row did not need is empty.",
    (ROW, ASSET),
)

# ColorBrewer's YlOrRd (Cynthia Brewer, Apache 2.0): lightness alone orders it, so it suits colour-blind readers.
CLASSES = {
    5: (translatable("5 highest"), "#bd0026"),
    4: (translatable("4 high"), "#f03b20"),
    3: (translatable("3 medium"), "#fd8d3c"),
    2: (translatable("2 low"), "#fecc5c"),
    1: (translatable("1 lowest"), "#ffffb2"),
}
DRAWN_FROM_AFAR = 100
"""How many of the worst assets a crowded map shows at the scale of a city."""
VERDICTS = {
    translatable("unacceptable"): CLASSES[5][1],
    translatable("moderate"): "#feb24c",
    translatable("acceptable"): "#d9d9d9",
}
UNSCORED = (translatable("not scored: see problem"), "#2166ac")
# Lower limits, with ColorBrewer's BuPu: it must differ from the classes, over which it is drawn.
CHANCES = {0.5: "#4d004b", 0.2: "#88419d", 0.05: "#8c6bb1", 0.01: "#8c96c6", 0.0: "#bfd3e6"}
DISTINCT = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7")  # Okabe and Ito's.
PARTS = tuple(DISTINCT[at] for at in (5, 1, 2, 0, 4, 6, 3))
"""For the dimensions of a loss, in their order."""
ZONES = {
    "cover": (translatable("Thrown cover"), "#5e3c99"),
    "burn": (translatable("Arc burn"), "#e66101"),
    "fire": (translatable("Gas fire"), "#008080"),
    "danger": (translatable("Danger zone"), "#5e3c99"),
    "impact": (translatable("Potential impact"), "#008080"),
}
_HARMS = (translatable("human"), translatable("money"), translatable("outage"), translatable("traffic"),
          translatable("nature"))  # fmt: skip


def harm_word(name: str) -> str:
    """A dimension's name within a sentence. One that is a user's column stays as it is."""
    return tr(name) if name in _HARMS else name


def ranking_columns(dimensions: tuple[Dimension, ...]) -> tuple[Column, ...]:
    """The columns of every ranked layer."""
    return (
        RANK,
        CLASS,
        Column("score", "Score", "0 to 100", "The loss relative to the worst in the layer."),
        Column("driver", "Main driver", help="The dimension with the largest loss."),
        Column("why", "Reason", help="The largest parts of the loss, in words."),
        LOSS,
        Column("risk", "Risk", "loss - 1", "The figure that the source papers report."),
        *(Column(f"l_{d.name}", tr("Loss: {harm}", harm=d.title), "utility a year") for d in dimensions),
        Column("gap", "Gap to next rank", "utility a year", "Empty for the last rank."),
        Column("gap_ratio", "Gap ratio", help="This gap over the next gap."),
        Column("gap_share", "Gap share", "fraction", "This gap's part of the range from the worst to the least."),
        *(
            Column(
                f"g_{d.name}", tr("Gap: {harm}", harm=d.title), "utility a year", "This dimension's part of the gap."
            )
            for d in dimensions
        ),
    )


CRITERIA_EXAMPLE = '"age worst=60 weight=0.7" "customers half=500"'  # not translated

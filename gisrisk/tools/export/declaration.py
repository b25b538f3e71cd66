"""The declaration of ``export``."""

from ...catalog import Layer, Option, Output, Tool, shared
from ...catalog.language import translatable

EXPORT = Tool(
    name="export",
    title="Export to an asset system",
    group=translatable("Files"),
    help="Write a layer as a shapefile or in another format, and lose nothing in silence. A profile chooses, renames, "
    "types and orders the columns, maps codes, sets the CRS and the encoding, and checks required and unique "
    "fields, so that the file has the same schema each time.",
    function="gisrisk.tools.export.tool.export",
    standard_options=(),
    lists_inputs=False,
    layers=(Layer("layer", "Layer", "any", "Any layer or table, such as a ranking.", role="rows", required=True),),
    options=(
        Option("profile", "Export profile", "file", "A TOML file. Without one, every column is written.", main=True),
        *shared.READING,
    ),
    outputs=(Output("layer", "Exported", "any", "The same rows, in the profile's schema.", of="layer"),),
)

TOOLS = (EXPORT,)

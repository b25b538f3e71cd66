"""The declaration of ``export``."""

from ...catalog import Layer, Option, Output, Tool, shared
from ...catalog.language import translatable

_LAYER = Layer(
    "layer", "Layer", geometry="any", help="Any layer or table, such as a ranking.", role="rows", required=True
)
_PROFILE = Option(
    "profile", "Export profile", kind="file", help="A TOML file. Without one, every column is written.", main=True
)
_EXPORTED = Output("layer", "Exported", geometry="any", help="The same rows, in the profile's schema.", of="layer")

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
    layers=(_LAYER,),
    options=(_PROFILE, *shared.READING),
    outputs=(_EXPORTED,),
)

TOOLS = (EXPORT,)

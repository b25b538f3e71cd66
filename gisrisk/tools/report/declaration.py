"""The declaration of ``report``."""

from ...catalog import Layer, Option, Output, Tool
from ...catalog.language import translatable

REPORT = Tool(
    name="report",
    title="Report",
    group=translatable("Results"),
    help="Write one page, for the browser or the printer, about the result of any tool.",
    function="gisrisk.tools.report.tool.report",
    standard_options=(),
    lists_inputs=False,
    layers=(Layer("result", "Result", "result", "A GeoPackage that a gisrisk tool wrote.", required=True),),
    options=(Option("top", "Assets to show", "number", "The worst, each with its card.", default=10, low=1, high=200),),
    outputs=(Output("page", "Report", "page", "HTML that needs no other file."),),
)

TOOLS = (REPORT,)

"""The declaration of ``report``."""

from .declarations import Layer, Option, Output, Tool
from .language import translatable

REPORT = Tool(
    name="report",
    title="Report",
    group=translatable("Results"),
    help="Write one page, for the browser or the printer, about the result of any tool.",
    function="gisrisk.report.page.report",
    layers=(Layer("result", "Result", "result", "A GeoPackage that a gisrisk tool wrote.", required=True),),
    options=(Option("top", "Assets to show", "number", "The worst, each with its card.", default=10, low=1, high=200),),
    outputs=(Output("page", "Report", "page", "HTML that needs no other file."),),
)

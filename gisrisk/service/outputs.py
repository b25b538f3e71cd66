"""What a job offers: each of its tool's outputs, and four downloads, whose names no output can have."""

from typing import NamedTuple

from gisrisk.catalog import Output, Tool

SUMMARY = "summary.json"
GEOPACKAGE = "result.gpkg"
SHAPEFILES = "result.zip"
REPORT = "report.html"
GEOJSON = "application/geo+json"


class OfferedOutput(NamedTuple):
    title: str
    media_type: str


class _FileType(NamedTuple):
    suffix: str
    media_type: str


_DOWNLOADS = {
    SUMMARY: OfferedOutput("Summary: what was read, assumed and doubted", "application/json"),
    GEOPACKAGE: OfferedOutput("Every layer, as a GeoPackage", "application/geopackage+sqlite3"),
    SHAPEFILES: OfferedOutput("Every layer, as zipped shapefiles", "application/zip"),
    REPORT: OfferedOutput("Report", "text/html"),
}
_OWN_FILES = {
    "raster": _FileType(".tif", "image/tiff; application=geotiff"),
    "document": _FileType(".toml", "application/toml"),
    "page": _FileType(".html", "text/html"),
}
"""By an output's geometry. Any other output is a layer of the GeoPackage, and is served as GeoJSON."""


def file_of(output: Output) -> str:
    if output.geometry in _OWN_FILES:
        return output.name + _OWN_FILES[output.geometry].suffix
    return GEOPACKAGE


def offered_outputs(tool: Tool) -> dict[str, OfferedOutput]:
    offered = {}
    for output in tool.outputs:
        media_type = _OWN_FILES[output.geometry].media_type if output.geometry in _OWN_FILES else GEOJSON
        offered[output.name] = OfferedOutput(output.title, media_type)
    if any(file_of(output) == GEOPACKAGE for output in tool.outputs):
        return offered | _DOWNLOADS
    return offered | {SUMMARY: _DOWNLOADS[SUMMARY]}


def is_text(media_type: str) -> bool:
    return media_type.endswith(("json", "html", "toml"))

"""What a job offers: each of its tool's outputs, and four downloads, whose names no output can have."""

from gisrisk.catalog import Output, Tool

SUMMARY, GEOPACKAGE, SHAPEFILES, REPORT = "summary.json", "result.gpkg", "result.zip", "report.html"
GEOJSON = "application/geo+json"
_DOWNLOADS = {
    SUMMARY: ("Summary: what was read, assumed and doubted", "application/json"),
    GEOPACKAGE: ("Every layer, as a GeoPackage", "application/geopackage+sqlite3"),
    SHAPEFILES: ("Every layer, as zipped shapefiles", "application/zip"),
    REPORT: ("Report", "text/html"),
}
_APART = {
    "raster": (".tif", "image/tiff; application=geotiff"),
    "document": (".toml", "application/toml"),
    "page": (".html", "text/html"),
}


def file_of(output: Output) -> str:
    return output.name + _APART[output.geometry][0] if output.geometry in _APART else GEOPACKAGE


def offered(tool: Tool) -> dict[str, tuple[str, str]]:
    """The title and the media type of each, by name."""
    own = {output.name: (output.title, _APART.get(output.geometry, ("", GEOJSON))[1]) for output in tool.outputs}
    has_layers = any(output.geometry not in _APART for output in tool.outputs)
    return own | {name: about for name, about in _DOWNLOADS.items() if has_layers or name == SUMMARY}

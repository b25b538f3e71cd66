"""The web map and its files. Only the address /map is promised."""

from pathlib import Path
from urllib.parse import urlsplit

from fastapi import APIRouter
from fastapi.responses import FileResponse, JSONResponse, Response

from gisrisk.catalog import shared
from gisrisk.service.components import Service
from gisrisk.service.errors import Problem

try:
    from xstatic.pkg.leaflet import BASE_DIR as _LEAFLET
except ModuleNotFoundError:
    _LEAFLET = Path("/usr/share/javascript/leaflet")  # Debian's libjs-leaflet.
    if not _LEAFLET.is_dir():
        raise

router = APIRouter(include_in_schema=False)
_PAGE_FOLDER = Path(__file__).parent.parent / "page"
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_FILES = {path.name: path for path in _PAGE_FOLDER.iterdir() if path.suffix in _MEDIA_TYPES}
_FILES |= {name: Path(_LEAFLET, name) for name in ("leaflet.js", "leaflet.css")}


@router.get("/map")
def web_map(service: Service) -> Response:
    tiles = urlsplit(service.config.base_map)
    tile_host = f"{tiles.scheme}://{tiles.netloc.replace('{s}', '*')}" if tiles.netloc else ""
    policy = f"default-src 'self'; img-src 'self' data: {tile_host}; base-uri 'none'; frame-ancestors 'none'"
    return FileResponse(
        _PAGE_FOLDER / "index.html", headers={"Content-Security-Policy": policy}, media_type="text/html"
    )


@router.get("/map/{name}")
def page_file(service: Service, name: str) -> Response:
    if name == "look.json":
        base_map = {"tiles": service.config.base_map, "credit": service.config.base_map_credit}
        colours = {"classes": shared.CLASSES, "chances": list(shared.CHANCES.items()), "unscored": shared.UNSCORED}
        return JSONResponse(base_map | colours)
    if name not in _FILES:
        raise Problem(404, "The page has no such file.")
    return FileResponse(_FILES[name], media_type=_MEDIA_TYPES[_FILES[name].suffix])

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
    if not (_LEAFLET := Path("/usr/share/javascript/leaflet")).is_dir():  # Debian's libjs-leaflet.
        raise

router = APIRouter(include_in_schema=False)
_OWN = Path(__file__).parent.parent / "page"
_MEDIA = {".js": "text/javascript", ".css": "text/css"}
_FILES = {path.name: path for path in _OWN.iterdir() if path.suffix in _MEDIA}
_FILES |= {name: Path(_LEAFLET, name) for name in ("leaflet.js", "leaflet.css")}


@router.get("/map")
def web_map(service: Service) -> Response:
    tiles = urlsplit(service.config.base_map)
    source = f"{tiles.scheme}://{tiles.netloc.replace('{s}', '*')}" if tiles.netloc else ""
    policy = f"default-src 'self'; img-src 'self' data: {source}; base-uri 'none'; frame-ancestors 'none'"
    return FileResponse(_OWN / "index.html", headers={"Content-Security-Policy": policy}, media_type="text/html")


@router.get("/map/{name}")
def page_file(service: Service, name: str) -> Response:
    if name == "look.json":
        base = {"tiles": service.config.base_map, "credit": service.config.base_map_credit}
        colours = {"classes": shared.CLASSES, "chances": list(shared.CHANCES.items()), "unscored": shared.UNSCORED}
        return JSONResponse(base | colours)
    if name not in _FILES:
        raise Problem(404, "The page has no such file.")
    return FileResponse(_FILES[name], media_type=_MEDIA[_FILES[name].suffix])

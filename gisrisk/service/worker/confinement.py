"""What a child's libraries may do: few drivers, no network, and no CRS that names a file."""

import json
import re
from collections.abc import Mapping
from typing import Any

import pyogrio
import rasterio
from pyproj import CRS

from gisrisk.catalog.errors import InputError

DRIVERS = frozenset({"GPKG", "ESRI Shapefile", "GeoJSON", "GTiff", "OSM", "MEM", "Memory"})
"""GDAL knows a format by its content, whatever the file is called, so every other driver is unloaded."""

_NAMES_FILE = re.compile(
    r"""init"?\s*[=:](?!\s*"?epsg:\d+(?![\w/\\.:]))|(grids|\bfile|\bmodel)"?\s*[=:](?!\s*"?@null(?![\w,/\\]))"""
    r"""|PROJ4_GRIDS(?!"\s*,\s*"@null")|PARAMETERFILE|"value"\s*:\s*"|\\u00[2-7]""",
    re.IGNORECASE,
)


def _loaded_drivers() -> set[str]:
    """The wheels of pyogrio and rasterio each bring a GDAL of their own."""
    with rasterio.Env() as gdal:
        return {*pyogrio.list_drivers(), *gdal.drivers()}


def environment(inherited: Mapping[str, str]) -> dict[str, str]:
    kept = {
        name: value
        for name, value in inherited.items()
        if name != "GISRISK_TOKEN" and not re.match(r"(?i)\w*proxy$|(OGR|CPL|SPATIALITE)_|GDAL_(?!DATA)", name)
    }
    return kept | {
        "GDAL_SKIP": ",".join(
            sorted({*_loaded_drivers(), *inherited.get("GDAL_SKIP", "").split(",")} - {*DRIVERS, ""})
        ),
        # GDAL has no switch for the network. curl gives up on a proxy of an unknown scheme before it opens a socket.
        "GDAL_HTTP_PROXY": "none://none",
        "GDAL_HTTPS_PROXY": "none://none",
        "GDAL_PAM_ENABLED": "NO",
        "PROJ_NETWORK": "OFF",
    }


def check_crs(text: str, label: str) -> None:
    """PROJ opens the grid or the file of definitions that a CRS names.

    >>> check_crs("+proj=merc +nadgrids=@null +init=epsg:3857", "")
    """
    if _NAMES_FILE.search(text):
        raise InputError(f"{label} names a file, which the service does not open. Use a code such as EPSG:4326.")


def confine() -> None:
    if extra := _loaded_drivers() - DRIVERS:
        raise RuntimeError(f"GDAL still has the drivers {sorted(extra)}.")
    construct = CRS.__init__

    # A CRS can come in an option, a settings file, a profile, a column or a file's header. All of them end here.
    def checked(self: CRS, projparams: Any = None, **more: Any) -> None:
        if not isinstance(projparams, CRS):
            is_table = isinstance(projparams, dict | list)
            check_crs(json.dumps(projparams, default=str) if is_table else str(projparams), "A CRS")
        construct(self, projparams, **more)

    CRS.__init__ = checked  # type: ignore[method-assign]

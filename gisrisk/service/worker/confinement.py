"""What a worker's libraries may do: few drivers, no network, and no CRS that names a file."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any

import pyogrio
import rasterio
from pyproj import CRS

from gisrisk.catalog.errors import InputError
from gisrisk.runner.own_process import LIBRARY_SETTINGS
from gisrisk.runner.processes import ProcessPool

DRIVERS = frozenset({"GPKG", "ESRI Shapefile", "GeoJSON", "GTiff", "OSM", "MEM", "Memory"})
"""GDAL knows a format by its content, whatever the file is called, so every other driver is unloaded."""

_UNSAFE = re.compile(r"(?i)\w*proxy$|(OGR|CPL|SPATIALITE)_|GDAL_(?!DATA)")  # Variables that steer GDAL or curl.
# The ways in which a PROJ string, WKT or PROJJSON can name a file, and escapes that could hide one.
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
    """The environment variables of a worker, from those of the server."""
    kept = {name: value for name, value in inherited.items() if name != "GISRISK_TOKEN" and not _UNSAFE.match(name)}
    # A driver that is skipped already does not show as loaded.
    known_drivers = _loaded_drivers() | set(inherited.get("GDAL_SKIP", "").split(","))
    return kept | {
        "GDAL_SKIP": ",".join(sorted(known_drivers - DRIVERS - {""})),
        "CPL_LOG": os.devnull,  # Or each GDAL complains, as it loads, of the drivers that only the other one has.
        # GDAL has no switch for the network. curl gives up on a proxy of an unknown scheme before it opens a socket.
        "GDAL_HTTP_PROXY": "none://none",
        "GDAL_HTTPS_PROXY": "none://none",
        "GDAL_PAM_ENABLED": "NO",
        **LIBRARY_SETTINGS,
        "PROJ_NETWORK": "OFF",
    }


def check_crs(text: str, label: str) -> None:
    """PROJ opens the grid or the file of definitions that a CRS names.

    >>> check_crs("+proj=merc +nadgrids=@null +init=epsg:3857", "")
    """
    if _NAMES_FILE.search(text):
        raise InputError(f"{label} names a file, which the service does not open. Use a code such as EPSG:4326.")


def confine() -> None:
    """Check that the environment has done its work, and from now on check every CRS that this process makes."""
    forbidden = _loaded_drivers() - DRIVERS
    if forbidden:
        raise RuntimeError(f"GDAL still has the drivers {sorted(forbidden)}.")
    ProcessPool.may_start_children = False
    original_init = CRS.__init__

    # A CRS can come in an option, a settings file, a profile, a column or a file's header. All of them end here.
    def checked_init(self: CRS, projparams: Any = None, **keywords: Any) -> None:
        if not isinstance(projparams, CRS):
            is_json = isinstance(projparams, dict | list)
            check_crs(json.dumps(projparams, default=str) if is_json else str(projparams), "A CRS")
        original_init(self, projparams, **keywords)

    CRS.__init__ = checked_init  # type: ignore[method-assign]

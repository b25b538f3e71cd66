"""Refuse a file that is not what its name says, or that points at anything outside itself."""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError
from gisrisk.reading import archives, vectors
from gisrisk.reading.paths import temporary_folder
from gisrisk.service.features import uri_of
from gisrisk.service.worker.confinement import check_crs

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SIGNATURES = {
    ".gpkg": (b"SQLite format 3\0",),
    ".shp": (b"\0\0\x27\x0a",),
    ".dbf": tuple(bytes([version]) for version in (3, 4, 5, 0x30, 0x31, 0x32, 0x83, 0x8B, 0xF5)),
    ".parquet": (b"PAR1",),
    ".gz": (b"\x1f\x8b",),
    ".pbf": tuple(b"\0\0\0" + bytes([length]) + b"\n\tOSMHeader" for length in range(13, 256)),
    ".tif": _TIFF,
    ".tiff": _TIFF,
}
"""The bytes with which a file of each ending may begin."""
_JSON = (".json", ".geojson")
_NOT_SPACE = re.compile(r"\S")
_PLAIN_SQL = re.compile(
    r"""CREATE (TABLE|TRIGGER|INDEX|UNIQUE INDEX)\s.*|CREATE VIRTUAL TABLE ("([^"]|"")*"|\w+) USING rtree\([\w, ]*\)""",
    re.IGNORECASE | re.DOTALL,
)


def check_file(path: Path, label: str) -> None:
    suffix = path.suffix.lower()
    if suffix in (*vectors.SUFFIXES, ".kmz") and suffix not in (*_SIGNATURES, *_JSON):
        raise InputError(f"{label} is of a format that the service does not read. Save it as a GeoPackage.")
    if not path.is_file():
        return
    with path.open("rb") as file:
        if not file.read(16).startswith(_SIGNATURES.get(suffix, b"")):
            raise InputError(f"{label} is not a {suffix} file, whatever its name. Export it again.")
    if suffix in _JSON:
        _check_json(path, label)
    elif suffix == ".gpkg":
        _check_geopackage(path, label)
    elif suffix == ".prj":
        check_crs(path.read_text("latin-1"), f"The CRS in {label}")
    elif suffix == ".zip":
        _check_zip(path, label)


def _check_zip(path: Path, label: str) -> None:
    with temporary_folder() as folder:
        archives.unzip(path, Path(folder), label)
        for member in Path(folder).rglob("*"):
            if member.suffix.lower() in (".zip", ".gz", ".ods") or member.name.endswith(("-wal", "-journal")):
                raise InputError(f"{label} holds {member.name}, which the service does not read. Leave it out.")
            if not member.name.startswith("."):
                check_file(member, f"{label}: {member.name}")


def _check_json(path: Path, label: str) -> None:
    """The GeoJSON of 2008 may give its CRS as a link, on any object. GDAL would fetch it, or else assume WGS 84."""

    def check_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = [(key.lower().partition("\0")[0], value) for key, value in pairs]
        for key, value in members:
            if key == "crs" and isinstance(value, dict) and "type" in value:
                if any(str(kind).lower().startswith(("link", "url")) for kind in value["type"]):
                    raise InputError(f"{label} gives its CRS as a link, which is not followed. Name it, as EPSG:4326.")
                check_crs(str(value), f"The CRS in {label}")
        kept: dict[str, Any] = {}  # Only what a CRS is made of, so that the features take no memory.
        for key, value in members:
            if key in ("type", "properties", "name"):
                kept.setdefault(key, []).append(value)
        return kept

    text = path.read_bytes().decode("utf-8-sig", "replace")
    decoder = json.JSONDecoder(object_pairs_hook=check_object)
    position = 0
    try:
        while next_value := _NOT_SPACE.search(text, position):  # Strokes may come as one object a line.
            _, position = decoder.raw_decode(text, next_value.start())
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{label} is not valid JSON ({error}). Export it again.") from None


def _check_geopackage(path: Path, label: str) -> None:
    """A virtual table or a view can read other files, where GDAL is built with SpatiaLite."""
    try:
        with closing(sqlite3.connect(f"{uri_of(path)}?immutable=1", uri=True)) as database:
            for name, sql in database.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall():
                if not _PLAIN_SQL.fullmatch(str(sql)):
                    raise InputError(
                        f'{label} has the view or virtual table "{name}", which could read other files. '
                        "Export its layers to a new GeoPackage."
                    )
            for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                check_crs(" ".join(map(str, row)), f"A CRS in {label}")
    except sqlite3.Error as error:
        raise InputError(f"{label} is not a readable GeoPackage ({error}). Export it again.") from None

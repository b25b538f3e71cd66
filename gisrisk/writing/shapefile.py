"""Shapefiles that lose nothing in silence."""

import hashlib
import re
import struct
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog import Column
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.geometry.discs import SIDES, Discs
from gisrisk.inputs.feedback import Feedback
from gisrisk.writing import dbf
from gisrisk.writing.ogr import geometry_type, write_layer
from gisrisk.writing.output_layer import OutputLayer, Size
from gisrisk.writing.tables import write_csv
from gisrisk.writing.wording import all_of

MOST_FIELDS = 255
MOST_BYTES = 2**31 - 1  # Of the .shp, and of the .dbf.
NAME_BYTES = 10
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", "_fields.csv")
INDEXES = (".qix", ".sbn", ".sbx", ".qpj", ".shp.xml")
"""What other programs put beside a shapefile, and is wrong once the shapefile is replaced."""


def short_names(names: Sequence[str], encoding: str = "utf-8") -> dict[str, str]:
    """Names that fit a shapefile, differ in more than case, and do not depend on the order of the columns.

    A name that fits is kept. Any other is cut; if that would confuse it with another, it ends in a hash of itself.

    >>> list(short_names(["cover diameter", "inspection_date", "inspection_by", "Tensão"]).values())
    ['cover_diam', 'inspec_9d1', 'inspec_2d2', 'Tensão']
    """

    def cut(name: str) -> str:
        if re.fullmatch(r"[^\W\d]\w*", name) and len(name.encode(encoding)) <= NAME_BYTES:
            return name
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        word = re.sub(r"\W+", "_", letters).strip("_")
        return (word if word[:1].isalpha() else f"f{word}")[:NAME_BYTES]

    uses = Counter(cut(name).casefold() for name in names)
    found: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(names, key=lambda name: (cut(name) != name, name != name.lower(), name)):
        short, salt = cut(name), b""
        clash = short.casefold() in taken or (short != name and uses[short.casefold()] > 1)
        while clash:
            digest = hashlib.sha256(name.encode() + salt).hexdigest()
            short, salt = f"{cut(name + ' ' * NAME_BYTES)[:6]}_{digest[:3]}", salt + b"+"
            clash = short.casefold() in taken or short.casefold() in uses
        found[name] = short
        taken.add(short.casefold())
    return {name: found[name] for name in names}


def write_shapefile(path: Path, sheet: OutputLayer, feedback: Feedback) -> None:
    shapes, kind = _one_kind(np.asarray(sheet.shapes), path.name) if sheet.discs is None else (sheet.discs, "Polygon")
    columns = sheet.columns or {"row": pd.Series(np.arange(1, len(shapes) + 1))}
    if len(columns) > MOST_FIELDS:
        raise InputError(
            tr(
                "{file} would have {count} fields, and a shapefile holds {most}. Write a GeoPackage instead, and "
                "choose columns from it with gisrisk export.",
                file=path.name,
                count=len(columns),
                most=MOST_FIELDS,
            )
        )
    short = short_names(list(columns), sheet.encoding)
    if renamed := {name: new for name, new in short.items() if new != name}:
        if sheet.fixed:
            raise InputError(
                tr(
                    'The profile\'s column "{column}" cannot be a field of a shapefile. Give it a name of up to {most} '
                    "letters, digits and underscores that begins with a letter.",
                    column=next(iter(renamed)),
                    most=NAME_BYTES,
                )
            )
        feedback.warn(
            tr(
                "{file}: renamed {changes}, to fit a shapefile. {stem}_fields.csv lists the names.",
                file=path.name,
                changes=listing((tr("{old} to {new}", old=name, new=new) for name, new in renamed.items()), 6),
                stem=path.stem,
            )
        )
    fields = {
        short[name]: dbf.pack(name, column, sheet.sizes.get(name, Size()), sheet.encoding, feedback)
        for name, column in columns.items()
    }
    if (size := max(_shp_bytes(shapes, kind), dbf.size_in_bytes(fields, len(shapes)))) > MOST_BYTES:
        raise InputError(
            tr(
                "{file} would take {size:.1f} GB, and a shapefile holds 2 GB. Write a GeoPackage instead.",
                file=path.name,
                size=size / 1000000000.0,
            )
        )

    write_layer(path, "ESRI Shapefile", path.stem, {}, shapes, sheet.crs, feedback, geometry_type=kind)
    _verify(path, len(shapes))
    dbf.write_dbf(path.with_suffix(".dbf"), fields, len(shapes), sheet.encoding)
    path.with_suffix(".cpg").write_text(_code_page(sheet.encoding), encoding="ascii")
    entries = [
        (
            short[name],
            name,
            field.kind,
            field.width,
            field.decimals,
            tr(about.unit),
            ". ".join(filter(None, (about.title, about.help))),
        )
        for name, field in zip(columns, fields.values(), strict=True)
        for about in [sheet.described.get(name, Column(name, ""))]
    ]
    dictionary = pd.DataFrame(entries, columns=["field", "full_name", "type", "width", "decimals", "unit", "meaning"])
    write_csv(path.with_name(f"{path.stem}_fields.csv"), OutputLayer("fields", dictionary), feedback)


def _code_page(encoding: str) -> str:
    """The name of a Python codec as GDAL and ArcGIS expect it in a .cpg.

    >>> _code_page("utf-8"), _code_page("cp1252"), _code_page("iso8859-1")
    ('UTF-8', '1252', 'ISO-8859-1')
    """
    return encoding.removeprefix("cp").replace("iso8859", "iso-8859").upper()


def _one_kind(shapes: Array, label: str) -> tuple[Array, str]:
    shapes = np.where(shapely.is_empty(shapes), np.array(None), shapes)
    kinds = {
        geometry_type(shapes[shapely.get_type_id(shapes) == code])
        for code in np.unique(shapely.get_type_id(shapes))
        if code >= 0
    }
    families = {kind.removeprefix("Multi").removesuffix(" Z") for kind in kinds}
    if len(families) > 1 or "GeometryCollection" in families:
        raise InputError(
            tr(
                "{file} would hold {kinds}, and a shapefile holds one kind. Write a GeoPackage instead.",
                file=label,
                kinds=all_of(sorted(kinds)),
            )
        )
    multi = "Multi" if any(kind.startswith("Multi") for kind in kinds) else ""
    return shapes, multi + next(iter(families), "Point") + (" Z" if shapely.has_z(shapes).any() else "")


def _shp_bytes(shapes: Array | Discs, kind: str) -> int:
    """Near enough, by the ESRI specification: 16 bytes a vertex, 8 more with Z, and a header for each shape."""
    vertices = (
        len(shapes) * (SIDES + 1) if isinstance(shapes, Discs) else int(shapely.get_num_coordinates(shapes).sum())
    )
    return 100 + len(shapes) * (12 if kind.startswith("Point") else 56) + vertices * (24 if " Z" in kind else 16)


def _verify(path: Path, rows: int) -> None:
    """GDAL does not report every failed write, such as one to a full disk as it closes the file."""
    with path.open("rb") as file:
        stated_words = struct.unpack(">I", file.read(28).ljust(28, b"\0")[24:])[0]
    whole = path.stat().st_size == 2 * stated_words and path.with_suffix(".shx").stat().st_size == 100 + 8 * rows
    if not (whole and path.with_suffix(".prj").read_bytes().rstrip().endswith(b"]")):
        raise OSError(0, tr("what was written is cut short"))

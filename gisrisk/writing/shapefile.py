"""Shapefiles that lose nothing in silence."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gisrisk.catalog import Column
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.geometry.shapes import Shapes
from gisrisk.inputs.feedback import Feedback
from gisrisk.writing import dbf
from gisrisk.writing.ogr import write_layer
from gisrisk.writing.output_layer import FieldSize, OutputLayer
from gisrisk.writing.tables import write_csv
from gisrisk.writing.wording import all_of

MOST_FIELDS = 255
MOST_BYTES = 2**31 - 1  # Of the .shp, and of the .dbf.
NAME_BYTES = 10
_HEADER_BYTES = 100
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", "_fields.csv")
INDEXES = (".qix", ".sbn", ".sbx", ".qpj", ".shp.xml")
"""What other programs put beside a shapefile, and is wrong once the shapefile is replaced."""


def short_names(names: Sequence[str], encoding: str = "utf-8") -> dict[str, str]:
    """Names that fit a shapefile, differ in more than case, and do not depend on the order of the columns.

    A name that fits is kept. Any other is cut; if that would confuse it with another, it ends in a hash of itself.

    >>> list(short_names(["cover diameter", "inspection_date", "inspection_by", "Tensão"]).values())
    ['cover_diam', 'inspec_9d1', 'inspec_2d2', 'Tensão']
    """

    uses = Counter(_shortened(name, encoding).casefold() for name in names)
    fitting_first = sorted(names, key=lambda name: (_shortened(name, encoding) != name, name != name.lower(), name))
    short_name_of: dict[str, str] = {}
    taken: set[str] = set()
    for name in fitting_first:
        short = _shortened(name, encoding)
        is_ambiguous = short != name and uses[short.casefold()] > 1
        if is_ambiguous or short.casefold() in taken:
            short = _with_hash(name, encoding, avoid={*taken, *uses})
        short_name_of[name] = short
        taken.add(short.casefold())
    return {name: short_name_of[name] for name in names}


def _shortened(name: str, encoding: str) -> str:
    if re.fullmatch(r"[^\W\d]\w*", name) and len(name.encode(encoding)) <= NAME_BYTES:
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    word = re.sub(r"\W+", "_", letters).strip("_")
    if not word[:1].isalpha():
        word = f"f{word}"
    return word[:NAME_BYTES]


def _with_hash(name: str, encoding: str, avoid: set[str]) -> str:
    start = _shortened(name + " " * NAME_BYTES, encoding)[:6]  # The spaces make it drop its accents.
    salt = b""
    while True:
        digest = hashlib.sha256(name.encode() + salt).hexdigest()
        short = f"{start}_{digest[:3]}"
        if short.casefold() not in avoid:
            return short
        salt += b"+"


def write_shapefile(path: Path, layer: OutputLayer, feedback: Feedback) -> None:
    """GDAL writes the shapes, and we the table. A CSV file beside them says what each field is."""
    if layer.shapes is None:
        raise no_geometry_error(path)
    shapes = layer.shapes.with_empty_as_none()
    geometry_type = _geometry_type(shapes, path)
    columns = layer.columns or {"row": pd.Series(np.arange(1, len(shapes) + 1))}
    field_names = _field_names(list(columns), layer, path, feedback)
    fields = {
        field_names[name]: dbf.encode_field(name, column, layer.sizes.get(name, FieldSize()), layer.encoding, feedback)
        for name, column in columns.items()
    }
    size = max(_shp_bytes(shapes, geometry_type), dbf.size_in_bytes(fields, len(shapes)))
    if size > MOST_BYTES:
        raise InputError(
            tr(
                "{file} would take {size:.1f} GB, and a shapefile holds 2 GB. Write a GeoPackage instead.",
                file=path.name,
                size=size / 1e9,
            )
        )

    write_layer(path, "ESRI Shapefile", path.stem, {}, shapes, feedback, geometry_type=geometry_type)
    _verify(path, len(shapes))
    dbf.write_dbf(path.with_suffix(".dbf"), fields, len(shapes), layer.encoding)
    path.with_suffix(".cpg").write_text(_code_page(layer.encoding), encoding="ascii")
    dictionary = _field_dictionary(layer, field_names, fields)
    write_csv(path.with_name(f"{path.stem}_fields.csv"), OutputLayer("fields", dictionary), feedback)


def no_geometry_error(path: Path) -> InputError:
    return InputError(
        tr(
            "{file}: a shapefile needs geometry, and these rows have none. Write .csv or .gpkg, or give the table "
            "columns lon and lat.",
            file=path.name,
        )
    )


def _field_names(columns: list[str], layer: OutputLayer, path: Path, feedback: Feedback) -> dict[str, str]:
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
    field_names = short_names(columns, layer.encoding)
    renamed = [name for name in columns if field_names[name] != name]
    if renamed and layer.fixed:
        raise InputError(
            tr(
                'The profile\'s column "{column}" cannot be a field of a shapefile. Give it a name of up to {most} '
                "letters, digits and underscores that begins with a letter.",
                column=renamed[0],
                most=NAME_BYTES,
            )
        )
    if renamed:
        changes = [tr("{old} to {new}", old=name, new=field_names[name]) for name in renamed]
        feedback.warn(
            tr(
                "{file}: renamed {changes}, to fit a shapefile. {stem}_fields.csv lists the names.",
                file=path.name,
                changes=listing(changes, 6),
                stem=path.stem,
            )
        )
    return field_names


def _field_dictionary(layer: OutputLayer, field_names: dict[str, str], fields: dict[str, dbf.DbfField]) -> pd.DataFrame:
    rows = []
    for full_name, name in field_names.items():
        field = fields[name]
        column = layer.described.get(full_name, Column(full_name, ""))
        meaning = ". ".join(text for text in (column.title, column.help) if text)
        rows.append((name, full_name, field.kind, field.width, field.decimals, tr(column.unit), meaning))
    return pd.DataFrame(rows, columns=["field", "full_name", "type", "width", "decimals", "unit", "meaning"])


def _code_page(encoding: str) -> str:
    """The name of a Python codec as GDAL and ArcGIS expect it in a .cpg.

    >>> _code_page("utf-8"), _code_page("cp1252"), _code_page("iso8859-1")
    ('UTF-8', '1252', 'ISO-8859-1')
    """
    return encoding.removeprefix("cp").replace("iso8859", "iso-8859").upper()


def _geometry_type(shapes: Shapes, path: Path) -> str:
    """The one type that holds them all."""
    types = shapes.types()
    simple_types = {name.removeprefix("Multi").removesuffix(" Z") for name in types}
    if len(simple_types) > 1 or "GeometryCollection" in simple_types:
        raise InputError(
            tr(
                "{file} would hold {kinds}, and a shapefile holds one kind. Write a GeoPackage instead.",
                file=path.name,
                kinds=all_of(sorted(types)),
            )
        )
    prefix = "Multi" if any(name.startswith("Multi") for name in types) else ""
    suffix = " Z" if any(name.endswith(" Z") for name in types) else ""
    return prefix + next(iter(simple_types), "Point") + suffix


def _shp_bytes(shapes: Shapes, geometry_type: str) -> int:
    """Near enough, by the ESRI specification."""
    shape_header_bytes = 12 if geometry_type.startswith("Point") else 56
    vertex_bytes = 24 if geometry_type.endswith(" Z") else 16
    return _HEADER_BYTES + len(shapes) * shape_header_bytes + shapes.vertex_count() * vertex_bytes


def _verify(path: Path, rows: int) -> None:
    """GDAL does not report every failed write, such as one to a full disk as it closes the file."""
    with path.open("rb") as file:
        stated_bytes = 2 * int.from_bytes(file.read(28)[24:], "big")  # The header counts words of 16 bits.
    is_shp_whole = path.stat().st_size == stated_bytes > 0
    is_shx_whole = path.with_suffix(".shx").stat().st_size == _HEADER_BYTES + 8 * rows
    is_prj_whole = path.with_suffix(".prj").read_bytes().rstrip().endswith(b"]")
    if not (is_shp_whole and is_shx_whole and is_prj_whole):
        raise OSError(0, tr("what was written is cut short"))

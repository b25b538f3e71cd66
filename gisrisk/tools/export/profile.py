"""An export profile: the schema that another system expects."""

import datetime as dt
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, get_args

from pyproj import CRS

from gisrisk.binding.coordinates import parse_crs
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr, translatable
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import Kind
from gisrisk.reading.text_encoding import codec
from gisrisk.reading.toml_files import read_toml
from gisrisk.writing.dbf import MOST_TEXT_BYTES

VERSION = 1
_SIZED_KINDS = ("text", "integer", "real")


class _Expected(NamedTuple):
    """What the value of a key may be."""

    types: tuple[type, ...]
    in_words: str


_TEXT = _Expected((str,), translatable("text in quotes"))
_FLAG = _Expected((bool,), translatable("true or false"))
_WHOLE = _Expected((int,), translatable("a whole number"))
_CELL = _Expected((str, int, float, bool, dt.date, dt.datetime), translatable("one value"))
_PROFILE_KEYS = {
    "crs": _Expected((str, int), translatable("a CRS")),
    "encoding": _TEXT,
    "spreadsheet": _FLAG,
    "columns": _Expected((list,), "[[columns]]"),
}
_COLUMN_KEYS = {
    **dict.fromkeys(("name", "from", "type", "format", "unit", "help"), _TEXT),
    **dict.fromkeys(("required", "unique", "cut"), _FLAG),
    **dict.fromkeys(("width", "decimals"), _WHOLE),
    **dict.fromkeys(("value", "default", "other"), _CELL),
    "codes": _Expected((dict,), translatable('a table, such as { 5 = "A", 4 = "B" }')),
}


@dataclass(frozen=True)
class ProfileColumn:
    """One column of the file to write."""

    name: str
    source: str
    type: Kind | None = None
    value: Any = None
    """The same in every row, in place of a source."""
    codes: dict[str, Any] = field(default_factory=dict)
    other: Any = None
    """For a value that ``codes`` does not list."""
    default: Any = None
    """For an empty cell."""
    format: str = ""
    """How the source writes its dates, as for ``strptime``."""
    width: int | None = None
    decimals: int | None = None
    cut: bool = False
    required: bool = False
    unique: bool = False
    unit: str = ""
    help: str = ""


@dataclass(frozen=True)
class Profile:
    label: str = field(default_factory=lambda: tr("the export"))
    columns: tuple[ProfileColumn, ...] = ()
    crs: CRS | None = None
    encoding: str = "utf-8"
    spreadsheet: bool = True


def read_profile(path: Path, feedback: Feedback) -> Profile:
    label = path.name
    content = read_toml(path, _PROFILE_KEYS, VERSION, feedback)
    _check_types(content, _PROFILE_KEYS, label)
    columns = tuple(
        _read_column(entry, tr("{file}: column {number}", file=label, number=number))
        for number, entry in enumerate(content.get("columns", []), start=1)
    )
    names = [column.name.casefold() for column in columns]
    repeated = [column.name for column in columns if names.count(column.name.casefold()) > 1]
    if repeated:
        raise InputError(
            tr(
                '{file} has more than one column "{column}". Names must differ in more than case.',
                file=label,
                column=repeated[0],
            )
        )
    encoding = codec(content.get("encoding", "utf-8"), f"{label}: encoding")
    if not re.fullmatch(r"utf-8|ascii|cp(125\d|437|8[56]\d|874|9[345]\d)|iso8859-\d+", encoding):
        raise InputError(
            tr(
                "{file}: a shapefile cannot be in {encoding}. Use utf-8, or a code page such as cp1252.",
                file=label,
                encoding=encoding,
            )
        )
    crs = parse_crs(content["crs"], f"{label}: crs") if "crs" in content else None
    return Profile(label, columns, crs, encoding, content.get("spreadsheet", True))


def _check_types(entries: dict[str, Any], keys: dict[str, _Expected], where: str) -> None:
    for key, value in entries.items():
        if key not in keys:
            raise InputError(f"{where}: " + unknown(tr("key"), key, keys))
        if type(value) not in keys[key].types:
            raise InputError(
                tr(
                    "{where}: {key} is {value}; expected {expected}.",
                    where=where,
                    key=key,
                    value=repr(value),
                    expected=tr(keys[key].in_words),
                )
            )


def _read_column(entry: object, where: str) -> ProfileColumn:
    if not isinstance(entry, dict) or not entry.get("name"):
        raise InputError(tr('{where} has no name. Begin each column with [[columns]] and name = "...".', where=where))
    where = f'{where} ("{entry["name"]}")'
    _check_types(entry, _COLUMN_KEYS, where)
    codes = {tr("the code for {value}", value=key): code for key, code in entry.get("codes", {}).items()}
    _check_types(codes, dict.fromkeys(codes, _CELL), where)
    kind = entry.get("type")
    if kind is not None and kind not in get_args(Kind):
        raise InputError(f"{where}: " + unknown(tr("type"), kind, get_args(Kind)))
    width = entry.get("width", 24)
    faults = {
        tr("takes from or value, not both"): "from" in entry and "value" in entry,
        tr("has other, which needs codes"): "other" in entry and "codes" not in entry,
        tr("has cut, which needs type text and a width"): entry.get("cut") and (kind != "text" or "width" not in entry),
        tr("has format, which needs type date or datetime"): "format" in entry and kind not in ("date", "datetime"),
        tr("has decimals, which needs type real"): "decimals" in entry and kind != "real",
        tr("has width, which needs type text, integer or real"): "width" in entry and kind not in _SIZED_KINDS,
        tr("needs a width from 1 to {most}", most=MOST_TEXT_BYTES): not 1 <= width <= MOST_TEXT_BYTES,
        tr("needs decimals from 0 to its width less 2"): not 0 <= entry.get("decimals", 0) <= max(width - 2, 0),
    }
    for fault, applies in faults.items():
        if applies:
            raise InputError(f"{where} {fault}.")
    settings = {key: value for key, value in entry.items() if key != "from"}
    return ProfileColumn(source=str(entry.get("from", entry["name"])), **settings)

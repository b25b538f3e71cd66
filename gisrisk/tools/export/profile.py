"""An export profile: the schema that another system expects."""

import datetime as dt
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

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

_TEXT, _FLAG, _WHOLE = (
    ((str,), translatable("text in quotes")),
    ((bool,), translatable("true or false")),
    ((int,), translatable("a whole number")),
)
_CELL = ((str, int, float, bool, dt.date, dt.datetime), translatable("one value"))
_PROFILE_KEYS = {
    "crs": ((str, int), translatable("a CRS")),
    "encoding": _TEXT,
    "spreadsheet": _FLAG,
    "columns": ((list,), "[[columns]]"),
}
_COLUMN_KEYS = {
    **dict.fromkeys(("name", "from", "type", "format", "unit", "help"), _TEXT),
    **dict.fromkeys(("required", "unique", "cut"), _FLAG),
    **dict.fromkeys(("width", "decimals"), _WHOLE),
    **dict.fromkeys(("value", "default", "other"), _CELL),
    "codes": ((dict,), translatable('a table, such as { 5 = "A", 4 = "B" }')),
}


@dataclass(frozen=True)
class Target:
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
    columns: tuple[Target, ...] = ()
    crs: CRS | None = None
    encoding: str = "utf-8"
    spreadsheet: bool = True


def read_profile(path: Path, feedback: Feedback) -> Profile:
    label, content = path.name, read_toml(path, _PROFILE_KEYS, VERSION, feedback)
    _check_types(content, _PROFILE_KEYS, label)
    columns = tuple(
        _target(entry, tr("{file}: column {number}", file=label, number=n))
        for n, entry in enumerate(content.get("columns", []), start=1)
    )
    names = [target.name.casefold() for target in columns]
    if twice := next((target.name for target in columns if names.count(target.name.casefold()) > 1), None):
        raise InputError(
            tr(
                '{file} has more than one column "{column}". Names must differ in more than case.',
                file=label,
                column=twice,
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


def _check_types(entries: dict[str, Any], keys: dict[str, Any], where: str) -> None:
    for key, value in entries.items():
        if key not in keys:
            raise InputError(f"{where}: " + unknown(tr("key"), key, keys))
        if type(value) not in keys[key][0]:
            raise InputError(
                tr(
                    "{where}: {key} is {value}; expected {expected}.",
                    where=where,
                    key=key,
                    value=repr(value),
                    expected=tr(keys[key][1]),
                )
            )


def _target(entry: object, where: str) -> Target:
    if not isinstance(entry, dict) or not entry.get("name"):
        raise InputError(tr('{where} has no name. Begin each column with [[columns]] and name = "...".', where=where))
    where = f'{where} ("{entry["name"]}")'
    _check_types(entry, _COLUMN_KEYS, where)
    codes = {tr("the code for {value}", value=key): code for key, code in entry.get("codes", {}).items()}
    _check_types(codes, dict.fromkeys(codes, _CELL), where)
    kind = entry.get("type")
    if kind is not None and kind not in get_args(Kind):
        raise InputError(f"{where}: " + unknown(tr("type"), kind, get_args(Kind)))
    widest = entry.get("width", 24)
    faults = {
        tr("takes from or value, not both"): "from" in entry and "value" in entry,
        tr("has other, which needs codes"): "other" in entry and "codes" not in entry,
        tr("has cut, which needs type text and a width"): entry.get("cut") and (kind != "text" or "width" not in entry),
        tr("has format, which needs type date or datetime"): "format" in entry and kind not in ("date", "datetime"),
        tr("has decimals, which needs type real"): "decimals" in entry and kind != "real",
        tr("has width, which needs type text, integer or real"): "width" in entry
        and kind not in ("text", "integer", "real"),
        tr("needs a width from 1 to {most}", most=MOST_TEXT_BYTES): not 1 <= widest <= MOST_TEXT_BYTES,
        tr("needs decimals from 0 to its width less 2"): not 0 <= entry.get("decimals", 0) <= max(widest - 2, 0),
    }
    if fault := next((text for text, found in faults.items() if found), None):
        raise InputError(f"{where} {fault}.")
    return Target(source=str(entry.get("from", entry["name"])), **{key: entry[key] for key in entry if key != "from"})

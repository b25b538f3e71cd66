"""What a column's codes mean: the coded domains of GeoPackages and File Geodatabases."""

import json
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree  # nosec B405

from pyogrio import errors, list_layers, raw

from gisrisk.reading.dataset import Domain
from gisrisk.reading.gdal_paths import gdal_safe_path

# GeoPackage 1.4, annex F.9.
_ENUMERATIONS = (  # not translated
    "SELECT table_name, column_name, value, k.description FROM gpkg_data_columns "
    "JOIN gpkg_data_column_constraints AS k USING (constraint_name) WHERE constraint_type = 'enum'"
)
_NOT_THERE = (errors.DataSourceError, errors.DataLayerError)


def of_layer(path: Path, layer: str | None) -> dict[str, Domain]:
    """The domain of each coded column. Without a layer's name it is the file's first, as in QGIS."""
    readers = {".gpkg": _of_geopackage, ".gdb": _of_geodatabase}
    if path.suffix.lower() not in readers:
        return {}
    with suppress(*_NOT_THERE), gdal_safe_path(path) as plain:
        return readers[path.suffix.lower()](plain, layer or list_layers(plain)[0][0])
    return {}


def of_earlier_run(path: Path) -> dict[str, Domain]:
    """A result has the codes as they came, and the record of its run has their meaning."""
    record_file = path.with_name(f"{path.stem}_{path.suffix[1:].lower()}_run.json")
    with suppress(*_NOT_THERE, OSError, ValueError, LookupError, TypeError, AttributeError):
        if path.suffix.lower() == ".gpkg":
            with gdal_safe_path(path) as plain:
                records = [text for (text,) in _rows(plain, layer="gisrisk_run", columns=["record"])]
        else:
            records = [record_file.read_text(encoding="utf-8")]
        by_run = [json.loads(text)["summary"].get("codes", {}) for text in records]
        return {name: domain for codes in by_run for name, domain in codes.items() if domain["labels"].items()}
    return {}


def _rows(path: Path, **query: Any) -> list[tuple[Any, ...]]:
    """With the columns in the order of the query. pyogrio 0.10 gives them in that of the file."""
    with warnings.catch_warnings(action="ignore"):  # Reading the layer itself tells of those.
        meta, _, _, arrays = raw.read(path, read_geometry=False, **query)
    by_name = dict(zip(meta["fields"], arrays, strict=True))
    return list(zip(*(by_name[name] for name in query.get("columns", by_name)), strict=True))


def _of_geopackage(path: Path, layer: str) -> dict[str, Domain]:
    domains: dict[str, Domain] = {}
    for table, column, code, label in _rows(path, sql=_ENUMERATIONS):
        if table.casefold() == layer.casefold():
            domains.setdefault(column, Domain(labels={}))["labels"][str(code)] = label or str(code)
    return domains


def _of_geodatabase(path: Path, layer: str) -> dict[str, Domain]:
    """Esri's table GDB_Items holds each domain and each layer as XML."""
    items = _rows(path, layer="GDB_Items", columns=["Name", "Definition"], LIST_ALL_TABLES="YES")
    definitions = [text for name, text in items if text and "CodedValue" in text]
    own = [text for name, text in items if text and name == layer and "GPFieldInfoEx" in text]
    return from_definitions(own[0], definitions) if own else {}


def _parse_xml(text: str) -> ElementTree.Element:
    """Parse XML without its prologue, in which entities could be declared."""
    body = re.sub(r"^.*?(?=<[A-Za-z])", "", text, count=1, flags=re.DOTALL)
    return ElementTree.fromstring(body)  # nosec B314


def from_definitions(layer: str, domains: list[str]) -> dict[str, Domain]:
    """The domain of each coded column, from the XML of a geodatabase's layer and of its domains."""
    labels = {
        root.findtext("DomainName"): {
            value.findtext("Code", ""): value.findtext("Name", "") for value in root.iter("CodedValue")
        }
        for root in map(_parse_xml, domains)
    }
    root = _parse_xml(layer)
    by_column = {}
    for field in root.iter("GPFieldInfoEx"):
        if labels.get(field.findtext("DomainName")):
            by_column[field.findtext("Name", "")] = Domain(labels=labels[field.findtext("DomainName")])
    subtypes = {subtype.findtext("SubtypeCode", ""): subtype for subtype in root.iter("Subtype")}
    column = root.findtext("SubtypeFieldName", "")
    for code, subtype in subtypes.items():
        for field in subtype.iter("SubtypeFieldInfo"):
            subtype_labels = labels.get(field.findtext("DomainName"))
            if subtype_labels:
                domain = by_column.setdefault(field.findtext("FieldName", ""), Domain(labels=subtype_labels))
                domain["subtype_column"] = column
                domain.setdefault("subtypes", {})[code] = subtype_labels
    if subtypes and column:
        by_column[column] = Domain(
            labels={code: subtype.findtext("SubtypeName", "") for code, subtype in subtypes.items()}
        )
    return by_column

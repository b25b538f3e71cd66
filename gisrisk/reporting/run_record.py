"""The record of the run: enough to make the result again."""

from datetime import date
from typing import Any, NamedTuple

from gisrisk.catalog.language import current, tr, translatable
from gisrisk.reporting.number_formats import as_text, trimmed
from gisrisk.reporting.result import Result
from gisrisk.reporting.tables import Cell, Table
from gisrisk.writing.wording import sentences

_SETTING_TITLES = {
    "map": translatable("Columns named for fields"),
    "set": translatable("Values set"),
    "crs": translatable("Coordinate systems stated"),
    "prices": translatable("Prices used"),
}


class InputFile(NamedTuple):
    title: str
    name: str
    checksums: dict[str, str]
    """By file name, since a shapefile has several files."""


class RunRecord(NamedTuple):
    time: str
    run: Table
    files: list[InputFile]
    options: Table
    preferences: Table


def run_record(result: Result) -> RunRecord:
    tool = result.tool
    time = _local_time(str(result.record["time"]))
    run = [
        (tr("Tool"), tr("{tool}, of gisrisk {version}", tool=tool.name, version=result.record["gisrisk"])),
        (tr("Run at"), time),
        (tr("Result"), result.stored.label),
    ]
    titles = {layer.name: layer.title for layer in tool.layers} | {option.name: option.title for option in tool.options}
    files = [
        InputFile(titles.get(name, name), file["name"], file.get("sha256", {}))
        for name, file in result.record["inputs"].items()
    ]
    return RunRecord(time, Table((), run), files, _options(result), _preferences(result))


def _local_time(iso_time: str) -> str:
    """The date in the language's order. The time stays in UTC."""
    day, _, time = iso_time.partition("T")
    return f"{date.fromisoformat(day):{current().date_format}} {time.replace('+00:00', ' UTC')}"


def _options(result: Result) -> Table:
    record = result.record
    declared = {option.name: option for option in result.tool.options}
    rows: list[tuple[Cell | str, str]] = [
        (Cell(declared[name].title, code=declared[name].flag), _on_one_line(value))
        for name, value in result.options.items()
        if name in declared
    ]
    rows += [(tr(title), _on_one_line(record[key])) for key, title in _SETTING_TITLES.items() if record.get(key)]
    renamed = {
        field: ", ".join(columns)
        for field, columns in result.summary.get("columns", {}).items()
        if columns != [field.split(".")[-1]]
    }
    if renamed:
        rows.append((tr("Columns read as fields"), _on_one_line(renamed)))
    lookups = [
        tr("The table {name} is stored whole with the result, in gisrisk_run.", name=lookup.name)
        for lookup in result.tool.lookups
        if lookup.name in record
    ]
    return Table((), rows, footnote=sentences(*lookups))


def _preferences(result: Result) -> Table:
    titles = result.dimension_titles
    units = {dimension.name: tr(dimension.unit) for dimension in result.tool.dimensions}
    header = (tr("Dimension"), tr("Weight"), tr("Curve"), tr("Measured in") if any(units.values()) else "")
    rows = []
    for name, weight in result.record.get("weights", {}).items():
        curve = _on_one_line(result.record["curves"].get(name))
        rows.append((titles.get(name, name), trimmed(weight, 4), curve, units.get(name, "")))
    footnote = ""
    if result.scores_own_columns:
        footnote = tr(
            "A curve's values are measured from the column's best, which is 0 unless the options state another."
        )
    return Table(header, rows, numeric=(1,), footnote=footnote)


def _on_one_line(value: Any) -> str:
    """
    >>> _on_one_line({"vaults": {"cover_m": 0.8, "grounded": False}})
    'vaults: cover_m = 0.8, grounded = no'
    """
    if isinstance(value, float):
        return f"{value:.15g}"
    if not isinstance(value, dict):
        return as_text(value)
    pairs = []
    for key, inner in value.items():
        sign = ": " if isinstance(inner, dict) else " = "
        pairs.append(f"{key}{sign}{_on_one_line(inner)}")
    is_nested = any(isinstance(inner, dict) for inner in value.values())
    return "; ".join(pairs) if is_nested else ", ".join(pairs)

"""The record of the run: enough to make the result again."""

from datetime import date
from typing import Any

from gisrisk.catalog.language import current, tr, translatable
from gisrisk.reporting.markup import Html, joined, section, small, table, tag, titled
from gisrisk.reporting.number_formats import as_text, trimmed
from gisrisk.reporting.result import Result

_CALL = {
    "map": translatable("Columns named for fields"),
    "set": translatable("Values set"),
    "crs": translatable("Coordinate systems stated"),
    "prices": translatable("Prices used"),
}
_CURVES = translatable(
    "A curve's values are measured from the column's best, which is 0 unless the options state another."
)


def when(result: Result) -> str:
    day, _, time = str(result.record["time"]).partition("T")
    return f"{date.fromisoformat(day):{current().date_format}} {time.replace('+00:00', ' UTC')}"


def provenance(result: Result) -> Html:
    record, tool = result.record, result.tool
    titles = {one.name: one.title for one in tool.layers} | {one.name: one.title for one in tool.options}
    run = [
        (tr("Tool"), tr("{tool}, of gisrisk {version}", tool=tool.name, version=record["gisrisk"])),
        (tr("Run at"), when(result)),
        (tr("Result"), result.stored.label),
    ]
    files = [
        (titles.get(name, name), given["name"], joined(*_checksums(given))) for name, given in record["inputs"].items()
    ]
    declared = {option.name: option for option in tool.options}
    options: list[tuple[str, str]] = [
        (joined(declared[name].title, " ", tag("code", declared[name].flag)), _flat(value))
        for name, value in record["options"].items()
        if name in declared
    ]
    options += [(tr(title), _flat(record[key])) for key, title in _CALL.items() if record.get(key)]
    columns = result.summary.get("columns", {})
    if renamed := {name: ", ".join(found) for name, found in columns.items() if found != [name.split(".")[-1]]}:
        options.append((tr("Columns read as fields"), _flat(renamed)))
    units = {dimension.name: tr(dimension.unit) for dimension in tool.dimensions}
    weights = [
        (result.dimensions.get(name, name), trimmed(weight, 4), _flat(record["curves"].get(name)), units.get(name, ""))
        for name, weight in record.get("weights", {}).items()
    ]
    preferences = table(
        (tr("Dimension"), tr("Weight"), tr("Curve"), tr("Measured in") * any(units.values())), weights, (1,)
    )
    lookups = [
        tr("The table {name} is stored whole with the result, in gisrisk_run.", name=lookup.name)
        for lookup in tool.lookups
        if lookup.name in record
    ]
    return section(
        "record",
        tr("Record of the run"),
        tag("p", tool.help),
        table((), run),
        titled(tr("Files read"), table((tr("Input"), tr("File"), "SHA-256"), files)),
        titled(tr("Options"), table((), options), small(*lookups)),
        titled(tr("Weights and curves"), preferences, small(tr(_CURVES) * result.scores_own_columns)),
    )


def _checksums(given: dict[str, Any]) -> list[Html]:
    sums = given.get("sha256", {})
    return [tag("code.sum", f"{name}: " * (len(sums) > 1) + checksum) for name, checksum in sums.items()]


def _flat(value: Any) -> str:
    """
    >>> _flat({"vaults": {"cover_m": 0.8, "grounded": False}})
    'vaults: cover_m = 0.8, grounded = no'
    """
    if not isinstance(value, dict):
        return f"{value:.15g}" if isinstance(value, float) else as_text(value)
    is_nested = any(isinstance(inner, dict) for inner in value.values())
    pairs = (f"{key}{': ' if isinstance(inner, dict) else ' = '}{_flat(inner)}" for key, inner in value.items())
    return ("; " if is_nested else ", ").join(pairs)

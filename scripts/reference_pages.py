"""Write each tool's reference page from its declaration."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from gisrisk.catalog import Edition, Field, Layer, Option, Tool
from gisrisk.catalog.prices import DEFAULT_CURRENCY, PRICES
from gisrisk.catalog.shared import CALL
from gisrisk.tools import TOOLS

DOCS = Path(__file__).parent.parent / "docs"

_ABOUT_FIELDS = (
    "The *fields* below are the values that the tool reads for each row. Each is found in a column of its own name, or "
    "of a name under *Also found as*. You can also [name the column yourself](../../how-to/match-your-data.md)."
)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def _sentences(title: str, more: str) -> str:
    return f"{title}. {more}" if more else title


def _needed(part: Field | Layer | Option) -> str:
    return "**Required.** " if part.required else ""


def _flag(option: Option) -> str:
    choices = ", ".join(f"`{choice}`" for choice in option.choices)
    return f"`{option.flag}`: {choices}" if choices else f"`{option.flag}`"


def _field_row(spec: Field) -> tuple[str, ...]:
    default = f"{spec.default_text} ({spec.source})" if spec.default_text and spec.kind != "text" else spec.default_text
    return (
        f"`{spec.name}`",
        _needed(spec) + _sentences(spec.title, spec.help),
        spec.expected,
        default,
        ", ".join(spec.aliases),
    )


def _values(entries: Mapping[str, object]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in entries.items())


def _differences(edition: Edition) -> list[tuple[str, str]]:
    defaults = {name: "its rule" if value is None else value for name, value in edition.defaults.items()}
    rows = [
        ("Options", _values(edition.options)),
        ("Defaults", _values(defaults)),
        *((f"Curve `{name}`", _values(curve)) for name, curve in edition.curves.items()),
        ("Read only if mapped or set", ", ".join(edition.later_fields)),
        *((f"Table `{lookup.name}`", lookup.help) for lookup in edition.lookups),
        ("These defaults also hold with the layer", edition.kept_with),
    ]
    return [(name, text) for name, text in rows if text]


def page(tool: Tool) -> str:
    first, *context = tool.layers
    flags = [
        (f"`{first.name.upper()}`", first.help),
        *((f"`--{layer.name}`", _needed(layer) + layer.help) for layer in context),
    ]
    flags += [
        (_flag(option), _needed(option) + _sentences(option.title, option.help_with_default)) for option in tool.options
    ]
    flags += [(f"`--{name}`", text) for name, text in CALL.items() if tool.scores or name != "set"]
    parts = [
        f"# {tool.name}",
        "<!-- Written by make generate from gisrisk/tools. Change it there. -->",
        tool.help,
        f"In [QGIS](../qgis.md) this tool is *{tool.group} > {tool.title}*, and its algorithm is "
        f"`gisrisk:{tool.name.replace('-', '')}`. On the [command line](../command-line.md) it is "
        f"`gisrisk {tool.name}`, and in [Python](../python.md) `gisrisk.{tool.identifier}`.",
        "## Arguments",
        table(("Argument", "Meaning"), flags),
    ]
    if any(layer.fields for layer in tool.layers):
        parts.append(_ABOUT_FIELDS)
    for layer in (layer for layer in tool.layers if layer.fields):
        header = ("Field", "Meaning", "Valid", "Default", "Also found as")
        parts += [f"## Fields of {layer.name}", table(header, map(_field_row, layer.fields))]
    scales = {f"Preferences of --scale {name}": dimensions for name, dimensions in tool.scales.items()}
    for title, dimensions in ({"Default preferences": tool.dimensions} | scales).items() if tool.dimensions else ():
        rows = [
            (f"`{d.name}`", d.unit, d.weight, _values(d.curve) + ", half from the prices" * d.follows_prices)
            for d in dimensions
        ]
        parts += [f"## {title}", table(("Dimension", "Unit", "Weight", "Curve"), rows)]
    if tool.has_prices and tool.dimensions:
        priced = {dimension.price for dimension in tool.dimensions}
        prices = [
            (f"`{spec.name}`", spec.title, f"{spec.default:,}", spec.source) for spec in PRICES if spec.name in priced
        ]
        parts += ["## Default prices", table(("Price", "Of", DEFAULT_CURRENCY, "Source"), prices)]
    for edition in tool.editions:
        parts += [f"## Edition {edition.number}", table(("What differs", "In that edition"), _differences(edition))]
    for lookup in tool.lookups:
        names = [spec.name for spec in lookup.fields]
        entries = [(f"`{name}`", *(row.get(key, "") for key in names)) for name, row in lookup.rows.items()]
        parts += [f"## Table {lookup.name}", lookup.help, table(("", *(f"`{name}`" for name in names)), entries)]
    for output in tool.outputs:
        columns = [
            (f"`{column.name}`", _sentences(column.title, column.help), column.unit) for column in output.columns
        ]
        parts += [
            f"## Result {output.name}",
            output.help,
            *([table(("Column", "Meaning", "Unit"), columns)] if columns else []),
        ]
    return "\n\n".join(parts) + "\n"


def pages() -> dict[str, str]:
    return {f"reference/tools/{tool.name}.md": page(tool) for tool in TOOLS.values()}


if __name__ == "__main__":
    (DOCS / "reference" / "tools").mkdir(parents=True, exist_ok=True)
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")

"""``gisrisk inspect``: a run that writes no result, and tells how the input was understood."""

from dataclasses import replace
from pathlib import Path

from gisrisk.catalog.errors import InputError, listing, row_count
from gisrisk.catalog.language import local, tr
from gisrisk.catalog.shared import SETTINGS
from gisrisk.cli.terminal import Terminal
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.runner.settings_template import settings_text
from gisrisk.runner.suitability import suitable_tools

_SHOWN_PROBLEMS = 50


def inspect_for_any(request: Request, settings_file: Path | None, terminal: Terminal) -> None:
    """The request is parsed as for the first tool. The file goes to the one that it suits, if that needs no other."""
    own, *others = request.layers
    path = request.layers[own]
    fits = suitable_tools(path, request.options.get("encoding"))
    if not fits:
        raise InputError(
            tr("{file} has no column or shape that tells which tool it is for. Name one with --for.", file=path)
        )
    suits = [{"tool": fit.tool.name, "as": fit.layer.name, "fields": fit.fields} for fit in fits]
    if not terminal.as_json:
        rows = [(fit.tool.name, fit.layer.name, listing(fit.fields, 8) or tr("only its shapes")) for fit in fits]
        terminal.table(tr("The file suits these, the best first"), (tr("tool"), tr("as"), tr("fields found")), rows)
    tool = fits[0].tool
    layer = fits[0].layer
    options = {name: value for name, value in request.options.items() if value is not None}
    needs_more = set(tool.required) - {layer.name}
    is_foreign = (set(options) - {one.name for one in tool.options}) | (set(others) - {one.name for one in tool.layers})
    if layer is not tool.layers[0] or needs_more or is_foreign:
        cure = tr("To see how it is read, give --for {tool} with that tool's other inputs.", tool=tool.name)
        terminal.summary({"suits": suits, "remarks": [cure], "warnings": [], "outputs": {}})
        return
    layers = {layer.name: path} | {name: request.layers[name] for name in others}
    inspect(replace(request, tool=tool, layers=layers, options=options), settings_file, terminal, suits)


def inspect(request: Request, settings_file: Path | None, terminal: Terminal, suits: object = None) -> None:
    if settings_file and SETTINGS not in request.tool.options:
        raise InputError(tr("{tool} takes no settings file. Leave out --write-settings.", tool=request.tool.name))
    if settings_file and settings_file.suffix.lower() != ".toml":
        raise InputError(tr("--write-settings is {file}; expected a name that ends in .toml.", file=settings_file))
    if settings_file and settings_file.exists() and not request.overwrite:
        raise InputError(
            tr("{file} exists. Give --overwrite to replace it, or choose another name.", file=settings_file)
        )
    with terminal.progress() as report:
        outcome = run(replace(request, trial=True), report)
    summary = outcome.summary
    if suits:
        summary["suits"] = suits
    if settings_file:
        try:
            settings_file.write_text(settings_text(outcome, settings_file.parent), encoding="utf-8")
        except OSError as error:
            raise InputError(
                tr(
                    "{file} cannot be written: {reason}. Choose another folder.",
                    file=settings_file,
                    reason=error.strerror,
                )
            ) from None
        summary["outputs"] = {"settings": str(settings_file)}
    if terminal.as_json:
        terminal.summary(summary)
        return

    rows = []
    for number, layer in enumerate(outcome.config.tool.layers):
        for field in layer.fields:
            key = f"{layer.name}.{field.name}" if number else field.name
            counts = summary["fields"].get(key, {})
            if counts or key in summary["columns"]:
                numbers = (
                    local(f"{counts[kind]:,}") if counts.get(kind) else "" for kind in ("given", "derived", "assumed")
                )
                default = field.default_text if counts.get("assumed") else ""
                rows.append((key, tr(field.unit), listing(summary["columns"].get(key, ())), *numbers, default))
    used = (
        tr("{scored:,} of {count:,} {layer}", scored=found["scored"], count=found["rows"], layer=name)
        for name, found in summary["layers"].items()
    )
    title = tr("{tool} can use {rows}", tool=request.tool.name, rows=listing(used))
    header = (tr("field"), tr("unit"), tr("column"), tr("given"), tr("derived"), tr("assumed"), tr("as"))
    terminal.table(title, header, rows)
    if summary["other_columns"]:
        replaced = tr("{label} is an earlier result: its result columns are replaced.", label="")
        columns = listing(summary["other_columns"], 40)
        if request.tool.layers[0].role == "stream" or any(replaced in text for text in summary["remarks"]):
            terminal.say(tr("Columns that feed no field: {columns}.", columns=columns))
        else:
            terminal.say(tr("Columns that feed no field, and come back unchanged: {columns}.", columns=columns))
    for text in (
        *(tr("Left out: {count:,} {what}.", count=n, what=what) for what, n in summary["left_out"].items()),
        *(tr("Note on {rows}: {note}.", rows=row_count(n), note=note) for note, n in summary["notes"].items()),
        *summary["remarks"],
    ):
        terminal.say(text)
    for text in summary["warnings"]:
        terminal.say(text, warning=True)
    for text in summary["problems"][:_SHOWN_PROBLEMS]:
        terminal.say(tr("Problem: {text}", text=text), warning=terminal.quiet)
    if len(summary["problems"]) > _SHOWN_PROBLEMS:
        terminal.say(tr("There are more problems: --json lists {count:,}.", count=len(summary["problems"])))
    if settings_file:
        terminal.say(tr("Wrote {file}. Edit it, and give it to the tool with --settings.", file=settings_file))

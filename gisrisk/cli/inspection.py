"""``gisrisk inspect``: a run that writes no result, and tells how the input was understood."""

from dataclasses import replace
from pathlib import Path

from gisrisk.catalog.errors import InputError, counted, listing
from gisrisk.catalog.shared import SETTINGS
from gisrisk.cli.terminal import Terminal
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.runner.suitability import suitable_tools
from gisrisk.runner.template import settings_text

_SHOWN_PROBLEMS = 50


def inspect_for_any(request: Request, settings_file: Path | None, terminal: Terminal) -> None:
    """The request is parsed as for the first tool. The file goes to the one that it suits, if that needs no other."""
    own, *others = request.layers
    path = request.layers[own]
    fits = suitable_tools(path, request.options.get("encoding"))
    if not fits:
        raise InputError(f"{path} has no column or shape that tells which tool it is for. Name one with --for.")
    suits = [{"tool": fit.tool.name, "as": fit.layer.name, "fields": fit.fields} for fit in fits]
    if not terminal.as_json:
        rows = [(fit.tool.name, fit.layer.name, listing(fit.fields, 8) or "only its shapes") for fit in fits]
        terminal.table("The file suits these, the best first", ("tool", "as", "fields found"), rows)
    tool, layer = fits[0].tool, fits[0].layer
    options = {name: value for name, value in request.options.items() if value is not None}
    needs_more = set(tool.required) - {layer.name}
    is_foreign = (set(options) - {one.name for one in tool.options}) | (set(others) - {one.name for one in tool.layers})
    if layer is not tool.layers[0] or needs_more or is_foreign:
        cure = f"To see how it is read, give --for {tool.name} with that tool's other inputs."
        terminal.summary({"suits": suits, "remarks": [cure], "warnings": [], "outputs": {}})
        return
    layers = {layer.name: path} | {name: request.layers[name] for name in others}
    inspect(replace(request, tool=tool, layers=layers, options=options), settings_file, terminal, suits)


def inspect(request: Request, settings_file: Path | None, terminal: Terminal, suits: object = None) -> None:
    if settings_file and SETTINGS not in request.tool.options:
        raise InputError(f"{request.tool.name} takes no settings file. Leave out --write-settings.")
    if settings_file and settings_file.suffix.lower() != ".toml":
        raise InputError(f"--write-settings is {settings_file}; expected a name that ends in .toml.")
    if settings_file and settings_file.exists() and not request.overwrite:
        raise InputError(f"{settings_file} exists. Give --overwrite to replace it, or choose another name.")
    with terminal.progress() as report:
        outcome = run(replace(request, trial=True), report)
    summary = outcome.summary
    if suits:
        summary["suits"] = suits
    if settings_file:
        try:
            settings_file.write_text(settings_text(outcome, settings_file.parent), encoding="utf-8")
        except OSError as error:
            raise InputError(f"{settings_file} cannot be written: {error.strerror}. Choose another folder.") from None
        summary["outputs"] = {"settings": str(settings_file)}
    if terminal.as_json:
        terminal.summary(summary)
        return

    rows = []
    for number, layer in enumerate(outcome.plan.request.tool.layers):
        for spec in layer.fields:
            key = f"{layer.name}.{spec.name}" if number else spec.name
            counts = summary["fields"].get(key, {})
            if counts or key in summary["columns"]:
                numbers = (f"{counts[kind]:,}" if counts.get(kind) else "" for kind in ("given", "derived", "assumed"))
                default = spec.default_text if counts.get("assumed") else ""
                rows.append((key, spec.unit, listing(summary["columns"].get(key, ())), *numbers, default))
    used = (f"{found['scored']:,} of {found['rows']:,} {name}" for name, found in summary["layers"].items())
    title = f"{request.tool.name} can use {listing(used)}"
    terminal.table(title, ("field", "unit", "column", "given", "derived", "assumed", "as"), rows)
    if summary["other_columns"]:
        is_result = any("is an earlier result" in text for text in summary["remarks"])
        fate = "" if request.tool.layers[0].role == "stream" or is_result else ", and come back unchanged"
        terminal.say(f"Columns that feed no field{fate}: {listing(summary['other_columns'], 40)}.")
    for text in (
        *(f"Left out: {n:,} {what}." for what, n in summary["left_out"].items()),
        *(f"Note on {counted(n, 'row')}: {note}." for note, n in summary["notes"].items()),
        *summary["remarks"],
    ):
        terminal.say(text)
    for text in summary["warnings"]:
        terminal.say(text, warning=True)
    for text in summary["problems"][:_SHOWN_PROBLEMS]:
        terminal.say(f"Problem: {text}", warning=terminal.quiet)
    if len(summary["problems"]) > _SHOWN_PROBLEMS:
        terminal.say(f"There are more problems: --json lists {len(summary['problems']):,}.")
    if settings_file:
        terminal.say(f"Wrote {settings_file}. Edit it, and give it to the tool with --settings.")

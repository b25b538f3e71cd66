"""Run a tool."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from gisrisk.catalog import language
from gisrisk.catalog.errors import InputError, language_named
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import PRICES_OPTION
from gisrisk.decision.preferences import preferences_from
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import source_from, the_input
from gisrisk.reading.stored_results import read_result
from gisrisk.runner.arguments import imported
from gisrisk.runner.earlier_run import after_earlier_run
from gisrisk.runner.editions import with_edition
from gisrisk.runner.layer_settings import with_layers
from gisrisk.runner.loading import open_layer
from gisrisk.runner.panel_state import result_as_shown, sheet_as_shown
from gisrisk.runner.qgis_results import for_qgis
from gisrisk.runner.record import FORMAT, input_paths, record_of
from gisrisk.runner.request import Request, RunConfig, config_from, shaped, with_fields
from gisrisk.runner.scoring import score
from gisrisk.runner.workbook import with_sheets
from gisrisk.writing import output_paths as planning
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.outputs import write_outputs


@dataclass(frozen=True)
class Outcome:
    plan: RunConfig
    summary: dict[str, Any]
    sheets: list[OutputLayer]
    record: dict[str, Any]
    """Empty if nothing was written."""

    @cached_property
    def frames(self) -> dict[str, Any]:
        return {sheet.name: sheet.drawn().frame for sheet in self.sheets}


def run(request: Request, on_progress: Callable[[float, str], None] | None = None) -> Outcome:
    with language.using(language_named(request.language)):
        return _run(request, Feedback(on_progress))


def _run(request: Request, feedback: Feedback) -> Outcome:
    # Which sheets are read depends on the model, and a sheet of preferences can name more fields.
    plan = with_sheets(shaped(config_from(request, feedback), request.tool), feedback)
    plan = with_fields(shaped(plan, request.tool), feedback)
    inputs, targets = input_paths(plan), _targets(request)
    if targets:
        planning.check(plan.request.tool.outputs, targets, inputs, overwrite=request.overwrite)
    plan = with_edition(with_layers(plan, feedback), feedback)
    tool, settings = plan.request.tool, plan.settings
    prices = plan.options.get(PRICES_OPTION.name) or ""
    preferences = preferences_from(tool.dimensions_for(plan.options), settings.sections, settings.label, prices)
    preferences = after_earlier_run(plan, preferences, feedback)

    function = imported(tool.function)
    sheets, found = score(plan, function, preferences, feedback) if tool.scores else _convert(plan, function, feedback)
    summary = {"tool": tool.name, **found, "warnings": feedback.warnings, "remarks": feedback.remarks, "outputs": {}}
    if tool.editions:
        summary["edition"] = plan.options["edition"]
    if request.recipe is not None:
        sheets, summary = for_qgis(request, sheets, summary)
    record: dict[str, Any] = {}
    if targets:
        record = record_of(plan, preferences if tool.scores else None, summary)
        record |= request.shown.recorded if request.shown else {}
        summary["outputs"] = write_outputs(sheets, targets, record, feedback.within(0.95 if tool.shaped else 0.6, 1.0))
    feedback.progress(1.0, tr("Done"))
    return Outcome(plan, summary, sheets, record)


def _targets(request: Request) -> dict[str, Path]:
    if isinstance(request.output, Mapping):
        return {name: planning.normal(path) for name, path in request.output.items()}
    return planning.spread(request.tool.outputs, planning.normal(request.output)) if request.output else {}


def _convert(
    plan: RunConfig, function: Callable[..., Any], feedback: Feedback
) -> tuple[list[OutputLayer], dict[str, Any]]:
    """A tool that scores nothing gets the layer as it was read, since it must hand on every row unchanged."""
    tool, shown = plan.request.tool, plan.request.shown
    feedback.progress(0.0, tr("Reading the layer"))
    if (first := tool.layers[0]).geometry == "result":
        stored = read_result(source_from(plan.request.layers[first.name], the_input(first.name)), FORMAT, feedback)
        stored = result_as_shown(stored, shown) if shown else stored
        return [OutputLayer(tool.outputs[0].name, function(stored, plan.options, feedback.within(0.1, 0.6)))], {}
    loaded = open_layer(plan, tool.layers[0], feedback)
    if loaded.problems.by_row:
        raise InputError(loaded.problems.messages[0])
    sheet = function(loaded.dataset, loaded.problems, plan.options, feedback)
    sheet = sheet_as_shown(sheet, shown) if shown else sheet
    codes = {"codes": loaded.domains} if loaded.domains and not plan.options.get("profile") else {}
    return [replace(sheet, name=tool.outputs[0].name)], {"rows": len(sheet.frame), **codes}

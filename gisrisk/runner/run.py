"""Run a tool: resolve the request, compute the result, write it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gisrisk.catalog import language
from gisrisk.catalog.errors import InputError, language_named
from gisrisk.catalog.language import tr
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import input_label, source_from
from gisrisk.reading.stored_results import read_result
from gisrisk.runner.allocator import reuse_freed_memory
from gisrisk.runner.arguments import call, imported
from gisrisk.runner.editions import with_edition
from gisrisk.runner.field_settings import with_fields
from gisrisk.runner.layer_settings import with_layers
from gisrisk.runner.loading import open_layer
from gisrisk.runner.long_layers import NewLongLayer, long_layers
from gisrisk.runner.outcome import Outcome
from gisrisk.runner.panel_state import layer_as_shown, result_as_shown
from gisrisk.runner.qgis_results import for_qgis
from gisrisk.runner.record import FORMAT, input_paths, record_of
from gisrisk.runner.request import Request, RunConfig, config_from, with_shaped_tool
from gisrisk.runner.run_preferences import check_dimensions, preferences_of
from gisrisk.runner.scoring import score
from gisrisk.runner.workbook import with_sheets
from gisrisk.writing import output_paths
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.outputs import write_outputs


def run(request: Request, on_progress: Callable[[float, str], None] | None = None) -> Outcome:
    reuse_freed_memory()
    with language.using(language_named(request.language)):
        return _run(request, Feedback(on_progress))


def resolve(request: Request, feedback: Feedback) -> RunConfig:
    """Check a request and merge its settings into it. No layer is read yet."""
    config = config_from(request, feedback)
    # Twice: which sheets of a workbook are read depends on the model, and a sheet of preferences can name more fields.
    config = with_shaped_tool(config, request.tool)
    config = with_sheets(config, feedback)
    config = with_shaped_tool(config, request.tool)
    check_dimensions(config, feedback)
    return with_fields(config, feedback)


def _run(request: Request, feedback: Feedback) -> Outcome:
    config = resolve(request, feedback)
    inputs = input_paths(config)
    targets = _targets(request)
    if targets:
        output_paths.check_targets(config.tool.outputs, targets, inputs, overwrite=request.overwrite)
    # These two may read a layer, so they wait until the output is known to be writable.
    config = with_layers(config, feedback)
    config = with_edition(config, feedback)
    preferences = preferences_of(config, feedback)

    with long_layers(config, targets, feedback) as new_long_layer:
        layers, counts = _compute(config, preferences, new_long_layer, feedback)
        outcome = _finish(config, preferences, layers, counts, targets, feedback)
    feedback.progress(1.0, tr("Done"))
    return outcome


def _compute(
    config: RunConfig, preferences: Preferences, new_long_layer: NewLongLayer, feedback: Feedback
) -> tuple[list[OutputLayer], dict[str, Any]]:
    """The result's layers, and the summary's counts."""
    tool = config.tool
    function = imported(tool.function)
    if tool.scores:
        return score(config, function, preferences, new_long_layer, feedback)
    if tool.layers[0].geometry == "result":
        return [_from_result(config, function, feedback)], {}
    return _convert(config, function, feedback)


def _finish(
    config: RunConfig,
    preferences: Preferences,
    layers: list[OutputLayer],
    counts: dict[str, Any],
    targets: dict[str, Path],
    feedback: Feedback,
) -> Outcome:
    """Sum up the run, and write its layers if they have targets."""
    tool = config.tool
    request = config.request
    summary = {"tool": tool.name, **counts, "warnings": feedback.warnings, "remarks": feedback.remarks, "outputs": {}}
    if tool.editions:
        summary["edition"] = config.options["edition"]
    if request.recipe is not None:
        layers, summary = for_qgis(request, layers, summary)

    record: dict[str, Any] = {}
    if targets:
        record = record_of(config, preferences if tool.scores else None, summary)
        if request.shown:
            record |= request.shown.recorded
        writing = feedback.within(0.95 if tool.shaped else 0.6, 1.0)
        summary["outputs"] = write_outputs(layers, targets, record, writing)
    return Outcome(config, summary, layers, record)


def _targets(request: Request) -> dict[str, Path]:
    """The file of each layer that is to be written."""
    if not request.output:
        return {}
    if isinstance(request.output, Mapping):
        return {name: output_paths.normalised(path) for name, path in request.output.items()}
    return output_paths.paths_by_layer(request.tool.outputs, output_paths.normalised(request.output))


def _from_result(config: RunConfig, function: Callable[..., Any], feedback: Feedback) -> OutputLayer:
    """Run a tool whose input is a whole result of ours."""
    feedback.progress(0.0, tr("Reading the layer"))
    name = config.tool.layers[0].name
    stored = read_result(source_from(config.request.layers[name], input_label(name)), FORMAT, feedback)
    if config.request.shown:
        stored = result_as_shown(stored, config.request.shown)
    content = call(function, {**config.options, name: stored, "feedback": feedback.within(0.1, 0.6)})
    return OutputLayer(config.tool.outputs[0].name, content)


def _convert(
    config: RunConfig, function: Callable[..., Any], feedback: Feedback
) -> tuple[list[OutputLayer], dict[str, Any]]:
    """A tool that scores nothing gets the layer as it was read, since it must hand on every row unchanged."""
    feedback.progress(0.0, tr("Reading the layer"))
    loaded = open_layer(config, config.tool.layers[0], feedback)
    if loaded.problems.by_row:
        raise InputError(loaded.problems.messages[0])
    available = {**config.options, "dataset": loaded.dataset, "problems": loaded.problems, "feedback": feedback}
    layer = call(function, available)
    if config.request.shown:
        layer = layer_as_shown(layer, config.request.shown)
    counts: dict[str, Any] = {"rows": len(layer.frame)}
    if loaded.domains and not config.options.get("profile"):
        counts["codes"] = loaded.domains
    return [replace(layer, name=config.tool.outputs[0].name)], counts

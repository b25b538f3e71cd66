"""Run a tool."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.errors import InputError, counted
from gisrisk.decision.preferences import Preferences, preferences_from
from gisrisk.io.bind.overlap import check_overlap, check_raster_overlap
from gisrisk.io.read.rasters import read_raster
from gisrisk.io.read.sources import source_from
from gisrisk.io.write import targets as planning
from gisrisk.io.write.outputs import write_outputs
from gisrisk.io.write.sheets import Sheet
from gisrisk.job.feedback import Feedback
from gisrisk.job.task import Task
from gisrisk.runner.assembly import assemble
from gisrisk.runner.loading import load, open_layer
from gisrisk.runner.record import input_paths, record_of
from gisrisk.runner.request import ANY_LAYER, Plan, Request, plan_from
from gisrisk.runner.summary import summarise

_LARGE_TIE = 0.1  # Of the rows.


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    frames: dict[str, pd.DataFrame]
    summary: dict[str, Any]


def run(request: Request, on_progress: Callable[[float, str], None] | None = None) -> Outcome:
    feedback = Feedback(on_progress)
    plan = plan_from(request, feedback)
    tool = request.tool
    preferences = (
        preferences_from(tool.dimensions, plan.settings.sections, plan.settings.label) if tool.scores else None
    )
    inputs, targets = input_paths(plan), _targets(request)
    if targets:
        planning.check(targets, inputs, overwrite=request.overwrite)

    sheets, found = _score(plan, preferences, feedback) if preferences else _convert(plan, feedback)
    summary = {"tool": tool.name, **found, "warnings": feedback.warnings, "remarks": feedback.remarks, "outputs": {}}
    if targets:
        record = record_of(plan, preferences, summary)
        summary["outputs"] = write_outputs(sheets, targets, record, _within(feedback, 0.6, 1.0))
    feedback.progress(1.0, "Done")
    return Outcome(plan, {sheet.name: sheet.frame for sheet in sheets}, summary)


def _targets(request: Request) -> dict[str, Path]:
    if isinstance(request.output, Mapping):
        return {name: planning.normal(path) for name, path in request.output.items()}
    return planning.spread(request.tool.outputs, planning.normal(request.output)) if request.output else {}


def _within(feedback: Feedback, start: float, end: float) -> Feedback:
    """The same messages, with progress scaled to one stage of the run."""
    return replace(feedback, on_progress=lambda part, text: feedback.progress(start + part * (end - start), text))


def _function(plan: Plan) -> Callable[..., Any]:
    module, _, name = plan.request.tool.function.rpartition(".")
    return getattr(importlib.import_module(module), name)


def _score(plan: Plan, preferences: Preferences, feedback: Feedback) -> tuple[list[Sheet], dict[str, Any]]:
    tool, given = plan.request.tool, plan.request.layers
    lookups = {lookup.name: plan.settings.lookup(lookup) for lookup in tool.lookups}
    loaded, rasters = {}, {}
    for number, layer in enumerate(layer for layer in tool.layers if layer.name in given):
        feedback.progress(0.25 * number / len(given), f"Reading the {layer.name}")
        if layer.geometry == "raster":
            source = source_from(given[layer.name], f"the {layer.name}")
            rasters[layer.name] = read_raster(source, plan.crs.get(layer.name), plan.crs.get(ANY_LAYER), feedback)
        else:
            loaded[layer.name] = load(plan, layer, feedback)

    first, *context = loaded.values()
    if first.shapes is not None and not shapely.is_missing(first.shapes).all():
        for other in context:
            check_overlap(first.shapes, first.problems, np.asarray(other.shapes), other.dataset.label)
        for raster in rasters.values():
            check_raster_overlap(first.shapes, first.dataset.label, raster)
    if plan.request.trial and not first.problems.sound.any():
        return [], summarise(loaded, first.rows(plan), {}, feedback)
    if first.problems.by_row and (plan.options["strict"] or not first.problems.sound.any()):
        others = len(first.problems.by_row) - 1
        more = (
            ""
            if plan.options["strict"] or not others
            else f" None of the {counted(others, 'other row')} can be scored either."
        )
        raise InputError(first.problems.messages[0] + more)

    layers = {name: layer.rows(plan) for name, layer in loaded.items()}
    frames = _function(plan)(Task(layers, rasters, plan.options, lookups, preferences, _within(feedback, 0.25, 0.55)))
    ranking, rows = frames[tool.outputs[0].name], layers[first.layer.name]
    if not np.isfinite(ranking["loss"]).all():
        raise ArithmeticError("A loss is not a number. No ranking is better than a wrong one.")
    ties = ranking["rank"].value_counts()
    if ties.iloc[0] > max(_LARGE_TIE * len(ranking), 2):
        feedback.warn(
            f"{ties.iloc[0]:,} rows share rank {ties.index[0]:,}: nothing that is known of them tells them apart. "
            "More of your own data would."
        )
    sheets = assemble(tool, first, rows, frames, plan.request.scratch, feedback)
    return sheets, summarise(loaded, rows, plan.request.scratch, feedback)


def _convert(plan: Plan, feedback: Feedback) -> tuple[list[Sheet], dict[str, Any]]:
    """A tool that scores nothing gets the layer as it was read, since it must hand on every row unchanged."""
    tool = plan.request.tool
    feedback.progress(0.0, "Reading the layer")
    dataset, problems, _, _ = open_layer(plan, tool.layers[0], feedback)
    if problems.by_row:
        raise InputError(problems.messages[0])
    sheet = _function(plan)(dataset, problems, plan.options, feedback)
    return [replace(sheet, name=tool.outputs[0].name)], {"rows": len(sheet.frame)}

"""Inputs that the settings take from the layers of the first input's file."""

from dataclasses import replace

import pandas as pd

from gisrisk.binding.layer_parts import Container, has_columns, layers_in, put_together
from gisrisk.binding.layer_settings import Part, parts_from
from gisrisk.catalog.column_names import find
from gisrisk.catalog.editions import EDITION
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PRESET
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import Source, source_from, the_input
from gisrisk.runner.loading import wanted_in
from gisrisk.runner.request import RunConfig


def with_layers(plan: RunConfig, feedback: Feedback) -> RunConfig:
    """Any further input that the call gives is used in place of the file's."""
    if not plan.settings.sections.get("layers"):
        return plan
    tool, label = plan.request.tool, plan.settings.label
    if plan.options.get(PRESET.name) and plan.options.get(EDITION.name) == 1:
        raise InputError(
            tr(
                "{flag} reads fields that edition 1 lacks. Leave out {other_flag}.",
                flag=PRESET.flag,
                other_flag=EDITION.flag,
            )
        )
    first, parts = tool.layers[0], _parts(plan)
    if isinstance(plan.request.layers[first.name], pd.DataFrame):
        raise InputError(
            tr(
                "{file} names layers of a file, and the {layer} are a frame. Give the file's path.",
                file=label,
                layer=first.name,
            )
        )
    given = source_from(plan.request.layers[first.name], the_input(first.name))
    file = given.original or given
    path = file.path.parent if file.path.suffix.lower() == ".gdbtable" else file.path
    whole = Source(path, name=file.name)

    layers, datasets = dict(plan.request.layers), dict(plan.datasets)
    with layers_in(path, whole.label) as found:
        # QGIS's copy of a layer has the user's selection and edits. But QGIS 3.22 can lose a zipped layer's columns.
        copied = find(file.layer or "", found) if given.original else None
        if copied and has_columns(given.path):
            found[copied] = replace(given, name=found[copied].name)
        container = Container(whole.label, found, label, plan.options["encoding"], plan.options["decimal"], feedback)
        for role in tool.layers:
            if role.name not in parts or (role is not first and role.name in layers):
                continue
            feedback.progress(0.02, tr("Reading the {layer}", layer=role.name))
            if dataset := put_together(container, parts[role.name], role, wanted_in(plan, role)):
                dataset.date_order = plan.options.get("date_order", "auto")
                datasets[role.name] = dataset
                layers[role.name] = replace(whole, name=dataset.label)
    return replace(plan, request=replace(plan.request, layers=layers), datasets=datasets)


def _parts(plan: RunConfig) -> dict[str, list[Part]]:
    tool, label = plan.request.tool, plan.settings.label
    valid = [one.name for one in tool.layers if one.role != "stream" and one.geometry not in ("raster", "surface")]
    parts = {}
    for name, entry in plan.settings.sections["layers"].items():
        if name not in valid:
            raise InputError(tr("{file}: in [layers] {hint}", file=label, hint=unknown(tr("input"), name, valid)))
        parts[name] = parts_from(entry, f"{label}: [layers.{name}]")
    return parts

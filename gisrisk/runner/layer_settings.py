"""Inputs that the settings take from the layers of the first input's file."""

from dataclasses import replace

import pandas as pd

from gisrisk.binding.layer_parts import LayerCollection, assemble_input, has_columns, layers_in
from gisrisk.binding.layer_settings import Part, parts_from
from gisrisk.catalog.column_names import find
from gisrisk.catalog.editions import EDITION
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PRESET
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import Source, input_label, source_from
from gisrisk.runner.loading import expected_columns
from gisrisk.runner.request import RunConfig


def with_layers(config: RunConfig, feedback: Feedback) -> RunConfig:
    """Any further input that the call gives is used in place of the file's."""
    if not config.settings.sections.get("layers"):
        return config
    tool = config.tool
    label = config.settings.label
    if config.options.get(PRESET.name) and config.options.get(EDITION.name) == 1:
        raise InputError(
            tr(
                "{flag} reads fields that edition 1 lacks. Leave out {other_flag}.",
                flag=PRESET.flag,
                other_flag=EDITION.flag,
            )
        )
    first = tool.layers[0]
    parts = _parts(config)
    if isinstance(config.request.layers[first.name], pd.DataFrame):
        raise InputError(
            tr(
                "{file} names layers of a file, and the {layer} are a frame. Give the file's path.",
                file=label,
                layer=first.name,
            )
        )
    given = source_from(config.request.layers[first.name], input_label(first.name))
    file = given.original or given
    path = file.path.parent if file.path.suffix.lower() == ".gdbtable" else file.path
    whole = Source(path, name=file.name)

    layers = dict(config.request.layers)
    datasets = dict(config.datasets)
    with layers_in(path, whole.label) as sources:
        # QGIS's copy of a layer has the user's selection and edits. But QGIS 3.22 can lose a zipped layer's columns.
        copied = find(file.layer or "", sources) if given.original else None
        if copied and has_columns(given.path):
            sources[copied] = replace(given, name=sources[copied].name)
        container = LayerCollection(
            whole.label, sources, label, config.options["encoding"], config.options["decimal"], feedback
        )
        for layer in tool.layers:
            if layer.name not in parts or (layer is not first and layer.name in layers):
                continue
            feedback.progress(0.02, tr("Reading the {layer}", layer=layer.name))
            dataset = assemble_input(container, parts[layer.name], layer, expected_columns(config, layer))
            if dataset:
                dataset.date_order = config.options.get("date_order", "auto")
                datasets[layer.name] = dataset
                layers[layer.name] = replace(whole, name=dataset.label)
    return replace(config.with_request(layers=layers), datasets=datasets)


def _parts(config: RunConfig) -> dict[str, list[Part]]:
    label = config.settings.label
    valid = [
        layer.name
        for layer in config.tool.layers
        if layer.role != "stream" and layer.geometry not in ("raster", "surface")
    ]
    parts = {}
    for name, entry in config.settings.sections["layers"].items():
        if name not in valid:
            raise InputError(tr("{file}: in [layers] {hint}", file=label, hint=unknown(tr("input"), name, valid)))
        parts[name] = parts_from(entry, f"{label}: [layers.{name}]")
    return parts

"""What the call and the settings say of fields and layers: --map, --set, --crs and --unknown. The call wins."""

import re
from dataclasses import replace
from typing import Any

from pyproj import CRS

from gisrisk.binding.cell_values import parse_constant
from gisrisk.binding.coordinates import parse_crs
from gisrisk.catalog import Layer, Tool
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DECIMAL, IN_EXTRACT, OSM, POSITION, UNKNOWN
from gisrisk.inputs.feedback import Feedback
from gisrisk.runner.request import ANY_KEY, ANY_LAYER, RunConfig, warn_of_thousands_point


def with_fields(config: RunConfig, feedback: Feedback) -> RunConfig:
    mapping = _mapping(config)
    constants = _constants(config, feedback)
    _warn_of_absent_layers(config, feedback)
    return replace(
        config,
        mapping=mapping,
        constants=constants,
        crs=_crs_by_layer(config),
        unknown=_unknown_values(config),
        codes=config.settings.codes(),
    )


def _mapping(config: RunConfig) -> dict[str, dict[str, str]]:
    settings = config.settings
    sources = {f"{settings.label}: [map]": settings.by_field("map"), "--map": config.request.mapping}
    mapping: dict[str, dict[str, str]] = {layer.name: {} for layer in config.tool.layers}
    for where, entries in sources.items():
        for key, column in entries.items():
            layer, name = _layer_and_field(config.tool, key, where, for_column=True)
            if not isinstance(column, str):
                raise InputError(
                    tr(
                        "{where} {key} is {column}; expected the name of a column. Use set for a value.",
                        where=where,
                        key=key,
                        column=repr(column),
                    )
                )
            mapping[layer.name][name] = column
    return mapping


def _constants(config: RunConfig, feedback: Feedback) -> dict[str, dict[str, Any]]:
    settings = config.settings
    sources = {f"{settings.label}: [set]": settings.by_field("set"), "--set": config.request.constants}
    decimal = config.options.get(DECIMAL.name, "auto")
    constants: dict[str, dict[str, Any]] = {layer.name: {} for layer in config.tool.layers}
    for where, entries in sources.items():
        for key, value in entries.items():
            layer, name = _layer_and_field(config.tool, key, where, for_column=False)
            field = layer.field(name)
            constants[layer.name][name] = parse_constant(field, value, f"{where} {key}", decimal)
            if decimal == "auto":
                warn_of_thousands_point(value, field.high, f"{where} {key}", feedback)
    return constants


def _warn_of_absent_layers(config: RunConfig, feedback: Feedback) -> None:
    request = config.request
    present = {*request.layers, *config.settings.sections.get("layers", ())}
    if config.options.get(OSM.name):
        present.update(IN_EXTRACT)
    for key in (*request.mapping, *request.constants):
        layer, _ = _layer_and_field(config.tool, key, "", for_column=True)
        if layer.name not in present:
            feedback.warn(tr("{key} has no effect, since no {layer} layer is given.", key=key, layer=layer.name))


def _crs_by_layer(config: RunConfig) -> dict[str, CRS]:
    settings = config.settings
    sources = {f"{settings.label}: [crs]": settings.sections.get("crs", {}), "--crs": config.request.crs}
    valid = [*(layer.name for layer in config.tool.layers), ANY_KEY]
    crs = {}
    for where, entries in sources.items():
        for name, value in entries.items():
            if name not in (ANY_LAYER, *valid):
                raise InputError(f"{where}: {unknown(tr('layer'), name, valid)}")
            crs[ANY_LAYER if name == ANY_KEY else name] = parse_crs(value, where)
    return crs


def _unknown_values(config: RunConfig) -> dict[str, dict[str, list[str]]]:
    items = re.split(r";|\s+(?=[\w.]+=)", config.options.get(UNKNOWN.name) or "")
    values: dict[str, dict[str, list[str]]] = {}
    for item in filter(str.strip, items):
        key, _, value = item.partition("=")
        if not value.strip():
            raise InputError(
                tr('{flag} has "{item}"; expected FIELD=VALUE, as in p_event=0.', flag=UNKNOWN.flag, item=item.strip())
            )
        layer, name = _layer_and_field(config.tool, key, UNKNOWN.flag, for_column=False)
        values.setdefault(layer.name, {}).setdefault(name, []).append(value.strip())
    return values


def _layer_and_field(tool: Tool, key: str, where: str, *, for_column: bool) -> tuple[Layer, str]:
    """Read FIELD or LAYER.FIELD. An id, a time and a coordinate can be given a column, but not one value for all."""
    layer_name, _, name = key.strip().lower().rpartition(".")
    layer = tool.layer(layer_name) if layer_name else tool.layers[0]
    if for_column:
        valid = [field.name for field in (*layer.fields, *POSITION)]
    else:
        valid = [field.name for field in layer.fields if field.name != "id" and field.kind != "time"]
    if name not in valid:
        hint = unknown(tr("field"), name, valid)
        raise InputError(tr("{where}: in the {layer} layer {hint}", where=where, layer=layer.name, hint=hint))
    return layer, name

"""Inputs that come in one file with the first layer, and preferences that come as a table."""

from dataclasses import replace
from typing import Any

import pandas as pd

from gisrisk.binding.fields import bind_fields
from gisrisk.binding.pandapower import is_network, read_network
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Layer
from gisrisk.catalog.column_names import find, plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PREFERENCE_FIELDS, PREFERENCES
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.reading.sources import WORKBOOK, input_label, read_dataset, source_from
from gisrisk.reading.workbooks import filled_sheets
from gisrisk.runner.request import ANY_LAYER, RunConfig

_TABLE = Layer(PREFERENCES.name, PREFERENCES.title, "table", PREFERENCES.help, PREFERENCE_FIELDS)


def with_sheets(config: RunConfig, feedback: Feedback) -> RunConfig:
    """Where the first layer is a workbook, take from its other sheets the inputs that are not given."""
    layers = dict(config.request.layers)
    options = dict(config.options)
    first = config.tool.layers[0].name
    if config.tool.sheets and not isinstance(layers[first], pd.DataFrame):
        path = source_from(layers[first], input_label(first)).path
        sheets = filled_sheets(path) if path.suffix.lower() in WORKBOOK else []
        for name in config.tool.sheets:
            given = options if name in options else layers
            sheet = find(name, sheets)
            if sheet and given.get(name) is None:
                given[name] = f"{path}::{sheet}"
                feedback.remark(
                    tr('{file}: read the {name} from its sheet "{sheet}".', file=path.name, name=name, sheet=sheet)
                )
    config = replace(config.with_request(layers=layers), options=options)
    return config if options.get(PREFERENCES.name) is None else _with_preferences(config, feedback)


def with_network(config: RunConfig, feedback: Feedback) -> RunConfig:
    """Where the first layer is a pandapower network, take the components and the links from it."""
    layer = config.tool.layers[0]
    given = config.request.layers
    if not layer.pandapower or isinstance(given[layer.name], pd.DataFrame):
        return config
    source = source_from(given[layer.name], input_label(layer.name))
    if not is_network(source):
        return config
    for name in ("breakers", "links"):
        if name in given:
            raise InputError(
                tr(
                    "{file} is a pandapower network, with its own links. Leave out --{name}.",
                    file=source.label,
                    name=name,
                )
            )
    crs = config.crs.get(layer.name) or config.crs.get(ANY_LAYER)
    components, links = read_network(
        source, crs, config.options["encoding"], config.options["decimal"], config.options["edition"], feedback
    )
    return config.with_request(layers={**given, layer.name: components, "links": links})


def _with_preferences(config: RunConfig, feedback: Feedback) -> RunConfig:
    """Add the table's weights and curves to the settings. Those of the settings file win."""
    settings = config.settings
    table, file = _read_preferences(config, feedback)
    from_table = _as_sections(table)
    titles = {"weights": tr("weights"), "curves": tr("curves")}
    overruled = [titles[name] for name in from_table if from_table[name] and settings.sections.get(name)]
    if overruled:
        feedback.warn(
            tr(
                "The {overruled} in {settings} overrule those in {file}.",
                overruled=listing(overruled),
                settings=settings.label,
                file=file,
            )
        )
    merged = {name: entries | settings.sections.get(name, {}) for name, entries in from_table.items()}
    label = tr("{settings} or {file}", settings=settings.label, file=file) if settings.sections else file
    return replace(config, settings=replace(settings, sections={**settings.sections, **merged}, label=label))


def _read_preferences(config: RunConfig, feedback: Feedback) -> tuple[pd.DataFrame, str]:
    """The checked table, and what messages call it."""
    options = config.options
    dataset = read_dataset(
        options[PREFERENCES.name], _TABLE, ExpectedColumns(PREFERENCE_FIELDS, ()), options["encoding"], feedback
    )
    dataset.decimal = options["decimal"]
    problems = Problems(dataset)
    values, _ = bind_fields(dataset, _TABLE, {}, problems, feedback)
    table = pd.DataFrame(values)
    if problems.by_row:
        raise InputError(problems.messages[0])
    if "dimension" not in table or table["dimension"].isna().any() or table["dimension"].map(plain).duplicated().any():
        names = listing(dimension.name for dimension in config.tool.dimensions)
        raise InputError(
            tr("{file} needs a column dimension that names each row, once: {names}.", file=dataset.label, names=names)
        )
    return table, dataset.label


def _as_sections(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    weights = {}
    curves = {}
    for row in table.to_dict("records"):
        filled = {key: value for key, value in row.items() if pd.notna(value)}
        stated = {key: plain(value) if isinstance(value, str) else value for key, value in filled.items()}
        name = stated.pop("dimension")
        if "weight" in stated:
            weights[name] = stated.pop("weight")
        if stated:
            curves[name] = stated
    return {"weights": weights, "curves": curves}

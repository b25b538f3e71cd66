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
from gisrisk.reading.header_detection import Wanted
from gisrisk.reading.sources import WORKBOOK, read_dataset, source_from, the_input
from gisrisk.reading.workbooks import filled_sheets
from gisrisk.runner.request import ANY_LAYER, RunConfig

_TABLE = Layer(PREFERENCES.name, PREFERENCES.title, "table", PREFERENCES.help, PREFERENCE_FIELDS)


def with_sheets(plan: RunConfig, feedback: Feedback) -> RunConfig:
    tool, layers, options = plan.request.tool, dict(plan.request.layers), dict(plan.options)
    first = layers[tool.layers[0].name]
    if tool.sheets and not isinstance(first, pd.DataFrame):
        source = source_from(first, the_input(tool.layers[0].name))
        sheets = filled_sheets(source.path) if source.path.suffix.lower() in WORKBOOK else []
        for name in tool.sheets:
            given = options if name in options else layers
            if given.get(name) is None and (sheet := find(name, sheets)):
                given[name] = f"{source.path}::{sheet}"
                feedback.remark(
                    tr(
                        '{file}: read the {name} from its sheet "{sheet}".',
                        file=source.path.name,
                        name=name,
                        sheet=sheet,
                    )
                )
    plan = replace(plan, request=replace(plan.request, layers=layers), options=options)
    return plan if options.get(PREFERENCES.name) is None else _with_preferences(plan, feedback)


def with_network(plan: RunConfig, feedback: Feedback) -> RunConfig:
    layer, given = plan.request.tool.layers[0], plan.request.layers
    if not layer.pandapower or isinstance(given[layer.name], pd.DataFrame):
        return plan
    if not is_network(source := source_from(given[layer.name], the_input(layer.name))):
        return plan
    for name in sorted({"links", "breakers"} & set(given)):
        raise InputError(
            tr("{file} is a pandapower network, with its own links. Leave out --{name}.", file=source.label, name=name)
        )
    crs = plan.crs.get(layer.name) or plan.crs.get(ANY_LAYER)
    components, links = read_network(source, plan.options, crs, feedback)
    layers = {**given, layer.name: components, "links": links}
    return replace(plan, request=replace(plan.request, layers=layers))


def _with_preferences(plan: RunConfig, feedback: Feedback) -> RunConfig:
    given, settings = plan.options[PREFERENCES.name], plan.settings
    dataset = read_dataset(given, _TABLE, Wanted(PREFERENCE_FIELDS, ()), plan.options["encoding"], feedback)
    dataset.decimal, problems = plan.options["decimal"], Problems(dataset)
    table = pd.DataFrame(bind_fields(dataset, _TABLE, {}, problems, feedback, tags=False).values)
    if problems.by_row:
        raise InputError(problems.messages[0])
    if "dimension" not in table or table["dimension"].isna().any() or table["dimension"].map(plain).duplicated().any():
        names = listing(dimension.name for dimension in plan.request.tool.dimensions)
        raise InputError(
            tr("{file} needs a column dimension that names each row, once: {names}.", file=dataset.label, names=names)
        )
    found: dict[str, dict[str, Any]] = {"weights": {}, "curves": {}}
    for row in table.to_dict("records"):
        stated = {
            key: plain(value) if isinstance(value, str) else value for key, value in row.items() if pd.notna(value)
        }
        name = stated.pop("dimension")
        found["weights"] |= {name: stated.pop("weight")} if "weight" in stated else {}
        found["curves"] |= {name: stated} if stated else {}
    if clash := [name for name in found if found[name] and settings.sections.get(name)]:
        words = {"weights": tr("weights"), "curves": tr("curves")}
        overruled = listing(words[name] for name in clash)
        feedback.warn(
            tr(
                "The {overruled} in {settings} overrule those in {file}.",
                overruled=overruled,
                settings=settings.label,
                file=dataset.label,
            )
        )
    sections = {
        **settings.sections,
        **{name: entries | settings.sections.get(name, {}) for name, entries in found.items()},
    }
    label = (
        tr("{settings} or {file}", settings=settings.label, file=dataset.label) if settings.sections else dataset.label
    )
    return replace(plan, settings=replace(settings, sections=sections, label=label))

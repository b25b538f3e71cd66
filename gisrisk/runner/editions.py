"""Which edition of the defaults a run has."""

from dataclasses import replace

import pandas as pd

from gisrisk.catalog import Tool
from gisrisk.catalog.editions import EDITION, EDITION_COLUMN, NEWEST, in_edition, kept_edition
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import INJURIES_A_YEAR
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset
from gisrisk.runner.loading import read_layer
from gisrisk.runner.request import RunConfig


def with_edition(config: RunConfig, feedback: Feedback) -> RunConfig:
    """The one that the call or the settings name; else that of an earlier result; else the newest."""
    tool = config.tool
    if not tool.editions:
        return config
    first = tool.layers[0]
    number = config.options[EDITION.name]
    datasets = dict(config.datasets)
    # Only where the edition sets the scale of loss must a run follow the result that it is given.
    if tool.dimensions and not kept_edition(tool, config.request.layers):
        feedback.progress(0.02, tr("Reading the {layer}", layer=first.name))
        datasets[first.name] = datasets.get(first.name) or read_layer(config, first, feedback)
        number = number or _edition_of_result(datasets[first.name], tool, feedback)
        _check_class_limits(config, number or NEWEST, feedback)
    number = number or NEWEST

    tool = in_edition(tool, number, config.request.layers)
    defaults = {option.name: option.default for option in tool.options if option.name not in config.stated}
    options = config.options | defaults | {EDITION.name: number}
    return replace(config.with_request(tool=tool), options=options, datasets=datasets)


def _edition_of_result(dataset: Dataset, tool: Tool, feedback: Feedback) -> int | None:
    """A result of the first release has neither the column of its edition nor the others that came with that."""
    loss_columns = ["loss", *(f"l_{dimension.name}" for dimension in tool.dimensions)]
    if not all(dataset.find(name) for name in loss_columns):
        return None
    cells = dataset.find(EDITION_COLUMN.name)
    if cells is None and dataset.find(INJURIES_A_YEAR.name):
        return None
    numbers = {1} if cells is None else set(pd.to_numeric(cells.values, errors="coerce").dropna())
    if not numbers:
        return None
    if len(numbers) > 1 or not numbers <= set(range(1, NEWEST + 1)):
        raise InputError(
            tr(
                '{file}: "{column}" has several editions, or one that this gisrisk lacks. Choose with {flag}.',
                file=dataset.label,
                column=EDITION_COLUMN.name,
                flag=EDITION.flag,
            )
        )
    number = int(numbers.pop())
    if number < NEWEST:
        feedback.warn(
            tr(
                "{file} is a result of edition {number}, so this run uses that edition too. "
                "For the newest defaults, give {flag} {newest}.",
                file=dataset.label,
                number=number,
                flag=EDITION.flag,
                newest=NEWEST,
            )
        )
    return number


def _check_class_limits(config: RunConfig, number: int, feedback: Feedback) -> None:
    """Settings that name no edition may be from before there were any."""
    sections = config.settings.sections
    named = sections.get("options", {}).get(EDITION.name)
    if "limits" in sections.get("classes", {}) and EDITION.check(named or 1) != number:
        if named:
            whose = tr(
                "The class limits in {settings} are for edition {named}",
                settings=config.settings.label,
                named=str(named),
            )
        else:
            whose = tr("The class limits in {settings} name no edition", settings=config.settings.label)
        feedback.warn(
            tr(
                "{whose}, and this run is of edition {number}, where loss has another scale. Check the limits, and "
                "then write edition = {number} under [options]; or run the edition that they were made for.",
                whose=whose,
                number=number,
            )
        )

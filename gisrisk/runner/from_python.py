"""A call of a function in ``gisrisk.api``, as a request to the runner."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import INPUTS
from gisrisk.runner.request import ANY_LAYER, Request
from gisrisk.runner.run import run
from gisrisk.runner.summary import sentences
from gisrisk.tools import TOOLS


def run_from_python(name: str, arguments: Mapping[str, Any]) -> tuple[Mapping[str, Any], dict[str, Any]]:
    """The result's layers and its summary. An argument that is None was not given."""
    tool = TOOLS[name]
    given = {key: value for key, value in arguments.items() if value is not None or key == tool.layers[0].name}
    outcome = run(_request(tool, given))
    for is_warning, text in sentences(outcome.summary):
        logging.getLogger("gisrisk").log(logging.WARNING if is_warning else logging.INFO, "%s", text)
    # A study cuts lines only if the model of this run does.
    _restore_indexes(tool, given, outcome.frames, may_be_cut=bool(outcome.config.request.tool.cut_by))
    return outcome.frames, outcome.summary


def _request(tool: Tool, given: Mapping[str, Any]) -> Request:
    for name in ("map", "set"):
        if not isinstance(given.get(name, {}), Mapping):
            raise InputError(tr("{name} is {value}; expected a dict by field.", name=name, value=repr(given[name])))
    crs = given.get("crs", {})
    return Request(
        tool,
        layers={layer.name: given[layer.name] for layer in tool.layers if layer.name in given},
        options={option.name: given.get(option.name) for option in tool.options},
        mapping=given.get("map", {}),
        constants=given.get("set", {}),
        crs=crs if isinstance(crs, Mapping) else {ANY_LAYER: crs},
        output=Path(given["output"]) if "output" in given else None,
        overwrite=bool(given.get("overwrite")),
        language=given.get("language"),
    )


def _restore_indexes(tool: Tool, given: Mapping[str, Any], frames: Mapping[str, Any], *, may_be_cut: bool) -> None:
    """Give the results of a frame's rows that frame's index."""
    for output in tool.outputs:
        source = given.get(tool.assets.name if output is INPUTS and tool.assets else output.of)
        if not isinstance(source, pd.DataFrame) or output.name not in frames:
            continue
        frame = frames[output.name]
        index = source.index.set_names([None] * source.index.nlevels)  # A named one is among the columns by now.
        was_cut = may_be_cut and len(frames[next(own.name for own in tool.outputs if own.of)]) != len(index)
        if output is INPUTS and not was_cut:
            frame.index = index[frame["row"] - 1]
        elif output is not INPUTS and len(frame) == len(index):
            frame.index = index

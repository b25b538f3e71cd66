"""A Python function for each tool, built from its declaration."""

import inspect
import logging
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog import TOOLS
from gisrisk.catalog.declarations import Tool
from gisrisk.catalog.errors import InputError, language_named, row_count
from gisrisk.catalog.language import current, tr, using
from gisrisk.catalog.shared import CALL, INPUTS
from gisrisk.runner.request import ANY_LAYER, Request
from gisrisk.runner.run import run
from gisrisk.runner.summary import sentences


class Result(Mapping[str, Any]):
    """A tool's layers by name. ``summary`` is what the command line prints with ``--json``."""

    def __init__(self, layers: Mapping[str, Any], summary: dict[str, Any]) -> None:
        self._layers = layers
        self._language = current().name
        self.summary = summary

    def __getitem__(self, name: str) -> Any:
        return self._layers[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._layers)

    def __len__(self) -> int:
        return len(self._layers)

    def __repr__(self) -> str:
        with using(self._language):
            layers = ", ".join(
                f"{name} ({row_count(len(frame))})" if isinstance(frame, pd.DataFrame) else name
                for name, frame in self.items()
            )
            return "\n".join([tr("Result: {layers}", layers=layers), *(text for _, text in sentences(self.summary))])


def _align(tool: Tool, given: Mapping[str, Any], frames: Mapping[str, Any]) -> None:
    """Give the results of a frame's rows that frame's index."""
    for output in (output for output in tool.outputs if output.name in frames):
        source = given.get(tool.assets.name if output is INPUTS and tool.assets else output.of)
        if isinstance(source, pd.DataFrame):
            index = source.index.set_names([None] * source.index.nlevels)  # A named one is among the columns by now.
            frame = frames[output.name]
            if output is INPUTS and not (tool.cut_by and len(frames[tool.outputs[0].name]) != len(index)):
                frame.index = index[frame["row"] - 1]
            elif output is not INPUTS and len(frame) == len(index):
                frame.index = index


def _function(tool: Tool) -> Callable[..., Result]:
    first, *context = tool.layers
    call = {name: text for name, text in CALL.items() if tool.scores or name != "set"}
    keywords = {layer.name: None for layer in context} | {option.name: None for option in tool.options}
    keywords |= dict.fromkeys(call)
    signature = inspect.Signature(
        [
            inspect.Parameter(first.name, inspect.Parameter.POSITIONAL_OR_KEYWORD),
            *(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in keywords),
        ],
        return_annotation=Result,
    )

    def function(*positional: Any, **named: Any) -> Result:
        bound = signature.bind(*positional, **named).arguments
        given = {name: value for name, value in bound.items() if value is not None or name == first.name}
        with using(language_named(given.get("language"))):
            return result_of(given)

    def result_of(given: dict[str, Any]) -> Result:
        for name in ("map", "set"):
            if not isinstance(given.get(name, {}), Mapping):
                raise InputError(tr("{name} is {value}; expected a dict by field.", name=name, value=repr(given[name])))
        crs = given.get("crs", {})
        outcome = run(
            Request(
                tool,
                {layer.name: given[layer.name] for layer in tool.layers if layer.name in given},
                {option.name: given.get(option.name) for option in tool.options},
                given.get("map", {}),
                given.get("set", {}),
                crs if isinstance(crs, Mapping) else {ANY_LAYER: crs},
                Path(given["output"]) if "output" in given else None,
                bool(given.get("overwrite")),
                language=given.get("language"),
            )
        )
        for is_warning, text in sentences(outcome.summary):
            logging.getLogger("gisrisk").log(logging.WARNING if is_warning else logging.INFO, "%s", text)
        _align(tool, given, outcome.frames)
        return Result(outcome.frames, outcome.summary)

    parameters = {layer.name: layer.help for layer in tool.layers}
    parameters |= {option.name: option.help_with_default for option in tool.options} | call
    function.__name__ = function.__qualname__ = tool.identifier
    function.__module__ = "gisrisk"
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__doc__ = "\n".join(  # not translated
        [
            tool.help,
            "",
            "A layer is a path, FILE::LAYER, or a frame. map and set are dicts, and crs may be one, by layer.",
            f"Returns a Result with the layers {', '.join(output.name for output in tool.outputs)}. Raises InputError.",
            "",
            *(f"{name}: {text}" for name, text in parameters.items()),
        ]
    )
    return function


globals().update({tool.identifier: _function(tool) for tool in TOOLS.values()})

"""What the generated functions of ``gisrisk.api`` are made with. It loads nothing heavy, and runs on Python 3.9."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, Union, cast

from .catalog.errors import language_named, row_count
from .catalog.language import current, tr, using

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any

FilePath = Union[str, os.PathLike[str]]
LayerSource = Union[str, os.PathLike[str], DataFrame]
"""A path, FILE::LAYER, or a DataFrame or GeoDataFrame."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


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
        import pandas as pd

        from .runner.summary import sentences

        with using(self._language):
            names = [
                f"{name} ({row_count(len(layer))})" if isinstance(layer, pd.DataFrame) else name
                for name, layer in self.items()
            ]
            heading = tr("Result: {layers}", layers=", ".join(names))
            return "\n".join([heading, *(text for _, text in sentences(self.summary))])


def unpassed_as_none(function: _Function) -> _Function:
    """A signature shows the true defaults. Yet a settings file or an older edition must beat those not passed.

    >>> @unpassed_as_none
    ... def reach(*, reach_m=30):
    ...     return reach_m
    >>> reach(), reach(reach_m=30)
    (None, 30)
    """
    parameters = inspect.signature(function).parameters.values()
    unpassed = {parameter.name: None for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY}

    @functools.wraps(function)
    def wrapper(*positional: Any, **named: Any) -> Any:
        return function(*positional, **{**unpassed, **named})

    return cast(_Function, wrapper)


def run_tool(name: str, arguments: Mapping[str, Any]) -> Result:
    from .runner.from_python import run_from_python

    with using(language_named(arguments["language"])):
        return Result(*run_from_python(name, arguments))

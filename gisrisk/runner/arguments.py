"""Call a tool's function with what its parameters name.

A parameter gets the thing of its own name:

======================  ==========================================================================
a layer's name          its ``Rows``, ``Raster`` or ``Stream``; None if the user did not give it
``assets``              the ``Rows`` that are ranked, whatever the tool calls their layer
an option's name        its checked value; a ``Document`` where a file stands in place of a choice
a lookup's name         its table, as a frame
``preferences``         the weights and curves
``feedback``            for progress, warnings and remarks
``workers``             threads, processes or a cluster; a ``Stream`` uses them by itself
``new_long_layer``      gives an empty ``LongLayer`` for an output's name
``tool``                the declaration, as it is in this run
``build_model``         builds the ``Model`` of the tool's ``simulation``
======================  ==========================================================================

A function with many of these can group them. A parameter of any other name must be annotated with a dataclass, whose
fields are filled in the same way.
"""

import dataclasses
import importlib
import inspect
from collections.abc import Callable, Mapping
from typing import Any, get_type_hints

from gisrisk.catalog.errors import listing
from gisrisk.geometry.rasters import Raster
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.stream import Stream

_NEVER_GROUPS = (Rows, Raster, Stream)
"""These are dataclasses too. A parameter that has one as its type and no layer's name is a misspelling."""


def imported(dotted_path: str) -> Callable[..., Any]:
    module, _, name = dotted_path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def call(function: Callable[..., Any], available: Mapping[str, Any]) -> Any:
    """
    >>> call(lambda reach_m: 2 * reach_m, {"reach_m": 30, "seed": 0})
    60
    """
    arguments = {}
    for name in inspect.signature(function).parameters:
        if name in available:
            arguments[name] = available[name]
        else:
            arguments[name] = call(_group(function, name, available), available)
    return function(**arguments)


def _group(function: Callable[..., Any], name: str, available: Mapping[str, Any]) -> type:
    annotation = get_type_hints(function).get(name)
    if isinstance(annotation, type) and dataclasses.is_dataclass(annotation) and annotation not in _NEVER_GROUPS:
        return annotation
    raise TypeError(
        f'{function.__qualname__} takes "{name}", which its tool does not declare. There are: {listing(available, 99)}.'
    )

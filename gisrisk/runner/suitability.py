"""Which tools a file suits, by its columns and its shapes."""

from typing import Any, NamedTuple

import shapely

from gisrisk.binding.pandapower import is_network
from gisrisk.catalog import Field, Layer, Tool, column_names
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import POSITION
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.chunks import Chunker
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.header_detection import Wanted
from gisrisk.reading.sources import source_from
from gisrisk.tools import TOOLS

_DIMENSIONS = {"point": (0, 2), "line": (1,), "route": (1, 2), "polygon": (2,), "surface": (2,)}
_MOST, _ROWS = 5, 1000


class Fit(NamedTuple):
    tool: Tool
    layer: Layer
    fields: list[str]


def suitable_tools(given: Any, encoding: str | None) -> list[Fit]:
    """The best first: by the fields found, then where the file is a tool's first input and the only one it needs."""
    places = [
        Fit(tool, layer, []) for tool in TOOLS.values() if tool.scores and not tool.shaped for layer in tool.layers
    ]
    if is_network(source_from(given, tr("the file"))):
        return [fit._replace(fields=[tr("a pandapower network")]) for fit in places if fit.layer.pandapower]
    dataset = _start_of(given, [fit.layer for fit in places], encoding)
    headers, dimension = [cells.header for cells in dataset.all_cells()], _dimension(dataset)
    fits = [
        fit._replace(
            fields=[spec.name for spec in fit.layer.fields if _tells(spec) and column_names.matches(spec, headers)]
        )
        for fit in places
        if fit.layer.geometry != "raster"
        and (dimension is None or dimension in _DIMENSIONS.get(fit.layer.geometry, (dimension,)))
    ]

    def suits_by_shape(fit: Fit) -> bool:
        is_first = fit.layer is fit.tool.layers[0] and fit.layer.role != "stream"
        return is_first and dimension is not None and fit.layer.geometry in _DIMENSIONS

    def place(fit: Fit) -> tuple[int, bool, int]:
        return -len(fit.fields) - suits_by_shape(fit), fit.layer is not fit.tool.layers[0], len(fit.tool.required)

    fits = [fit for fit in fits if fit.fields or suits_by_shape(fit)]
    return sorted(fits, key=place)[:_MOST]


def _tells(spec: Field) -> bool:
    """Any table has an id or a name."""
    return spec.kind != "text" or spec.required or spec.name in ("highway", "amenity", "asset")


def _start_of(given: Any, layers: list[Layer], encoding: str | None) -> Dataset:
    """Of a file with several layers, the one that a tool would take."""
    wanted = Wanted((*{spec.name: spec for layer in layers for spec in layer.fields}.values(), *POSITION))
    errors = []
    for layer in {layer.name: layer for layer in layers if layer.required}.values():
        try:
            return next((dataset for dataset, _ in Chunker(layer, wanted, encoding, _ROWS, Feedback()).read(given)))
        except InputError as error:
            errors.append(error)
        except StopIteration:
            raise InputError(tr("{given} has no rows.", given=given)) from None
    raise errors[0]


def _dimension(dataset: Dataset) -> int | None:
    if dataset.shapes is not None and len(dataset.shapes):
        return int(shapely.get_dimensions(dataset.shapes).max())
    has_points = any(column_names.matches(spec, dataset.table.columns) for spec in POSITION if spec.kind == "number")
    return 0 if has_points else None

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
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.reading.sources import source_from
from gisrisk.tools import TOOLS

_DIMENSIONS = {"point": (0, 2), "line": (1,), "route": (1, 2), "polygon": (2,), "surface": (2,)}
_MOST_FITS = 5
_ROWS = 1000


class Fit(NamedTuple):
    tool: Tool
    layer: Layer
    fields: list[str]
    by_shapes: bool = False


def suitable_tools(given: Any, encoding: str | None) -> list[Fit]:
    """The best first: by the fields found, then where the file is a tool's first input and the only one it needs."""
    tools = [tool for tool in TOOLS.values() if tool.scores and not tool.shaped]
    inputs = [(tool, layer) for tool in tools for layer in tool.layers]
    if is_network(source_from(given, tr("the file"))):
        return [Fit(tool, layer, [tr("a pandapower network")]) for tool, layer in inputs if layer.pandapower]
    dataset = _start_of(given, [layer for _, layer in inputs], encoding)
    headers = [cells.header for cells in dataset.all_cells()]
    dimension = _dimension(dataset)

    fits = []
    for tool, layer in inputs:
        dimensions = _DIMENSIONS.get(layer.geometry)
        has_wrong_shapes = dimensions and dimension is not None and dimension not in dimensions
        if layer.geometry == "raster" or has_wrong_shapes:
            continue
        fields = [field.name for field in layer.fields if _tells(field) and column_names.matches(field, headers)]
        has_right_shapes = dimensions is not None and dimension is not None
        by_shapes = has_right_shapes and layer is tool.layers[0] and layer.role != "stream"
        if fields or by_shapes:
            fits.append(Fit(tool, layer, fields, by_shapes))
    return sorted(fits, key=_best_first)[:_MOST_FITS]


def _best_first(fit: Fit) -> tuple[int, bool, int]:
    evidence = len(fit.fields) + fit.by_shapes
    return -evidence, fit.layer is not fit.tool.layers[0], len(fit.tool.required)


def _tells(field: Field) -> bool:
    """Any table has an id or a name."""
    return field.kind != "text" or field.required or field.name in ("highway", "amenity", "asset")


def _start_of(given: Any, layers: list[Layer], encoding: str | None) -> Dataset:
    """Of a file with several layers, the one that a tool would take."""
    wanted = ExpectedColumns((*{field.name: field for layer in layers for field in layer.fields}.values(), *POSITION))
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
    has_points = any(column_names.matches(field, dataset.table.columns) for field in POSITION if field.kind == "number")
    return 0 if has_points else None

"""How a dialog was filled in, in a form that a result keeps, so that the run can be repeated on current data."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorLayer,
)

from . import parameters as boxes
from .bundled import catalog, planning, tr
from .compat import is_null

Recipe = dict[str, Any]
"""By parameter: a plain value; or a dict with ``file``, or with ``layer`` and where that came from."""

_LAYER_TYPES = ("source", "raster", "layer")
_FROM_FILES = ("ogr", "gdal", "delimitedtext")
_SECRET = re.compile(r"""(?i)(password|pwd)=('(\\.|[^'\\])*'|[^\s;&,]*)|(?<=://)[^/@\s]*@""")


def recipe_of(algorithm: Any, parameters: dict[str, Any], context: QgsProcessingContext, home: Path | None) -> Recipe:
    """Paths are also kept relative to ``home``, the result's folder, so that a folder can be moved whole."""
    recipe: Recipe = {}
    for definition in algorithm.parameterDefinitions():
        name = definition.name()
        value = parameters.get(definition.name())
        if definition.isDestination() or not boxes.is_given(value):
            continue
        if definition.type() in _LAYER_TYPES:
            recipe[name] = _described(value, context, home)
        elif definition.type() == "file":
            recipe[name] = _file(algorithm.parameterAsString(parameters, name, context), home)
        elif isinstance(value, QgsProperty):
            is_box = definition.type() == "expression"
            recipe[name] = value.asExpression() if is_box else value.valueAsString(context.expressionContext())[0]
        elif isinstance(value, QgsCoordinateReferenceSystem):
            recipe[name] = value.authid() or value.toWkt()
        else:
            recipe[name] = value if isinstance(value, (bool, int, float)) else str(value)
    return recipe


def _file(path: str, home: Path | None) -> Any:
    if not os.path.exists(path):  # noqa: PTH110  It never raises.
        return path  # A word, such as cnaim.
    entry = {"file": str(Path(path).absolute())}
    with suppress(ValueError):  # On another drive.
        entry["relative"] = Path(os.path.relpath(path, home)).as_posix() if home else ""
    return entry


def _described(value: Any, context: QgsProcessingContext, home: Path | None) -> Any:
    selected = isinstance(value, QgsProcessingFeatureSourceDefinition) and value.selectedFeaturesOnly
    filtering = {}
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        filtering = {"limit": value.featureLimit, "filter": getattr(value, "filterExpression", "")}
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    layer = QgsProcessingUtils.mapLayerFromString(value, context, False) if isinstance(value, str) else value
    if not isinstance(layer, QgsMapLayer):
        path, bar, inner = str(value).partition("|")
        stored = _file(path, home)
        return {**stored, "inner": bar + inner} if isinstance(stored, dict) else _SECRET.sub("", str(value))
    entry = {"layer": layer.id(), "name": layer.name(), "provider": layer.providerType(), "selected": selected}
    entry.update(filtering, is_raster=isinstance(layer, QgsRasterLayer))
    if layer.providerType() in _FROM_FILES:  # A database's address stays in the project, with its password.
        path, bar, inner = layer.source().partition("|")
        stored = _file(path, home)
        entry.update(
            {**stored, "inner": bar + inner} if isinstance(stored, dict) else {"source": _SECRET.sub("", path)}
        )
    return entry


def parameters_from(recipe: Recipe, home: Path | None, missing: list[str] | None = None) -> dict[str, Any]:
    """Raises if an input is gone; or leaves it out, if there is a list of the ``missing`` to add its message to."""
    parameters = {}
    for name, stored in recipe.items():
        try:
            parameters[name] = _restored(stored, home) if isinstance(stored, dict) else stored
        except QgsProcessingException as error:
            if missing is None:
                raise
            missing.append(str(error))
    return parameters


def _restored(stored: dict[str, Any], home: Path | None) -> Any:
    layer = QgsProject.instance().mapLayer(stored.get("layer", ""))
    if layer is None or not layer.isValid():
        address = _address(stored, home)
        if "layer" not in stored:
            return address
        layer = _layer_at(address, stored)
    if stored["selected"] and not layer.selectedFeatureCount():
        raise QgsProcessingException(
            tr("The run was on the selected features of {layer}, and none is selected now.", layer=layer.name())
        )
    if stored["is_raster"]:
        return layer.id()
    source = QgsProcessingFeatureSourceDefinition(layer.id(), stored["selected"], stored.get("limit", -1))
    if stored.get("filter"):
        source.filterExpression = stored["filter"]
    return source


def _address(stored: dict[str, Any], home: Path | None) -> str:
    """A copy that moved with the result comes before the original."""
    if "source" in stored:
        return str(stored["source"])
    places = [os.path.normpath(home / stored["relative"])] if home and stored.get("relative") else []
    places += [stored["file"]] if "file" in stored else []
    path = next((place for place in places if Path(place).exists()), None)
    if path is None:
        name = stored.get("file") or stored["name"]
        raise QgsProcessingException(tr("{name} is no longer where it was for the run. Choose it again.", name=name))
    return str(path + stored.get("inner", ""))


def _layer_at(address: str, stored: dict[str, Any]) -> Any:
    """It is added to the project, where she can see and correct it."""
    project = QgsProject.instance()
    layer = next((one for one in project.mapLayers().values() if one.source() == address), None)
    if layer is None:
        layer = (QgsRasterLayer if stored["is_raster"] else QgsVectorLayer)(address, stored["name"], stored["provider"])
        if not layer.isValid():
            raise QgsProcessingException(tr("{name} can no longer be opened. Choose it again.", name=stored["name"]))
        project.addMapLayer(layer, False)
        project.layerTreeRoot().addLayer(layer).setItemVisibilityChecked(False)
    return layer


def for_study(tool: catalog.Tool, study: catalog.Tool, parameters: dict[str, Any]) -> dict[str, Any]:
    """A run's parameters, as those of robustness or plan. The boxes of its fields become one list."""
    first = tool.layers[0]
    entries = []
    converted = {
        "MODEL": [*planning.MODELS.values()].index(tool),
        study.layers[0].name.upper(): parameters.get(first.name.upper()),
    }
    fields = {boxes.field_parameter(tool, first, field): field for field in first.fields}
    for name, value in parameters.items():
        if name in fields and name != "ID" and not is_null(value):
            entries.append(f"{fields[name].name}={value}")
        elif name != first.name.upper():
            converted[name] = value
    if entries:
        converted["MAP"] = "; ".join(entries)
    return converted

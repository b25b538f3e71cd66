"""Put a run's layers in the project, the ranking on top."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..bundled import catalog
from ..result_files import runs_in
from .results import Result

_BY_GEOMETRY = ("point", "line", "any", "polygon", "table")


def _from_the_top(output: catalog.Output) -> tuple[bool, int]:
    return output.backdrop, 0 if output.overview else 1 + _BY_GEOMETRY.index(output.geometry)


def add_results(tool: catalog.Tool, file: Path, title: str, credit: str = "") -> QgsVectorLayer:
    """As a group; those that are loaded already stay where they are. It gives the ranking."""
    project = QgsProject.instance()
    written = {name for run in runs_in(file)[-1:] for name in run["layers"]}
    results = filter(None, map(Result.of, project.mapLayers().values()))
    layers = {one.output.name: one.layer for one in results if one.own_file == file}
    group = project.layerTreeRoot().findLayer(next(iter(layers.values()))).parent() if layers else None
    drawn = [output for output in tool.outputs if output.name in written and (output.style or output.of)]
    for output in sorted((output for output in drawn if output.name not in layers), key=_from_the_top):
        if group is None:
            group = project.layerTreeRoot().insertGroup(0, title)
        layer = layers[output.name] = QgsVectorLayer(f"{file}|layername={output.name}", output.title, "ogr")
        layer.loadDefaultStyle()  # As it opens a layer, QGIS 3.22 forgets what the style says of time.
        if credit:
            about = layer.metadata()
            about.setRights([credit])
            layer.setMetadata(about)
        project.addMapLayer(layer, False)
        node = group.addLayer(layer)
        node.setItemVisibilityChecked(not output.hidden)
        node.setExpanded(output is tool.outputs[0] or output.overview)
    return next(layers[output.name] for output in drawn)


def arrange(layers: list[Any]) -> Any:
    """Processing loads a run's layers in any order, and leaves any of them active. It gives the ranking."""
    root = QgsProject.instance().layerTreeRoot()
    results = [result for result in map(Result.of, layers) if result and root.findLayer(result.layer)]
    for result in sorted(results, key=lambda result: _from_the_top(result.output), reverse=True):
        node = root.findLayer(result.layer)
        parent = node.parent()
        siblings = [root.findLayer(one.layer) for one in results]
        top = min(parent.children().index(one) for one in siblings if one.parent() == parent)
        parent.insertChildNode(top, node.clone())
        parent.removeChildNode(node)
    first = min(results, key=lambda result: result.tool.outputs.index(result.output), default=None)
    return first.layer if first else None

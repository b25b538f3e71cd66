"""Score a sample, and add it to the project as a group of styled layers."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from ..bundled import TOOLS, samples
from ..parameters import output_parameter
from .tasks import Background

_HIDDEN = ("ellipses", "fixes")
_BY_GEOMETRY = ("point", "line", "any", "polygon", "table")


def _address(source: str) -> str:
    return f"{samples.sample_folder()}/{source.replace('::', '|layername=')}"


def open_sample(iface: Any, background: Background, sample: samples.Sample, then: Callable[[Any], object]) -> None:
    """The result goes into the profile, so that a project which is saved with it opens again."""
    tool, home = TOOLS[sample.tool], Path(QgsApplication.qgisSettingsDirPath(), "gisrisk", "samples")
    home.mkdir(parents=True, exist_ok=True)
    path = Path(tempfile.mkdtemp(dir=home), f"{tool.identifier}.gpkg")
    parameters: dict[str, Any] = {name.upper(): _address(source) for name, source in sample.layers.items()}
    for option in (option for option in tool.options if option.name in sample.options):
        value = sample.options[option.name]
        parameters[option.name.upper()] = option.choices.index(value) if option.kind == "choice" else str(value)
    parameters.update({output_parameter(output): str(path) for output in tool.outputs})

    def add(results: dict[str, Any], _: object) -> None:
        group = QgsProject.instance().layerTreeRoot().insertGroup(0, sample.title)
        main = None
        for output in sorted(tool.outputs, key=lambda output: (output.backdrop, _BY_GEOMETRY.index(output.geometry))):
            if (address := results.get(output_parameter(output))) and (output.style or output.of):
                layer = _add(group, address, output.title, sample.credit)
                is_hidden = output.name in _HIDDEN or output.style == "neighbours"
                group.findLayer(layer).setItemVisibilityChecked(not is_hidden)
                group.findLayer(layer).setExpanded(output is tool.outputs[0])
                main = layer if output is tool.outputs[0] else main
        iface.setActiveLayer(main)
        then(main)
        background.say(sample.credit)

    background.run(tool.name, parameters, f"Scoring the sample: {sample.title}", add)


def _add(group: Any, address: str, title: str, credit: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(address, title, "ogr")
    layer.loadDefaultStyle()  # As it opens a layer, QGIS 3.22 forgets what the style says of time.
    about = layer.metadata()
    about.setRights([credit])
    layer.setMetadata(about)
    QgsProject.instance().addMapLayer(layer, False)
    group.addLayer(layer)
    return layer

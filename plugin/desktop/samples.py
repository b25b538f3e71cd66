"""Score a sample, and add it to the project as a group of styled layers."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from ..bundled import catalog, samples, tr
from ..parameters import output_parameter
from .loading import add_results
from .tasks import Background


def _address(source: str) -> str:
    return f"{samples.sample_folder()}/{source.replace('::', '|layername=')}"


def open_sample(
    iface: Any, background: Background, tool: catalog.Tool, sample: samples.Sample, then: Callable[[Any], object]
) -> None:
    """The result goes into the profile, so that a project which is saved with it opens again."""
    home = Path(QgsApplication.qgisSettingsDirPath(), "gisrisk", "samples")
    home.mkdir(parents=True, exist_ok=True)
    path = Path(tempfile.mkdtemp(dir=home), f"{tool.identifier}.gpkg")
    parameters: dict[str, Any] = {name.upper(): _address(source) for name, source in sample.layers.items()}
    for option in tool.options:
        if option.name not in sample.options:
            continue
        value = sample.options[option.name]
        parameters[option.name.upper()] = option.choices.index(value) if option.kind == "choice" else str(value)

    def add(*_: object) -> None:
        layer = add_results(tool, path, sample.title, sample.credit)
        iface.setActiveLayer(layer)
        then(layer)
        background.say(sample.credit)

    parameters.update({output_parameter(output): str(path) for output in tool.outputs})
    background.run(tool.name, parameters, tr("Scoring the sample: {title}", title=sample.title), add)

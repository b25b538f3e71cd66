"""Start from a result's own run: repeat it, change it, or study it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProject

from ..bundled import catalog, planning, tr
from ..parameters import output_parameter
from ..result_files import foreign_layers, is_edited, new_file
from ..saved_dialogs import for_study, parameters_from
from .loading import add_results
from .results import Result
from .tasks import LEVEL, Background, Log

Then = Callable[[Any, Log], object]
"""It is called with the new ranking's layer."""


def run_into(
    background: Background, tool: catalog.Tool, parameters: dict[str, Any], file: Path, then: Then,
    otherwise: Callable[[str], object] | None = None,
) -> None:  # fmt: skip
    """Every layer goes to one GeoPackage, and into the project."""
    layers = [output for output in tool.outputs if output.geometry not in ("raster", "document", "page")]
    hers = foreign_layers(file) - {layers[0].name}
    outputs = {output_parameter(output): str(file) for output in layers if output.name not in hers}

    def done(_: object, log: Log) -> None:
        then(add_results(tool, file, file.stem), log)

    background.run(tool.name, {**parameters, **outputs}, tool.title, done, otherwise)


def run_again(background: Background, result: Result, then: Then) -> None:
    """Into the same GeoPackage, unless that would lose edits, or leave a shapefile behind its cards."""
    if result.layer.isEditable():
        background.say(tr("Stop editing {layer} first.", layer=result.layer.name()), LEVEL.Warning)
        return
    try:
        parameters = parameters_from(result.about["recipe"], result.home)
    except QgsProcessingException as error:
        background.say(str(error), LEVEL.Warning)
        return
    file = result.own_file
    if file and is_edited(file, result.output.name):
        text = tr(
            "{layer} was edited after its run. Those edits are not used: make corrections in the layer that the run "
            "reads. The new result goes to a new file.",
            layer=result.layer.name(),
        )
        background.say(text, LEVEL.Warning)
        file = None
    run_into(background, result.tool, parameters, file or new_file(result.tool, QgsProject.instance()), then)


def starting_values(background: Background, result: Result | None, tool: catalog.Tool) -> dict[str, Any]:
    """For a tool's dialog: those of the result's run, if it is of that tool or one that the tool studies."""
    if result is None or "recipe" not in result.about:
        return {}
    is_study = tool in (planning.ROBUSTNESS, planning.PLAN) and result.tool in planning.MODELS.values()
    if tool is not result.tool and not is_study:
        return {}
    missing: list[str] = []
    parameters = parameters_from(result.about["recipe"], result.home, missing)
    if missing:
        background.say(" ".join(missing), LEVEL.Warning)
    return for_study(result.tool, tool, parameters) if is_study else parameters

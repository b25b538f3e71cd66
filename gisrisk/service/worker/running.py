"""Run a tool on a job's inputs, and leave every form of its result in one folder."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog import Output, Tool
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import using
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import Source
from gisrisk.runner.request import ANY_KEY, ANY_LAYER, Request, config_from
from gisrisk.runner.run import run
from gisrisk.runner.summary import sentences
from gisrisk.service import features
from gisrisk.service.outputs import GEOPACKAGE, SHAPEFILES, file_of
from gisrisk.service.worker.file_checks import check_file
from gisrisk.service.worker.indexing import add_rows
from gisrisk.tools import TOOLS
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.outputs import write_outputs

_TOOL_SHARE = 0.9  # Of a job's progress. The rest is for the downloads.


def run_tool(task: dict[str, Any], out: Path, report: Callable[[float, str], None]) -> dict[str, Any]:
    """Returns what the server keeps in its database: the summary, the names of the outputs, and the layers."""
    request = _request(TOOLS[task["tool"]], task, out)
    with using(request.language):
        return _run(request, out, report)


def _run(request: Request, out: Path, report: Callable[[float, str], None]) -> dict[str, Any]:
    def on_progress(fraction: float, text: str) -> None:
        if fraction < 1:
            report(_TOOL_SHARE * fraction, text)

    _refuse_named_files(request)
    outcome = run(request, on_progress)
    summary = dict(outcome.summary)
    output_names = list(summary.pop("outputs"))  # Their paths are the server's own business.
    messages = [{"warning": is_warning, "text": text} for is_warning, text in sentences({**summary, "outputs": {}})]

    report(_TOOL_SHARE, "Preparing the downloads")
    layers = [layer for layer in outcome.layers if isinstance(layer.frame, pd.DataFrame)]
    _write_features(layers, outcome.config.tool, out / features.FILE)
    for warning in _write_shapefiles(layers, outcome.record, out / SHAPEFILES):
        messages.append({"warning": True, "text": f"{SHAPEFILES}: {warning}"})
    output_names += [name for name in (GEOPACKAGE, SHAPEFILES) if (out / name).exists()]
    return {
        "summary": {**summary, "messages": messages},
        "outputs": output_names,
        "layers": features.layers_in(out / features.FILE),
    }


def _request(tool: Tool, task: dict[str, Any], out: Path) -> Request:
    sources = {}
    for name, file in task["files"].items():
        path = Path(task["home"], file["path"])
        if file["inline"]:  # A data set was checked as it came.
            check_file(path, path.name)
        sources[name] = Source(path, file["layer"])
    file_options = {}
    for option in tool.options:
        source = sources.get(option.name)
        if source:
            file_options[option.name] = f"{source.path}::{source.layer}" if source.layer else str(source.path)
    return Request(
        tool,
        {layer.name: sources[layer.name] for layer in tool.layers if layer.name in sources},
        task["options"] | file_options,
        task["map"],
        task["set"],
        {ANY_LAYER if name == ANY_KEY else name: crs for name, crs in task["crs"].items()},
        {output.name: out / file_of(output) for output in tool.outputs},
        language=task.get("language"),
    )


def _refuse_named_files(request: Request) -> None:
    """A settings file may give an option a path. Resolving the request reads the settings, and opens no such path."""
    config = config_from(request, Feedback())
    for option in request.tool.options:
        value = config.options[option.name]
        if option.kind == "file" and option.name not in request.options and value not in (None, *option.choices):
            raise InputError(
                f"{config.settings.label}: [options] names a file for {option.name}, and the service opens no path. "
                f"Upload the file, and give it as the input {option.name}."
            )


def _write_features(layers: list[OutputLayer], tool: Tool, path: Path) -> None:
    outputs = {output.name: output for output in tool.outputs}
    with closing(features.create(path)) as database, database:
        for number, layer in enumerate(layers):
            table = pd.DataFrame(layer.columns, index=layer.frame.index)
            geometries = None if layer.shapes is None else layer.shapes.geometries()
            crs = None if layer.shapes is None else layer.shapes.crs
            add_rows(database, number, table, geometries, crs, _times_of(layer, outputs[layer.name]))
            features.finish_layer(database, number, layer.name)


def _times_of(layer: OutputLayer, output: Output) -> Array | None:
    """The first column of times, by which ``datetime`` picks features."""
    for column in output.columns:
        if column.unit == "UTC" and column.name in layer.columns:
            return pd.to_datetime(layer.columns[column.name], utc=True).dt.tz_localize(None).to_numpy()
    return None


def _write_shapefiles(layers: list[OutputLayer], record: dict[str, Any], path: Path) -> list[str]:
    """Returns warnings. What a shapefile cannot hold does not fail the job, whose other results are whole."""
    if all(layer.shapes is None for layer in layers):
        return []
    maps_first = sorted(layers, key=lambda layer: layer.shapes is None)
    feedback = Feedback()
    try:
        write_outputs(maps_first, {layer.name: path for layer in maps_first}, record, feedback)
    except InputError as error:
        feedback.warn(f"not written. {error}")
    return feedback.warnings

"""Run a tool on a job's inputs, and leave every form of its result in one folder."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import using
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import Source
from gisrisk.runner.request import ANY_KEY, ANY_LAYER, Request, config_from
from gisrisk.runner.run import Outcome, run
from gisrisk.runner.summary import sentences
from gisrisk.service import features
from gisrisk.service.outputs import GEOPACKAGE, SHAPEFILES, file_of
from gisrisk.service.worker.file_checks import vet
from gisrisk.service.worker.indexing import add_rows
from gisrisk.tools import TOOLS
from gisrisk.writing.outputs import write_outputs


def run_tool(task: dict[str, Any], out: Path, report: Callable[[float, str], None]) -> dict[str, Any]:
    request = _request(TOOLS[task["tool"]], task, out)
    with using(request.language):
        return _run(request, out, report)


def _run(request: Request, out: Path, report: Callable[[float, str], None]) -> dict[str, Any]:
    _refuse_named_files(request)
    outcome = run(request, lambda fraction, text: report(0.9 * fraction, text) if fraction < 1 else None)
    summary, written = {**outcome.summary, "outputs": {}}, list(outcome.summary["outputs"])
    messages = [{"warning": is_warning, "text": text} for is_warning, text in sentences(summary)]
    report(0.9, "Preparing the downloads")
    layers = _index(outcome, out / features.FILE)
    if layers:
        messages += _write_shapefiles(outcome, out / SHAPEFILES)
    del summary["outputs"]
    downloads = [name for name in (GEOPACKAGE, SHAPEFILES) if (out / name).exists()]
    return {"summary": {**summary, "messages": messages}, "outputs": [*written, *downloads], "layers": layers}


def _request(tool: Tool, task: dict[str, Any], out: Path) -> Request:
    sources = {}
    for name, given in task["files"].items():
        sources[name] = Source(path := Path(task["home"], given["path"]), given["layer"])
        if given["inline"]:  # A data set was vetted as it came.
            vet(path, path.name)
    files = {
        option.name: str(source.path) + (f"::{source.layer}" if source.layer else "")
        for option in tool.options
        if (source := sources.get(option.name))
    }
    return Request(
        tool,
        {layer.name: sources[layer.name] for layer in tool.layers if layer.name in sources},
        task["options"] | files,
        task["map"],
        task["set"],
        {ANY_LAYER if name == ANY_KEY else name: crs for name, crs in task["crs"].items()},
        {output.name: out / file_of(output) for output in tool.outputs},
        language=task.get("language"),
    )


def _refuse_named_files(request: Request) -> None:
    """Planning reads the settings file and nothing that it names, so this is what the run would go on to open."""
    plan = config_from(request, Feedback())
    for option in request.tool.options:
        value = plan.options[option.name]
        if option.kind == "file" and option.name not in request.options and value not in (None, *option.choices):
            raise InputError(
                f"{plan.settings.label}: [options] names a file for {option.name}, and the service opens no path. "
                f"Upload the file, and give it as the input {option.name}."
            )


def _index(outcome: Outcome, path: Path) -> list[dict[str, Any]]:
    declared = {output.name: output for output in outcome.config.tool.outputs}
    with closing(features.create(path)) as database, database:
        for number, sheet in enumerate(sheet for sheet in outcome.layers if isinstance(sheet.frame, pd.DataFrame)):
            timed = (sheet.columns.get(column.name) for column in declared[sheet.name].columns if column.unit == "UTC")
            column = next((column for column in timed if column is not None), None)
            times = None if column is None else pd.to_datetime(column, utc=True).dt.tz_localize(None).to_numpy()
            table = pd.DataFrame(sheet.columns, index=sheet.frame.index)
            geometries = None if sheet.shapes is None else sheet.shapes.geometries()
            crs = None if sheet.shapes is None else sheet.shapes.crs
            add_rows(database, number, table, geometries, crs, times)
            features.describe(database, number, sheet.name)
    return features.layers_in(path)


def _write_shapefiles(outcome: Outcome, path: Path) -> list[dict[str, Any]]:
    """What a shapefile cannot hold is told, but does not fail the job, whose other results are whole."""
    sheets = [sheet for sheet in outcome.layers if isinstance(sheet.frame, pd.DataFrame)]
    sheets.sort(key=lambda sheet: sheet.shapes is None)
    if sheets[0].shapes is None:
        return []
    feedback = Feedback()
    try:
        write_outputs(sheets, {sheet.name: path for sheet in sheets}, outcome.record, feedback)
    except InputError as error:
        feedback.warn(f"not written. {error}")
    return [{"warning": True, "text": f"{SHAPEFILES}: {text}"} for text in feedback.warnings]

"""The engine's side of a run from QGIS: a job as a JSON file in, messages as JSON lines out.

The plugin carries its own copy of the engine, so both sides are always of one version and the protocol is private.
"""

import _thread
import json
import signal
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import Any

from gisrisk.catalog import language
from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import Source
from gisrisk.runner.panel_state import PanelState
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.runner.summary import sentences
from gisrisk.tools import TOOLS
from gisrisk.writing.outputs import write_outputs
from gisrisk.writing.staging import own_prefix
from gisrisk.writing.styles import style_of
from gisrisk.writing.weight_settings import write_with_weights

_POLL_S = 0.05


def _send(event: str, **content: Any) -> None:
    sys.stdout.write(json.dumps({"event": event, **content}) + "\n")
    sys.stdout.flush()


def _source(given: dict[str, Any]) -> Source:
    original = _source(given["original"]) if given.get("original") else None
    return Source(Path(given["path"]), given.get("layer"), given.get("name"), original, given.get("value_maps"))


def _stop_when_asked(stop_file: Path) -> None:
    """Cancel acts as Ctrl-C does, so that what is half written is removed."""
    while not stop_file.exists():
        time.sleep(_POLL_S)
    _thread.interrupt_main()


def _save_weights(tool: str, weights: dict[str, float], earlier: str | None, target: str) -> int:
    try:
        write_with_weights(Path(target), weights, Path(earlier) if earlier else None, TOOLS[tool])
    except InputError as error:
        _send("error", text=str(error))
        return 2
    _send("done", outputs={})
    return 0


def main(job_file: str) -> int:
    for number in (signal.SIGINT, signal.SIGTERM):  # QGIS may have been started with Ctrl-C ignored.
        signal.signal(number, signal.default_int_handler)
    threading.Thread(target=_stop_when_asked, args=[Path(job_file).with_suffix(".stop")], daemon=True).start()
    _send("started", partial=own_prefix())
    job = json.loads(Path(job_file).read_text(encoding="utf-8"))
    language.use(job.get("language", language.ENGLISH))
    if "save_weights" in job:
        return _save_weights(**job["save_weights"])
    if "curve" in job:
        from gisrisk.decision.elicitation import utilities_through

        _send("done", outputs={"utilities": utilities_through(*job["curve"])})
        return 0
    sources = {name: _source(given) for name, given in job["sources"].items()}
    tool = TOOLS[job["tool"]]
    request = Request(
        tool,
        {layer.name: sources[layer.name] for layer in tool.layers if layer.name in sources},
        job["options"] | {option.name: sources[option.name] for option in tool.options if option.name in sources},
        job["map"],
        job["set"],
        crs=job["crs"],
        output={name: Path(path) for name, path in job["outputs"].items()},
        overwrite=True,  # QGIS's own file dialog has asked.
        scratch=job["scratch"],
        protected=tuple(map(Path, job["originals"])),
        recipe=job.get("recipe", {}),
        shown=PanelState(**job["shown"]) if job.get("shown") else None,
    )
    try:
        outcome = run(request, lambda fraction, text: _send("progress", fraction=fraction, text=text))
        tables = [layer for layer in outcome.layers if layer.is_table]
        if job["copy"] and tables:
            write_outputs(tables, {layer.name: Path(job["copy"]) for layer in tables}, outcome.record, Feedback())
    except MissingLibrary as error:
        _send("unfit", text=str(error), library=error.library)
        return 2
    except InputError as error:
        _send("error", text=str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    except Exception:
        fault = tr("This is a fault in gisrisk, not in your data. Please report it.")
        _send("error", text=f"{fault}\n{traceback.format_exc()}")
        return 1
    for is_warning, text in sentences({**outcome.summary, "outputs": {}}):  # QGIS lists the outputs itself.
        _send("warning" if is_warning else "info", text=text)
    paths = outcome.summary["outputs"]
    written = {
        layer.name: {
            "path": paths[layer.name],
            "columns": list(getattr(layer.frame, "columns", ())),
            "style": style_of(layer, outcome.record),
        }
        for layer in outcome.layers
        if layer.name in paths
    }
    _send("done", outputs=written)
    return 0

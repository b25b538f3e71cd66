"""What each command does."""

import os
import re
from argparse import Namespace
from pathlib import Path

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import WORKERS
from gisrisk.cli.demo import demo
from gisrisk.cli.inspect_file import inspect, inspect_for_any
from gisrisk.cli.terminal import Terminal
from gisrisk.runner.request import ANY_LAYER, Request
from gisrisk.runner.run import run
from gisrisk.tools import TOOLS
from gisrisk.tools.elicit.declaration import ELICIT
from gisrisk.writing.workbook_template import write_template


def dispatch(arguments: Namespace) -> None:
    if arguments.command == "serve":
        _serve(arguments)
        return
    terminal = Terminal(as_json=arguments.json, quiet=arguments.quiet)
    if arguments.command == "demo":
        demo(arguments.subject, Path(arguments.output), terminal, overwrite=arguments.overwrite)
    elif arguments.command == "workbook":
        write_template(TOOLS[arguments.tool], Path(arguments.output), overwrite=arguments.overwrite)
        terminal.summary({"outputs": {"workbook": arguments.output}, "remarks": [], "warnings": []})
    elif arguments.command == "inspect":
        settings = Path(arguments.write_settings) if arguments.write_settings else None
        if arguments.tool:
            inspect(_request(TOOLS[arguments.tool], arguments), settings, terminal)
        else:
            inspect_for_any(
                _request(next(tool for tool in TOOLS.values() if tool.scores), arguments), settings, terminal
            )
    elif arguments.command == ELICIT.name:
        from gisrisk.cli.elicit import elicit  # Only now, since SciPy's solvers are slow to load.

        blank = Path(arguments.write_questions) if arguments.write_questions else None
        elicit(_request(ELICIT, arguments), arguments.columns, arguments.beliefs, blank, terminal)
    else:
        has_workers = vars(arguments).get(WORKERS.name) is not None  # They cannot be forked beside another thread.
        with terminal.progress(threaded=not has_workers) as report:
            outcome = run(_request(TOOLS[arguments.command], arguments), report)
        terminal.summary(outcome.summary)


def _serve(arguments: Namespace) -> None:
    try:
        from gisrisk.service.config import Config
        from gisrisk.service.server import serve
    except ModuleNotFoundError as error:
        raise InputError(
            tr(
                "serve needs the extra service, and {library} is missing. In a clone of gisrisk, install it with: "
                'pip install ".[service]"',
                library=error.name,
            )
        ) from None
    flags = {name: value for name, value in vars(arguments).items() if name != "command"}
    serve(Config(**flags, token=os.environ.get("GISRISK_TOKEN", "")))


def _request(tool: Tool, arguments: Namespace) -> Request:
    given = vars(arguments)
    # A PROJ string or WKT can hold "=" too, but never after one plain word.
    crs = [text if re.match(r"\w+=", text) else f"{ANY_LAYER}={text}" for text in arguments.crs]
    return Request(
        tool,
        {layer.name: given[layer.name] for layer in tool.layers if given[layer.name] is not None},
        {option.name: given[option.name] for option in tool.options},
        _pairs(arguments.map, "--map", "FIELD=COLUMN"),
        _pairs(given.get("set", []), "--set", "FIELD=VALUE"),
        _pairs(crs, "--crs", "LAYER=CRS"),
        Path(given["output"]) if given.get("output") is not None else None,
        arguments.overwrite,
    )


def _pairs(texts: list[str], flag: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        key, sign, value = (part.strip() for part in text.partition("="))
        if not sign:
            raise InputError(tr('{flag} is "{text}"; expected {form}.', flag=flag, text=text, form=form))
        if pairs.setdefault(key, value) != value:
            raise InputError(
                tr(
                    '{flag} {key} is given twice, as "{first}" and "{second}". Keep one, or use {form}.',
                    flag=flag,
                    key=key,
                    first=pairs[key],
                    second=value,
                    form=form,
                )
            )
    return pairs

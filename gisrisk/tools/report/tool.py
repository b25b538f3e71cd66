"""The function of ``report``."""

from importlib import import_module

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stored_result import StoredResult
from gisrisk.reporting.result import Result
from gisrisk.tools import TOOLS

_LIBRARIES = ("matplotlib", "jinja2")
"""Only a report needs these, so the QGIS plugin installs them when the first report asks for them."""


def report(result: StoredResult, top: float, feedback: Feedback) -> str:
    """Make one page of HTML about a stored result."""
    for library in _LIBRARIES:
        try:
            import_module(library)
        except ImportError:
            raise MissingLibrary(tr("A report"), library) from None
    from gisrisk.reporting.page import render_page

    run = Result(result, _tool_of(result))
    for change in run.changes():
        feedback.warn(f"{result.label}: {change}")
    return render_page(run, int(top), feedback)


def _tool_of(result: StoredResult) -> Tool:
    """The declaration as it was in the run that wrote the result."""
    record = result.record
    if record["tool"] not in TOOLS:
        raise InputError(
            tr(
                "{file} is a result of {tool}, which this gisrisk lacks. Upgrade it.",
                file=result.label,
                tool=record["tool"],
            )
        )
    tool = TOOLS[record["tool"]]
    if tool.shaped is None:
        return tool
    # The recorded weights name every column that was scored, and a column may not be named in both places.
    options = record["options"] | {"criteria": None}
    return tool.shaped(tool, options, {"weights": record.get("weights", {})})

"""The tool report: one page that needs no other file."""

from collections.abc import Mapping
from typing import Any

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import current, tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stored_result import StoredResult
from gisrisk.reporting import assumptions
from gisrisk.reporting.cards import cards
from gisrisk.reporting.markup import Html, section, tag
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.result import Result
from gisrisk.reporting.run_record import provenance, when
from gisrisk.reporting.stylesheet import STYLE, page_numbers
from gisrisk.reporting.summary import summary
from gisrisk.reporting.tables import further_tables, worst_table
from gisrisk.tools import TOOLS

_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
    '<link rel="icon" href="data:,">'
)


def report(stored: StoredResult, options: Mapping[str, Any], feedback: Feedback) -> str:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingLibrary(tr("A report"), "matplotlib") from None
    from gisrisk.reporting.charts import charts
    from gisrisk.reporting.close_ups import close_ups
    from gisrisk.reporting.overview_map import overview
    from gisrisk.reporting.pictures import house_style

    result = Result(stored, _declared(stored))
    for text in result.damage():
        feedback.warn(f"{stored.label}: {text}")
    ranking, title = Ranking(result, int(options["top"])), result.tool.title
    with house_style():
        feedback.progress(0.3, tr("Drawing the map"))
        drawn_map = overview(ranking)
        drawn_close_ups = close_ups(ranking)
        feedback.progress(0.6, tr("Drawing the charts"))
        drawn_charts = section("charts", tr("Charts"), *charts(ranking))
    feedback.progress(0.8, tr("Writing the page"))
    body = (
        tag(
            "header",
            tag("h1", title),
            tag("p", tr("{file}, made by gisrisk on {time}", file=stored.label, time=when(result))),
        ),
        summary(ranking),
        drawn_map,
        worst_table(ranking),
        drawn_close_ups,
        drawn_charts,
        further_tables(ranking),
        cards(ranking),
        assumptions.assumptions(result),
        assumptions.warnings(result, with_remarks=not ranking.layout.leading_remarks),
        provenance(result),
    )
    head = tag("head", _HEAD, tag("style", Html(STYLE + page_numbers())), tag("title", f"{title}: {stored.label}"))
    page = tag("html", head, tag("body", *body), lang=current().name.replace("_", "-"))
    return f"<!DOCTYPE html>\n{page}\n"


def _declared(stored: StoredResult) -> Tool:
    record = stored.record
    if record["tool"] not in TOOLS:
        raise InputError(
            tr(
                "{file} is a result of {tool}, which this gisrisk lacks. Upgrade it.",
                file=stored.label,
                tool=record["tool"],
            )
        )
    tool = TOOLS[record["tool"]]
    options: dict[str, Any] = record["options"] | {"criteria": None}  # The weights name the same columns.
    return tool.shaped(tool, options, {"weights": record.get("weights", {})}) if tool.shaped else tool

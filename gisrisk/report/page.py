"""The tool report: one page that needs no other file."""

from collections.abc import Mapping
from typing import Any

from gisrisk.catalog.errors import MissingLibrary
from gisrisk.catalog.language import current, tr
from gisrisk.job.feedback import Feedback
from gisrisk.job.results import Stored
from gisrisk.report import caveats
from gisrisk.report.cards import cards
from gisrisk.report.findings import TOLD_BY_REMARKS
from gisrisk.report.markup import Html, section, tag
from gisrisk.report.provenance import provenance, when
from gisrisk.report.ranking import Ranking
from gisrisk.report.result import Result
from gisrisk.report.stylesheet import STYLE, page_numbers
from gisrisk.report.summary import summary
from gisrisk.report.tables import further_tables, worst_table

_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
    '<link rel="icon" href="data:,">'
)


def report(stored: Stored, options: Mapping[str, Any], feedback: Feedback) -> str:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingLibrary(tr("A report"), "matplotlib") from None
    from gisrisk.report.charts import charts
    from gisrisk.report.close_ups import close_ups
    from gisrisk.report.overview import overview
    from gisrisk.report.pictures import house_style

    result = Result(stored)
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
        caveats.assumptions(result),
        caveats.warnings(result, with_remarks=result.tool.name not in TOLD_BY_REMARKS),
        provenance(result),
    )
    head = tag("head", _HEAD, tag("style", Html(STYLE + page_numbers())), tag("title", f"{title}: {stored.label}"))
    page = tag("html", head, tag("body", *body), lang=current().name.replace("_", "-"))
    return f"<!DOCTYPE html>\n{page}\n"

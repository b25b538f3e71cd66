"""The report's page. The other modules work out what it says, and the folder templates has its markup."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from gisrisk.catalog.language import current, tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reporting.assumptions import assumptions
from gisrisk.reporting.cards import cards
from gisrisk.reporting.charts import charts
from gisrisk.reporting.close_ups import close_ups
from gisrisk.reporting.number_formats import number, percent
from gisrisk.reporting.overview_map import overview_map
from gisrisk.reporting.pictures import house_style, to_image
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.result import Result
from gisrisk.reporting.run_record import run_record
from gisrisk.reporting.summary import summary
from gisrisk.reporting.tables import Cell, further_tables, worst_table
from gisrisk.reporting.warnings import caveats, run_warnings

_SHORT_TEXT = 14  # Characters.
_LONGEST_WORD = 24


def render_page(result: Result, top: int, feedback: Feedback) -> str:
    """HTML that needs no other file, with a card for each of the ``top`` worst assets."""
    ranking = Ranking(result, top)
    with house_style():
        feedback.progress(0.3, tr("Drawing the map"))
        overview = overview_map(ranking)
        map_image = to_image(overview) if overview else None
        close_up_images = [to_image(chart) for chart in close_ups(ranking)]
        feedback.progress(0.6, tr("Drawing the charts"))
        chart_images = [to_image(chart) for chart in charts(ranking)]

    feedback.progress(0.8, tr("Writing the page"))
    template = _environment().get_template("report.html")
    return template.render(
        language=current().name.replace("_", "-"),
        tool=result.tool,
        file=result.stored.label,
        noun=ranking.noun,
        summary=summary(ranking),
        caveats=caveats(result),
        map=map_image,
        worst=worst_table(ranking),
        close_ups=close_up_images,
        charts=chart_images,
        further_tables=further_tables(ranking),
        cards=cards(ranking),
        assumptions=assumptions(result),
        warnings=run_warnings(result),
        record=run_record(result),
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("gisrisk.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["tr"] = tr
    environment.filters.update(number=number, percent=percent, wrapping=_wrapping)
    return environment


def _wrapping(cell: Cell | str) -> str:
    """A cell's CSS class. A short text stays on one line, and a long word is broken to keep the table on the page."""
    if isinstance(cell, str) and len(cell) <= _SHORT_TEXT:
        return "short"
    words = cell.split() if isinstance(cell, str) else [*cell.text.split(), cell.code]
    return "long" if any(len(word) > _LONGEST_WORD for word in words) else ""

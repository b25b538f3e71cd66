"""What cascade-risk adds to a report."""

from collections.abc import Iterator

import geopandas as gpd
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.shared import DISTINCT
from gisrisk.reporting.bar_charts import draw_amounts
from gisrisk.reporting.colours import plain_legend
from gisrisk.reporting.map_extent import MapView, located, map_axes
from gisrisk.reporting.map_frame import ring_ranks
from gisrisk.reporting.number_formats import as_text, heading, number, trimmed
from gisrisk.reporting.pictures import MOST_ROWS, Chart, figure_for_rows
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.shapes import draw_shapes
from gisrisk.writing.wording import sentences

_RINGED_BREAKERS = 5
_MANY_BREAKERS = 500  # From here on their marks are small.


def findings(ranking: Ranking) -> Iterator[str]:
    result = ranking.result
    sectors = result.layer("sectors", "r_root", "err_root")
    if len(sectors):
        yield _network_risk(sectors, result.options["years"], result.options["threshold"])
    breakers = result.layer("breakers", "rank", "r_removed")
    best = breakers[(breakers["rank"] == 1) & (breakers["r_removed"] > 0)]
    if len(best):
        yield tr_count(
            "The breaker most worth improving is {names}: one that never stuck there would remove a risk of {risk}.",
            "The breakers most worth improving are {names}: one that never stuck there would remove a risk of {risk}.",
            len(best),
            names=listing(map(as_text, best["id"]), 3),
            risk=number(best["r_removed"].iloc[0]),
        )


def _network_risk(sectors: pd.DataFrame, years: float, threshold: float) -> str:
    total = sectors["r_root"].sum()
    low = number(total)
    high = number(total + sectors["err_root"].sum())
    risk = low if low == high else tr("{low} to {high}", low=low, high=high)
    period = tr("over a year") if years == 1 else tr("over {years:g} years", years=years)
    if threshold:
        return tr(
            "The risk of the whole network is {risk} {period}, in the money of its costs, counting only "
            "accidents of at least {least}.",
            risk=risk,
            period=period,
            least=trimmed(threshold),
        )
    return tr("The risk of the whole network is {risk} {period}, in the money of its costs.", risk=risk, period=period)


def charts(ranking: Ranking) -> Iterator[Chart]:
    result = ranking.result
    breakers = result.layer("breakers", "rank", "r_removed").sort_values("rank", kind="stable")
    sectors = located(result.layer("sectors", "colour"))
    if len(sectors):
        yield _sector_map(sectors, breakers)
    if len(breakers):
        best = breakers.head(min(ranking.top, MOST_ROWS))
        best = best.assign(label=[f"{number(row.rank)}. {as_text(row.id)}" for row in best.itertuples()])
        figure = figure_for_rows(len(best))
        axis_label = heading(result.column("breakers", "r_removed"))
        draw_amounts(figure.subplots(), best, "r_removed", axis_label, plain_legend(best))
        caption = tr(
            "How far the network's risk would fall if that one breaker never stuck. The amounts do not add up."
        )
        yield Chart(figure, tr("The breakers most worth improving"), caption)


def _sector_map(sectors: pd.DataFrame, breakers: pd.DataFrame) -> Chart:
    view = MapView(sectors)
    sectors = view.project(sectors)
    breakers = view.project(breakers)
    figure, axes = map_axes(sectors, view)
    for colour_index, group in sectors.groupby("colour"):
        colour = DISTINCT[int(colour_index) % len(DISTINCT)]
        draw_shapes(axes, group.geometry.to_numpy(), colour, 0.4, crowd=len(sectors))
    caption = tr("A sector is what stays connected when every breaker trips. Colours only tell neighbours apart.")
    if len(breakers):
        _draw_breakers(axes, breakers)
        caption = sentences(caption, tr("Rings mark the breakers most worth improving, by rank."))
    return Chart(figure, tr("Sectors and breakers"), caption)


def _draw_breakers(axes: Axes, breakers: gpd.GeoDataFrame) -> None:
    points = breakers.representative_point()
    size_pt = 4 if len(breakers) < _MANY_BREAKERS else 1
    axes.plot(points.x, points.y, "s", ms=size_pt, mfc="white", mec="black", mew=size_pt / 5, zorder=4, rasterized=True)
    label = tr("Breaker ({count:,})", count=len(breakers))
    key = Line2D([], [], ls="", marker="s", ms=4, mfc="white", mec="black", label=label)
    axes.legend(handles=[key], loc="upper left", bbox_to_anchor=(1, 1))
    ring_ranks(axes, breakers.head(_RINGED_BREAKERS), "rank")

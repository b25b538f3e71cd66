"""A small street map around each of the worst assets, by which a crew can find it."""

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes

from gisrisk.catalog.language import tr
from gisrisk.reporting.map_extent import MapView, located
from gisrisk.reporting.map_frame import scale_bar, shortened
from gisrisk.reporting.markup import Html, section
from gisrisk.reporting.number_formats import number
from gisrisk.reporting.pictures import WIDTH_IN, new_figure, picture
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.streets import draw_streets, name_streets, names_near

_HALF_M = 90.0
_ACROSS, _DOWN = 3, 2  # Maps in a figure, which a page break never cuts.
_MOST, _MOST_NAMES = 12, 5
_ASPECT = 0.8


def close_ups(ranking: Ranking) -> Html:
    streets, worst = located(ranking.result.layer("street_map")), located(ranking.worst).head(_MOST)
    if streets.empty or worst.empty or MapView(worst).plane is None:
        return Html()
    caption = tr(
        "North is up. The ring is the {noun} itself, and grey dots are other {nouns}. Latitude and longitude are "
        "in WGS 84, as a phone takes them.",
        noun=ranking.noun.singular,
        nouns=ranking.noun.plural,
    )
    others, figures = located(ranking.all_rows), []
    for start in range(0, len(worst), _ACROSS * _DOWN):
        some = worst.iloc[start : start + _ACROSS * _DOWN]
        rows = -(-len(some) // _ACROSS)
        figure = new_figure(rows * (_ASPECT * WIDTH_IN / _ACROSS + 0.42))
        grid = figure.subplots(rows, _ACROSS, squeeze=False).ravel()
        for axes in grid[len(some) :]:
            axes.set_visible(False)
        views = [_frame(axes, some.iloc[[at]]) for at, axes in enumerate(grid[: len(some)])]
        figure.draw_without_rendering()  # Names are fitted to the axes, whose size is known only now.
        for at, view in enumerate(views):
            _draw(grid[at], view, some.iloc[[at]], streets, others)
        is_last = start + len(some) == len(worst)
        figures.append(picture(figure, tr("Close-up maps"), caption * is_last, headed=False))
    return section("close-ups", tr("Where to find them"), *figures)


def _frame(axes: Axes, asset: pd.DataFrame) -> MapView:
    row, centre = asset.iloc[0], asset.geometry.to_crs(4326).iloc[0].centroid
    axes.set_title(f"{number(row['rank'])}. {shortened(row['label'], 30)}\n{centre.y:.6f}, {centre.x:.6f}", loc="left")
    axes.set(xlim=(-_HALF_M, _HALF_M), ylim=(-_ASPECT * _HALF_M, _ASPECT * _HALF_M), xticks=[], yticks=[])
    axes.set(aspect="equal", facecolor="#f7f8f9")
    axes.spines[:].set(visible=True, color="0.75")
    return MapView(asset)


def _draw(axes: Axes, view: MapView, asset: pd.DataFrame, streets: pd.DataFrame, others: pd.DataFrame) -> None:
    here = view.project(asset).geometry.iloc[0].centroid
    window = asset.set_geometry([here.buffer(2 * _HALF_M)], crs=view.plane).to_crs(asset.crs).geometry.iloc[0]
    streets, others = (view.project(layer.iloc[layer.sindex.query(window)]) for layer in (streets, others))
    scale_bar(axes, 50)
    if len(others):
        axes.plot(*shapely.get_coordinates(others.centroid.to_numpy()).T, "o", ms=2.5, color="0.45", zorder=3)
    axes.plot(here.x, here.y, "o", ms=4, color="#bd0026", zorder=8)
    axes.plot(here.x, here.y, "o", ms=11, mfc="none", mec="#bd0026", mew=1.4, zorder=8)
    if len(streets):
        draw_streets(axes, streets, 3.5)
        scale = shapely.points([(0.8 * _HALF_M - step, -0.68 * _HALF_M) for step in (0, 15, 30)])
        name_streets(axes, streets, names_near(streets, here, _HALF_M)[:_MOST_NAMES], np.r_[[here], scale])

"""A small street map around each of the worst assets, by which a crew can find it.

A result gets these if it has a layer street_map.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gisrisk.catalog.language import tr
from gisrisk.reporting.axes import shortened
from gisrisk.reporting.map_extent import MapView, frame_map, located
from gisrisk.reporting.map_frame import scale_bar
from gisrisk.reporting.number_formats import number
from gisrisk.reporting.pictures import WIDTH_IN, Chart, new_figure
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.streets import draw_streets, name_streets, names_near

_HALF_WIDTH_M = 90.0
_ASPECT = 0.8  # Height over width.
_MAPS_ACROSS = 3
_MAPS_IN_FIGURE = 6  # A page break never cuts a figure.
_MOST_MAPS = 12
_MOST_STREET_NAMES = 5
_RED = "#bd0026"


def close_ups(ranking: Ranking) -> Iterator[Chart]:
    streets = located(ranking.result.layer("street_map"))
    worst = located(ranking.worst).head(_MOST_MAPS)
    if streets.empty or worst.empty or MapView(worst).plane is None:
        return
    caption = tr(
        "North is up. The ring is the {noun} itself, and grey dots are other {nouns}. Latitude and longitude are "
        "in WGS 84, as a phone takes them.",
        noun=ranking.noun.singular,
        nouns=ranking.noun.plural,
    )
    all_assets = located(ranking.all_rows)
    for start in range(0, len(worst), _MAPS_IN_FIGURE):
        end = start + _MAPS_IN_FIGURE
        figure = _figure(worst.iloc[start:end], streets, all_assets)
        yield Chart(figure, tr("Close-up maps"), caption if end >= len(worst) else "")


def _figure(assets: pd.DataFrame, streets: pd.DataFrame, all_assets: pd.DataFrame) -> Figure:
    rows = math.ceil(len(assets) / _MAPS_ACROSS)
    figure = new_figure(rows * (_ASPECT * WIDTH_IN / _MAPS_ACROSS + 0.42))
    grid = figure.subplots(rows, _MAPS_ACROSS, squeeze=False).ravel()
    for axes in grid[len(assets) :]:
        axes.set_visible(False)
    for position in range(len(assets)):
        _frame(grid[position], assets.iloc[[position]])
    figure.draw_without_rendering()  # Street names are fitted to the axes, whose size is known only after this.
    for position in range(len(assets)):
        _draw(grid[position], assets.iloc[[position]], streets, all_assets)
    return figure


def _frame(axes: Axes, asset: pd.DataFrame) -> None:
    row = asset.iloc[0]
    centre = asset.geometry.to_crs(4326).iloc[0].centroid
    axes.set_title(f"{number(row['rank'])}. {shortened(row['label'], 30)}\n{centre.y:.6f}, {centre.x:.6f}", loc="left")
    frame_map(axes, 0, 0, _HALF_WIDTH_M, _ASPECT * _HALF_WIDTH_M)


def _draw(axes: Axes, asset: pd.DataFrame, streets: pd.DataFrame, all_assets: pd.DataFrame) -> None:
    view = MapView(asset)
    centre = view.project(asset).geometry.iloc[0].centroid
    surroundings = asset.set_geometry([centre.buffer(2 * _HALF_WIDTH_M)], crs=view.plane)
    window = surroundings.to_crs(asset.crs).geometry.iloc[0]
    streets = view.project(streets.iloc[streets.sindex.query(window)])
    neighbours = view.project(all_assets.iloc[all_assets.sindex.query(window)])

    scale_bar(axes, 50)
    if len(neighbours):
        axes.plot(*shapely.get_coordinates(neighbours.centroid.to_numpy()).T, "o", ms=2.5, color="0.45", zorder=3)
    axes.plot(centre.x, centre.y, "o", ms=4, color=_RED, zorder=8)
    axes.plot(centre.x, centre.y, "o", ms=11, mfc="none", mec=_RED, mew=1.4, zorder=8)
    if len(streets):
        draw_streets(axes, streets, 3.5)
        names = names_near(streets, centre, _HALF_WIDTH_M)[:_MOST_STREET_NAMES]
        on_scale_bar = shapely.points([(0.8 * _HALF_WIDTH_M - step, -0.68 * _HALF_WIDTH_M) for step in (0, 15, 30)])
        name_streets(axes, streets, names, np.append(centre, on_scale_bar))

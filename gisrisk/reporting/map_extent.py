"""The ground that a map of a report shows, whatever the CRS."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pyproj.exceptions import ProjError

from gisrisk.catalog.language import local, tr
from gisrisk.geometry.globe import middle_of
from gisrisk.geometry.projections import GEOD
from gisrisk.reporting.map_frame import label_ranks, scale_bar, street_names
from gisrisk.reporting.pictures import WIDTH_IN, new_figure

_LEAST_M, _FLAT_M = 60, 3e6  # The narrowest view; and the widest over which one scale bar holds to a percent.
_HEIGHT_IN, _MAP_IN = 4.3, 5.3


def located(rows: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(rows, gpd.GeoDataFrame):
        return rows.iloc[:0]
    return rows[np.isfinite(shapely.bounds(rows.geometry.to_numpy())).all(axis=1)]


class MapView:
    """A plane about the middle of some rows, on which the antimeridian is no edge."""

    def __init__(self, rows: gpd.GeoDataFrame) -> None:
        self.plane, self.caption = None, tr("The layer has no place on the Earth, so it is drawn as it is.")
        xy = shapely.get_coordinates(rows.geometry.to_numpy())
        some = gpd.GeoSeries(shapely.points(xy[:: len(xy) // 5000 + 1]), crs=rows.crs)
        try:
            lon_lat = shapely.get_coordinates(some.to_crs(4326).to_numpy())
        except (ProjError, ValueError):
            return
        if len(lon_lat := lon_lat[np.isfinite(lon_lat[:, 0]) & (np.abs(lon_lat[:, 1]) <= 90)]):
            lon, geocentric = middle_of(lon_lat)
            lat = float(np.degrees(np.arctan(np.tan(np.radians(geocentric)) / (1 - GEOD.es))))
            self.plane = f"+proj=laea +lat_0={lat} +lon_0={lon} +ellps=WGS84"
            latitude = local(f"{abs(lat):.2f}°{'NS'[lat < 0]}")
            longitude = tr("{degrees:.2f}°W", degrees=abs(lon)) if lon < 0 else tr("{degrees:.2f}°E", degrees=abs(lon))
            self.caption = tr(
                "North is up at the centre, near {latitude}, {longitude}.", latitude=latitude, longitude=longitude
            )

    def project(self, rows: pd.DataFrame) -> pd.DataFrame:
        return located(rows.to_crs(self.plane)) if len(rows := located(rows)) and self.plane else rows

    def frame(self, axes: Axes, rows: gpd.GeoDataFrame, height_in: float) -> None:
        west, south, east, north = rows.total_bounds
        half = 0.56 * max(east - west, (north - south) * _MAP_IN / height_in, _LEAST_M if self.plane else 1e-6)
        x, y, tall = (west + east) / 2, (south + north) / 2, half * height_in / _MAP_IN
        axes.set(xlim=(x - half, x + half), ylim=(y - tall, y + tall), xticks=[], yticks=[], facecolor="#f7f8f9")
        axes.set_aspect("equal")
        axes.spines[:].set(visible=True, color="0.75")
        if self.plane and 2 * half < _FLAT_M:
            scale_bar(axes)


def map_axes(rows: gpd.GeoDataFrame, view: MapView) -> tuple[Figure, Axes]:
    """No taller than the rows need, with room for a legend on the right."""
    west, south, east, north = rows.total_bounds
    height_in = float(np.clip(_MAP_IN * (north - south) / (east - west or np.inf), 2.6, _HEIGHT_IN))
    figure = new_figure(height_in)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0.002, 0.005, _MAP_IN / WIDTH_IN, 0.99))
    view.frame(axes, rows, height_in)
    return figure, axes


def ring_ranks(axes: Axes, rows: pd.DataFrame, column: str) -> None:
    if len(rows):
        points = rows.assign(rank=rows[column].astype(int)).set_geometry(rows.representative_point())
        axes.plot(points.geometry.x, points.geometry.y, "o", ms=11, mfc="none", mec="black", mew=0.9, zorder=8)
        label_ranks(axes, points, 7, street_names(points))

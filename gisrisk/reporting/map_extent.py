"""The ground that a report's map shows, whatever the CRS."""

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
from gisrisk.reporting.map_frame import scale_bar
from gisrisk.reporting.pictures import WIDTH_IN, new_figure

_NARROWEST_VIEW_M = 60
_WIDEST_WITH_SCALE_M = 3e6  # Up to here one scale bar holds to a percent.
_MAP_WIDTH_IN = 5.3  # The rest of the page's width is for the legend.
_LOWEST_MAP_IN = 2.6
_TALLEST_MAP_IN = 4.3
_VERTICES_FOR_CENTRE = 5000


def located(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a shape with finite coordinates."""
    if not isinstance(rows, gpd.GeoDataFrame):
        return rows.iloc[:0]
    return rows[np.isfinite(shapely.bounds(rows.geometry.to_numpy())).all(axis=1)]


class MapView:
    """A plane in metres about the middle of some rows, on which the antimeridian is no edge.

    ``plane`` is its CRS, or None if the rows have no place on the Earth.
    """

    def __init__(self, rows: gpd.GeoDataFrame) -> None:
        self.plane: str | None = None
        self.caption = tr("The layer has no place on the Earth, so it is drawn as it is.")
        centre = _centre_of(rows)
        if centre is None:
            return
        lon, lat = centre
        self.plane = f"+proj=laea +lat_0={lat} +lon_0={lon} +ellps=WGS84"
        latitude = local(f"{abs(lat):.2f}°") + ("S" if lat < 0 else "N")
        longitude = tr("{degrees:.2f}°W", degrees=abs(lon)) if lon < 0 else tr("{degrees:.2f}°E", degrees=abs(lon))
        self.caption = tr(
            "North is up at the centre, near {latitude}, {longitude}.", latitude=latitude, longitude=longitude
        )

    def project(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Those of the rows that have a place in the plane, in its coordinates."""
        rows = located(rows)
        return located(rows.to_crs(self.plane)) if len(rows) and self.plane else rows


def _centre_of(rows: gpd.GeoDataFrame) -> tuple[float, float] | None:
    """Its longitude and latitude."""
    xy = shapely.get_coordinates(rows.geometry.to_numpy())
    step = len(xy) // _VERTICES_FOR_CENTRE + 1
    vertices = gpd.GeoSeries(shapely.points(xy[::step]), crs=rows.crs)
    try:
        lon_lat = shapely.get_coordinates(vertices.to_crs(4326).to_numpy())
    except (ProjError, ValueError):
        return None
    lon_lat = lon_lat[np.isfinite(lon_lat[:, 0]) & (np.abs(lon_lat[:, 1]) <= 90)]
    if not len(lon_lat):
        return None
    lon, geocentric_lat = middle_of(lon_lat)
    lat = np.degrees(np.arctan(np.tan(np.radians(geocentric_lat)) / (1 - GEOD.es)))
    return lon, float(lat)


def map_axes(rows: gpd.GeoDataFrame, view: MapView) -> tuple[Figure, Axes]:
    """An empty map that shows these projected rows, no taller than they need, with room for a legend on the right."""
    west, south, east, north = rows.total_bounds
    needed_in = _MAP_WIDTH_IN * (north - south) / (east - west or np.inf)
    height_in = float(np.clip(needed_in, _LOWEST_MAP_IN, _TALLEST_MAP_IN))
    figure = new_figure(height_in)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0.002, 0.005, _MAP_WIDTH_IN / WIDTH_IN, 0.99))

    narrowest = _NARROWEST_VIEW_M if view.plane else 1e-6
    half_width = 0.56 * max(east - west, (north - south) * _MAP_WIDTH_IN / height_in, narrowest)
    half_height = half_width * height_in / _MAP_WIDTH_IN
    frame_map(axes, (west + east) / 2, (south + north) / 2, half_width, half_height)
    if view.plane and 2 * half_width < _WIDEST_WITH_SCALE_M:
        scale_bar(axes)
    return figure, axes


def frame_map(axes: Axes, x: float, y: float, half_width: float, half_height: float) -> None:
    """Show the ground around a point, in a thin frame with no coordinates."""
    axes.set(xlim=(x - half_width, x + half_width), ylim=(y - half_height, y + half_height))
    axes.set(xticks=[], yticks=[], aspect="equal", facecolor="#f7f8f9")
    axes.spines[:].set(visible=True, color="0.75")

"""Where risk gathers: sums over square cells, for a map with too many vaults to draw each."""

from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.projections import WGS84, reproject, transform

_SIDES_M = (100, 200, 300, 500, 750, 1000, 2000, 5000, 10_000, 20_000, 50_000)
_VAULTS_A_CELL = 30


def hotspots(points: Array, ranking: pd.DataFrame, crs: CRS) -> gpd.GeoDataFrame:
    """Sum over the smallest cells for which the median vault's cell holds 30 vaults.

    ``points`` are in WGS 84, and the cells in ``crs``.
    """
    lon, lat = shapely.get_x(points), shapely.get_y(points)
    middle = len(lon) // 2
    centre = f"+lon_0={np.sort(lon)[middle]:.1f} +lat_0={np.sort(lat)[middle]:.1f}"
    plane = Transformer.from_pipeline(f"+proj=laea {centre} +ellps=WGS84")  # not translated
    x, y = transform(plane, lon, lat)
    for side_m in _SIDES_M:
        corners, cell = _cells(x, y, side_m)
        if np.median(np.bincount(cell)[cell]) >= _VAULTS_A_CELL:
            break
    sums = ranking[["inj_yr", "money_yr"]].groupby(cell).sum()
    sums = sums.assign(vaults=np.bincount(cell), side_m=side_m)
    squares = shapely.box(corners.real, corners.imag, corners.real + side_m, corners.imag + side_m)
    squares = shapely.transform(squares, partial(plane.transform, direction="INVERSE"), interleaved=False)
    return gpd.GeoDataFrame(sums, geometry=reproject(squares, WGS84, crs), crs=crs)


def _cells(x: Floats, y: Floats, side_m: float) -> tuple[Array, Ints]:
    """The lower left corner of each cell, as x + iy, and each point's cell."""
    cell, corners = pd.factorize(side_m * (np.floor(x / side_m) + 1j * np.floor(y / side_m)))
    return corners, cell

"""Strokes as result layers, with the user's own ids and in her CRS."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array
from gisrisk.geometry.ellipses import sigmas_in
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.inputs.stream import decoded_ids
from gisrisk.tools.lightning.strokes import Strokes


@dataclass(frozen=True)
class StrokeLayers:
    """Each layer has the columns stroke, time and peak_ka, and any others that it is given."""

    crs: Any
    whole_ids: bool
    confidence: float

    def points(self, strokes: Strokes, **columns: Any) -> gpd.GeoDataFrame:
        points = shapely.points(strokes.ellipses.lon, strokes.ellipses.lat)
        return self._layer(strokes, reproject(points, WGS84, self.crs), columns)

    def ellipses(self, strokes: Strokes, **columns: Any) -> gpd.GeoDataFrame:
        """At the stated confidence, with their axes and azimuth as they were used."""
        sigmas = sigmas_in(self.confidence)
        ellipses = strokes.ellipses
        columns["major_m"] = (ellipses.major_m * sigmas).round(6)
        columns["minor_m"] = (ellipses.minor_m * sigmas).round(6)
        columns["azimuth"] = ellipses.azimuth
        return self._layer(strokes, drawn_in(ellipses.outlines(sigmas), self.crs), columns)

    def _layer(self, strokes: Strokes, shapes: Array, columns: dict[str, Any]) -> gpd.GeoDataFrame:
        usual = {
            "stroke": decoded_ids(strokes.ids, whole=self.whole_ids),
            "time": in_utc(strokes.time),
            "peak_ka": strokes.measured["peak_ka"],
        }
        return gpd.GeoDataFrame(usual | columns, geometry=shapes, crs=self.crs)


def in_utc(times: Array) -> pd.Series:
    return pd.Series(np.asarray(times, dtype="datetime64[ns]")).dt.tz_localize("UTC")

"""One layer on its way to a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from gisrisk.catalog import Column, Output
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.column_names import unused
from gisrisk.geometry.discs import Discs
from gisrisk.geometry.projections import WGS84
from gisrisk.parsing.columns import Kind, declared
from gisrisk.reading.dataset import Dataset


class Size(NamedTuple):
    """What a schema fixes about a field, whatever values it has this time."""

    width: int | None = None
    decimals: int | None = None
    kind: Kind | None = None


@dataclass(frozen=True)
class OutputLayer:
    name: str
    frame: Any
    """A frame, the grid of a raster, the dict of a document, or the text of a page."""
    described: Mapping[str, Column] = field(default_factory=dict)
    sizes: Mapping[str, Size] = field(default_factory=dict)
    encoding: str = "utf-8"
    spreadsheet: bool = True
    """Whether a CSV must be safe to open in a spreadsheet."""
    fixed: bool = False
    """The columns are another system's schema: a name may not be changed, nor a column added."""
    output: Output | None = None
    """What it is, if it is a result with a style."""
    id_column: str | None = None
    discs: Discs | None = None
    """The shapes of a frame that has none yet."""
    recipe: Mapping[str, Any] | None = None
    """How a QGIS dialog was filled in."""
    cell_m: float | None = None
    """The side of the cells that stand for its points on a map of a whole city."""

    def drawn(self) -> "OutputLayer":
        if self.discs is None:
            return self
        frame = gpd.GeoDataFrame(self.frame, geometry=self.discs.polygons(), crs=self.discs.crs)
        return replace(self, frame=frame, discs=None)

    @property
    def is_table(self) -> bool:
        return isinstance(self.frame, pd.DataFrame)

    @cached_property
    def shapes(self) -> Array | None:
        return np.asarray(self.frame.geometry.array) if isinstance(self.frame, gpd.GeoDataFrame) else None

    @property
    def crs(self) -> CRS:
        return self.frame.crs if self.discs is None else self.discs.crs

    @cached_property
    def columns(self) -> dict[str, pd.Series]:
        geometry = self.frame.geometry.name if self.shapes is not None else None
        columns = {name: column for name, column in self.frame.items() if name != geometry}
        return columns | {name: declared(columns[name], size.kind) for name, size in self.sizes.items() if size.kind}


def with_geometry(columns: Mapping[str, pd.Series], dataset: Dataset) -> pd.DataFrame:
    frame = pd.DataFrame(columns, index=dataset.table.index)
    if dataset.shapes is None:
        return frame
    name = unused("geometry", columns)
    frame[name] = gpd.GeoSeries(dataset.shapes, crs=dataset.crs)
    return gpd.GeoDataFrame(frame, geometry=name)


@lru_cache(maxsize=8)
def crs_code(crs: CRS) -> str | None:
    """The code that stands for exactly this CRS, if there is one."""
    if crs.equals(WGS84, ignore_axis_order=True):
        return "EPSG:4326"
    found = crs.to_authority(min_confidence=70)
    return ":".join(found) if found else None

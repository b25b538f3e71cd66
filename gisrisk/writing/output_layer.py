"""One layer on its way to a file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from gisrisk.catalog import Column, Output
from gisrisk.catalog.column_names import unused
from gisrisk.geometry.projections import WGS84
from gisrisk.geometry.shapes import Geometries, Shapes
from gisrisk.inputs.long_layer import LongLayer, SpooledLayer
from gisrisk.parsing.columns import Kind, is_finer_than_ms, kind_of, map_cells, with_kind
from gisrisk.reading.dataset import Dataset


class FieldSize(NamedTuple):
    """What a schema fixes about a field, whatever values it has this time."""

    width: int | None = None
    decimals: int | None = None
    kind: Kind | None = None


@dataclass(frozen=True)
class OutputLayer:
    name: str
    frame: Any
    """A frame or a ``LongLayer``, the grid of a raster, the dict of a document, or the text of a page."""
    described: Mapping[str, Column] = field(default_factory=dict)
    """The title, unit and help of each column that we know of."""
    sizes: Mapping[str, FieldSize] = field(default_factory=dict)
    encoding: str = "utf-8"
    spreadsheet: bool = True
    """Whether a CSV must be safe to open in a spreadsheet."""
    fixed: bool = False
    """The columns are another system's schema: a name may not be changed, nor a column added."""
    output: Output | None = None
    """What it is, if it is a result with a style."""
    id_column: str | None = None
    separate_shapes: Shapes | None = None
    """Those of a table that has no geometry column."""
    recipe: Mapping[str, Any] | None = None
    """How a QGIS dialog was filled in."""
    cell_m: float | None = None
    """The side of the cells that stand for its points on a map of a whole city."""

    @property
    def is_table(self) -> bool:
        return isinstance(self.frame, pd.DataFrame)

    @cached_property
    def shapes(self) -> Shapes | None:
        if isinstance(self.frame, gpd.GeoDataFrame):
            return Geometries(np.asarray(self.frame.geometry.array), self.frame.crs)
        return self.separate_shapes

    @cached_property
    def columns(self) -> dict[str, pd.Series]:
        """All but the geometry."""
        columns = dict(self.frame.items())
        if isinstance(self.frame, gpd.GeoDataFrame):
            del columns[self.frame.geometry.name]
        for name, size in self.sizes.items():
            if size.kind:
                columns[name] = with_kind(columns[name], size.kind)
        return columns

    def in_memory(self) -> "OutputLayer":
        """With a frame in place of a ``LongLayer``."""
        return replace(self, frame=self.frame.whole()) if isinstance(self.frame, LongLayer) else self

    def batches(self) -> Iterator["OutputLayer"]:
        """The layer in parts that each fit in memory. Most layers are their own only part."""
        if not isinstance(self.frame, SpooledLayer):
            yield self
            return
        for table, shapes in self.frame.batches():
            yield replace(self, frame=table, separate_shapes=shapes)

    def extreme_rows(self) -> Mapping[str, pd.Series]:
        """Rows from which to choose how each column is stored, so that all batches are stored alike."""
        if not isinstance(self.frame, SpooledLayer):
            return self.columns
        return dict(pd.concat(map(_extremes_of, self.frame.tables()), ignore_index=True).items())

    def whole_frame(self) -> Any:
        """The frame with its shapes in it, as a Python program gets it."""
        if isinstance(self.frame, LongLayer):
            return self.frame.whole()
        if self.separate_shapes is None:
            return self.frame
        return gpd.GeoDataFrame(self.frame, geometry=self.separate_shapes.geometries(), crs=self.separate_shapes.crs)


def _extremes_of(table: pd.DataFrame) -> pd.DataFrame:
    """Each column's least and greatest whole number, its first and finest time, or a text and one with accents."""
    rows: list[Any] = [0]
    for _, column in table.items():
        if column.dtype.kind == "i":
            rows += [column.fillna(0).argmin(), column.fillna(0).argmax()]
        elif column.dtype.kind == "M":
            rows.append(is_finer_than_ms(column).argmax())
            rows.append((column == column.min()).argmax())
        elif kind_of(column) == "text":
            rows.append(map_cells(column, lambda value: str(value).isascii(), True).astype(bool).argmin())
            rows.append(map_cells(column, lambda value: isinstance(value, str), False).astype(bool).argmax())
    return table.iloc[rows]


def with_geometry(columns: Mapping[str, pd.Series], dataset: Dataset) -> pd.DataFrame:
    frame = pd.DataFrame(columns, index=dataset.table.index)
    if dataset.shapes is None:
        return frame
    name = unused("geometry", columns)
    frame[name] = gpd.GeoSeries(dataset.shapes, crs=dataset.crs)
    return gpd.GeoDataFrame(frame, geometry=name, copy=False)


@lru_cache(maxsize=8)
def crs_code(crs: CRS) -> str | None:
    """The code that stands for exactly this CRS, if there is one."""
    if crs.equals(WGS84, ignore_axis_order=True):
        return "EPSG:4326"
    authority = crs.to_authority(min_confidence=70)
    return ":".join(authority) if authority else None


def in_wgs84(shapes: Shapes) -> Shapes:
    """For a format that cannot name their own CRS."""
    geometries = gpd.GeoSeries(shapes.geometries(), crs=shapes.crs).to_crs(WGS84)
    return Geometries(np.asarray(geometries.array), WGS84)

"""The shapes of a layer, as the writers see them.

Most are Shapely's geometries. A model with very many simple shapes may give another kind, such as ``Discs``, that is
written without ever being geometries.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array

_TYPE_NAMES = {
    shapely.GeometryType.POINT: "Point",
    shapely.GeometryType.LINESTRING: "LineString",
    shapely.GeometryType.LINEARRING: "LineString",
    shapely.GeometryType.POLYGON: "Polygon",
    shapely.GeometryType.MULTIPOINT: "MultiPoint",
    shapely.GeometryType.MULTILINESTRING: "MultiLineString",
    shapely.GeometryType.MULTIPOLYGON: "MultiPolygon",
    shapely.GeometryType.GEOMETRYCOLLECTION: "GeometryCollection",
}


class Shapes(ABC):
    crs: CRS

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def geometries(self) -> Array:
        """Shapely's geometries, with None for a row that has no shape."""

    @abstractmethod
    def types(self) -> set[str]:
        """GDAL's names for the types that are present, such as "Point" or "Polygon Z"."""

    @abstractmethod
    def vertex_count(self) -> int: ...

    @abstractmethod
    def wkb(self, rows: slice) -> list[bytes | None]:
        """Some of the shapes in well-known binary."""

    def arrow_wkb(self, rows: slice) -> Any:
        """The same as an array of pyarrow's."""
        import pyarrow as pa

        return pa.array(self.wkb(rows), pa.large_binary())

    def with_empty_as_none(self) -> "Shapes":
        return self

    def dimensions(self) -> set[int]:
        """0 for points, 1 for lines and 2 for polygons."""
        return set(np.unique(shapely.get_dimensions(self.geometries())).tolist()) - {-1}


@dataclass(frozen=True)
class Geometries(Shapes):
    """
    >>> Geometries(np.array([shapely.Point(1, 2, 3), None]), CRS(4326)).types()
    {'Point Z'}
    """

    array: Array
    crs: CRS

    def __len__(self) -> int:
        return len(self.array)

    def geometries(self) -> Array:
        return self.array

    def types(self) -> set[str]:
        type_ids = shapely.get_type_id(self.array)
        has_z = shapely.has_z(self.array)
        names = set()
        for type_id in np.unique(type_ids[type_ids >= 0]):
            suffix = " Z" if has_z[type_ids == type_id].any() else ""
            names.add(_TYPE_NAMES[type_id] + suffix)
        return names

    def vertex_count(self) -> int:
        return int(shapely.get_num_coordinates(self.array).sum())

    def wkb(self, rows: slice) -> list[bytes | None]:
        return shapely.to_wkb(self.array[rows], output_dimension=3).tolist()

    def with_empty_as_none(self) -> "Geometries":
        return Geometries(np.where(shapely.is_empty(self.array), np.array(None), self.array), self.crs)

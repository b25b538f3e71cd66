"""A result layer that may be too long to hold. The workers pack it a batch at a time, and it waits on a disk."""

import pickle  # nosec B403: it reads only what this run wrote.
import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array
from gisrisk.geometry.shapes import Geometries, Shapes
from gisrisk.inputs.frames import TableWithShapes
from gisrisk.inputs.temporary_space import writing_temporary_file

_MOST_BYTES_IN_MEMORY = 8 << 20


class Batch(NamedTuple):
    """Some rows, packed by the worker that made them so that the caller only has to store them."""

    length: int
    packed: Any


Packer = Callable[[gpd.GeoDataFrame], Batch]
"""Runs on a worker. Every frame has the output's columns, in their order."""


class LongLayer(ABC):
    """A tool may give this in place of a GeoDataFrame."""

    pack: Packer

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def append(self, batch: Batch) -> None:
        """Add what ``pack`` gave."""

    @abstractmethod
    def finished(self) -> "LongLayer | gpd.GeoDataFrame":
        """What the tool returns, once the last batch is in."""

    @abstractmethod
    def whole(self) -> gpd.GeoDataFrame: ...


def _pickled(frame: gpd.GeoDataFrame) -> Batch:
    shapes = Geometries(np.asarray(frame.geometry.array), frame.crs)
    encoded = _EncodedShapes(shapes.wkb(slice(None)), shapes.crs, shapes.types(), shapes.vertex_count())
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return Batch(len(frame), (pickle.dumps(table), pickle.dumps(encoded)))


class SpooledLayer(LongLayer):
    """It waits in a temporary file, from which any format can be written."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY, prefix="gisrisk-")  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.pack = _pickled
        self._offsets: list[int] = []
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def append(self, batch: Batch) -> None:
        if self._offsets and not batch.length:
            return
        if not self._length:  # An empty batch is kept only as long as nothing else shows the columns.
            self._offsets.clear()
        self._offsets.append(self._file.seek(0, 2))
        with writing_temporary_file():
            self._file.writelines(batch.packed)
            self._file.flush()
        self._length += batch.length

    def tables(self) -> Iterator[pd.DataFrame]:
        """Each batch without its shapes."""
        for offset in self._offsets:
            self._file.seek(offset)
            yield pickle.load(self._file)  # nosec B301

    def batches(self) -> Iterator[TableWithShapes]:
        for table in self.tables():
            yield TableWithShapes(table, pickle.load(self._file))  # nosec B301

    def whole(self) -> gpd.GeoDataFrame:
        frames = [
            gpd.GeoDataFrame(table, geometry=shapes.geometries(), crs=shapes.crs) for table, shapes in self.batches()
        ]
        return pd.concat(frames, ignore_index=True)

    def finished(self) -> "LongLayer | gpd.GeoDataFrame":
        return self if len(self._offsets) > 1 else self.whole()


@dataclass(frozen=True)
class _EncodedShapes(Shapes):
    """In well-known binary, which most writers take as it is."""

    encoded: list[bytes | None]
    crs: Any
    type_names: set[str]
    vertices: int

    def __len__(self) -> int:
        return len(self.encoded)

    def geometries(self) -> Array:
        return shapely.from_wkb(np.array(self.encoded, dtype=object))

    def types(self) -> set[str]:
        return set(self.type_names)

    def vertex_count(self) -> int:
        return self.vertices

    def wkb(self, rows: slice) -> list[bytes | None]:
        return self.encoded[rows]

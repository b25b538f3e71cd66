"""Raster results."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from gisrisk.catalog.errors import MissingLibrary
from gisrisk.geometry.grids import Grid


def write_geotiff(path: Path, grid: Grid, record: dict[str, Any]) -> None:
    """The record of the run is its metadata item GISRISK_RUN."""
    try:
        import rasterio
    except ImportError:
        raise MissingLibrary(path.name, "rasterio") from None
    bands = np.stack(list(grid.bands.values())).astype(np.float32)
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    place = rasterio.Affine(grid.cell_m, 0, grid.west, 0, -grid.cell_m, grid.north)
    # In memory first, since GDAL does not report every failed write to a disk.
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", dtype="float32", crs=grid.crs.to_wkt(), transform=place, compress="deflate", **shape
        ) as file:
            file.write(bands)
            file.descriptions = tuple(grid.bands)
            file.update_tags(GISRISK_RUN=json.dumps(record))
        path.write_bytes(memory.read())

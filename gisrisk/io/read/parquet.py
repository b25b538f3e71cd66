"""Parquet and GeoParquet."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.io import limits


def read_parquet(path: Path, label: str) -> pd.DataFrame:
    return next(read_batches(path, label, None))


def read_batches(path: Path, label: str, size: int | None) -> Iterator[pd.DataFrame]:
    """With no size, the whole file as one."""
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise MissingLibrary(label, "pyarrow") from None
    try:
        with pq.ParquetFile(path) as file:
            geo = json.loads((file.schema_arrow.metadata or {}).get(b"geo", "null"))
            if size is None:
                limits.check(label, file.metadata.num_rows, "rows")
            for table in file.iter_batches(size) if size else [file.read()]:
                # Read plainly, whole numbers beside a null would turn into floats and lose their last digits.
                frame = table.to_pandas(
                    types_mapper=lambda kind: pd.Int64Dtype() if pa.types.is_signed_integer(kind) else None
                )
                yield _with_shapes(frame, geo, label) if geo else frame
    except pa.ArrowException as error:
        raise InputError(f"{label} is not a readable Parquet file ({error}). Export it again.") from None


def _with_shapes(frame: pd.DataFrame, geo: dict[str, Any], label: str) -> gpd.GeoDataFrame:
    name = geo["primary_column"]
    about = geo["columns"][name]
    if about.get("encoding") != "WKB":
        raise InputError(f"{label} holds its shapes as {about.get('encoding')}. Save it with the usual encoding, WKB.")
    frame[name] = gpd.GeoSeries.from_wkb(frame[name], crs=about.get("crs", "OGC:CRS84"))
    return gpd.GeoDataFrame(frame, geometry=name)

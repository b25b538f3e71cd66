"""Parquet and GeoParquet."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.reading import limits

_TAIL_BYTES = 65_536


class Partition(NamedTuple):
    """Some row groups of a file, which can be read on their own."""

    path: Path
    label: str
    groups: range
    after: int
    """The rows of the file that come before it."""
    rows: int
    mark: bytes
    """The file's fingerprint, by which a worker checks that it has the same file."""


def read_parquet(path: Path, label: str) -> pd.DataFrame:
    with _opened(path, label) as file:
        limits.check(label, len(file.schema_arrow), "columns")
        limits.check(label, file.metadata.num_rows, "rows")
        return _frame(file, file.read(), label)


def partitions(path: Path, label: str, least_rows: int) -> Iterator[Partition]:
    with _opened(path, label) as file:
        counts = [file.metadata.row_group(number).num_rows for number in range(file.num_row_groups)]
    mark = _fingerprint(path)
    first = rows_before = rows = 0
    for end, count in enumerate(counts, start=1):
        rows += count
        if rows >= least_rows or end == len(counts):
            yield Partition(path.absolute(), label, range(first, end), rows_before, rows, mark)
            first = end
            rows_before += rows
            rows = 0


def read_partition(part: Partition, size: int) -> Iterator[pd.DataFrame]:
    if _fingerprint(part.path) != part.mark:
        raise InputError(tr("{file} changed while it was read. Run the tool again.", file=part.label))
    with _opened(part.path, part.label) as file:
        for table in file.iter_batches(size, list(part.groups), use_threads=False):
            yield _frame(file, table, part.label)


def _fingerprint(path: Path) -> bytes:
    """The end of a file describes all of it, so this tells it from another that has its path on another machine."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _TAIL_BYTES, 0))
        return hashlib.sha256(file.read() + b"%d" % file.tell()).digest()


@contextmanager
def _opened(path: Path, label: str) -> Iterator[Any]:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise MissingLibrary(label, "pyarrow") from None
    try:
        with pq.ParquetFile(path) as file:
            yield file
    except pa.ArrowException as error:
        raise InputError(
            tr("{file} is not a readable Parquet file ({error}). Export it again.", file=label, error=error)
        ) from None


def _frame(file: Any, table: Any, label: str) -> pd.DataFrame:
    import pyarrow as pa

    # Read plainly, whole numbers beside a null would turn into floats and lose their last digits.
    frame = table.to_pandas(types_mapper=lambda kind: pd.Int64Dtype() if pa.types.is_signed_integer(kind) else None)
    geo = json.loads((file.schema_arrow.metadata or {}).get(b"geo", "null"))
    return _with_shapes(frame, geo, label) if geo else frame


def _with_shapes(frame: pd.DataFrame, geo: dict[str, Any], label: str) -> gpd.GeoDataFrame:
    name = geo["primary_column"]
    description = geo["columns"][name]
    if description.get("encoding") != "WKB":
        raise InputError(
            tr(
                "{file} holds its shapes as {encoding}. Save it with the usual encoding, WKB.",
                file=label,
                encoding=description.get("encoding"),
            )
        )
    frame[name] = gpd.GeoSeries.from_wkb(frame[name], crs=description.get("crs", "OGC:CRS84"))
    return gpd.GeoDataFrame(frame, geometry=name)

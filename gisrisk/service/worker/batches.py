"""Read a batch of strokes as the lightning tools will, and tell each stroke from every other."""

import hashlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from gisrisk.catalog.errors import InputError
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import blank
from gisrisk.reading.chunks import Chunker
from gisrisk.runner.chunk_checks import bind_chunk
from gisrisk.runner.field_settings import with_fields
from gisrisk.runner.loading import LoadedLayer, time_settings_for
from gisrisk.runner.request import Request, config_from
from gisrisk.service import features
from gisrisk.service.worker.indexing import add_rows
from gisrisk.service.worker.uploads import CHUNK_ROWS, STROKE_COLUMNS, typed_table
from gisrisk.tools.lightning.declaration import FLASH_DENSITY
from gisrisk.tools.lightning.fields import STROKES

_IDENTITY = ("peak_ka", "major_m", "minor_m", "azimuth", "cloud")
"""With time and place, what makes two strokes one to the lightning tools."""
_NO_OPTIONS = "A batch takes no options: use the usual column names, and times such as 2020-01-15T18:00:00Z."


def index_strokes(path: Path, target: Path, feedback: Feedback) -> None:
    """A batch is taken whole or not at all. Its times state their zone, so that no run can take them for others."""
    config = with_fields(config_from(Request(FLASH_DENSITY, {STROKES.name: path}), feedback), feedback)
    clock = replace(time_settings_for(config, STROKES), may_be_utc=False)
    stroke_count = 0
    with closing(features.create(target)) as database, database:
        for dataset, faults in Chunker(STROKES, STROKE_COLUMNS, None, CHUNK_ROWS, feedback).read(path):
            if faults:
                raise InputError(faults[0])
            if not len(dataset.table):
                continue
            try:
                strokes = bind_chunk(config, STROKES, dataset, clock, feedback)
            except InputError as error:
                raise InputError(f"{str(error).partition(' Give --')[0]} {_NO_OPTIONS}") from None
            if strokes.problems.by_row:
                raise InputError(strokes.problems.messages[0])
            points = shapely.points(strokes.lon_lat)
            times = strokes.values["time"]
            add_rows(database, 0, typed_table(dataset), points, WGS84, times, _identities(strokes))
            stroke_count += len(points)
        features.finish_layer(database, 0, "")
    if not stroke_count:
        raise InputError("The batch has no strokes.")


def _identities(strokes: LoadedLayer) -> list[bytes]:
    """A hash of each stroke. Records hold these, so the way in which they are made must never change."""
    values = strokes.values
    count = len(strokes.lon_lat)
    measured = [values.get(name, blank(STROKES.field(name), count)) for name in _IDENTITY]
    numbers = np.column_stack([strokes.lon_lat, *measured])
    numbers = np.where(np.isnan(numbers), np.nan, numbers + 0.0)  # Every NaN gets the same bits, and so do 0 and -0.
    times_ns = values["time"].astype("datetime64[ns]").view(np.int64)
    keys = np.column_stack([times_ns, numbers.view(np.int64)]).astype("<i8")
    return [hashlib.blake2b(key.tobytes(), digest_size=16).digest() for key in keys]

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
from gisrisk.runner.loading import clock_for
from gisrisk.runner.request import Request, config_from
from gisrisk.runner.streaming import CHUNK_ROWS
from gisrisk.service import features
from gisrisk.service.worker.indexing import add_rows
from gisrisk.service.worker.uploads import WANTED, typed_table
from gisrisk.tools.lightning.declaration import FLASH_DENSITY
from gisrisk.tools.lightning.fields import STROKES

_IDENTITY = ("peak_ka", "major_m", "minor_m", "azimuth", "cloud")
"""With time and place, what makes two strokes one to the lightning tools."""
_NO_OPTIONS = "A batch takes no options: use the usual column names, and times such as 2020-01-15T18:00:00Z."


def index_strokes(path: Path, target: Path, feedback: Feedback) -> None:
    """A batch is taken whole or not at all. Its times state their zone, so that no run can take them for others."""
    plan = with_fields(config_from(Request(FLASH_DENSITY, {STROKES.name: path}), feedback), feedback)
    clock, total = replace(clock_for(plan, STROKES), may_be_utc=False), 0
    with closing(features.create(target)) as database, database:
        for dataset, faults in Chunker(STROKES, WANTED, None, CHUNK_ROWS, feedback).read(path):
            if faults:
                raise InputError(faults[0])
            if not (length := len(dataset.table)):
                continue
            try:
                loaded = bind_chunk(plan, STROKES, dataset, clock, feedback)
            except InputError as error:
                raise InputError(f"{str(error).partition(' Give --')[0]} {_NO_OPTIONS}") from None
            if loaded.problems.by_row:
                raise InputError(loaded.problems.messages[0])
            values, places = loaded.values, loaded.lon_lat
            measured = np.column_stack([places, *(values.get(n, blank(STROKES.field(n), length)) for n in _IDENTITY)])
            bits = np.where(np.isnan(measured), np.nan, measured + 0.0).view(np.int64)  # One NaN, and one zero.
            keys = np.column_stack([values["time"].astype("datetime64[ns]").view(np.int64), bits]).astype("<i8")
            identities = [hashlib.blake2b(key.tobytes(), digest_size=16).digest() for key in keys]
            add_rows(database, 0, typed_table(dataset), shapely.points(places), WGS84, values["time"], identities)
            total += length
        features.describe(database, 0, "")
    if not total:
        raise InputError("The batch has no strokes.")

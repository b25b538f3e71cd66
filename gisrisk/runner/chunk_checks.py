"""Check the chunks of a long layer. One needs nothing from the others, and so can be checked anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.errors import InputError
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stream import FIRST_KEY, Columns, times_of
from gisrisk.parsing import arrow_text
from gisrisk.parsing.columns import WHOLE, WHOLE_DIGITS, as_strings
from gisrisk.parsing.times import TimeSettings
from gisrisk.reading import earth_networks, meteocat
from gisrisk.reading.chunks import Chunk, Chunker, Piece
from gisrisk.reading.dataset import Dataset
from gisrisk.runner.disk_sort import Marks, marks_of, sorted_by_key, take
from gisrisk.runner.loading import LoadedLayer, bind, identify, time_settings_for
from gisrisk.runner.repeated_ids import IdSample, sample_of
from gisrisk.runner.request import RunConfig

KEPT_MESSAGES = 50
_CELL_DEG = 0.05
_CELLS_A_COLUMN = 4000  # More than there are from pole to pole.


class SoundRows(NamedTuple):
    """What the caller must know of a chunk's rows that have no problem."""

    marks: Marks
    span: Array
    """The first and the last time; empty if no row has one."""
    cells: Ints
    """The small cells of the globe that have a point, as ``cell_middles`` takes them."""
    ids: IdSample | None
    whole_ids: bool
    crs: Any


@dataclass
class ChunkReport:
    rows: int
    problems: list[str]
    messages: Feedback
    date_order: str = "auto"
    """The order of day and month, as far as it is known after this chunk."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    other_columns: list[str] | None = None
    sound: SoundRows | None = None


class PieceToCheck(NamedTuple):
    number: int
    piece: Piece
    date_order: str
    largest_id_hash: int


@dataclass(frozen=True)
class ChunkChecker:
    config: RunConfig
    chunker: Chunker
    in_folder: bool

    def __call__(self, task: PieceToCheck) -> Iterator[tuple[Columns, ChunkReport]]:
        """For each chunk of a piece, its rows that have no problem in order of time, and its report."""
        clock = replace(time_settings_for(self.config, self.chunker.layer), order=task.date_order)
        messages = Feedback()
        for chunk in replace(self.chunker, feedback=messages).chunks_of(task.piece):
            columns, report = self._check(chunk, task, clock, messages.taken())
            if report.problems and self.config.options["strict"]:
                raise InputError(report.problems[0])
            report.date_order = clock.order
            yield columns, report

    def _check(
        self, chunk: Chunk, task: PieceToCheck, clock: TimeSettings, messages: Feedback
    ) -> tuple[Columns, ChunkReport]:
        dataset, faults = chunk
        report = ChunkReport(len(dataset.table) + len(faults), faults[:KEPT_MESSAGES], messages)
        if not len(dataset.table):
            return {}, report
        loaded = bind_chunk(self.config, self.chunker.layer, dataset, clock, messages)
        report.problems = [*faults, *loaded.problems.messages][:KEPT_MESSAGES]
        report.columns = loaded.columns
        report.other_columns = loaded.other_columns
        is_sound = loaded.problems.is_valid
        if not is_sound.any():
            return {}, report

        ids, whole_ids = _ids(loaded, self.in_folder)
        columns = _columns(loaded, task.number) | {"id": ids}
        columns = sorted_by_key(columns if is_sound.all() else take(columns, is_sound))
        times = times_of(columns["key"])
        times = times[~np.isnat(times)]
        report.sound = SoundRows(
            marks=marks_of(columns["key"], self.chunker.size),
            span=np.r_[times[:1], times[-1:]],
            cells=_cells(columns["lon"], columns["lat"]),
            ids=sample_of(columns["id"], task.largest_id_hash) if "id" in loaded.columns else None,
            whole_ids=whole_ids,
            crs=dataset.crs,
        )
        return columns, report


def bind_chunk(
    config: RunConfig, layer: Layer, dataset: Dataset, clock: TimeSettings, feedback: Feedback
) -> LoadedLayer:
    """Find a chunk's fields among its columns, whichever network wrote it, and check their values."""
    if dataset.decimal == "auto":
        dataset.decimal = config.options["decimal"]
    mapping = earth_networks.adapt(dataset, config.mapping[layer.name], feedback)
    mapping = meteocat.adapt(dataset, mapping, feedback)
    config = replace(config, mapping=config.mapping | {layer.name: mapping})
    return bind(config, identify(config, layer, dataset, feedback), clock, feedback)


def number_fields(layer: Layer) -> list[str]:
    """The fields that a stream stores as they are. It has its own columns for the id and the time."""
    return [spec.name for spec in layer.fields if spec.kind not in ("text", "time")]


def _columns(loaded: LoadedLayer, piece_number: int) -> Columns:
    values = loaded.values
    keys = FIRST_KEY + (piece_number << 32) + loaded.dataset.rows.astype(np.int64)
    if "time" in values:
        keys = np.where(np.isnat(values["time"]), keys, values["time"].view(np.int64))
    lon, lat = loaded.lon_lat.T
    numbers = {name: values[name] for name in number_fields(loaded.layer) if name in values}
    return {"key": keys, "lon": lon, "lat": lat, **numbers}


def _ids(loaded: LoadedLayer, in_folder: bool) -> tuple[Array, bool]:
    """As bytes, and whether all are whole numbers. A row with none is known by its number, and its file in a folder."""
    dataset = loaded.dataset
    cells = loaded.id_cells
    if cells is None and not in_folder:
        return dataset.rows.astype(f"S{len(str(dataset.rows.max()))}"), True
    ids = pd.Series(None, range(len(dataset.rows)), "string") if cells is None else as_strings(cells.values)
    lacks_id = ids.isna().to_numpy()
    if lacks_id.any():
        prefix = "" if cells is None else "row "
        if in_folder:
            prefix += f"{dataset.label}:"
        ids = ids.fillna(prefix + pd.Series(dataset.rows[lacks_id], ids.index[lacks_id]).astype("string"))
    is_text = cells is not None and cells.values.dtype.kind not in "iuf" and cells.header not in dataset.untyped
    stored = None if is_text else arrow_text.counting_numbers(ids, WHOLE_DIGITS)
    if stored is not None:
        return stored, True
    is_whole = not is_text and bool(ids.str.fullmatch(WHOLE.pattern).all())
    return np.array([word.encode() for word in ids.tolist()]), is_whole


def _cells(lon: Floats, lat: Floats) -> Ints:
    column = np.floor(lon / _CELL_DEG).astype(np.int64)
    row = np.floor(lat / _CELL_DEG).astype(np.int64) + _CELLS_A_COLUMN // 2
    return pd.unique(column * _CELLS_A_COLUMN + row)


def cell_middles(cells: Ints) -> Floats:
    """Their longitudes and latitudes.

    >>> cell_middles(_cells(np.array([-43.21]), np.array([-22.99]))).round(3).tolist()
    [[-43.225, -22.975]]
    """
    column, row = np.divmod(cells, _CELLS_A_COLUMN)
    return (np.column_stack([column, row - _CELLS_A_COLUMN // 2]) + 0.5) * _CELL_DEG

"""Load a layer that is too long to hold, and leave it with the workers, ready to be taken in order of time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array, Ints
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stream import Stream
from gisrisk.reading.chunks import Chunker
from gisrisk.reading.sources import input_label, is_folder, source_from
from gisrisk.runner.chunk_checks import KEPT_MESSAGES, ChunkChecker, ChunkReport, cell_middles, number_fields
from gisrisk.runner.disk_sort import DiskSort, Run
from gisrisk.runner.loading import expected_columns
from gisrisk.runner.pools import Pool
from gisrisk.runner.record_reader import RecordReader
from gisrisk.runner.request import RunConfig
from gisrisk.runner.streamed import Streamed

CHUNK_ROWS = 100_000
_CELL_LISTS = 16  # How many chunks' lists of cells are kept before they are merged.


def load_stream(config: RunConfig, layer: Layer, pool: Pool, feedback: Feedback) -> Streamed:
    given = config.request.layers[layer.name]
    source = None if isinstance(given, pd.DataFrame) else source_from(given, input_label(layer.name))
    chunker = Chunker(layer, expected_columns(config, layer), config.options["encoding"], CHUNK_ROWS, Feedback())
    # The workers need the settings, but not the layers, which may be whole frames.
    settings = replace(config.with_request(layers=dict.fromkeys(config.request.layers)), datasets={})
    in_folder = source is not None and is_folder(source.path)
    checker = ChunkChecker(settings, chunker, in_folder)

    reader = RecordReader(checker, given, pool, feedback)
    sorter = DiskSort(reader.pool, CHUNK_ROWS, tie_breakers=("lon", "lat", *number_fields(layer), "id"))
    label = source.label if source else layer.name
    totals = _Totals(Stream(layer, label, config.constants[layer.name], sorter.map_blocks))

    def show_progress() -> None:
        rows = totals.streamed.rows
        feedback.progress(0.05, tr("Reading the {layer}: {rows:,} so far", layer=layer.name, rows=rows))

    for table, report in reader.checked_chunks():
        show_progress()
        totals.add(report)
        if report.sound:
            sorter.add(Run(table, report.sound.marks))
    feedback.take_in(reader.messages)
    _warn_of_repeated_ids(reader.ids.repeats(), totals.streamed.stream, feedback)

    streamed = totals.finished()
    if streamed.stream.length:
        sorter.finish(show_progress)
    elif not (config.request.trial and streamed.rows):
        raise InputError(_why_no_rows(streamed))
    return streamed


class _Totals:
    """The sum of the chunks' reports."""

    def __init__(self, stream: Stream) -> None:
        self.streamed = Streamed(stream)
        self._cells: list[Ints] = [np.zeros(0, dtype=np.int64)]

    def add(self, report: ChunkReport) -> None:
        streamed = self.streamed
        streamed.rows += report.rows
        streamed.problems += report.problems[: KEPT_MESSAGES - len(streamed.problems)]
        streamed.columns |= report.columns
        if report.other_columns is not None:
            streamed.other_columns = report.other_columns
        if report.sound is None:
            return
        stream = streamed.stream
        stream.length += report.sound.marks.length
        stream.crs = stream.crs or report.sound.crs
        stream.whole_ids = stream.whole_ids and report.sound.whole_ids
        times = [*report.sound.span, *(stream.span or ())]
        if times:
            stream.span = min(times), max(times)
        self._cells.append(report.sound.cells)
        if len(self._cells) > _CELL_LISTS:
            self._cells = [pd.unique(np.concatenate(self._cells))]

    def finished(self) -> Streamed:
        self.streamed.stream.places = cell_middles(np.unique(np.concatenate(self._cells)))
        return self.streamed


def _warn_of_repeated_ids(repeats: Array, stream: Stream, feedback: Feedback) -> None:
    if len(repeats):
        feedback.warn(
            tr_count(
                '{file}: at least {count:,} row with the id of an earlier one, such as "{example}". '
                "Results cannot tell those apart. Name a better column with --map {layer}.id=COLUMN.",
                '{file}: at least {count:,} rows with the id of an earlier one, such as "{example}". '
                "Results cannot tell those apart. Name a better column with --map {layer}.id=COLUMN.",
                len(repeats),
                file=stream.label,
                example=repeats[0].decode(),
                layer=stream.layer.name,
            )
        )


def _why_no_rows(streamed: Streamed) -> str:
    if not streamed.problems:
        return tr("{file} has no rows. Check the file or folder.", file=streamed.stream.label)
    if streamed.rows == 1:
        return streamed.problems[0]
    others = tr_count(
        "None of the {count:,} other row can be used either.",
        "None of the {count:,} other rows can be used either.",
        streamed.rows - 1,
    )
    return f"{streamed.problems[0]} {others}"

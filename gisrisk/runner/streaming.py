"""Read and check a layer that is too long to hold, and leave it on disk in order of time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers
from gisrisk.reading.chunks import Chunker
from gisrisk.reading.parquet import Partition
from gisrisk.reading.sources import is_folder, source_from, the_input
from gisrisk.runner.chunk_checks import KEPT_MESSAGES, Checked, check
from gisrisk.runner.disk_sort import DiskSort
from gisrisk.runner.loading import clock_for, wanted_in
from gisrisk.runner.repeated_ids import RepeatedIds
from gisrisk.runner.request import RunConfig

CHUNK_ROWS = 100_000
_MOST_CHUNKS = 12  # In a partition that a worker reads, and gives back whole. Arrow's own row groups make 11.
_NO_TIME = np.iinfo(np.int64).min + 1


@dataclass
class Streamed:
    stream: Stream
    rows: int = 0
    problems: list[str] = field(default_factory=list)
    """The first few."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    other_columns: list[str] = field(default_factory=list)


def load_stream(plan: RunConfig, layer: Layer, folder: Path, workers: Workers, feedback: Feedback) -> Streamed:
    given = plan.request.layers[layer.name]
    source = None if isinstance(given, pd.DataFrame) else source_from(given, the_input(layer.name))
    spool, label = DiskSort(folder, CHUNK_ROWS), source.label if source else layer.name
    stream = Stream(layer, label, 0, None, np.zeros((0, 2)), None, plan.constants[layer.name], spool.blocks, True)
    found, heard = Streamed(stream), Feedback()
    chunker = Chunker(layer, wanted_in(plan, layer), plan.options["encoding"], CHUNK_ROWS, heard)
    seen = RepeatedIds()
    for checked in _checked(plan, chunker, workers, feedback, in_folder=bool(source and is_folder(source.path))):
        feedback.progress(0.05, tr("Reading the {layer}: {rows:,} so far", layer=layer.name, rows=found.rows))
        _keep(checked, found, spool)
        if checked.records is not None and "id" in checked.columns:
            seen.add(checked.records["id"])
        heard.take_in(checked.heard, KEPT_MESSAGES)
        del heard.warnings[KEPT_MESSAGES:], heard.remarks[KEPT_MESSAGES:]
    feedback.take_in(heard)
    repeats = seen.repeats()
    if repeats:
        feedback.warn(
            tr_count(
                '{file}: at least {count:,} row with the id of an earlier one, such as "{example}". '
                "Results cannot tell those apart. Name a better column with --map {layer}.id=COLUMN.",
                '{file}: at least {count:,} rows with the id of an earlier one, such as "{example}". '
                "Results cannot tell those apart. Name a better column with --map {layer}.id=COLUMN.",
                len(repeats),
                file=label,
                example=repeats[0],
                layer=layer.name,
            )
        )
    if not stream.length and not (plan.request.trial and found.rows):
        if not found.problems:
            raise InputError(tr("{file} has no rows. Check the file or folder.", file=label))
        others = tr_count(
            "None of the {count:,} other row can be used either.",
            "None of the {count:,} other rows can be used either.",
            found.rows - 1,
        )
        raise InputError(f"{found.problems[0]} {others}" if found.rows > 1 else found.problems[0])
    return found


def _checked(
    plan: RunConfig, chunker: Chunker, workers: Workers, feedback: Feedback, in_folder: bool
) -> Iterator[Checked]:
    """The same chunks in the same order, whoever reads them."""
    layer, clock = chunker.layer, clock_for(plan, chunker.layer)
    fresh = replace(clock)

    def elsewhere(part: Partition) -> tuple[list[Checked] | None, str]:
        """With the order of day and month that it proved. A mistake is left for the caller to meet in its turn."""
        own, reader = replace(fresh), replace(chunker, feedback=Feedback())
        try:
            found = [check(plan, layer, chunk, own, in_folder=in_folder) for chunk in reader.chunks_of(part)]
        except InputError:
            return None, own.order
        for checked in found:
            checked.heard.take_in(reader.feedback)
        return found, own.order

    def is_sent(piece: object) -> bool:
        return not workers.is_alone and isinstance(piece, Partition) and piece.rows <= _MOST_CHUNKS * chunker.size

    for sent, pieces in groupby(chunker.pieces(plan.request.layers[layer.name]), is_sent):
        for piece, (found, order) in workers.map(elsewhere, pieces) if sent else ((one, (None, "")) for one in pieces):
            if found is not None and len({order, clock.order} - {"auto"}) < 2:
                clock.order = clock.order if order == "auto" else order
                yield from found
                continue
            yield from (check(plan, layer, chunk, clock, in_folder=in_folder) for chunk in chunker.chunks_of(piece))
            if sent and clock.order == fresh.order:
                feedback.remark(
                    tr(
                        "A worker did not find the same {layer} under the same path, so they were read here. "
                        "A shared folder is quicker.",
                        layer=layer.name,
                    )
                )


def _keep(checked: Checked, found: Streamed, spool: DiskSort) -> None:
    stream, records = found.stream, checked.records
    found.rows += checked.rows
    found.problems += checked.problems[: KEPT_MESSAGES - len(found.problems)]
    found.columns |= checked.columns
    found.other_columns = found.other_columns if checked.other_columns is None else checked.other_columns
    if records is None:
        return
    times = records["time"]
    untimed = np.flatnonzero(np.isnat(times))
    if len(untimed):
        records = records.copy()  # What came from a worker may be read-only.
        records["key"][untimed] = _NO_TIME + stream.length + untimed
    spool.add(records)

    stream.length, stream.crs = stream.length + len(times), stream.crs or checked.crs
    stream.whole_ids = stream.whole_ids and checked.whole_ids
    if (known := np.r_[np.delete(times, untimed), np.array(stream.span or (), dtype=times.dtype)]).size:
        stream.span = known.min(), known.max()
    cells = np.unique(np.r_[stream.places[:, 0] + 1j * stream.places[:, 1], checked.cells])
    stream.places = np.column_stack([cells.real, cells.imag])

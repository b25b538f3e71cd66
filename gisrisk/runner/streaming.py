"""Read and check a layer that is too long to hold, and leave it on disk in order of time."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.arrays import Array
from gisrisk.catalog.declarations import Layer
from gisrisk.catalog.errors import InputError, counted
from gisrisk.io.columns import texts
from gisrisk.io.read import vendors
from gisrisk.io.read.chunks import Chunker
from gisrisk.io.read.sources import is_folder, source_from
from gisrisk.io.spool import Spool
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import blank
from gisrisk.job.stream import Stream
from gisrisk.runner.loading import Loaded, bind, clock_for, identify, wanted_in
from gisrisk.runner.request import Plan

CHUNK_ROWS = 100_000
_KEPT_MESSAGES = 50
_CELL_DEG = 0.05
_NO_TIME = np.iinfo(np.int64).min + 1


@dataclass
class Streamed:
    stream: Stream
    rows: int = 0
    problems: list[str] = field(default_factory=list)
    """The first few."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    other_columns: list[str] = field(default_factory=list)


def load_stream(plan: Plan, layer: Layer, folder: Path, feedback: Feedback) -> Streamed:
    given = plan.request.layers[layer.name]
    source = None if isinstance(given, pd.DataFrame) else source_from(given, f"the {layer.name}")
    spool, clock = Spool(folder, CHUNK_ROWS), clock_for(plan, layer)
    label = source.label if source else layer.name
    stream = Stream(layer, label, 0, None, np.zeros((0, 2)), None, plan.constants[layer.name], spool.blocks, True)
    found, heard = Streamed(stream), Feedback()
    chunker = Chunker(layer, wanted_in(plan, layer), plan.options["encoding"], CHUNK_ROWS, heard)
    for dataset, faults in chunker.read(given):
        feedback.progress(0.05, f"Reading the {layer.name}: {found.rows:,} so far")
        found.rows += len(dataset.table) + len(faults)
        if len(dataset.table):
            dataset.decimal = plan.options["decimal"] if dataset.decimal == "auto" else dataset.decimal
            mapping = vendors.earth_networks(dataset, plan.mapping[layer.name], heard) | plan.mapping[layer.name]
            own = replace(plan, mapping=plan.mapping | {layer.name: mapping})
            loaded = bind(own, identify(own, layer, dataset, heard), clock, heard)
            faults += loaded.problems.messages
            _keep(loaded, found, spool, in_folder=bool(source and is_folder(source.path)))
        if faults and plan.options["strict"]:
            raise InputError(faults[0])
        found.problems += faults[: _KEPT_MESSAGES - len(found.problems)]
        del heard.warnings[_KEPT_MESSAGES:], heard.remarks[_KEPT_MESSAGES:]
    feedback.take_in(heard)
    if not stream.length and not (plan.request.trial and found.rows):
        others = f" None of the {counted(found.rows - 1, 'other row')} can be used either." * (found.rows > 1)
        raise InputError(
            found.problems[0] + others if found.problems else f"{label} has no rows. Check the file or folder."
        )
    return found


def _keep(loaded: Loaded, found: Streamed, spool: Spool, *, in_folder: bool) -> None:
    stream, sound, length = found.stream, loaded.problems.sound, len(loaded.dataset.table)
    found.columns |= loaded.columns
    found.other_columns = loaded.other_columns
    if not sound.any():
        return
    columns = {
        spec.name: loaded.binding.values.get(spec.name, blank(spec, length))[sound]
        for spec in loaded.layer.fields
        if spec.kind != "text" and spec.name != "date"
    }
    times = columns["time"]
    lon, lat = shapely.get_coordinates(np.asarray(loaded.shapes)[sound]).T
    key = np.where(np.isnat(times), _NO_TIME + stream.length + np.arange(len(times)), times.view(np.int64))
    ids = _ids(loaded, stream, in_folder)[sound]
    columns = {"key": key, "lon": lon, "lat": lat, **columns, "id": ids}
    kinds = [(name, values.dtype) for name, values in columns.items()]
    spool.add(np.asarray(np.rec.fromarrays(list(columns.values()), kinds)))

    stream.length, stream.crs = stream.length + len(times), stream.crs or loaded.dataset.crs
    if (known := np.r_[times[~np.isnat(times)], np.array(stream.span or (), dtype=times.dtype)]).size:
        stream.span = known.min(), known.max()
    cells = np.unique(
        np.r_[stream.places @ [1, 1j], ((lon // _CELL_DEG + 0.5) + 1j * (lat // _CELL_DEG + 0.5)) * _CELL_DEG]
    )
    stream.places = np.column_stack([cells.real, cells.imag])


def _ids(loaded: Loaded, stream: Stream, in_folder: bool) -> Array:
    """As bytes. A row with none is known by its number, and in a folder by its file too."""
    dataset, cells = loaded.dataset, loaded.id_cells
    ids = pd.Series(dataset.rows).astype("string")
    if in_folder:
        ids = f"{dataset.label}:" + ids
    if cells is not None:
        ids = pd.Series(texts(cells.values), dtype="string").fillna("row " + ids)
    is_text = cells is not None and cells.values.dtype.kind not in "iuf" and cells.header not in dataset.untyped
    stream.whole_ids = stream.whole_ids and not is_text and bool(ids.str.fullmatch("0|-?[1-9][0-9]{0,17}").all())
    return np.array([word.encode() for word in ids.tolist()])

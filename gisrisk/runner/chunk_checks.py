"""Check one chunk of a long layer. It needs nothing from the other chunks, and so can run anywhere."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import blank
from gisrisk.parsing import arrow_text
from gisrisk.parsing.columns import WHOLE, as_strings
from gisrisk.parsing.times import Clock
from gisrisk.reading import earth_networks, meteocat
from gisrisk.reading.chunks import Chunk
from gisrisk.reading.dataset import Dataset
from gisrisk.runner.loading import Loaded, bind, identify
from gisrisk.runner.request import RunConfig

KEPT_MESSAGES = 50
_CELL_DEG = 0.05


@dataclass
class Checked:
    rows: int
    problems: list[str]
    heard: Feedback = field(default_factory=Feedback)
    columns: dict[str, list[str]] = field(default_factory=dict)
    other_columns: list[str] | None = None
    records: Array | None = None
    """The rows that have no problem, if there are any."""
    cells: Array | None = None
    """The middle of each small cell that has a point, as a complex number."""
    crs: Any = None
    whole_ids: bool = True


def bind_chunk(plan: RunConfig, layer: Layer, dataset: Dataset, clock: Clock, feedback: Feedback) -> Loaded:
    dataset.decimal = plan.options["decimal"] if dataset.decimal == "auto" else dataset.decimal
    mapping = earth_networks.adapt(dataset, plan.mapping[layer.name], feedback)
    mapping = meteocat.adapt(dataset, mapping, feedback)
    own = replace(plan, mapping=plan.mapping | {layer.name: mapping})
    return bind(own, identify(own, layer, dataset, feedback), clock, feedback)


def check(plan: RunConfig, layer: Layer, chunk: Chunk, clock: Clock, *, in_folder: bool) -> Checked:
    dataset, faults = chunk
    found = Checked(len(dataset.table) + len(faults), faults)
    if len(dataset.table):
        loaded = bind_chunk(plan, layer, dataset, clock, found.heard)
        found.problems = [*faults, *loaded.problems.messages][:KEPT_MESSAGES]
        found.columns, found.other_columns, found.crs = loaded.columns, loaded.other_columns, dataset.crs
        if (sound := loaded.problems.sound).any():
            ids, found.whole_ids = _ids(loaded, in_folder)
            found.records = _records(loaded, ids)[slice(None) if sound.all() else sound]
            east, north = (np.floor(found.records[name] / _CELL_DEG) + 0.5 for name in ("lon", "lat"))
            found.cells = pd.unique(east + 1j * north) * _CELL_DEG
    if found.problems and plan.options["strict"]:
        raise InputError(found.problems[0])
    return found


def _records(loaded: Loaded, ids: Array) -> Array:
    values = {
        spec.name: loaded.values.get(spec.name, blank(spec, len(ids)))
        for spec in loaded.layer.fields
        if spec.kind != "text" and spec.name != "date"
    }
    lon, lat = loaded.lon_lat.T
    columns = {"key": values["time"].view(np.int64), "lon": lon, "lat": lat, **values, "id": ids}
    return np.asarray(np.rec.fromarrays(list(columns.values()), [(name, one.dtype) for name, one in columns.items()]))


def _ids(loaded: Loaded, in_folder: bool) -> tuple[Array, bool]:
    """As bytes, and whether all are whole numbers. A row with none is known by its number, and its file in a folder."""
    dataset, cells = loaded.dataset, loaded.id_cells
    if cells is None and not in_folder:
        return dataset.rows.astype(f"S{len(str(dataset.rows.max()))}"), True
    ids = pd.Series(None, range(len(dataset.rows)), "string") if cells is None else as_strings(cells.values)
    if (lacking := ids.isna().to_numpy()).any():
        prefix = "row " * (cells is not None) + f"{dataset.label}:" * in_folder
        ids = ids.fillna(prefix + pd.Series(dataset.rows[lacking], ids.index[lacking]).astype("string"))
    is_text = cells is not None and cells.values.dtype.kind not in "iuf" and cells.header not in dataset.untyped
    is_whole = not is_text and bool(ids.str.fullmatch(WHOLE.pattern).all())
    stored = arrow_text.as_bytes(ids) if is_whole else None
    return np.array([word.encode() for word in ids.tolist()]) if stored is None else stored, is_whole

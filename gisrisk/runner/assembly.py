"""Put a tool's results beside the user's own rows."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gisrisk.catalog.arrays import Array
from gisrisk.catalog.declarations import Column, Output, Tool
from gisrisk.catalog.names import unused
from gisrisk.catalog.shared import INPUTS
from gisrisk.io.columns import typed
from gisrisk.io.write.sheets import Sheet, with_geometry
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import ASSUMED, ORIGINS, UNUSED, Rows
from gisrisk.job.task import Frames
from gisrisk.runner.loading import Loaded


def assemble(
    tool: Tool, loaded: Loaded, rows: Rows, frames: Frames, scratch: Collection[str], feedback: Feedback
) -> list[Sheet]:
    first, *others = tool.outputs
    position = np.flatnonzero(loaded.problems.sound)
    everyone = pd.RangeIndex(len(loaded.dataset.table))
    id_name = loaded.id_cells.name if loaded.id_cells else None
    own = {
        cells.name: typed(cells, is_id=cells.name == id_name)
        for cells in loaded.dataset.all_cells()
        if cells.name not in scratch
    }
    ids = typed(loaded.id_cells, is_id=True) if loaded.id_cells else pd.Series(everyone + 1)

    results = frames[first.name].assign(assumed=_assumed(rows), note=_notes(rows)).set_axis(position)
    if len(position) < len(everyone):
        results = results.astype({name: "Int64" for name, column in results.items() if column.dtype.kind == "i"})
    results = results.reindex(everyone)
    problems = {index: " ".join(messages) for index, messages in loaded.problems.by_row.items()}
    results["problem"] = pd.Series(problems, dtype=object).reindex(everyone).replace({np.nan: None})

    kept, renamed = _make_room(own, first, loaded.dataset.label, feedback)
    columns = kept | {column.name: results[column.name] for column in first.columns}
    described = {
        renamed.get(feed.cells.name, feed.cells.name): Column(name, spec.title, feed.unit or spec.unit, spec.help)
        for name, feeds in loaded.binding.feeds.items()
        for spec in [loaded.layer.field(name)]
        for feed in feeds
    }
    sheets = [Sheet(first.name, with_geometry(columns, loaded.dataset), described | _described(first))]
    for output in others:
        frame = _inputs(rows) if output is INPUTS else frames.get(output.name)
        if frame is not None:
            asset = position[frame.index]
            frame = frame.reset_index(drop=True)
            frame.insert(0, "id", ids.iloc[asset].reset_index(drop=True))
            frame.insert(0, "row", asset + 1)
            sheets.append(Sheet(output.name, frame, _described(output)))
    return sheets


def _described(output: Output) -> dict[str, Column]:
    return {column.name: column for column in output.columns}


def _make_room(
    own: dict[str, pd.Series], output: Output, label: str, feedback: Feedback
) -> tuple[dict[str, pd.Series], dict[str, str]]:
    """Drop our own earlier results, and move aside any other column that has a result's name."""
    results = [column.name for column in output.columns]
    signature = {"loss", *(name for name in results if name.startswith("l_"))}
    if signature <= {name.casefold() for name in own}:
        feedback.remark(f"{label} is an earlier result: its result columns are replaced.")
        # Where two names differ only in case, the one in lower case is ours.
        ours = {name for name in own if name in results or (name.casefold() in results and name.casefold() not in own)}
        own = {name: column for name, column in own.items() if name not in ours}
    renamed: dict[str, str] = {}
    for name in own:
        if name.casefold() in results:
            renamed[name] = unused(f"{name}_in", [*own, *results, *renamed.values()])
            feedback.remark(f'{label}: the column "{name}" has the name of a result, so it is now "{renamed[name]}".')
    return {renamed.get(name, name): column for name, column in own.items()}, renamed


def _assumed(rows: Rows) -> Array:
    return np.sum([origins == ASSUMED for origins in rows.origins.values()], axis=0)


def _notes(rows: Rows) -> Array:
    text = np.full(rows.length, "", dtype=object)
    for note, where in rows.notes.items():
        text[where] = np.where(text[where] == "", note, text[where] + f"; {note}")
    return np.where(text == "", np.array(None), text)


def _inputs(rows: Rows) -> pd.DataFrame:
    columns = {}
    for spec in rows.layer.fields:
        origins = rows.origins.get(spec.name)
        if origins is not None and origins.any():
            values = pd.Series(rows.values[spec.name]).mask(origins == UNUSED)
            columns[spec.name] = values.astype({"flag": "boolean", "integer": "Int64"}.get(spec.kind, values.dtype))
            columns[f"{spec.name}_from"] = pd.Categorical(ORIGINS[origins])
    return pd.DataFrame(columns)

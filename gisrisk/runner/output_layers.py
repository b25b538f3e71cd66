"""Put a tool's results beside the user's own rows."""

from collections.abc import Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog import Column, Output
from gisrisk.catalog.array_types import Array, Ints
from gisrisk.catalog.column_names import unused
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.shared import AUDIT, ID, INPUTS, ROW
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames, Undrawn
from gisrisk.inputs.rows import ASSUMED, ORIGINS, UNUSED, Rows, joined_notes
from gisrisk.parsing.columns import texts
from gisrisk.reading.column_types import typed
from gisrisk.reading.dataset import Dataset
from gisrisk.runner.loading import Loaded
from gisrisk.runner.request import RunConfig
from gisrisk.writing.output_layer import OutputLayer, with_geometry

_NULLABLE = {"i": "Int64", "b": "boolean"}


def assemble(
    plan: RunConfig,
    loaded: Mapping[str, Loaded],
    rows: Mapping[str, Rows],
    positions: Mapping[str, Ints],
    frames: Frames,
    feedback: Feedback,
) -> list[OutputLayer]:
    """``positions`` tells where in each layer the rows that the tool was given are."""
    tool, sheets = plan.request.tool, []
    assets = tool.assets.name if tool.assets else ""
    for output in tool.outputs:
        frame = _inputs(rows[assets]) if output is INPUTS else frames.get(output.name)
        if frame is None:
            continue
        if output.of:
            sheets.append(
                _beside_own(plan, output, frame, loaded[output.of], rows[output.of], positions[output.of], feedback)
            )
            continue
        frame, discs = frame if isinstance(frame, Undrawn) else (frame, None)
        if isinstance(frame, pd.DataFrame):
            if ROW in output.columns:
                asset = positions[assets][frame.index]
                frame = frame.assign(row=asset + 1, id=loaded[assets].ids.iloc[asset].array)
            declared = [column.name for column in output.columns if column.name in frame or not column.optional]
            rest = [name for name in frame if name not in declared and (output is INPUTS or name == "geometry")]
            frame = frame[[*declared, *rest]].reset_index(drop=True)
        id_column = next((column.name for column in output.columns if column.name == ID.name), None)
        sheets.append(
            OutputLayer(output.name, frame, _described(output), output=output, id_column=id_column, discs=discs)
        )
    cells = next((sheet for sheet in sheets if sheet.output and sheet.output.style == "hotspots"), None)
    return [replace(sheet, cell_m=float(cells.frame["side_m"].iloc[0])) for sheet in sheets] if cells else sheets


def _beside_own(
    plan: RunConfig, output: Output, frame: pd.DataFrame, loaded: Loaded, rows: Rows, position: Ints, feedback: Feedback
) -> OutputLayer:
    dataset, leaders = loaded.dataset, loaded.leaders
    id_name = loaded.id_cells.name if loaded.id_cells else None
    own = {
        cells.name: typed(cells, is_id=cells.name == id_name)
        for cells in dataset.all_cells()
        if cells.name not in plan.request.scratch
    }
    kept, renamed = _make_room(own, output, dataset.label, feedback)
    heads = np.unique(leaders)
    if len(heads) < len(leaders):
        kept, dataset = _merged(kept, dataset, leaders, feedback)

    group = np.searchsorted(heads, leaders)
    notes = {text: np.bincount(group[position], where, len(heads)) > 0 for text, where in rows.notes.items()}
    results = frame.set_axis(group[position[frame.index]])
    assumed = pd.Series(np.sum([origins == ASSUMED for origins in rows.origins.values()] or [0 * position], axis=0))
    results["assumed"] = assumed.groupby(group[position]).max()
    if len(results) < len(heads):
        kinds = {name: column.dtype.kind for name, column in results.items()}
        results = results.astype({name: _NULLABLE[kind] for name, kind in kinds.items() if kind in _NULLABLE})
    results = results.reindex(range(len(heads))).assign(note=joined_notes(notes, len(heads)))
    problems = np.full(len(heads), None)
    for index in sorted(loaded.problems.by_row):
        problems[group[index]] = " ".join(filter(None, (problems[group[index]], *loaded.problems.by_row[index])))
    results["problem"] = pd.Series(problems, dtype=object)

    if isinstance(results, gpd.GeoDataFrame):
        dataset = replace(dataset, shapes=np.asarray(results.geometry.array))
    columns = kept | {column.name: results[column.name] for column in output.columns if column.name in results}
    described = {
        renamed.get(feed.cells.name, feed.cells.name): Column(name, spec.title, feed.unit or spec.unit, spec.help)
        for name, feeds in loaded.binding.feeds.items()
        for spec in [loaded.layer.field(name)]
        for feed in feeds
    }
    frame, id_column = with_geometry(columns, dataset), renamed.get(id_name or "", id_name)
    return OutputLayer(
        output.name,
        frame,
        described | _described(output),
        output=output,
        id_column=id_column if id_column in kept else None,
    )


def _merged(
    own: dict[str, pd.Series], dataset: Dataset, leaders: Ints, feedback: Feedback
) -> tuple[dict[str, pd.Series], Dataset]:
    """One row for each asset that was given as several."""
    heads, group = np.unique(leaders, return_inverse=True)
    merged, differing = {}, []
    for name, column in own.items():
        written = texts(column)
        mixed = np.bincount(group, written != written[leaders]) > 0
        nullable = column.convert_dtypes() if mixed.any() and column.dtype.kind in "ib" else column
        merged[name] = nullable.iloc[heads].reset_index(drop=True).mask(mixed)
        differing += [name] if mixed.any() else []
    told = tr_count(
        "{file}: {count:,} row make {assets:,} by their ids, each with one result.",
        "{file}: {count:,} rows make {assets:,} by their ids, each with one result.",
        len(leaders),
        file=dataset.label,
        assets=len(heads),
    )
    if differing:
        told += " " + tr("Left empty where its rows differ: {differing}.", differing=listing(differing))
    feedback.remark(told)

    given: Array = np.asarray(dataset.shapes)
    shapes = given[heads]
    for number in np.flatnonzero(np.bincount(group) > 1):
        parts = shapely.get_parts(given[group == number])
        kinds = tuple(set(shapely.get_type_id(parts).tolist()))
        collect = {(1,): shapely.multilinestrings, (3,): shapely.multipolygons}.get(kinds, shapely.geometrycollections)
        shapes[number] = collect(parts) if len(parts) else None
    return merged, replace(dataset, table=pd.DataFrame(index=range(len(heads))), shapes=shapes)


def _described(output: Output) -> dict[str, Column]:
    return {column.name: column for column in output.columns}


def _make_room(
    own: dict[str, pd.Series], output: Output, label: str, feedback: Feedback
) -> tuple[dict[str, pd.Series], dict[str, str]]:
    """Drop our own earlier results, and move aside any other column that has a result's name."""
    results = [column.name for column in output.columns]
    losses = {name for name in results if name == "loss" or name.startswith("l_")}
    always = {column.name for column in output.columns if not column.optional and column not in AUDIT}
    if (losses if len(losses) > 1 else always) <= {name.casefold() for name in own}:
        feedback.remark(tr("{label} is an earlier result: its result columns are replaced.", label=label))
        # Where two names differ only in case, the one in lower case is ours.
        ours = {name for name in own if name in results or (name.casefold() in results and name.casefold() not in own)}
        own = {name: column for name, column in own.items() if name not in ours}
    renamed: dict[str, str] = {}
    for name in own:
        if name.casefold() in results:
            renamed[name] = unused(f"{name}_in", [*own, *results, *renamed.values()])
    if renamed:
        changes = listing(tr('"{name}" is now "{new}"', name=name, new=new) for name, new in renamed.items())
        feedback.remark(tr("{file} has columns with the names of results, so {changes}.", file=label, changes=changes))
    return {renamed.get(name, name): column for name, column in own.items()}, renamed


def _inputs(rows: Rows) -> pd.DataFrame:
    columns = {}
    for spec in rows.layer.fields:
        origins = rows.origins.get(spec.name)
        if origins is not None and origins.any():
            values = pd.Series(rows.values[spec.name]).mask(origins == UNUSED)
            columns[spec.name] = values.astype({"flag": "boolean", "integer": "Int64"}.get(spec.kind, values.dtype))
            columns[f"{spec.name}_from"] = pd.Categorical(ORIGINS).take(origins)
    return pd.DataFrame(columns, index=range(rows.length))

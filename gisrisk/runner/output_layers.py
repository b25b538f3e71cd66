"""Put a tool's results beside the user's own rows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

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
from gisrisk.inputs.frames import Frames, TableWithShapes
from gisrisk.inputs.rows import ASSUMED, ORIGINS, UNUSED, Rows, joined_notes
from gisrisk.parsing.columns import cell_texts
from gisrisk.reading.column_types import with_inferred_type
from gisrisk.reading.dataset import Dataset
from gisrisk.runner.loading import LoadedLayer
from gisrisk.runner.request import RunConfig
from gisrisk.writing.output_layer import OutputLayer, with_geometry

_NULLABLE = {"i": "Int64", "b": "boolean"}


def assemble(
    config: RunConfig,
    loaded: Mapping[str, LoadedLayer],
    rows: Mapping[str, Rows],
    positions: Mapping[str, Ints],
    frames: Frames,
    feedback: Feedback,
) -> list[OutputLayer]:
    """``positions`` tells where in each layer the rows that the tool was given are."""
    assets = config.tool.assets.name if config.tool.assets else ""
    layers = []
    for output in config.tool.outputs:
        frame = _values_used(rows[assets]) if output is INPUTS else frames.get(output.name)
        if frame is None:
            continue
        if output.of:
            name = output.of
            layers.append(_with_own_columns(config, output, frame, loaded[name], rows[name], positions[name], feedback))
            continue
        shapes = None
        if isinstance(frame, TableWithShapes):
            frame, shapes = frame
        if isinstance(frame, pd.DataFrame):
            if ROW in output.columns:
                asset = positions[assets][frame.index]
                frame = frame.assign(row=asset + 1, id=loaded[assets].ids.iloc[asset].array)
            frame = _in_declared_order(frame, output)
        columns = _described(output)
        id_column = ID.name if ID.name in columns else None
        layers.append(
            OutputLayer(output.name, frame, columns, output=output, id_column=id_column, separate_shapes=shapes)
        )
    return _with_cell_size(layers)


def _in_declared_order(frame: pd.DataFrame, output: Output) -> pd.DataFrame:
    declared = [column.name for column in output.columns if column.name in frame or not column.optional]
    others = [name for name in frame if name not in declared and (output is INPUTS or name == "geometry")]
    return frame[[*declared, *others]].reset_index(drop=True)


def _with_cell_size(layers: list[OutputLayer]) -> list[OutputLayer]:
    """Where cells stand for the assets on a map of a whole city, each layer's style must know how large they are."""
    for cells in layers:
        if cells.output and cells.output.overview:
            cell_m = float(cells.frame["side_m"].iloc[0])
            return [replace(layer, cell_m=cell_m) for layer in layers]
    return layers


def _with_own_columns(
    config: RunConfig,
    output: Output,
    frame: pd.DataFrame,
    loaded: LoadedLayer,
    rows: Rows,
    position: Ints,
    feedback: Feedback,
) -> OutputLayer:
    """All the user's rows and columns, with the results after them."""
    dataset = loaded.dataset
    id_name = loaded.id_cells.name if loaded.id_cells else None
    own = {
        cells.name: with_inferred_type(cells, is_id=cells.name == id_name)
        for cells in dataset.all_cells()
        if cells.name not in config.request.scratch
    }
    own, renamed = _make_room(own, output, dataset.label, feedback)
    first_rows, asset_of_row = np.unique(loaded.first_row_of_asset, return_inverse=True)
    if len(first_rows) < len(asset_of_row):
        own, dataset = _merged(own, dataset, loaded.first_row_of_asset, feedback)

    results = _results_by_asset(frame, rows, asset_of_row[position], len(first_rows))
    results["problem"] = _problems_by_asset(loaded, asset_of_row, len(first_rows))
    if isinstance(results, gpd.GeoDataFrame):
        dataset = replace(dataset, shapes=np.asarray(results.geometry.array))
    columns = own | {column.name: results[column.name] for column in output.columns if column.name in results}

    described = {}
    for name, sources in loaded.sources.items():
        field = loaded.layer.field(name)
        for cells in sources:
            column_name = renamed.get(cells.name, cells.name)
            described[column_name] = Column(name, field.title, cells.unit or field.unit, field.help)
    id_column = renamed.get(id_name or "", id_name)
    return OutputLayer(
        output.name,
        with_geometry(columns, dataset),
        described | _described(output),
        output=output,
        id_column=id_column if id_column in own else None,
    )


def _results_by_asset(frame: pd.DataFrame, rows: Rows, asset_of_row: Ints, count: int) -> pd.DataFrame:
    """The tool's results with the columns assumed and note. An asset that was not scored has an empty row."""
    results = frame.set_axis(asset_of_row[frame.index])
    assumed = np.zeros(rows.length, dtype=np.int64)
    for origins in rows.origins.values():
        assumed += origins == ASSUMED
    results["assumed"] = pd.Series(assumed).groupby(asset_of_row).max()
    if len(results) < count:
        kinds = {name: column.dtype.kind for name, column in results.items()}
        results = results.astype({name: _NULLABLE[kind] for name, kind in kinds.items() if kind in _NULLABLE})
    notes = {text: np.bincount(asset_of_row, applies, count) > 0 for text, applies in rows.notes.items()}
    return results.reindex(range(count)).assign(note=joined_notes(notes, count))


def _problems_by_asset(loaded: LoadedLayer, asset_of_row: Ints, count: int) -> pd.Series:
    messages: dict[int, list[str]] = {}
    for row in sorted(loaded.problems.by_row):
        messages.setdefault(asset_of_row[row], []).extend(loaded.problems.by_row[row])
    problems = np.full(count, None)
    for asset, of_asset in messages.items():
        problems[asset] = " ".join(of_asset)
    return pd.Series(problems, dtype=object)


def _merged(
    own: dict[str, pd.Series], dataset: Dataset, first_row_of_asset: Ints, feedback: Feedback
) -> tuple[dict[str, pd.Series], Dataset]:
    """One row for each asset that was given as several."""
    first_rows, asset_of_row = np.unique(first_row_of_asset, return_inverse=True)
    merged = {}
    differing = []
    for name, column in own.items():
        as_text = cell_texts(column)
        differs = np.bincount(asset_of_row, as_text != as_text[first_row_of_asset]) > 0
        if differs.any():
            differing.append(name)
            if column.dtype.kind in _NULLABLE:
                column = column.convert_dtypes()
        merged[name] = column.iloc[first_rows].reset_index(drop=True).mask(differs)
    remark = tr_count(
        "{file}: {count:,} row make {assets:,} by their ids, each with one result.",
        "{file}: {count:,} rows make {assets:,} by their ids, each with one result.",
        len(first_row_of_asset),
        file=dataset.label,
        assets=len(first_rows),
    )
    if differing:
        remark += " " + tr("Left empty where its rows differ: {differing}.", differing=listing(differing))
    feedback.remark(remark)

    row_shapes: Array = np.asarray(dataset.shapes)
    shapes = row_shapes[first_rows]
    for asset in np.flatnonzero(np.bincount(asset_of_row) > 1):
        shapes[asset] = _collected(row_shapes[asset_of_row == asset])
    return merged, replace(dataset, table=pd.DataFrame(index=range(len(first_rows))), shapes=shapes)


def _collected(shapes: Array) -> Any:
    parts = shapely.get_parts(shapes)
    types = set(shapely.get_type_id(parts).tolist())
    if types == {shapely.GeometryType.LINESTRING}:
        return shapely.multilinestrings(parts)
    if types == {shapely.GeometryType.POLYGON}:
        return shapely.multipolygons(parts)
    return shapely.geometrycollections(parts) if types else None


def _described(output: Output) -> dict[str, Column]:
    return {column.name: column for column in output.columns}


def _make_room(
    own: dict[str, pd.Series], output: Output, label: str, feedback: Feedback
) -> tuple[dict[str, pd.Series], dict[str, str]]:
    """Drop our own earlier results, and move aside any other column that has a result's name."""
    results = [column.name for column in output.columns]
    if _is_earlier_result(own, output):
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


def _is_earlier_result(own: Mapping[str, pd.Series], output: Output) -> bool:
    """It has the loss of each dimension or, for a tool with none, every column that the tool always writes."""
    expected = {column.name for column in output.columns if column.name == "loss" or column.name.startswith("l_")}
    if len(expected) <= 1:
        expected = {column.name for column in output.columns if not column.optional and column not in AUDIT}
    return expected <= {name.casefold() for name in own}


def _values_used(rows: Rows) -> pd.DataFrame:
    """The table of inputs: each field's values, and where each came from."""
    origin_words = pd.Categorical(ORIGINS)
    columns = {}
    for field in rows.layer.fields:
        origins = rows.origins.get(field.name)
        if origins is not None and origins.any():
            values = pd.Series(rows.values[field.name], copy=False)
            if not origins.all():
                values = values.mask(origins == UNUSED)
            columns[field.name] = values.astype({"flag": "boolean", "integer": "Int64"}.get(field.kind, values.dtype))
            columns[f"{field.name}_from"] = origin_words.take(origins)
    return pd.DataFrame(columns, index=range(rows.length), copy=False)

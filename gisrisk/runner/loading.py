"""Read and check one layer of a run.

This is the way of a value such as ``cover_m``, from a cell in a file to a tool's formula:

1. ``reading.sources.read_dataset`` reads the file into a ``Dataset``, whose cells are as they were written.
2. ``binding.fields.bind_fields`` finds the field's column, parses it, converts its unit and checks its range. That
   gives an array, with NaN for what is unknown, and a problem for each row that has an invalid cell.
3. ``LoadedLayer.rows`` hands the rows with no problem to the tool as ``Rows``, which fills in defaults and records
origins.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gisrisk.binding import asset_ids, joining, packed_attributes
from gisrisk.binding.coordinates import locate_rows
from gisrisk.binding.fields import bind_fields, check_order
from gisrisk.binding.geometries import usable_points, usable_shapes
from gisrisk.binding.row_problems import Problems
from gisrisk.binding.subtotals import subtotals
from gisrisk.binding.time_columns import bind_time
from gisrisk.catalog import Field, Layer
from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.shared import ID, OSM, POSITION
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Pieces, Rows
from gisrisk.parsing.times import TimeSettings, parse_zone
from gisrisk.reading.column_types import with_inferred_type
from gisrisk.reading.dataset import Cells, Dataset, Domain
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.reading.sources import read_dataset
from gisrisk.reading.vectors import JOINED
from gisrisk.runner.request import ANY_LAYER, RunConfig
from gisrisk.tools import TOOLS

_RESULT_COLUMNS = {column.name for tool in TOOLS.values() for output in tool.outputs for column in output.columns}


@dataclass
class LoadedLayer:
    """All the rows of a layer, including those that cannot be scored, which the results must still show."""

    layer: Layer
    dataset: Dataset
    problems: Problems
    id_cells: Cells | None = None
    notes: dict[str, Mask] = field(default_factory=dict)
    values: dict[str, Array] = field(default_factory=dict)
    """The checked values of each field that has a column."""
    sources: dict[str, list[Cells]] = field(default_factory=dict)
    """The columns that those came from."""
    shapes: Array | None = None
    """Valid, and in WGS 84."""
    pieces: Pieces | None = None
    lon_lat: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """Where a stream's points are, since they may have no shapes."""

    @cached_property
    def ids(self) -> pd.Series:
        """In the user's own type; the row's position where there are none."""
        if self.id_cells is None:
            return pd.Series(np.arange(len(self.dataset.table)) + 1)
        return with_inferred_type(self.id_cells, is_id=True)

    @cached_property
    def first_row_of_asset(self) -> Ints:
        """For each row, the first row of the asset that it is part of."""
        positions = pd.Series(np.arange(len(self.dataset.table)))
        if self.layer.role != "groups" or self.problems.ids is None:
            return positions.to_numpy(copy=True)
        first = positions.groupby(self.problems.ids).transform("min")
        return first.fillna(positions).to_numpy(dtype=np.int64)

    @property
    def columns(self) -> dict[str, list[str]]:
        """The columns of each field, as --map would state them."""
        columns = {"id": [self.id_cells.name]} if self.id_cells else {}
        for name, sources in self.sources.items():
            columns[name] = [cells.mapping for cells in sources]
        return columns

    @property
    def domains(self) -> dict[str, Domain]:
        """What each column's codes mean. A result holds the codes as they came, so its record must keep this."""
        coded = [cells for cells in self.dataset.all_cells() if cells.header in cells.source.domains]
        return {cells.name: cells.source.domains[cells.header] for cells in coded}

    @property
    def other_columns(self) -> list[str]:
        """The names of the columns that no field uses."""
        used = {cells.name for sources in self.sources.values() for cells in sources}
        used.update(self.columns.get("id", ()))
        return [cells.name for cells in self.dataset.all_cells() if cells.name not in used]

    def rows(self, config: RunConfig) -> Rows:
        """The rows that have no problem, as a tool's function gets them."""
        constants = config.constants[self.layer.name]
        rows = self._select(self.problems.is_valid, constants)
        rows.unsound = self._select(~self.problems.is_valid, constants)
        return rows

    def _select(self, selected: Mask, constants: dict[str, Any]) -> Rows:
        def own_column(name: str) -> pd.Series | None:
            cells = self.dataset.find(name)
            return with_inferred_type(cells)[selected] if cells else None

        rows = Rows(
            layer=self.layer,
            label=self.dataset.label,
            length=int(selected.sum()),
            shapes=None if self.shapes is None else self.shapes[selected],
            crs=self.dataset.crs,
            columns={name: values[selected] for name, values in self.values.items()},
            constants=constants,
        )
        if self.layer.role != "context":
            rows.ids = self.ids[selected].reset_index(drop=True)
            rows.has_ids = self.id_cells is not None
            rows.groups = pd.factorize(self.first_row_of_asset[selected])[0]
            rows.own = own_column
            rows.other_columns = self.other_columns
        if self.pieces:
            rows.pieces = Pieces(self.pieces.number[selected], self.pieces.total[selected])
        for text, where in self.notes.items():
            rows.note(where[selected], text)
        return rows


def load(config: RunConfig, layer: Layer, feedback: Feedback) -> LoadedLayer:
    """Read a layer, and check its ids, its shapes and the values of its fields."""
    loaded = open_layer(config, layer, feedback)
    bind(config, loaded, time_settings_for(config, layer), feedback)
    problems = loaded.problems
    is_subtotal = subtotals(loaded.dataset, problems.ids)
    for index in np.flatnonzero(is_subtotal).tolist():  # Whatever else is wrong with such a row follows from that.
        problems.by_row.pop(index, None)
    problems.report(is_subtotal, tr("looks like a sum of other rows. Remove it, or give it another id."))
    if problems.ids is not None:
        ids = pd.Series(problems.ids, dtype=object)
        if layer.role == "rows":
            loaded.notes[tr("duplicate id")] = (ids.duplicated(keep=False) & ids.notna()).to_numpy()
        else:
            problems.report(
                ids.isna().to_numpy() & problems.is_valid, tr("has no id, which the results need. Give it one.")
            )
    if layer.role == "context" and problems.by_row:
        if not problems.is_valid.any():
            raise InputError(problems.messages[0])
        feedback.warn(
            tr_count(
                "{problem} In all, {count:,} row of {layer} left out.",
                "{problem} In all, {count:,} rows of {layer} left out.",
                len(problems.by_row),
                problem=problems.messages[0],
                layer=layer.name,
            )
        )
    return loaded


def open_layer(config: RunConfig, layer: Layer, feedback: Feedback) -> LoadedLayer:
    """Read a layer and find its ids and places, but not yet its fields."""
    dataset = config.datasets.pop(layer.name, None) or read_layer(config, layer, feedback)
    return identify(config, layer, dataset, feedback)


def read_layer(config: RunConfig, layer: Layer, feedback: Feedback) -> Dataset:
    return _read(config, config.request.layers[layer.name], layer, expected_columns(config, layer), feedback)


def _read(config: RunConfig, given: object, layer: Layer, expected: ExpectedColumns, feedback: Feedback) -> Dataset:
    dataset = read_dataset(given, layer, expected, config.options["encoding"], feedback)
    dataset.decimal = config.options["decimal"]
    dataset.date_order = config.options.get("date_order", "auto")
    if not len(dataset.table):
        raise InputError(
            tr("{file} has no rows. Check the layer, and any filter or selection on it.", file=dataset.label)
        )
    return dataset


def expected_columns(config: RunConfig, layer: Layer) -> ExpectedColumns:
    """The columns by which the header of a layer's table is recognised."""
    names = []
    for text in config.mapping[layer.name].values():
        names += [text, text.rpartition(" ")[0]]  # Its last word may be a unit.
    names += (config.options.get("join_on") or "").split("=")
    return ExpectedColumns((*(layer.fields or (ID,)), *POSITION), tuple(filter(None, names)))


def time_settings_for(config: RunConfig, layer: Layer | None) -> TimeSettings:
    """How to read the times of a layer, or with None those of options.

    A detection network works in UTC. A person's log does not, and its zone is never guessed.
    """
    is_stream = layer is not None and layer.role == "stream"
    option = "stroke_timezone" if is_stream else "timezone"
    flag = "--" + option.replace("_", "-")
    stated = config.options.get(option)
    zone = parse_zone(stated, flag) if stated else None
    return TimeSettings(zone, flag, may_be_utc=is_stream, order=config.options.get("date_order", "auto"))


def identify(config: RunConfig, layer: Layer, dataset: Dataset, feedback: Feedback) -> LoadedLayer:
    """Join a layer's table, find its ids and locate its rows."""
    mapping = config.mapping[layer.name]
    problems = Problems(dataset)
    loaded = LoadedLayer(layer, dataset, problems)
    id_field = next((declared for declared in layer.fields if declared.name == ID.name), ID)
    dataset.translations = config.codes
    dataset.unknown = config.unknown.get(layer.name, {})
    if layer.role in ("rows", "groups"):
        packed_attributes.unpack(dataset, layer, mapping, feedback)
    if layer is config.tool.assets and config.options.get("join") is not None:
        _join_table(config, loaded, id_field, feedback)
    if layer.role != "context" and (loaded.id_cells is None or mapping.get("id")):
        loaded.id_cells = asset_ids.id_column(dataset, id_field, mapping, feedback)
        problems.name_rows_by(loaded.id_cells)
    if dataset.unreadable is not None:
        problems.report(
            dataset.unreadable,
            tr(
                "has a shape that cannot be read, such as a multipatch or a line of one point. "
                "Redraw it, or save the layer from QGIS as plain points, lines or polygons."
            ),
        )
    if layer.geometry != "table" or dataset.shapes is not None:
        if any(declared.name in ("x", "y") for declared in layer.fields):  # The user scores these: no coordinates.
            mapping = mapping | {"x": "", "y": ""}
        stated = config.crs.get(layer.name)
        fallback = config.crs.get(ANY_LAYER)
        locate_rows(dataset, layer.name, mapping, stated, fallback, problems, feedback, bare=layer.role == "stream")
    return loaded


def _join_table(config: RunConfig, loaded: LoadedLayer, id_field: Field, feedback: Feedback) -> None:
    layer, dataset = loaded.layer, loaded.dataset
    as_table = replace(layer, name=JOINED, geometry="table")
    table = _read(config, config.options["join"], as_table, expected_columns(config, layer), feedback)
    layer_ids, table_ids = joining.join_columns(
        dataset, table, id_field, config.options["join_on"], config.mapping[layer.name], feedback
    )
    loaded.id_cells = layer_ids
    loaded.problems.name_rows_by(layer_ids)
    unmatched = joining.join(dataset, layer_ids, table_ids, loaded.problems, feedback)
    loaded.notes[tr("not in the joined table")] = unmatched
    dataset.files += table.files


def bind(config: RunConfig, loaded: LoadedLayer, clock: TimeSettings, feedback: Feedback) -> LoadedLayer:
    """Check a layer's shapes and the values of its fields, and add them to ``loaded``."""
    layer, dataset, problems = loaded.layer, loaded.dataset, loaded.problems
    mapping = config.mapping[layer.name]
    constants = config.constants[layer.name]
    prefix = "" if layer is config.tool.layers[0] else f"{layer.name}."
    _check_geometry(config, loaded, feedback)
    if layer.role == "context":
        packed_attributes.unpack_osm_tags(dataset, layer)

    # Ids and times have readers of their own.
    others = tuple(declared for declared in layer.fields if declared.name != ID.name and declared.kind != "time")
    loaded.values, loaded.sources = bind_fields(
        dataset,
        replace(layer, fields=others),
        mapping,
        problems,
        feedback,
        is_context=layer.role == "context",
        prefix=prefix,
        result_columns=_RESULT_COLUMNS,
    )
    has_time = any(declared.kind == "time" for declared in layer.fields)
    times = bind_time(dataset, layer, mapping, clock, problems, feedback) if has_time else None
    if times:
        loaded.values["time"], (time_column, *date_columns) = times
        loaded.sources["time"] = [time_column]
        if date_columns:
            loaded.sources["date"] = date_columns

    for declared in layer.fields:
        if declared.required and declared.name not in constants:
            _require(loaded, declared.name, prefix)
    for declared in layer.fields:
        if declared.not_below:
            check_order(declared, loaded.values, constants, problems)
    return loaded


def _check_geometry(config: RunConfig, loaded: LoadedLayer, feedback: Feedback) -> None:
    layer, dataset = loaded.layer, loaded.dataset
    if dataset.xy is not None:
        loaded.lon_lat = usable_points(dataset, dataset.xy, loaded.problems, feedback)
    elif layer.geometry != "table" and dataset.shapes is not None:
        loaded.shapes, notes = usable_shapes(dataset, layer, loaded.problems, feedback)
        loaded.notes |= notes
        if layer.role == "stream":
            loaded.lon_lat = shapely.bounds(loaded.shapes)[:, :2]
    elif _needs_geometry(config, layer):
        cure = tr("Give it the columns lon and lat") if layer.geometry == "point" else tr("Give it a column wkt")
        raise InputError(
            tr(
                "{file} has no geometry, which this run needs. {cure}, or use --map to name its own.",
                file=dataset.label,
                cure=cure,
            )
        )


def _needs_geometry(config: RunConfig, layer: Layer) -> bool:
    """Assets can be scored from a table alone, unless the run has a layer to lay them over."""
    if layer.geometry == "table" or layer.may_lack_place:
        return False
    if layer.role != "rows" or config.options.get(OSM.name):
        return True
    given = [config.tool.layer(name) for name in config.request.layers]
    return any(other.role == "context" and not other.may_lack_place for other in given)


def _require(loaded: LoadedLayer, name: str, prefix: str) -> None:
    """Refuse a table that lacks a required field, and report each row that does."""
    dataset, problems = loaded.dataset, loaded.problems
    if name not in loaded.values:
        raise InputError(
            tr(
                "{file} has no column for {field} among {columns}. Name it with --map {key}=COLUMN.",
                file=dataset.label,
                field=name,
                columns=listing(dataset.table.columns),
                key=prefix + name,
            )
        )
    problems.report(
        pd.isna(loaded.values[name]) & problems.is_valid,
        tr("has no valid {field}. Give it one, or remove the row.", field=name),
    )

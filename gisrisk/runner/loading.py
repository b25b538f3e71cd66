"""Read and check one layer of a run."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from gisrisk.binding import asset_ids, joining, packed_attributes
from gisrisk.binding.coordinates import place
from gisrisk.binding.fields import Binding, bind_fields, check_order
from gisrisk.binding.geometries import usable_points, usable_shapes
from gisrisk.binding.osm_tags import unpack_tags
from gisrisk.binding.row_problems import Problems
from gisrisk.binding.subtotals import subtotals
from gisrisk.binding.time_columns import bind_time
from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.shared import ID, OSM, POSITION
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Pieces, Rows
from gisrisk.parsing.times import Clock, parse_zone
from gisrisk.reading.column_types import typed
from gisrisk.reading.dataset import Cells, Dataset, Domain
from gisrisk.reading.header_detection import Wanted
from gisrisk.reading.sources import read_dataset
from gisrisk.reading.vectors import JOINED
from gisrisk.runner.request import ANY_LAYER, RunConfig
from gisrisk.tools import TOOLS

_RESULT_COLUMNS = {column.name for tool in TOOLS.values() for output in tool.outputs for column in output.columns}


@dataclass
class Loaded:
    layer: Layer
    dataset: Dataset
    problems: Problems
    id_cells: Cells | None = None
    notes: dict[str, Mask] = field(default_factory=dict)
    binding: Binding = field(default_factory=Binding)
    shapes: Array | None = None
    pieces: Pieces | None = None
    lon_lat: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """Of a stream's points, which may have no shapes."""

    @cached_property
    def ids(self) -> pd.Series:
        """In the user's own type; the row's position where there are none."""
        if self.id_cells is None:
            return pd.Series(np.arange(len(self.dataset.table)) + 1)
        return typed(self.id_cells, is_id=True)

    @cached_property
    def leaders(self) -> Ints:
        """For each row, the first row of the asset that it is part of."""
        own = np.arange(len(self.dataset.table))
        if self.layer.role != "groups" or self.problems.ids is None:
            return own
        first = pd.Series(own).groupby(self.problems.ids).transform("min")
        return first.fillna(pd.Series(own)).to_numpy(dtype=int)

    @property
    def columns(self) -> dict[str, list[str]]:
        """What feeds each field."""
        fed = {name: [feed.mapping for feed in feeds] for name, feeds in self.binding.feeds.items()}
        return ({"id": [self.id_cells.name]} if self.id_cells else {}) | fed

    @property
    def domains(self) -> dict[str, Domain]:
        """A result holds the codes as they came, so its record must keep what they mean."""
        coded = [cells for cells in self.dataset.all_cells() if cells.header in cells.source.domains]
        return {cells.name: cells.source.domains[cells.header] for cells in coded}

    @property
    def other_columns(self) -> list[str]:
        used = {feed.cells.name for feeds in self.binding.feeds.values() for feed in feeds}
        return [
            cells.name for cells in self.dataset.all_cells() if cells.name not in {*used, *self.columns.get("id", ())}
        ]

    def rows(self, plan: RunConfig) -> Rows:
        """The rows that have no problem."""
        return replace(self._rows(plan, self.problems.sound), unsound=self._rows(plan, ~self.problems.sound))

    def _rows(self, plan: RunConfig, sound: Mask) -> Rows:
        rows = Rows(
            self.layer,
            self.dataset.label,
            int(sound.sum()),
            None if self.shapes is None else self.shapes[sound],
            self.dataset.crs,
            {name: values[sound] for name, values in self.binding.values.items()},
            plan.constants[self.layer.name],
        )
        if self.layer.role != "context":
            rows.ids, rows.groups = self.ids[sound].reset_index(drop=True), pd.factorize(self.leaders[sound])[0]
            rows.own = lambda name: typed(cells)[sound] if (cells := self.dataset.find(name)) else None
            rows.has_ids = self.id_cells is not None
            rows.other_columns = self.other_columns
        rows.pieces = self.pieces and Pieces(self.pieces.number[sound], self.pieces.total[sound])
        for text, where in self.notes.items():
            rows.note(where[sound], text)
        return rows


def wanted_in(plan: RunConfig, layer: Layer) -> Wanted:
    keys = (plan.options.get("join_on") or "").split("=")
    stated = [column for text in plan.mapping[layer.name].values() for column in {text, text.rpartition(" ")[0]}]
    return Wanted((*(layer.fields or (ID,)), *POSITION), tuple(filter(None, (*stated, *keys))))


def clock_for(plan: RunConfig, layer: Layer | None) -> Clock:
    """A detection network works in UTC. A person's log does not, and its zone is never guessed."""
    is_stream = layer is not None and layer.role == "stream"
    name = "stroke_timezone" if is_stream else "timezone"
    flag, stated = "--" + name.replace("_", "-"), plan.options.get(name)
    return Clock(parse_zone(stated, flag) if stated else None, flag, is_stream, plan.options.get("date_order", "auto"))


def open_layer(plan: RunConfig, layer: Layer, feedback: Feedback) -> Loaded:
    dataset = plan.datasets.pop(layer.name, None) or read_layer(plan, layer, feedback)
    return identify(plan, layer, dataset, feedback)


def read_layer(plan: RunConfig, layer: Layer, feedback: Feedback) -> Dataset:
    return _read(plan, plan.request.layers[layer.name], layer, layer, feedback)


def _read(plan: RunConfig, given: object, layer: Layer, role: Layer, feedback: Feedback) -> Dataset:
    dataset = read_dataset(given, role, wanted_in(plan, layer), plan.options["encoding"], feedback)
    dataset.decimal, dataset.date_order = plan.options["decimal"], plan.options.get("date_order", "auto")
    if not len(dataset.table):
        raise InputError(
            tr("{file} has no rows. Check the layer, and any filter or selection on it.", file=dataset.label)
        )
    return dataset


def identify(plan: RunConfig, layer: Layer, dataset: Dataset, feedback: Feedback) -> Loaded:
    """Join a layer's table, find its ids and place its rows."""
    mapping, loaded = plan.mapping[layer.name], Loaded(layer, dataset, Problems(dataset))
    problems, spec = loaded.problems, next((spec for spec in layer.fields if spec.name == ID.name), ID)
    dataset.translations, dataset.unknown = plan.codes, plan.unknown.get(layer.name, {})
    if layer.role in ("rows", "groups"):
        packed_attributes.unpack(dataset, layer, mapping, feedback)
    if layer is plan.request.tool.assets and plan.options.get("join") is not None:
        role = replace(layer, name=JOINED, geometry="table")
        table = _read(plan, plan.options["join"], layer, role, feedback)
        loaded.id_cells, key = joining.join_columns(dataset, table, spec, plan.options["join_on"], mapping, feedback)
        problems.ids = asset_ids.keys(loaded.id_cells)
        loaded.notes[tr("not in the joined table")] = joining.join(dataset, loaded.id_cells, key, problems, feedback)
        dataset.files += table.files
    if layer.role != "context" and (loaded.id_cells is None or mapping.get("id")):
        loaded.id_cells = asset_ids.id_column(dataset, spec, mapping, feedback)
        problems.ids = asset_ids.keys(loaded.id_cells) if loaded.id_cells else None
    if dataset.unreadable is not None:
        problems.of_row(
            dataset.unreadable,
            tr(
                "has a shape that cannot be read, such as a multipatch or a line of one point. "
                "Redraw it, or save the layer from QGIS as plain points, lines or polygons."
            ),
        )
    if layer.geometry != "table" or dataset.shapes is not None:
        if any(spec.name in ("x", "y") for spec in layer.fields):  # Columns that the user scores are no coordinates.
            mapping = mapping | {"x": "", "y": ""}
        stated, fallback = plan.crs.get(layer.name), plan.crs.get(ANY_LAYER)
        place(dataset, layer.name, mapping, stated, fallback, problems, feedback, bare=layer.role == "stream")
    return loaded


def bind(plan: RunConfig, loaded: Loaded, clock: Clock, feedback: Feedback) -> Loaded:
    """Check a layer's shapes and the values of its fields."""
    layer, dataset, problems = loaded.layer, loaded.dataset, loaded.problems
    mapping, is_context = plan.mapping[layer.name], layer.role == "context"
    given = map(plan.request.tool.layer, plan.request.layers)
    has_context = any(other.role == "context" and not other.may_lack_place for other in given)
    has_context = has_context or bool(plan.options.get(OSM.name))
    if dataset.xy is not None:
        loaded.lon_lat = usable_points(dataset, dataset.xy, problems, feedback)
    elif layer.geometry != "table" and dataset.shapes is not None:
        loaded.shapes, drawn = usable_shapes(dataset, layer, problems, feedback)
        loaded.notes |= drawn
        if layer.role == "stream":
            loaded.lon_lat = shapely.bounds(loaded.shapes)[:, :2]
    elif layer.geometry != "table" and not layer.may_lack_place and (has_context or layer.role != "rows"):
        cure = tr("Give it the columns lon and lat") if layer.geometry == "point" else tr("Give it a column wkt")
        raise InputError(
            tr(
                "{file} has no geometry, which this run needs. {cure}, or use --map to name its own.",
                file=dataset.label,
                cure=cure,
            )
        )
    if is_context:
        unpack_tags(dataset, layer)
    plain = replace(layer, fields=tuple(spec for spec in layer.fields if spec.name != ID.name and spec.kind != "time"))
    prefix = "" if layer is plan.request.tool.layers[0] else f"{layer.name}."
    binding = loaded.binding = bind_fields(
        dataset, plain, mapping, problems, feedback, tags=is_context, prefix=prefix, result_columns=_RESULT_COLUMNS
    )
    if any(spec.kind == "time" for spec in layer.fields) and (
        found := bind_time(dataset, layer, mapping, clock, problems, feedback)
    ):
        binding.values["time"], binding.feeds["time"] = found[0], found[1][:1]
        binding.feeds |= {"date": found[1][1:]} if found[1][1:] else {}
    for spec in (spec for spec in layer.fields if spec.required and spec.name not in plan.constants[layer.name]):
        if spec.name not in binding.values:
            raise InputError(
                tr(
                    "{file} has no column for {field} among {columns}. Name it with --map {key}=COLUMN.",
                    file=dataset.label,
                    field=spec.name,
                    columns=listing(dataset.table.columns),
                    key=prefix + spec.name,
                )
            )
        problems.of_row(
            pd.isna(binding.values[spec.name]) & problems.sound,
            tr("has no valid {field}. Give it one, or remove the row.", field=spec.name),
        )
    check_order(layer, binding, plan.constants[layer.name], problems)
    return loaded


def load(plan: RunConfig, layer: Layer, feedback: Feedback) -> Loaded:
    loaded = bind(plan, open_layer(plan, layer, feedback), clock_for(plan, layer), feedback)
    problems = loaded.problems
    totals = subtotals(loaded.dataset, problems.ids)
    for index in np.flatnonzero(totals).tolist():  # Whatever else is wrong with such a row follows from that.
        problems.by_row.pop(index, None)
    problems.of_row(totals, tr("looks like a sum of other rows. Remove it, or give it another id."))
    if problems.ids is not None:
        ids = pd.Series(problems.ids, dtype=object)
        if layer.role == "rows":
            loaded.notes[tr("duplicate id")] = (ids.duplicated(keep=False) & ids.notna()).to_numpy()
        else:
            problems.of_row(
                ids.isna().to_numpy() & problems.sound, tr("has no id, which the results need. Give it one.")
            )
    if layer.role == "context" and problems.by_row:
        if not problems.sound.any():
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

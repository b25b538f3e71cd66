"""A stored run, seen through its tool's declaration. The user may have edited the file since."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from gisrisk.catalog import Column, Field, Output, Tool
from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.shared import ASSET, AUDIT, INPUTS, ROW
from gisrisk.inputs.stored_result import LayerQuery, StoredResult

SOURCE = "source"
"""The one column of the user's own, beside her id, that a report reads."""
_WITHOUT_RATE = {translatable("utility a year"): translatable("utility")}


class Result:
    def __init__(self, stored: StoredResult, tool: Tool) -> None:
        self.stored = stored
        self.tool = tool
        self.record = stored.record
        self.summary = stored.record["summary"]
        self.options = stored.record["options"]
        self.outputs = {output.name: output for output in tool.outputs if output.name in stored.counts}
        """Those that are still in the file."""
        self._layers: dict[str, pd.DataFrame] = {}

    @property
    def assets(self) -> Output | None:
        """The output that has the user's own assets."""
        layer = self.tool.assets
        return next((output for output in self.outputs.values() if layer and output.of == layer.name), None)

    @property
    def currency(self) -> str:
        return self.record.get("prices", {}).get("currency", "")

    @property
    def has_ids(self) -> bool:
        return bool(self.tool.assets and self.source_columns(self.tool.assets.name, "id"))

    @property
    def scores_own_columns(self) -> bool:
        """Whether each dimension of the loss is a column that the user picked."""
        fields = {field.name for field in self.tool.layers[0].fields}
        return bool(self.tool.dimensions) and all(dimension.name in fields for dimension in self.tool.dimensions)

    @property
    def dimension_titles(self) -> dict[str, str]:
        """The title of a column that the user picked is her own name for it."""
        titles = {}
        for dimension in self.tool.dimensions:
            columns = self.source_columns(self.tool.layers[0].name, dimension.name)
            titles[dimension.name] = columns[0] if columns and self.scores_own_columns else dimension.title
        return titles

    @property
    def fields(self) -> dict[str, Field]:
        """The fields of every input layer, by their names in the summary."""
        return {self._key(layer.name, field.name): field for layer in self.tool.layers for field in layer.fields}

    @property
    def rows_line_up(self) -> bool:
        """Whether the column row of another layer still tells which asset is meant."""
        return not (self.assets and self._may_have_fid(self.assets) and self.is_edited(self.assets))

    def layer(self, name: str, *needed: str) -> pd.DataFrame:
        """A whole layer, less the rows that lack a value in a ``needed`` column. It is empty if the layer is gone."""
        if name not in self._layers:
            self._layers[name] = self.read(name, geometry=True)
        frame = self._layers[name]
        return frame.dropna(subset=list(needed)) if needed and len(frame) else frame

    def read(
        self, name: str, rows: Collection[int] | None = None, most: int | None = None, *, geometry: bool = False
    ) -> pd.DataFrame:
        """A part of a layer: the rows of some assets, or the first few.

        It has every declared column that is not optional, even one that was deleted. The user's own rows also get the
        columns row and id.
        """
        declared = self._declared_columns(name)
        required = [column.name for column in declared if not column.optional]
        if name not in self.outputs or (rows is not None and ROW.name not in self.stored.columns[name]):
            return pd.DataFrame(columns=required)
        output = self.outputs[name]
        id_column = self._id_column(output)
        wanted = None if name == INPUTS.name else {SOURCE, id_column, *(column.name for column in declared)}
        frame = self.stored.read(LayerQuery(name, wanted, rows, most, geometry))
        if output.of:
            # The file's key survives the deleting of rows, but it is the user's own number if she has a column fid.
            row_numbers = np.arange(len(frame)) + 1 if self._may_have_fid(output) else frame.index
            ids = frame.get(id_column, frame.index if id_column == "fid" else None)
            frame = frame.assign(row=row_numbers, id=ids)
        elif ASSET in declared and not self.has_ids:
            frame = frame.assign(id=None)
        deleted = {column: np.nan for column in required if column not in frame}
        return frame.assign(**deleted).reset_index(drop=True)

    def column(self, layer: str, name: str) -> Column:
        """A column's declaration, with the unit that it has in this run."""
        declared = (*self._declared_columns(layer), ROW, ASSET)
        column = next((column for column in declared if column.name == name), Column(name, name))
        if column.unit == "money" and self.currency:
            return replace(column, unit=self.currency)
        if self.scores_own_columns and "p_event" not in self.summary.get("fields", {}):
            return replace(column, unit=_WITHOUT_RATE.get(column.unit, column.unit))
        return column

    def title_of(self, name: str) -> str:
        """The title of a field, given its name in the summary."""
        if self.scores_own_columns and name in self.dimension_titles:
            return self.dimension_titles[name]
        field = self.fields.get(name.removeprefix(f"{self.tool.layers[0].name}."))
        return field.title if field else name

    def source_columns(self, layer: str, field: str) -> list[str]:
        """The user's columns from which a field was read."""
        return self.summary.get("columns", {}).get(self._key(layer, field), [])

    def is_edited(self, output: Output) -> bool:
        """Whether some of the user's rows were added or deleted since the run.

        That cannot be told of a layer of groups, whose rows of one id are merged.
        """
        rows_read = self.summary.get("layers", {}).get(output.of, {}).get("rows")
        if rows_read is None or self.tool.layer(output.of).role != "rows":
            return False
        return rows_read != self.stored.counts[output.name]

    def changes(self) -> list[str]:
        """Say how the file differs from what the run wrote."""
        changes = [
            tr("The layer {layer} is no longer in the file, so this report lacks what it held.", layer=name)
            for name in self.record["layers"]
            if name not in self.stored.counts
        ]
        for name, output in self.outputs.items():
            if self.is_edited(output):
                changes.append(
                    tr(
                        "The layer {layer} has {rows}, but the run wrote {written:,}. Its ranks are those of the run; "
                        "sums and counts here are of the rows that it has now.",
                        layer=name,
                        rows=row_count(self.stored.counts[name]),
                        written=self.summary["layers"][output.of]["rows"],
                    )
                )
            required = [column.name for column in output.columns if not column.optional and column not in AUDIT]
            deleted = listing(column for column in required if column not in self.stored.columns[name])
            if deleted:
                changes.append(
                    tr("The layer {layer} lacks columns that this report uses: {columns}.", layer=name, columns=deleted)
                )
        return changes

    def _declared_columns(self, layer: str) -> tuple[Column, ...]:
        return next((output.columns for output in self.tool.outputs if output.name == layer), ())

    def _key(self, layer: str, field: str) -> str:
        """The summary puts the layer's name before a field's, except for the first layer."""
        return field if layer == self.tool.layers[0].name else f"{layer}.{field}"

    def _id_column(self, output: Output) -> str:
        """The user's id column as it is named in the output, or an empty text."""
        columns = self.source_columns(output.of, "id") if output.of else []
        name = columns[0] if columns else ""
        was_renamed = name.casefold() in [column.name for column in output.columns]
        return f"{name}_in" if was_renamed else name

    def _may_have_fid(self, output: Output) -> bool:
        """Whether the user may have had a column fid. The summary lists every column of the first layer only."""
        if output.of != self.tool.layers[0].name:
            return True
        used = [column for columns in self.summary.get("columns", {}).values() for column in columns]
        return "fid" in (*used, *self.summary.get("other_columns", ()))

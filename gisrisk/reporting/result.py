"""A stored run, seen through its tool's declaration."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from gisrisk.catalog import Column, Output, Tool
from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.shared import ASSET, AUDIT, ROW
from gisrisk.inputs.stored_result import LayerQuery, StoredResult

SOURCE = "source"
"""The one column of the user's own, beside her id, that a report reads."""
_WITHOUT_RATE = {translatable("utility a year"): translatable("utility")}


class Result:
    def __init__(self, stored: StoredResult, tool: Tool) -> None:
        self.stored, self.record, self.summary = stored, stored.record, stored.record["summary"]
        self.tool = tool
        self.options = stored.record["options"]
        self.outputs = {output.name: output for output in self.tool.outputs if output.name in stored.counts}
        self.assets = next(
            (o for o in self.outputs.values() if self.tool.assets and o.of == self.tool.assets.name), None
        )
        self._read: dict[str, pd.DataFrame] = {}

    def layer(self, name: str, *needed: str) -> pd.DataFrame:
        """The rows that have these values. There are none in a layer that is gone."""
        if name not in self._read:
            self._read[name] = self.read(name, geometry=True)
        frame = self._read[name]
        return frame.dropna(subset=list(needed)) if needed and len(frame) else frame

    def read(
        self, name: str, rows: Collection[int] | None = None, most: int | None = None, *, geometry: bool = False
    ) -> pd.DataFrame:
        """With every declared column that is not optional. The user's own rows also get row and id."""
        output = next((output for output in self.tool.outputs if output.name == name), Output(name, "", "any", ""))
        always = [column.name for column in output.columns if not column.optional]
        if name not in self.outputs or (rows is not None and ROW.name not in self.stored.columns[name]):
            return pd.DataFrame(columns=always)
        own_id = self._id_column(output)
        wanted = None if name == "inputs" else {SOURCE, own_id, *(column.name for column in output.columns)}
        frame = self.stored.read(LayerQuery(name, wanted, rows, most, geometry))
        if output.of:
            # The key outlasts the deleting of rows, but it is her own number if she has a column fid.
            row = np.arange(len(frame)) + 1 if self._has_fid(output) else frame.index
            ids = frame.get(own_id, frame.index if own_id == "fid" else None)
            frame = frame.assign(row=row, id=ids)
        elif ASSET in output.columns and not self.has_ids:
            frame = frame.assign(id=None)
        return frame.assign(**{column: np.nan for column in always if column not in frame}).reset_index(drop=True)

    def column(self, layer: str, name: str) -> Column:
        output = next(output for output in self.tool.outputs if output.name == layer)
        found = next((column for column in (*output.columns, ROW, ASSET) if column.name == name), Column(name, name))
        if found.unit == "money" and self.currency:
            return replace(found, unit=self.currency)
        if self.scores_own_columns and "p_event" not in self.summary.get("fields", {}):
            return replace(found, unit=_WITHOUT_RATE.get(found.unit, found.unit))
        return found

    @property
    def scores_own_columns(self) -> bool:
        """Whether each dimension of the loss is a column that the user picked."""
        fields = {field.name for field in self.tool.layers[0].fields}
        return bool(self.tool.dimensions) and all(dimension.name in fields for dimension in self.tool.dimensions)

    @property
    def currency(self) -> str:
        return self.record.get("prices", {}).get("currency", "")

    @property
    def has_ids(self) -> bool:
        return bool(self.tool.assets and self.source_columns(self.tool.assets.name, "id"))

    @property
    def dimensions(self) -> dict[str, str]:
        """The title of each. That of a scored column is the user's name for it."""
        first = self.tool.layers[0].name
        return {
            one.name: next(iter(self.source_columns(first, one.name) if self.scores_own_columns else ()), one.title)
            for one in self.tool.dimensions
        }

    def title_of(self, name: str) -> str:
        """Of a field, which has its layer's name in front unless that is the first layer."""
        layer, _, short = name.rpartition(".")
        fields = [
            field for one in self.tool.layers if one.name == (layer or self.tool.layers[0].name) for field in one.fields
        ]
        title = next((field.title for field in fields if field.name == short), name)
        return self.dimensions.get(name, title) if self.scores_own_columns else title

    def source_columns(self, layer: str, field: str) -> list[str]:
        return self.summary.get("columns", {}).get(
            field if layer == self.tool.layers[0].name else f"{layer}.{field}", []
        )

    def is_edited(self, output: Output) -> bool:
        """Rows of one id are merged, so the count of a layer of groups tells nothing."""
        rows = self.summary.get("layers", {}).get(output.of, {}).get("rows")
        return (
            rows is not None and self.tool.layer(output.of).role == "rows" and rows != self.stored.counts[output.name]
        )

    @property
    def rows_line_up(self) -> bool:
        """Whether row still tells which asset a row of another layer belongs to."""
        return not (self.assets and self._has_fid(self.assets) and self.is_edited(self.assets))

    def damage(self) -> list[str]:
        """How the file differs from what the run wrote."""
        found = [
            tr("The layer {layer} is no longer in the file, so this report lacks what it held.", layer=name)
            for name in self.record["layers"]
            if name not in self.stored.counts
        ]
        for name, output in self.outputs.items():
            if self.is_edited(output):
                now, then = row_count(self.stored.counts[name]), self.summary["layers"][output.of]["rows"]
                found.append(
                    tr(
                        "The layer {layer} has {rows}, but the run wrote {written:,}. Its ranks are those of the run; "
                        "sums and counts here are of the rows that it has now.",
                        layer=name,
                        rows=now,
                        written=then,
                    )
                )
            always = [column.name for column in output.columns if not column.optional and column not in AUDIT]
            if lost := [column for column in always if column not in self.stored.columns[name]]:
                found.append(
                    tr(
                        "The layer {layer} lacks columns that this report uses: {columns}.",
                        layer=name,
                        columns=listing(lost),
                    )
                )
        return found

    def _id_column(self, output: Output) -> str:
        name = next(iter(self.source_columns(output.of, "id")), "") if output.of else ""
        return f"{name}_in" if name.casefold() in [column.name for column in output.columns] else name

    def _has_fid(self, output: Output) -> bool:
        """Only of the first layer does the record list every column."""
        fed = [column for columns in self.summary.get("columns", {}).values() for column in columns]
        is_known = output.of == self.tool.layers[0].name
        return not is_known or "fid" in (*fed, *self.summary.get("other_columns", ()))

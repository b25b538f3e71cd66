"""A layer or table as it was read, before any tool's fields are looked for in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd
from pyproj import CRS

from gisrisk.catalog import column_names
from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import POSITION
from gisrisk.parsing import numbers


class Domain(TypedDict):
    """A column's codes. It is plain JSON, since the record of a run keeps it."""

    labels: dict[str, str]
    subtype_column: NotRequired[str]
    subtypes: NotRequired[dict[str, dict[str, str]]]
    """In a File Geodatabase: other labels, for the rows with these values in that column."""


@dataclass(frozen=True)
class Cells:
    """One column, with what a message about any of its cells must name."""

    name: str
    header: str
    """Its name as the user wrote it, which a shapefile may have cut or a duplicate may have changed."""
    values: pd.Series
    source: "Dataset"
    rows: Ints
    """Each cell's row number in the source."""


@dataclass
class Dataset:
    label: str
    table: pd.DataFrame
    shapes: Array | None = None
    crs: CRS | None = None
    first_rows: Ints | None = None
    """Row numbers as a spreadsheet shows them; None to count from 1."""
    files: list[Path] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    untyped: set[str] = field(default_factory=set)
    """Columns that are text only because the format has no types."""
    percentages: set[str] = field(default_factory=set)
    """Columns that a workbook shows as percentages and stores as fractions."""
    semicolons: bool = False
    decimal: str = "auto"
    date_order: str = "auto"
    unreadable: Mask | None = None
    """Rows that have a shape in the file, but one that GEOS cannot hold."""
    joined: dict[str, Cells] = field(default_factory=dict)
    xy: Floats | None = None
    """In place of shapes, for a long record of points: making them would take longer than all the rest."""
    domains: dict[str, Domain] = field(default_factory=dict)
    """What the file, or QGIS, says that each column's codes mean. The keys are headers."""
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What the settings say, by column or by field. They overrule the domains."""
    unknown: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By field: further values that stand for an empty cell."""

    @cached_property
    def rows(self) -> Ints:
        return np.arange(1, len(self.table) + 1) if self.first_rows is None else self.first_rows

    def after(self, earlier: int) -> "Dataset":
        """Number its rows as those that follow so many others."""
        self.first_rows = earlier + np.arange(1, len(self.table) + 1)
        return self

    def header_of(self, name: str) -> str:
        return self.headers.get(name, name)

    def cells(self, name: str) -> Cells:
        return self.joined.get(name) or Cells(name, self.header_of(name), self.table[name], self, self.rows)

    def all_cells(self) -> list[Cells]:
        return [self.cells(name) for name in (*self.table.columns, *self.joined)]

    def find(self, name: str) -> Cells | None:
        columns = self.all_cells()
        for by in ({cells.name: cells for cells in columns}, {cells.header: cells for cells in columns}):
            if (found := column_names.find(name, by)) is not None:
                return by[found]
        # A row of units has become part of the names.
        bare = [
            cells
            for cells in columns
            if column_names.plain(cells.header.rpartition(" (")[0]) == column_names.plain(name) != ""
        ]
        return bare[0] if len(bare) == 1 else None

    def require(self, name: str, asked_by: str) -> Cells:
        if (cells := self.find(name)) is None:
            raise InputError(
                tr(
                    "{file}: for {asked_by}, {hint}",
                    file=self.label,
                    asked_by=asked_by,
                    hint=unknown(tr("column"), name, [c.name for c in self.all_cells()]),
                )
            )
        return cells

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that this file's numbers prove. Coordinates have no say: they are often pasted in."""
        pasted = {match.column for spec in POSITION for match in column_names.matches(spec, self.table.columns)}
        found: set[str] = set()
        for name, column in self.table.items():
            if name not in pasted and (column.dtype == object or pd.api.types.is_string_dtype(column)):
                found |= numbers.proven_marks([cell for cell in column.iloc[:2000] if isinstance(cell, str)])
        return found

    def mark_for(self, texts: list[str]) -> str | None:
        """The decimal mark of a column: the user's word, else what it proves itself, else what its file proves."""
        if self.decimal != "auto":
            return numbers.MARKS[self.decimal]
        if not any(numbers.is_ambiguous(text) for text in texts):
            return None
        proven = numbers.proven_marks(texts, least_share=0) or self.marks
        if not proven and not self.semicolons and not any("," in text for text in texts):
            return "."
        return next(iter(proven)) if len(proven) == 1 else None

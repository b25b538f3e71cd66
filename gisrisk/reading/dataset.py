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
from gisrisk.parsing import number_columns, numbers


class Domain(TypedDict):
    """A column's codes. It is plain JSON, since the record of a run keeps it."""

    labels: dict[str, str]
    subtype_column: NotRequired[str]
    subtypes: NotRequired[dict[str, dict[str, str]]]
    """In a File Geodatabase: other labels, for the rows with these values in that column."""


@dataclass(frozen=True)
class Cells:
    """One column as it was read, with what a message about any of its cells must name."""

    name: str
    header: str
    """Its name as the user wrote it, which a shapefile may have cut or a duplicate may have changed."""
    values: pd.Series
    source: "Dataset"
    rows: Ints
    """Each cell's row number in the source."""
    unit: str | None = None
    """Once it is matched to a field: the unit that its header or the mapping states."""
    is_mapped: bool = False
    """Once it is matched to a field: whether it was asked for, and not just found by its name."""

    @property
    def label(self) -> str:
        """The column as a message names it."""
        return tr('"{column}" of {file}', column=self.name, file=self.source.label)

    @property
    def mapping(self) -> str:
        """The column and its unit, as --map would state them."""
        return f"{self.name} {self.unit}" if self.unit else self.name

    def plain_numbers(self) -> tuple[Floats, list[str]] | None:
        """Read the whole column at once, if it holds only plain numbers and their decimal mark is certain.

        With the numbers come any cells that were weighed to find that mark. None leaves the work to the cell parser.
        """
        if self.values.dtype.kind in "iuf":
            return self.values.to_numpy(dtype=float, na_value=np.nan), []
        if pd.api.types.infer_dtype(self.values, skipna=True) != "string":
            return None
        if self.source.has_decimal_points:
            amounts = number_columns.with_points(self.values)
            if amounts is not None:
                return amounts, []
        with_commas = number_columns.with_commas(self.values)
        if with_commas is None:
            return None
        amounts, evidence = with_commas
        return None if evidence and self.source.mark_for(evidence) != "," else (amounts, evidence)


@dataclass
class Dataset:
    label: str
    """What messages call it, which is mostly its file's name."""
    table: pd.DataFrame
    shapes: Array | None = None
    crs: CRS | None = None
    first_rows: Ints | None = None
    """Row numbers as a spreadsheet shows them; None to count from 1."""
    files: list[Path] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    """Each column's name as the user wrote it, by its name in the table."""
    untyped: set[str] = field(default_factory=set)
    """Columns that are text only because the format has no types."""
    percentages: set[str] = field(default_factory=set)
    """Columns that a workbook shows as percentages and stores as fractions."""
    semicolons: bool = False
    """Whether semicolons separate the cells, which suggests decimal commas."""
    decimal: str = "auto"
    date_order: str = "auto"
    unreadable: Mask | None = None
    """Rows that have a shape in the file, but one that GEOS cannot hold."""
    joined: dict[str, Cells] = field(default_factory=dict)
    """The columns of a joined table, in the order of these rows."""
    xy: Floats | None = None
    """In place of shapes, for a long record of points: making them would take longer than all the rest."""
    domains: dict[str, Domain] = field(default_factory=dict)
    """What the file, or QGIS, says that each column's codes mean. The keys are headers."""
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What the settings say that codes mean, by column or by field. This overrules the domains."""
    unknown: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By field: further values that stand for an empty cell."""

    @cached_property
    def rows(self) -> Ints:
        return np.arange(1, len(self.table) + 1) if self.first_rows is None else self.first_rows

    def after(self, earlier: int) -> "Dataset":
        """Number the rows as those that follow so many earlier ones."""
        self.first_rows = earlier + np.arange(1, len(self.table) + 1)
        return self

    def header_of(self, name: str) -> str:
        return self.headers.get(name, name)

    def cells(self, name: str) -> Cells:
        return self.joined.get(name) or Cells(name, self.header_of(name), self.table[name], self, self.rows)

    def all_cells(self) -> list[Cells]:
        return [self.cells(name) for name in (*self.table.columns, *self.joined)]

    def find(self, name: str) -> Cells | None:
        """The column that a user means: by its name, else by its header, else by its header without the unit."""
        columns = self.all_cells()
        by_name = {cells.name: cells for cells in columns}
        by_header = {cells.header: cells for cells in columns}
        for candidates in (by_name, by_header):
            key = column_names.find(name, candidates)
            if key is not None:
                return candidates[key]
        # A row of units under the header has become part of the names, as in "depth (m)".
        plain_name = column_names.plain(name)
        alike = [cells for cells in columns if column_names.plain(cells.header.rpartition(" (")[0]) == plain_name]
        return alike[0] if plain_name and len(alike) == 1 else None

    def require(self, name: str, asked_by: str) -> Cells:
        """As ``find``, but a column that is not there is an error, which names the option that asked for it."""
        cells = self.find(name)
        if cells is None:
            hint = unknown(tr("column"), name, [*self.table.columns, *self.joined])
            raise InputError(tr("{file}: for {asked_by}, {hint}", file=self.label, asked_by=asked_by, hint=hint))
        return cells

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that this file's numbers prove. Coordinates have no say: they are often pasted in."""
        coordinates = {match.column for axis in POSITION for match in column_names.matches(axis, self.table.columns)}
        marks: set[str] = set()
        for name, column in self.table.items():
            if name not in coordinates and (column.dtype == object or pd.api.types.is_string_dtype(column)):
                cells = column.iloc[:2000].tolist()
                marks |= numbers.proven_marks([cell for cell in cells if isinstance(cell, str)])
        return marks

    @property
    def has_decimal_points(self) -> bool:
        """Whether 1.234 in this file is surely a little over 1."""
        if self.decimal != "auto":
            return self.decimal == "point"
        return self.marks == {"."} if self.marks else not self.semicolons

    def mark_for(self, texts: list[str]) -> str | None:
        """The decimal mark of a column: as the user states, else as its cells prove, else as its file proves.

        None if no cell depends on it, or if nothing settles it.
        """
        if self.decimal != "auto":
            return numbers.MARKS[self.decimal]
        if not any(numbers.is_ambiguous(text) for text in texts):
            return None
        proven = numbers.proven_marks(texts, least_share=0) or self.marks
        if not proven and not self.semicolons and not any("," in text for text in texts):
            return "."
        return next(iter(proven)) if len(proven) == 1 else None

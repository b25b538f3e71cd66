"""The checked rows of a layer, and where each of their values came from.

A value starts as a cell in the user's file. The runner parses it, converts its unit and checks its range, which makes
it part of a column of ``Rows``. A tool then asks for the field, and gets a NumPy array with a value for every row.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog import Field, Layer
from gisrisk.catalog.array_types import Array, Ints, Mask
from gisrisk.decision.models import Change

# Where a value came from. UNUSED marks one that has no effect on the row's result.
UNUSED, COLUMN, CONSTANT, DERIVED, ASSUMED = range(5)
ORIGINS = np.array([None, "given", "given", "derived", "assumed"], dtype=object)
"""What the table of inputs calls each of those."""


def blank(spec: Field, length: int) -> Array:
    """A column of unknown values. Words are None; numbers, and flags as 0 or 1, are NaN."""
    if spec.kind == "time":
        return np.full(length, np.datetime64("NaT", "ns"))
    return np.full(length, None if spec.kind in ("choice", "text") else np.nan)


class Pieces(NamedTuple):
    """Where the user's lines were cut: each row is piece ``number``, from 0, of ``total`` equal pieces."""

    number: Ints
    total: Ints


@dataclass
class Rows:
    """The rows of a layer that passed every check.

    ``rows["depth_m"]`` gives a field's values, with the declared default where the user gave none. The rows remember
    which were assumed, and the runner reports that:

    >>> layer = Layer("pits", "Pits", "table", "", (Field("depth_m", "Depth", unit="m", default=2),))
    >>> pits = Rows(layer, "pits.csv", 3, None, None, {"depth_m": np.array([1.5, np.nan, np.nan])}, {})
    >>> pits["depth_m"].tolist()
    [1.5, 2.0, 2.0]
    >>> ORIGINS[pits.origins["depth_m"]].tolist()
    ['given', 'assumed', 'assumed']

    Call ``resolve`` first for a field that has further sources, such as another layer or a formula:

    >>> pits.resolve("depth_m", computed=np.array([9, 3, np.nan])).tolist()
    [1.5, 3.0, 2.0]
    >>> ORIGINS[pits.origins["depth_m"]].tolist()
    ['given', 'derived', 'assumed']

    ``stated`` gives only what the user said. ``note`` records a doubt about some rows, and ``reject`` says why some
    cannot be scored. Both reach the result, as its columns note and problem.
    """

    # What the runner read.
    layer: Layer
    label: str
    """What messages call the layer: usually its file's name."""
    length: int
    shapes: Array | None
    """Valid, flat and in WGS 84; None for a table."""
    crs: Any
    """The user's own CRS, for the layers that go back to her."""
    columns: dict[str, Array]
    """By field, in the field's unit. An empty cell is unknown."""
    constants: dict[str, Any]
    """By field: the values that are set for every row, by --set or in the settings."""

    # What the tool has made of it so far.
    values: dict[str, Array] = field(default_factory=dict)
    origins: dict[str, Array] = field(default_factory=dict)
    notes: dict[str, Mask] = field(default_factory=dict)
    rejected: dict[int, str] = field(default_factory=dict)
    """By position: why a row cannot be scored, as the end of a sentence that begins with its name."""

    # More that the runner read, which few tools need.
    ids: pd.Series = field(default_factory=pd.Series)
    has_ids: bool = False
    """If not, the ids are the rows' positions."""
    groups: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """Which asset each row is part of, numbered from 0 in order of appearance."""
    pieces: Pieces | None = None
    unsound: "Rows | None" = None
    """The rows that failed a check, with what could be read of them: a circuit must know that it lacks a part."""
    own: Callable[[str], pd.Series | None] = lambda _: None
    """Gives any of the user's own columns, unchecked, by its name."""
    other_columns: Sequence[str] = ()
    """The names of the user's columns that fill no field."""
    changes: Mapping[str, Change] = field(default_factory=dict)
    """What robustness or plan does to each field's values in this run of the model."""

    def __getitem__(self, name: str) -> Array:
        """A field's values as they were last resolved; else the user's, with the default in their gaps."""
        return self.values[name] if name in self.values else self.resolve(name)

    def resolve(
        self, name: str, *, context: Any = None, computed: Any = None, default: Any = None, used: Any = True
    ) -> Array:
        """Give each row its value from the first source that has one, and record which that was.

        The sources are the user's column, ``context``, the user's constant, ``computed`` and the default. Each argument
        is one value or an array, in which NaN or None leaves a row to the next source.

        Parameters
        ----------
        context
            What another layer says, such as the nearest street.
        computed
            What follows from the row's other fields.
        default
            In place of the declared default, for a field that declares a ``rule``.
        used
            False for rows whose result does not depend on the field. They get a value, which is not reported.
        """
        spec = self.layer.field(name)
        values = blank(spec, self.length)
        origins = np.full(self.length, UNUSED, dtype=np.int8)
        sources = (
            (self.columns.get(name), COLUMN),
            (context, DERIVED),
            (self.constants.get(name), CONSTANT),
            (computed, DERIVED),
            (spec.default if default is None else default, ASSUMED),
        )
        for source, origin in sources:
            if source is not None:
                gaps = (origins == UNUSED) & pd.notna(source)
                np.copyto(values, np.asarray(source, dtype=values.dtype), where=gaps)
                origins[gaps] = origin
        if spec.dormant or spec.neutral:
            used = used & (origins != ASSUMED)
        self.values[name] = self._changed(name, values)
        self.origins[name] = np.where(used, origins, UNUSED).astype(np.int8)
        return self.values[name]

    def stated(self, name: str) -> Array:
        """What the user gave, in a column or as a constant; unknown elsewhere. Nothing is recorded."""
        values = self.columns[name] if name in self.columns else blank(self.layer.field(name), self.length)
        if name in self.constants:
            values = np.where(pd.isna(values), self.constants[name], values)
        return self._changed(name, values)

    def is_stated(self, name: str) -> Mask:
        return pd.notna(self.stated(name))

    def is_known(self, name: str) -> bool:
        """Whether anything gives the field at all. It is quick, since it looks at no row."""
        return name in self.columns or name in self.constants or name in self.changes

    def _changed(self, name: str, values: Array) -> Array:
        return self.changes[name].applied(values, self.layer.field(name)) if name in self.changes else values

    def note(self, where: Mask, text: str) -> None:
        """Record a doubt that does not stop the score. Keep it short: a shapefile holds 254 bytes for all of them."""
        if where.any():
            self.notes[text] = self.notes.get(text, False) | where

    def reject(self, where: Mask, reason: str) -> None:
        """Leave these rows unscored. A row keeps the first reason that it is given."""
        self.rejected = dict.fromkeys(np.flatnonzero(where).tolist(), reason) | self.rejected

    @property
    def accepted(self) -> Mask:
        """The rows that the tool has not rejected."""
        return ~np.isin(np.arange(self.length), list(self.rejected))

    def with_unsound(self) -> "Rows":
        """These rows, and after them those that failed a check. It is for reading: record nothing on it."""
        unsound = self.unsound
        if unsound is None or not unsound.length:
            return self
        return Rows(
            self.layer,
            self.label,
            self.length + unsound.length,
            None if self.shapes is None else np.r_[self.shapes, unsound.shapes],
            self.crs,
            {name: np.r_[values, unsound.columns[name]] for name, values in self.columns.items()},
            self.constants,
            ids=pd.concat([self.ids, unsound.ids], ignore_index=True),
            has_ids=self.has_ids,
        )


@dataclass
class Tally:
    """The origins and notes of one or more sets of rows, as counts."""

    rows: int = 0
    origins: Counter[tuple[str, int]] = field(default_factory=Counter)
    """By field and origin."""
    notes: Counter[str] = field(default_factory=Counter)
    stated: set[str] = field(default_factory=set)
    """The fields that the user gave for any row."""

    def add(self, rows: Rows) -> None:
        self.rows += rows.length
        for name, origins in rows.origins.items():
            self.origins.update({(name, origin): int(count) for origin, count in enumerate(np.bincount(origins))})
        self.notes.update({text: int(where.sum()) for text, where in rows.notes.items()})
        if rows.origins:
            self.stated |= {spec.name for spec in rows.layer.fields if rows.is_stated(spec.name).any()}


def joined_notes(notes: Mapping[str, Mask], length: int) -> Array:
    """Each row's notes as one text, or None. Each combination is joined once, however many rows have it.

    >>> joined_notes({"old": np.array([True, True, False]), "wet": np.array([False, True, False])}, 3).tolist()
    ['old', 'old; wet', None]
    """
    texts = [""]
    text_of_row = np.zeros(length, dtype=np.int64)
    for note, where in notes.items():
        texts_so_far, which = np.unique(text_of_row[where], return_inverse=True)
        text_of_row[where] = len(texts) + which
        texts += [f"{texts[number]}; {note}".removeprefix("; ") for number in texts_so_far]
    return np.array([None, *texts[1:]], dtype=object)[text_of_row]

"""A layer's checked rows, with the account of where each value came from."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog import Field, Layer
from gisrisk.catalog.array_types import Array, Ints, Mask
from gisrisk.decision.models import Change

UNUSED, COLUMN, CONSTANT, DERIVED, ASSUMED = range(5)
ORIGINS = np.array([None, "given", "given", "derived", "assumed"], dtype=object)


def blank(spec: Field, length: int) -> Array:
    """Unknown values. Words are None; numbers, and flags as 0 or 1, are NaN."""
    if spec.kind == "time":
        return np.full(length, np.datetime64("NaT", "ns"))
    return np.full(length, None if spec.kind in ("choice", "text") else np.nan)


class Pieces(NamedTuple):
    """For each row, which of how many equal pieces of the user's row it is, from 0."""

    number: Ints
    total: Ints


@dataclass
class Rows:
    """Only rows that can be scored are here. A subject asks for each field once, through ``resolve``."""

    layer: Layer
    label: str
    length: int
    shapes: Array | None
    """Valid, flat and in WGS 84; None for a table."""
    crs: Any
    """The user's own CRS, for the layers that go back to her."""
    columns: dict[str, Array]
    constants: dict[str, Any]
    values: dict[str, Array] = field(default_factory=dict)
    origins: dict[str, Array] = field(default_factory=dict)
    notes: dict[str, Mask] = field(default_factory=dict)
    rejected: dict[int, str] = field(default_factory=dict)
    """Rows that only the subject can tell are wrong, each with the end of a sentence that has named it."""
    ids: pd.Series = field(default_factory=pd.Series)
    has_ids: bool = False
    """Else they are the rows' positions."""
    groups: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
    """Which asset each row is part of, numbered from 0 in order of appearance."""
    pieces: Pieces | None = None
    """Where the user's rows were cut."""
    unsound: "Rows | None" = None
    """The layer's other rows, with what could be read of them: a circuit must know that it lacks a part."""
    own: Callable[[str], pd.Series | None] = lambda _: None
    """Any of the user's columns, by its name."""
    other_columns: Sequence[str] = ()
    """The names of those that feed no field."""
    changes: Mapping[str, Change] = field(default_factory=dict)
    """What a study does to each field's values."""

    def stated(self, name: str) -> Array:
        """What the user gave, in a column or as a constant; unknown elsewhere."""
        values = self.columns[name] if name in self.columns else blank(self.layer.field(name), self.length)
        values = np.where(pd.isna(values), self.constants[name], values) if name in self.constants else values
        return self._changed(name, values)

    def _changed(self, name: str, values: Array) -> Array:
        return self.changes[name].applied(values, self.layer.field(name)) if name in self.changes else values

    def is_stated(self, name: str) -> Mask:
        return pd.notna(self.stated(name))

    def is_known(self, name: str) -> bool:
        """Whether anything gives the field at all. It is quick, since it looks at no row."""
        return name in self.columns or name in self.constants or name in self.changes

    def resolve(
        self, name: str, *, context: Any = None, computed: Any = None, default: Any = None, used: Any = True
    ) -> Array:
        """Each row's value from the first source that has one, with a record of which that was.

        ``context`` comes from another layer and ``computed`` from other fields. ``default`` stands for a declared rule.
        Rows where ``used`` is false get a value, so that arrays stay whole, but nothing is counted for them.
        """
        spec = self.layer.field(name)
        values, origins = blank(spec, self.length), np.full(self.length, UNUSED, dtype=np.int8)
        sources = (
            (self.columns.get(name), COLUMN),
            (context, DERIVED),
            (self.constants.get(name), CONSTANT),
            (computed, DERIVED),
            (spec.default if default is None else default, ASSUMED),
        )
        for source, origin in sources:
            if source is not None:
                fill = (origins == UNUSED) & pd.notna(source)
                np.copyto(values, np.asarray(source, dtype=values.dtype), where=fill)
                origins[fill] = origin
        values = self._changed(name, values)
        if spec.dormant:
            used = used & (origins != ASSUMED)
        self.values[name], self.origins[name] = values, np.where(used, origins, UNUSED).astype(np.int8)
        return values

    def reject(self, where: Mask, reason: str) -> None:
        self.rejected = dict.fromkeys(np.flatnonzero(where).tolist(), reason) | self.rejected

    @property
    def accepted(self) -> Mask:
        return ~np.isin(np.arange(self.length), list(self.rejected))

    def note(self, where: Mask, text: str) -> None:
        """Record a doubt that does not stop the score. Keep it short: a shapefile holds 254 bytes for all of them."""
        if where.any():
            self.notes[text] = self.notes.get(text, False) | where


@dataclass
class Tally:
    """The account of one or more sets of rows, as counts."""

    rows: int = 0
    origins: Counter[tuple[str, int]] = field(default_factory=Counter)
    notes: Counter[str] = field(default_factory=Counter)
    stated: set[str] = field(default_factory=set)

    def add(self, rows: Rows) -> None:
        self.rows += rows.length
        for name, origins in rows.origins.items():
            self.origins.update({(name, kind): int(count) for kind, count in enumerate(np.bincount(origins))})
        self.notes.update({text: int(where.sum()) for text, where in rows.notes.items()})
        if rows.origins:
            self.stated |= {spec.name for spec in rows.layer.fields if rows.is_stated(spec.name).any()}


def joined_notes(notes: Mapping[str, Mask], length: int) -> Array:
    texts, code = [""], np.zeros(length, dtype=int)
    for note, where in notes.items():
        earlier, later = np.unique(code[where], return_inverse=True)
        code[where] = len(texts) + later
        texts += [f"{texts[number]}; {note}".removeprefix("; ") for number in earlier]
    return np.array([None, *texts[1:]], dtype=object)[code]

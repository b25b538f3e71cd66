"""A layer too long to hold at once."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.inputs.rows import Rows, Tally


@dataclass
class Stream:
    """Points in order of time, whatever order the files had. Points of one time are in one chunk."""

    layer: Layer
    label: str
    length: int
    """The rows that have no problem."""
    span: tuple[np.datetime64, np.datetime64] | None
    """The first and the last time."""
    places: Floats
    """Longitude and latitude of the middle of each small cell that has a point."""
    crs: Any
    constants: dict[str, Any]
    blocks: Callable[[], Iterator[Array]]
    whole_ids: bool
    """Whether the ids are numbers."""
    tally: Tally = field(default_factory=Tally)
    left_out: Counter[str] = field(default_factory=Counter)
    """What the subject has filtered out, by reason."""

    def chunks(self) -> Iterator[Rows]:
        """Each has the columns id, lon and lat beside its fields. The counts are those of the latest pass."""
        self.tally, self.left_out = Tally(), Counter()
        for block in self.blocks():
            columns = {name: block[name] for name in block.dtype.names or ()}
            rows = Rows(self.layer, self.label, len(block), None, self.crs, columns, self.constants)
            yield rows
            self.tally.add(rows)

    def ids(self, stored: Any) -> pd.Series:
        """The user's ids, from the bytes that chunks carry."""
        words = pd.Series([None if pd.isna(word) else word.decode() for word in stored], dtype=object)
        return pd.Series([word and int(word) for word in words], dtype="Int64") if self.whole_ids else words

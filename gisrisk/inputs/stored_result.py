"""An earlier run, as it was stored."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import pandas as pd


class LayerQuery(NamedTuple):
    """What to read of a layer. Some have millions of rows, of which a report shows ten."""

    layer: str
    columns: Collection[str] | None = None
    rows: Collection[int] | None = None
    """Values of its column row."""
    most: int | None = None
    geometry: bool = False


class StoredResult(NamedTuple):
    label: str
    record: dict[str, Any]
    counts: dict[str, int]
    """The rows of those of its layers that are still in the file."""
    columns: dict[str, list[str]]
    read: Callable[[LayerQuery], pd.DataFrame]
    """The index is the file's own key."""

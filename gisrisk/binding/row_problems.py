"""The reasons why rows cannot be scored."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from gisrisk.binding.asset_ids import id_keys
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.language import tr
from gisrisk.reading.dataset import Cells, Dataset


class Problems:
    """What is wrong with each row of a dataset. A row with any problem is not scored, but stays in the output."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.by_row: dict[int, list[str]] = {}
        self._id_cells: Cells | None = None

    def name_rows_by(self, id_cells: Cells | None) -> None:
        self._id_cells = id_cells
        vars(self).pop("ids", None)

    @cached_property
    def ids(self) -> Array | None:
        """Each row's id as text, once its column is known. A long record needs them only for a message."""
        return id_keys(self._id_cells) if self._id_cells else None

    def add(self, where: Mask, message: Callable[[int], str]) -> None:
        """Give each of these rows a problem. ``message`` gets the row's position."""
        for index in np.flatnonzero(where).tolist():
            self.by_row.setdefault(index, []).append(message(index))

    def row_label(self, index: int, cells: Cells | None = None) -> str:
        """A row as a message names it: by its number in the file that the cell came from, and its id."""
        number = (cells.rows if cells else self.dataset.rows)[index]
        row = tr("row {number}", number=number)
        return row if self.ids is None or self.ids[index] is None else f"{row} ({shortened(self.ids[index])})"

    def report(self, where: Mask, text: str) -> None:
        """Give each of these rows a problem whose message names the file and the row, and ends in ``text``."""
        self.add(where, lambda index: f"{self.dataset.label}: {self.row_label(index)} {text}")

    @property
    def is_valid(self) -> Mask:
        mask = np.ones(len(self.dataset.table), dtype=bool)
        mask[list(self.by_row)] = False
        return mask

    @property
    def messages(self) -> list[str]:
        return [message for index in sorted(self.by_row) for message in self.by_row[index]]


def shortened(text: str, most: int = 40) -> str:
    line = " ".join(text.split())
    return line if len(line) <= most else line[: most - 3] + "..."

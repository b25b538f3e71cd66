"""Take the clocks out of a column of times. What is left is mostly repeats, so the cell parser has few to read.

The day, AM or PM, and the zone stay in the text, and so are read by the cell parser alone.
"""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Ints, Mask
from gisrisk.parsing import arrow_text

_DECIMALS = r"(?:[.,][0-9]{1,9})?"
_PAST_THE_HOUR = rf":[0-5][0-9](?::[0-5][0-9]{_DECIMALS})?"
_ZONE = r" ?(?:Z|UTC|GMT)?(?:[-+][0-9:]+)?"
_OF_24_HOURS = rf"[^:]*[ T](?:[01]?[0-9]|2[0-3]){_PAST_THE_HOUR}{_ZONE}"
_OF_12_HOURS = rf"[^:]*[ T](?:0?[0-9]|1[0-2]){_PAST_THE_HOUR} ?[APap]\.? ?[Mm]\.?{_ZONE}"
_WITHOUT_COLONS = rf"[0-9]{{8}}[ T]?(?:[01][0-9]|2[0-3])[0-5][0-9][0-5][0-9]{_DECIMALS}Z?"
_DAY_DIGITS = 8


def take_clocks_out(texts: pd.Series) -> tuple[pd.Series, Array]:
    """The texts with zeros for the digits of each plainly written clock, and the time to add to each.

    No text may be null.
    """
    clocks = np.zeros(len(texts), dtype="timedelta64[ns]")
    if not arrow_text.is_arrow(texts) or not len(texts):
        return texts, clocks
    content, offsets = arrow_text.content_and_offsets(arrow_text.array_of(texts))
    content = np.r_[content, np.uint8(0)]  # A copy, in which a reader may look one byte past the last cell.
    colon = arrow_text.positions_of(texts, ":")
    starts = offsets[:-1] + np.where(colon < 0, _DAY_DIGITS, colon - 2)  # Of the hour, or of the space or T before it.
    unread = len(texts)
    for pattern, hours_round in ((_OF_24_HOURS, 24), (_OF_12_HOURS, 12), (_WITHOUT_COLONS, 24)):
        rows = np.flatnonzero(texts.str.fullmatch(pattern).to_numpy(dtype=bool))
        clocks[rows] = _take_clock(_Reader(content, starts[rows], offsets[rows + 1]), hours_round)
        unread -= len(rows)
        if not unread:
            break
    return arrow_text.column_of(content, offsets, texts.index), clocks


def _take_clock(reader: "_Reader", hours_round: int) -> Array:
    reader.skip(b" T")
    hours, _ = reader.take_digits(2)
    reader.skip(b":")
    minutes, _ = reader.take_digits(2)
    reader.skip(b":")
    seconds, _ = reader.take_digits(2)
    reader.skip(b".,")
    decimals, decimal_count = reader.take_digits(9)
    whole_seconds = (hours % hours_round * 60 + minutes) * 60 + seconds
    return (whole_seconds * 10**9 + decimals * 10 ** (9 - decimal_count)).view("timedelta64[ns]")


class _Reader:
    """Moves through many cells at once, from a position in each up to its end."""

    def __init__(self, content: Array, positions: Ints, ends: Ints) -> None:
        self._content = content
        self._positions = positions
        self._ends = ends

    def skip(self, marks: bytes) -> None:
        """Step over one of these, in the cells where it comes next."""
        self._positions += np.isin(self._content[self._positions], list(marks)) & self._is_inside()

    def take_digits(self, most: int) -> tuple[Ints, Ints]:
        """The number that comes next, and how many digits it has. Zeros are written in their place."""
        start = self._positions.copy()
        number = np.zeros(len(start), dtype=np.int64)
        for _ in range(most):
            digit = self._content[self._positions] - np.uint8(ord("0"))  # What is under 0 wraps round to over 9.
            is_digit = (digit <= 9) & self._is_inside()
            if not is_digit.any():
                break
            number = np.where(is_digit, 10 * number + digit, number)
            self._content[self._positions[is_digit]] = ord("0")
            self._positions += is_digit
        return number, self._positions - start

    def _is_inside(self) -> Mask:
        return self._positions < self._ends

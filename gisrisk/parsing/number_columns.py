"""Whole columns of plainly written numbers. Each function gives what ``numbers`` would give cell by cell, or None."""

import re

import numpy as np
import pandas as pd

from gisrisk.catalog import units
from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.parsing import arrow_text

_AMBIGUOUS = r"[-+]?[1-9][0-9]{0,2},[0-9]{3}"
_PROVES_COMMA = r"[-+]?(?:[0-9]+,(?:[0-9]{1,2}|[0-9]{4,})|(?:0[0-9]*|[0-9]{4,}),[0-9]+)"
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])  # A float holds these exactly.
_DIGITS = 15  # Those that units.convert keeps.


def with_points(column: pd.Series) -> Floats | None:
    """Read a column of text in which every number has a decimal point or no mark. Empty cells are NaN."""
    known = column.notna().to_numpy()
    amounts = arrow_text.cast(column, "float64")
    if amounts is not None and np.isfinite(amounts[known]).all():
        return amounts
    # Python's float also takes "nan", "1_000" and other scripts' digits. The first cells mostly tell, and sooner.
    for part in (column.iloc[:100], column):
        texts = part.dropna().to_numpy(dtype=object)
        if not re.fullmatch(r"[-+0-9.eE]*", "".join(texts)):
            return None
    amounts = np.full(len(column), np.nan)
    try:
        amounts[known] = texts.astype(float)
    except ValueError:
        return None
    return amounts


def with_commas(column: pd.Series) -> tuple[Floats, list[str]] | None:
    """Read a column of text in which every number has a decimal comma or no mark. Empty cells are NaN.

    The caller must still decide whether the comma is the decimal mark. So this also gives the cells that bear on that:
    the first whose comma might group thousands and, if there is one such, the first whose comma cannot.
    """
    parsed = arrow_text.comma_numbers(column)
    if parsed is None:
        return None
    amounts, has_three_decimals = parsed
    evidence = _first_match(column, np.flatnonzero(has_three_decimals & (np.abs(amounts) >= 1)), _AMBIGUOUS)
    if evidence:
        evidence += _first_match(column, np.arange(len(column)), _PROVES_COMMA)
    return amounts, evidence


def _first_match(column: pd.Series, rows: Ints, pattern: str) -> list[str]:
    """The first cell of these rows that fits the pattern, in a list that is empty if none does."""
    for some_rows in (rows[:100], rows[100:]):
        texts = column.iloc[some_rows]
        fits = texts.str.fullmatch(pattern, na=False).to_numpy(dtype=bool)
        if fits.any():
            return [texts.iloc[fits.argmax()]]
    return []


def converted(amounts: Floats, factor: float) -> Floats:
    """``units.convert`` for an array: each product, rounded to 15 significant digits.

    >>> converted(np.array([208.0]), 0.001).tolist()
    [0.208]
    """
    if factor == 1:
        return amounts
    with np.errstate(all="ignore"):
        products = amounts * factor
        decimals = _DIGITS - 1 - np.floor(np.log10(np.abs(products)))
        scale = _POWERS_OF_TEN[np.nan_to_num(decimals).clip(0, len(_POWERS_OF_TEN) - 1).astype(np.int64)]
        scaled = products * scale
        digits = np.round(scaled)
        rounded = digits / scale
        # Dividing two exact numbers rounds rightly. Scaling did not, but that matters only close to a tie.
        is_sure = (np.abs(digits) > 10 ** (_DIGITS - 1)) & (np.abs(digits) < 10**_DIGITS)
        is_sure &= np.abs(scaled - digits) < 0.4
    doubtful = np.flatnonzero(~is_sure & ~np.isnan(products) & (products != 0))
    distinct, codes = np.unique(amounts[doubtful], return_inverse=True)
    rounded[doubtful] = np.array([units.convert(amount, factor) for amount in distinct])[codes]
    return rounded

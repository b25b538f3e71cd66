"""Cast one cell to a profile's type. A cell that has no such value raises ``CastError``."""

import datetime as dt
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from gisrisk.binding.cell_values import parse
from gisrisk.catalog import Field
from gisrisk.catalog.language import tr
from gisrisk.parsing import dates, numbers
from gisrisk.parsing.columns import Kind, as_text
from gisrisk.reading.dataset import Dataset

_FLAG = Field("flag", "", "flag")


class CastError(ValueError):
    """The message is the end of a sentence that begins by naming the cell."""


def cast_function(kind: Kind, cells: list[Any], source: Dataset, date_format: str) -> Callable[[Any], Any]:
    """The function that casts each cell of a column. All the cells together settle the decimal mark and date order."""
    text_cells = [cell.strip() for cell in cells if isinstance(cell, str)]
    if kind == "text":
        return as_text
    if kind == "boolean":
        return _boolean
    if kind == "integer":
        return partial(_integer, mark=source.mark_for(text_cells))
    if kind == "real":
        return partial(_real, mark=source.mark_for(text_cells))
    cast = _datetime if kind == "datetime" else _date
    return partial(cast, date_format=date_format, orders=dates.proven_orders(text_cells))


def _is_unknown(cell: Any) -> bool:
    return as_text(cell).strip().lower() in numbers.UNKNOWN_WORDS


def _boolean(cell: Any) -> bool | None:
    parsed = parse(_FLAG, cell)
    if not parsed.valid:
        raise CastError(tr("expected yes or no. Correct it, or list it under codes."))
    return None if parsed.value is None else bool(parsed.value)


def _real(cell: Any, mark: str | None) -> float | None:
    if _is_unknown(cell):
        return None
    if isinstance(cell, int | float):
        amount: float | None = float(cell)
    else:
        reading = numbers.read(as_text(cell))
        if not reading or reading.unit:
            raise CastError(tr("expected a number. Correct it, or make the type text."))
        amount = numbers.value(reading, mark)
    if amount is None:
        raise CastError(tr("the mark may be for decimals or for thousands. Give --decimal point or --decimal comma."))
    digits = re.fullmatch(r"[-+]?[0-9]+", as_text(cell).strip())
    loses_digits = digits and not isinstance(cell, float) and int(digits[0]) != amount
    if loses_digits or not math.isfinite(amount):
        raise CastError(tr("a real number cannot hold that. Make the type integer or text."))
    return amount


def _integer(cell: Any, mark: str | None) -> int | None:
    if _is_unknown(cell):
        return None
    digits = re.fullmatch(r"([-+]?[0-9]+)(?:\.0)?", as_text(cell).strip())
    amount = int(digits[1]) if digits else _real(cell, mark)
    if amount is None or amount != int(amount):
        raise CastError(tr("expected a whole number. To round it, make the type real with decimals = 0."))
    if abs(amount) >= 2**63:
        raise CastError(tr("that is too large for an integer. Make the type text."))
    return int(amount)


def _date(cell: Any, date_format: str, orders: set[str]) -> dt.date | None:
    moment = _datetime(cell, date_format, orders)
    return None if moment is None else moment.date()


def _datetime(cell: Any, date_format: str, orders: set[str]) -> dt.datetime | None:
    if isinstance(cell, dt.date):
        return cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
    if _is_unknown(cell):
        return None
    text = as_text(cell).strip()
    if date_format:
        try:
            return dt.datetime.strptime(text, date_format)
        except (ValueError, re.error):
            raise CastError(
                tr("expected a date as {format}. Correct it, or change format.", format=date_format)
            ) from None
    day_or_month = tr('In the profile, give format = "%d/%m/%Y" or "%m/%d/%Y".')
    if len(orders) > 1 and dates.read(text, "dmy") != dates.read(text, "mdy"):
        raise CastError(
            tr("some dates of the column have the day first, and some the month. {cure}", cure=day_or_month)
        )
    if not orders and dates.is_ambiguous(text):
        raise CastError(
            tr("the day or the month may come first, and the other dates do not tell. {cure}", cure=day_or_month)
        )
    moment = dates.read(text, min(orders, default="dmy"))
    if moment is None:
        raise CastError(tr("expected a date such as 2020-04-03. Correct it, or give its format in the profile."))
    return moment.as_datetime()

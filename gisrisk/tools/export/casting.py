"""One cell, as a value of a profile's type. A cell that has no such value raises ``Unfit``."""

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


class Unfit(ValueError):
    """The message is the end of a sentence that has named the cell."""


def caster(kind: Kind, cells: list[Any], source: Dataset, date_format: str) -> Callable[[Any], Any]:
    """The conversion for a column. Its cells together settle what one alone leaves open."""
    words = [cell.strip() for cell in cells if isinstance(cell, str)]
    if kind == "text":
        return as_text
    if kind == "boolean":
        return _boolean
    if kind in ("integer", "real"):
        return partial(_integer if kind == "integer" else _real, mark=source.mark_for(words))
    convert = partial(_moment, date_format=date_format, orders=dates.proven_orders(words))
    return convert if kind == "datetime" else lambda cell: (moment := convert(cell)) and moment.date()


def _is_unknown(cell: Any) -> bool:
    return as_text(cell).strip().lower() in numbers.UNKNOWN_WORDS


def _boolean(cell: Any) -> bool | None:
    found = parse(_FLAG, cell)
    if not found.valid:
        raise Unfit(tr("expected yes or no. Correct it, or list it under codes."))
    return None if found.value is None else bool(found.value)


def _real(cell: Any, mark: str | None) -> float | None:
    if _is_unknown(cell):
        return None
    if isinstance(cell, int | float):
        amount: float | None = float(cell)
    elif (reading := numbers.read(as_text(cell))) and not reading.unit:
        amount = numbers.value(reading, mark)
    else:
        raise Unfit(tr("expected a number. Correct it, or make the type text."))
    if amount is None:
        raise Unfit(tr("the mark may be for decimals or for thousands. Give --decimal point or --decimal comma."))
    whole = re.fullmatch(r"[-+]?[0-9]+", as_text(cell).strip())
    if not math.isfinite(amount) or (whole and not isinstance(cell, float) and int(whole[0]) != amount):
        raise Unfit(tr("a real number cannot hold that. Make the type integer or text."))
    return amount


def _integer(cell: Any, mark: str | None) -> int | None:
    if _is_unknown(cell):
        return None
    whole = re.fullmatch(r"([-+]?[0-9]+)(?:\.0)?", as_text(cell).strip())
    amount = int(whole[1]) if whole else _real(cell, mark)
    if amount is None or amount != int(amount):
        raise Unfit(tr("expected a whole number. To round it, make the type real with decimals = 0."))
    if abs(amount) >= 2**63:
        raise Unfit(tr("that is too large for an integer. Make the type text."))
    return int(amount)


def _moment(cell: Any, date_format: str, orders: set[str]) -> dt.datetime | None:
    if isinstance(cell, dt.date):
        return cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
    if _is_unknown(cell):
        return None
    text = as_text(cell).strip()
    if date_format:
        try:
            return dt.datetime.strptime(text, date_format)
        except (ValueError, re.error):
            raise Unfit(tr("expected a date as {format}. Correct it, or change format.", format=date_format)) from None
    day_or_month = tr('In the profile, give format = "%d/%m/%Y" or "%m/%d/%Y".')
    if len(orders) > 1 and dates.read(text, "dmy") != dates.read(text, "mdy"):
        raise Unfit(tr("some dates of the column have the day first, and some the month. {cure}", cure=day_or_month))
    if not orders and dates.is_ambiguous(text):
        raise Unfit(
            tr("the day or the month may come first, and the other dates do not tell. {cure}", cure=day_or_month)
        )
    if (moment := dates.read(text, min(orders, default="dmy"))) is None:
        raise Unfit(tr("expected a date such as 2020-04-03. Correct it, or give its format in the profile."))
    return moment.as_datetime()

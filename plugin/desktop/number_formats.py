"""Values as the panel shows them, in the user's language."""

from __future__ import annotations

from typing import Any

from ..bundled import language, tr

_UNSPOKEN = ("", "count")


def figure(cell: Any) -> str:
    if isinstance(cell, bool):
        return tr("yes") if cell else tr("no")
    if isinstance(cell, float):
        return language.local(f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}")
    if hasattr(cell, "toUTC"):
        return str(cell.toUTC().toPyDateTime().strftime(f"{language.current().date_format} %H:%M:%S"))
    return "" if cell is None else str(cell)


def with_unit(cell: Any, unit: str, currency: str = "", *, is_year: bool = False) -> str:
    if isinstance(cell, bool) or not isinstance(cell, (int, float)):
        return figure(cell)
    if is_year:
        return f"{int(cell)}"
    if unit == "fraction":
        return f"{figure(100.0 * cell)} %"
    amount = figure(float(cell)) if unit else figure(cell)
    if unit in _UNSPOKEN:
        return amount
    if unit == "money":
        return f"{amount} {currency}".strip()
    return f"{amount} ({tr(unit)})" if unit[0].isdigit() else f"{amount} {tr(unit)}"

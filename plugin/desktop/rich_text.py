"""The rich text that Qt shows. All that comes from the user's data is escaped here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from .number_formats import figure

_SHADE = ' style="background-color:#fff3cd;color:#000"'


def paragraph(text: str, style: str = "") -> str:
    """``style`` is b or i."""
    return f"<p><{style}>{escape(text)}</{style}></p>" if style else f"<p>{escape(text)}</p>"


def heading(text: str) -> str:
    return f"<h4>{escape(text)}</h4>"


def table(title: str, rows: Iterable[Sequence[Any]], header: Sequence[str] = (), shaded: str | None = None) -> str:
    """Nothing, if there are no rows. Those that end in ``shaded`` stand out."""

    def line(cells: Sequence[Any]) -> str:
        shade = _SHADE if shaded and cells[-1] == shaded else ""
        return "<tr>" + "".join(f"<td{shade}>{escape(figure(cell))}</td>" for cell in cells) + "</tr>"

    body = "".join(map(line, rows))
    head = "".join(f'<th align="left">{escape(name)}</th>' for name in header)
    head = f"<tr>{head}</tr>" if head else ""
    return f'{heading(title)}<table width="100%" cellspacing="0" cellpadding="2">{head}{body}</table>' if body else ""

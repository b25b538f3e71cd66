"""HTML in which every string is text, unless it was made here."""

import html
import re
from collections.abc import Collection, Iterable, Sequence

_SHORT, _LONGEST_WORD = 14, 24


class Html(str):
    """Markup that is already escaped."""


def joined(*parts: str) -> Html:
    return Html("".join(part if isinstance(part, Html) else html.escape(part) for part in parts))


def tag(name: str, *parts: str, **attributes: str) -> Html:
    """An element, whose classes follow its name after dots.

    >>> tag("p.small", "<b>", tag("i", "&"))
    '<p class="small">&lt;b&gt;<i>&amp;</i></p>'
    """
    name, *classes = name.split(".")
    attributes |= {"class": " ".join(classes)} if classes else {}
    opening = name + "".join(f' {key}="{html.escape(value)}"' for key, value in attributes.items())
    return Html(f"<{opening}>" if name == "img" else f"<{opening}>{joined(*parts)}</{name}>")


def section(key: str, title: str, *parts: str) -> Html:
    """Nothing, where there is nothing to put under the title."""
    return tag("section", tag("h2", title), *parts, id=key) if any(parts) else Html()


def titled(title: str, *parts: str) -> Html:
    return joined(tag("h3", title), *parts) if any(parts) else Html()


def sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))


def small(*texts: str) -> Html:
    return tag("p.small", sentences(*texts)) if any(texts) else Html()


def bullets(items: Iterable[str]) -> Html:
    listed = [tag("li", item) for item in items if item]
    return tag("ul", *listed) if listed else Html()


def table(header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Collection[int] = ()) -> Html:
    def line(kind: str, cells: Sequence[str]) -> Html:
        kinds = [".number" if at in numeric else _wrapping(cell) for at, cell in enumerate(cells)]
        return tag("tr", *(tag(kind + more, cell) for more, cell in zip(kinds, cells, strict=True)))

    body = [line("td", row) for row in rows]
    return tag("table", tag("thead", line("th", header)) if header else "", tag("tbody", *body)) if body else Html()


def _wrapping(cell: str) -> str:
    """A short name stays on one line. A long word must be broken, lest the table leave the page."""
    if len(cell) <= _SHORT:
        return ".short"
    return ".long" * any(len(word) > _LONGEST_WORD for word in re.sub(r"<[^>]*>", " ", joined(cell)).split())


def swatch(colour: str, text: str) -> Html:
    return tag("span.keyed", tag("span.swatch", style=f"background:{colour}"), text)

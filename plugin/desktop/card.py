"""One asset's card, as the rich text that Qt shows. All that comes from the user's data is escaped here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from qgis.core import QgsFeature

from ..bundled import prices, shared
from .results import Result, value

if TYPE_CHECKING:
    from .listing import Listing, Row

_SAID = ("rank", "class", "score", "why", "gap", "gap_ratio", "gap_share", "note", "problem", "row", "gr_edition")
_MOST_ROWS = 30


def figure(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
    if hasattr(cell, "toUTC"):
        return str(cell.toUTC().toString("yyyy-MM-dd HH:mm:ss"))
    return "" if cell is None else str(cell)


def _table(title: str, rows: Iterable[Sequence[Any]], header: Sequence[str] = ()) -> str:
    def line(cells: Sequence[Any]) -> str:
        shade = ' style="background-color:#fff3cd;color:#000"' if cells[-1] == "assumed" else ""
        return "<tr>" + "".join(f"<td{shade}>{escape(figure(cell))}</td>" for cell in cells) + "</tr>"

    body = "".join(map(line, rows))
    head = "<tr>" + "".join(f'<th align="left">{name}</th>' for name in header) + "</tr>" if header else ""
    return f'<h4>{title}</h4><table width="100%" cellspacing="0" cellpadding="2">{head}{body}</table>' * bool(body)


def card(listing: Listing, at: int, feature: QgsFeature) -> str:
    result, row = listing.result, listing.rows[at]
    key, place = result.key(feature, row.position), f"{listing.titles[0]} {row.rank} of {len(listing.rows):,}"
    parts = [f"<h3>{escape(row.label)}</h3>", f"<p>{place}</p>" * (row.rank is not None)]
    yearly = [value(feature, column.name) for column in result.output.columns if column.name in ("inj_yr", "money_yr")]
    if yearly and None not in yearly:
        parts.append(f"<p><b>Expected: {escape(prices.yearly_words(yearly[0], yearly[1], result.currency))}.</b></p>")
    parts += [f"<p><i>{escape(text)}</i></p>" for name in ("problem", "note") if (text := value(feature, name))]
    if listing.original and None not in row.parts:
        parts += [_losses(listing, row), _above_next(listing, at)]
    of_weights = (
        "loss",
        "risk",
        "driver",
        *(f"{prefix}_{name}" for name in listing.original for prefix in "lg"),
    ) * bool(listing.original)
    columns = (column for column in result.output.columns if column.name not in (*_SAID, *of_weights))
    if result.output.name == "outages":
        parts.append(_candidates(result, key))
    if result.output.of == getattr(result.tool.assets, "name", None):
        zones = result.rows_of("zones", key)
        labelled = ((shared.ZONES[value(one, "kind")][0], f"{figure(value(one, 'radius_m'))} m") for one in zones)
        parts.append(_table("Zones", labelled))
    found = ((one.title, value(feature, one.name), one.unit) for one in columns)
    parts.append(_table("Results", ((title, cell, _unit(unit)) for title, cell, unit in found if cell is not None)))
    if result.output.of == getattr(result.tool.assets, "name", None) and row.rank is not None:
        parts.append(_inputs(result, key))
    return "".join(parts)


def _unit(unit: str) -> str:
    return "" if unit in ("count", "fraction", "money") else unit


def _losses(listing: Listing, row: Row) -> str:
    total, lines = sum(row.parts), []
    for name, part, colour in zip(listing.original, row.parts, shared.PARTS * len(row.parts)):
        percent = round(100 * part / (total or 1))
        bar = f'<span style="white-space:pre;background-color:{colour}">{"&nbsp;" * round(percent / 2.5)}</span>'
        lines.append(f'<tr><td>{escape(name)}</td><td width="55%">{bar}</td><td align="right">{percent} %</td></tr>')
    return f'<h4>Expected loss: {figure(total)}</h4><table width="100%" cellpadding="1">{"".join(lines)}</table>'


def _above_next(listing: Listing, at: int) -> str:
    row = listing.rows[at]
    below = next((other for other in listing.rows[at:] if other.rank not in (row.rank, None)), None)
    if below is None:
        return ""
    gaps = sorted(((ours - theirs, name) for name, ours, theirs in zip(listing.original, row.parts, below.parts)))
    ahead, against = 1 - sum(below.parts) / sum(row.parts), f", though lower in {gaps[0][1]}" * (gaps[0][0] < 0)
    text = f"{below.label} has {100 * ahead:.2g} % less loss. This one is higher mainly in {gaps[-1][1]}{against}."
    return f"<h4>Why it is above the next</h4><p>{escape(text)}</p>"


def _inputs(result: Result, key: tuple[Any, int | None]) -> str:
    found = result.rows_of(shared.INPUTS.name, key)
    if not found:
        return "<p><i>The values that were used are not at hand. Write the result to a GeoPackage to keep them.</i></p>"
    specs = {spec.name: spec for layer in result.tool.layers[::-1] for spec in layer.fields}
    rows = [
        (
            specs[name].title if name in specs else name,
            f"{figure(value(found[0], name))} {_unit(specs[name].unit) if name in specs else ''}",
            origin,
        )
        for name in found[0].fields().names()
        if (origin := value(found[0], f"{name}_from"))
    ]
    return _table("Values used", sorted(rows, key=lambda row: ("given", "derived", "assumed").index(row[2])))


def _candidates(result: Result, key: tuple[Any, int | None]) -> str:
    strokes = sorted(result.rows_of("candidates", key, "outage"), key=lambda one: -value(one, "p_culprit"))
    rows = (
        (
            value(one, "stroke"),
            *(f"{100 * value(one, name):.0f} %" for name in ("p_culprit", "pd")),
            *(value(one, name) for name in ("dt_s", "peak_ka")),
        )
        for one in strokes[:_MOST_ROWS]
    )
    title = "Candidate strokes" + f": the likeliest {_MOST_ROWS} of {len(strokes):,}" * (len(strokes) > _MOST_ROWS)
    return _table(title, rows, ("Stroke", "Culprit", "Strike", "Later (s)", "kA"))

"""One asset's card."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import QgsFeature

from ..bundled import formatted, prices, shared, tr, translatable
from . import to_ask
from .number_formats import figure, with_unit
from .ranking import Ranking
from .results import Key, Result, value
from .rich_text import heading, paragraph, table

_SHOWN_ELSEWHERE = (
    "rank",
    "class",
    "score",
    "why",
    "gap",
    "gap_ratio",
    "gap_share",
    "note",
    "problem",
    "row",
    "gr_edition",
)
_ORIGINS = (translatable("given"), translatable("derived"), translatable("assumed"))
_MOST_ROWS = 30


def card(ranking: Ranking, position: int, feature: QgsFeature) -> str:
    result = ranking.result
    rank = ranking.now.rank[position]
    key = result.key(feature, position)
    parts = [f"<h3>{escape(ranking.labels[position])}</h3>"]
    if rank is not None:
        parts.append(
            paragraph(tr("{title} {rank:,} of {count:,}", title=ranking.titles[0], rank=rank, count=len(ranking.fids)))
        )
    yearly = [value(feature, column.name) for column in result.output.columns if column.name in ("inj_yr", "money_yr")]
    if len(yearly) == 2 and None not in yearly:
        parts.append(
            paragraph(tr("Expected: {harm}.", harm=prices.yearly_words(yearly[0], yearly[1], result.currency)), "b")
        )
    parts += [paragraph(value(feature, name), "i") for name in ("problem", "note") if value(feature, name)]
    losses = ranking.parts_at(position)
    if losses:
        parts += [_losses(ranking, losses), _above_next(ranking, position, losses)]
    if result.output.name == "outages":
        parts.append(_candidates(result, key))
    is_asset = result.output.of == getattr(result.tool.assets, "name", None)
    if is_asset:
        parts += [to_ask.for_asset(result, key), _zones(result, key)]
    parts.append(_results(ranking, feature))
    if is_asset and rank is not None:
        parts.append(_inputs(result, key))
    return "".join(parts)


def _losses(ranking: Ranking, losses: list[float]) -> str:
    total = sum(losses)
    lines = []
    for name, part, colour in zip(ranking.original, losses, shared.PARTS * len(losses)):
        percent = round(100 * part / (total or 1))
        bar = f'<span style="white-space:pre;background-color:{colour}">{"&nbsp;" * round(percent / 2.5)}</span>'
        word = escape(shared.harm_word(name))
        lines.append(f'<tr><td>{word}</td><td width="55%">{bar}</td><td align="right">{percent} %</td></tr>')
    title = tr("Expected loss: {loss}", loss=figure(total))
    return f'{heading(title)}<table width="100%" cellpadding="1">{"".join(lines)}</table>'


def _above_next(ranking: Ranking, position: int, losses: list[float]) -> str:
    below = ranking.next_below(position)
    theirs = None if below is None else ranking.parts_at(below)
    if below is None or not theirs or not sum(losses):
        return ""
    gaps = sorted((own - other, shared.harm_word(name)) for name, own, other in zip(ranking.original, losses, theirs))
    words = {"next": ranking.labels[below], "percent": 100 * (1 - sum(theirs) / sum(losses)), "higher": gaps[-1][1]}
    if gaps[0][0] < 0:
        text = tr(
            "{next} has {percent:.2g} % less loss. This one is higher mainly in {higher}, though lower in {lower}.",
            lower=gaps[0][1], **words,
        )  # fmt: skip
    else:
        text = tr("{next} has {percent:.2g} % less loss. This one is higher mainly in {higher}.", **words)
    return heading(tr("Why it is above the next")) + paragraph(text)


def _zones(result: Result, key: Key) -> str:
    zones = result.rows_of("zones", key)
    rows = ((tr(shared.ZONES[value(row, "kind")][0]), with_unit(value(row, "radius_m"), "m")) for row in zones)
    return table(tr("Zones"), rows)


def _results(ranking: Ranking, feature: QgsFeature) -> str:
    result = ranking.result
    of_weights = [f"{prefix}_{name}" for name in ranking.original for prefix in "lg"]
    left_out = (*_SHOWN_ELSEWHERE, *of_weights, *(("loss", "risk", "driver") if of_weights else ()))
    rows = []
    for column in result.output.columns:
        cell = value(feature, column.name)
        if column.name not in left_out and cell is not None:
            rows.append((column.title, with_unit(cell, column.unit, result.currency, is_year=column.name == "year")))
    return table(tr("Results"), rows)


def _inputs(result: Result, key: Key) -> str:
    features = result.rows_of(shared.INPUTS.name, key)
    if not features:
        return paragraph(tr("The values that were used are not at hand: the run's GeoPackage is gone."), "i")
    used = features[0]
    fields = result.fields
    rows = []
    for origin in _ORIGINS:
        names = [name for name in used.fields().names() if value(used, f"{name}_from") == origin]
        for name in names:
            field = fields.get(name)
            cell = value(used, name)
            if field:
                rows.append(
                    (field.title, with_unit(cell, field.unit, result.currency, is_year=field.dated), tr(origin))
                )
            else:
                rows.append((name, figure(cell), tr(origin)))
    return table(tr("Values used"), rows, shaded=tr("assumed"))


def _candidates(result: Result, key: Key) -> str:
    strokes = sorted(result.rows_of("candidates", key, "outage"), key=lambda row: -value(row, "p_culprit"))
    rows: list[list[Any]] = []
    for row in strokes[:_MOST_ROWS]:
        chances = [formatted("{percent:.0f} %", percent=100 * value(row, name)) for name in ("p_culprit", "pd")]
        rows.append([value(row, "stroke"), *chances, value(row, "dt_s"), value(row, "peak_ka")])
    title = tr("Candidate strokes")
    if len(strokes) > _MOST_ROWS:
        title = tr("Candidate strokes: the likeliest {shown} of {count:,}", shown=_MOST_ROWS, count=len(strokes))
    return table(title, rows, (tr("Stroke"), tr("Culprit"), tr("Strike"), tr("Later (s)"), "kA"))

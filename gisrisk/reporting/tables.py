"""Layers as tables, under their declared titles and units."""

from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any, NamedTuple

import pandas as pd

from gisrisk.catalog import Column
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.prices import rounded
from gisrisk.catalog.shared import AUDIT, CLASSES, VERDICTS
from gisrisk.reporting.markup import Html, joined, section, small, swatch, table, tag, titled
from gisrisk.reporting.number_formats import cell, is_amount, unit_of
from gisrisk.reporting.ranking import Ranking, label_of
from gisrisk.reporting.result import Result

_WIDEST = 10  # Columns that fit across A4.
PAGE_ROWS = 30  # Rows that fit on a page.
_PLAIN = ("rank", "priority", "class", "row", "id", "loss", "why", "verdict")  # These need no footnote.
_INJURIES_A_YEAR = ("inj_yr", "inj_cut")


class Excerpt(NamedTuple):
    """The rows of a layer that a report lists."""

    rows: pd.DataFrame
    caption: str = translatable("The first {shown:,} of {count:,} rows of the layer {layer}.")
    """Shown if some rows are left out. It is still in English, and has these three places."""


def most_rows(ranking: Ranking) -> int:
    """How many rows to list of a layer that is sorted."""
    return max(ranking.top, 10)


def keyed(label: str, colour: str) -> Html:
    return swatch(colour, tr(label))


def shown(value: Any, column: Column) -> str:
    """A class or a verdict has its colour on the map beside it."""
    if column.name == "class" and pd.notna(value) and value in CLASSES:
        return keyed(*CLASSES[value])
    if column.name == "verdict" and value in VERDICTS:
        return swatch(VERDICTS[value], tr(value))
    if column.name in _INJURIES_A_YEAR and 0 < value < 1:
        return tr("1 in {years} y", years=rounded(1 / value))
    return cell(value, column)


def worst_table(ranking: Ranking) -> Html:
    if (worst := ranking.worst).empty:
        return Html()
    output, order = ranking.result.outputs[ranking.name], ranking.column(ranking.order)
    names = ranking.layout.columns or [c.name for c in output.columns if c != order and c not in AUDIT][:6]
    columns = [order, Column("label", ranking.noun.singular.capitalize()), *map(ranking.column, names)]
    last = worst[order.name].iloc[-1]
    unlisted = ranking.tied(last) - int((worst[order.name] == last).sum())
    tie = tr(
        "Rank {rank:,.0f} is shared with {count:,} more {nouns}, no less bad than those listed.",
        rank=last,
        count=unlisted,
        nouns=ranking.noun.for_count(unlisted),
    )
    title = (
        tr("The work to do first") if order.name == "priority" else tr("The worst {nouns}", nouns=ranking.noun.plural)
    )
    count = tr(
        "{shown:,} of {count:,} {nouns}.",
        shown=len(worst),
        count=len(ranking.rows),
        nouns=ranking.noun.for_count(len(ranking.rows)),
    )
    about = small(
        count, f"{order.title} {order.help}" if order.help[:1] == "1" else order.help, tie if unlisted else ""
    )
    return tag(
        "div.together" if len(worst) <= PAGE_ROWS else "div", section("worst", title, about, _table(worst, columns))
    )


def further_tables(ranking: Ranking) -> Html:
    return section("tables", tr("Further results"), *_further(ranking.result, ranking))


def _further(result: Result, ranking: Ranking) -> Iterator[Html]:
    for listed in ranking.layout.tables or ():
        name = listed.output
        if name == ranking.name or not (count := result.stored.counts.get(name)):
            continue
        output = result.outputs[name]
        declared = [column.name for column in output.columns]
        if listed.select:
            rows, which = resolve_name(listed.select)(ranking)
        elif declared[0] == "rank" or "class" in declared:
            rows, which = Excerpt(result.layer(name).sort_values("rank", kind="stable").head(most_rows(ranking)))
        else:
            rows, which = Excerpt(result.read(name, most=max(ranking.top, PAGE_ROWS)))
        if "id" in rows and "row" in rows:
            rows = rows.assign(id=[label_of(row[["id", "row"]]) for _, row in rows.iterrows()])
        columns = [result.column(name, column) for column in listed.columns or declared[:_WIDEST]]
        cut = tr(which, shown=len(rows), count=count, layer=name) if len(rows) < count else ""
        yield tag("div.together", titled(output.title, small(output.help, cut), _table(rows, columns)))


def _table(rows: pd.DataFrame, columns: list[Column]) -> Html:
    columns = [column for column in columns if column.name in rows and rows[column.name].notna().any()]
    values = [rows[column.name].tolist() for column in columns]
    numeric = [
        at
        for at, column in enumerate(columns)
        if column.name not in ("label", "class") and is_amount(rows[column.name].dropna().iloc[0], column)
    ]
    header = [joined(column.title, tag("span.unit", unit_of(column)) if unit_of(column) else "") for column in columns]
    meanings = (f"{column.title} – {column.help}" for column in columns if column.help and column.name not in _PLAIN)
    body = (list(map(shown, row, columns)) for row in zip(*values, strict=True))
    return joined(table(header, body, numeric), small(*meanings))

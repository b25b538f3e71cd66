"""Layers as tables, under their declared titles and units."""

from collections.abc import Collection, Sequence
from pkgutil import resolve_name
from typing import Any, NamedTuple

import pandas as pd

from gisrisk.catalog import Column, ReportTable
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.prices import rounded
from gisrisk.catalog.shared import CLASSES, VERDICTS
from gisrisk.reporting.number_formats import is_amount, unit_of, value_text
from gisrisk.reporting.ranking import Ranking, has_values, label_of
from gisrisk.writing.wording import sentences

PAGE_ROWS = 30
"""The rows that fit on a page of A4."""
_PAGE_COLUMNS = 10
_NEED_NO_FOOTNOTE = ("rank", "priority", "class", "row", "id", "loss", "why", "verdict")
_INJURIES_A_YEAR = ("inj_yr", "inj_cut")


class Cell(NamedTuple):
    """A cell that has more than a text."""

    text: str
    colour: str = ""
    """Of a swatch before the text."""
    code: str = ""
    """A name as it is typed, after the text."""
    unit: str = ""


class Table(NamedTuple):
    header: Sequence[Cell | str]
    rows: Sequence[Sequence[Cell | str]]
    numeric: Collection[int] = ()
    """The positions of the columns that are aligned to the right."""
    footnote: str = ""

    @property
    def fits_page(self) -> bool:
        return len(self.rows) <= PAGE_ROWS


class TitledTable(NamedTuple):
    title: str
    introduction: str
    table: Table


class Excerpt(NamedTuple):
    """The rows of a layer that a report lists."""

    rows: pd.DataFrame
    caption: str = translatable("The first {shown:,} of {count:,} rows of the layer {layer}.")
    """Shown if some rows are left out. It is still in English, and has these three places."""


def most_rows(ranking: Ranking) -> int:
    """How many rows to list of a layer that is sorted."""
    return max(ranking.top, 10)


def cell_of(value: Any, column: Column) -> Cell | str:
    """A value as a table shows it. A class or a verdict has its colour on the map beside it."""
    if column.name == "class" and pd.notna(value) and value in CLASSES:
        label, colour = CLASSES[value]
        return Cell(tr(label), colour)
    if column.name == "verdict" and value in VERDICTS:
        return Cell(tr(value), VERDICTS[value])
    if column.name in _INJURIES_A_YEAR and 0 < value < 1:
        return tr("1 in {years} y", years=rounded(1 / value))
    return value_text(value, column)


def worst_table(ranking: Ranking) -> TitledTable | None:
    worst = ranking.worst
    if worst.empty:
        return None
    noun = ranking.noun
    order = ranking.column(ranking.order)
    title = tr("The work to do first") if order.name == "priority" else tr("The worst {nouns}", nouns=noun.plural)

    count = len(ranking.rows)
    introduction = [
        tr("{shown:,} of {count:,} {nouns}.", shown=len(worst), count=count, nouns=noun.for_count(count)),
        f"{order.title} {order.help}" if order.help.startswith("1") else order.help,  # As in "Rank 1 is the worst."
    ]
    last_rank = worst[order.name].iloc[-1]
    unlisted = ranking.count_at(last_rank) - int((worst[order.name] == last_rank).sum())
    if unlisted:
        introduction.append(
            tr(
                "Rank {rank:,.0f} is shared with {count:,} more {nouns}, no less bad than those listed.",
                rank=last_rank,
                count=unlisted,
                nouns=noun.for_count(unlisted),
            )
        )
    columns = [order, Column("label", noun.singular.capitalize()), *map(ranking.column, ranking.main_columns)]
    return TitledTable(title, sentences(*introduction), _table(worst, columns))


def further_tables(ranking: Ranking) -> list[TitledTable]:
    """The other layers that the tool's layout lists, where they have rows."""
    return [
        _further_table(ranking, table)
        for table in ranking.layout.tables or ()
        if table.output != ranking.name and ranking.result.stored.counts.get(table.output)
    ]


def _further_table(ranking: Ranking, table: ReportTable) -> TitledTable:
    result = ranking.result
    output = result.outputs[table.output]
    declared = [column.name for column in output.columns]
    if table.select:
        excerpt = resolve_name(table.select)(ranking)
    elif "rank" in declared and (declared[0] == "rank" or "class" in declared):
        excerpt = Excerpt(result.layer(output.name).sort_values("rank", kind="stable").head(most_rows(ranking)))
    else:
        excerpt = Excerpt(result.read(output.name, most=max(ranking.top, PAGE_ROWS)))

    rows = excerpt.rows
    if "id" in rows and "row" in rows:
        rows = rows.assign(id=[label_of(row[["id", "row"]]) for _, row in rows.iterrows()])
    count = result.stored.counts[output.name]
    caption = tr(excerpt.caption, shown=len(rows), count=count, layer=output.name) if len(rows) < count else ""
    columns = [result.column(output.name, name) for name in table.columns or declared[:_PAGE_COLUMNS]]
    return TitledTable(output.title, sentences(output.help, caption), _table(rows, columns))


def _table(rows: pd.DataFrame, columns: list[Column]) -> Table:
    """Empty columns are left out."""
    columns = [column for column in columns if has_values(rows, column.name)]
    header = [Cell(column.title, unit=unit_of(column)) for column in columns]
    cells_by_column = [[cell_of(value, column) for value in rows[column.name].tolist()] for column in columns]
    numeric = [
        position
        for position, column in enumerate(columns)
        if column.name != "class" and is_amount(rows[column.name].dropna().iloc[0], column)
    ]
    explained = [column for column in columns if column.help and column.name not in _NEED_NO_FOOTNOTE]
    footnote = sentences(*(f"{column.title} – {column.help}" for column in explained))
    return Table(header, list(zip(*cells_by_column, strict=True)), numeric, footnote)

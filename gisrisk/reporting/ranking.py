"""The layer that a report leads with, from its worst row down."""

from dataclasses import replace

import pandas as pd

from gisrisk.catalog import Column, Output, ReportLayout, ReportTable, Tool
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import YEARLY, yearly_words
from gisrisk.catalog.report_layout import ASSETS, ROWS, Noun
from gisrisk.catalog.shared import ASSET, AUDIT, INPUTS, ROW
from gisrisk.reporting.number_formats import as_text
from gisrisk.reporting.result import Result

_DEFAULT_COLUMNS = 6


class Ranking:
    """What a tool's findings and charts are given. Its rows are empty for a tool that ranks nothing.

    Attributes
    ----------
    result : the whole run, with its other layers.
    name : that of the ranked layer; empty if the result has none.
    order : the column that sorts it, which is rank or priority.
    all_rows : the layer, with the rows that were not scored.
    rows : those that were, the worst first.
    worst : the first ``top`` of these, each with its name in the column label.
    ranked_by : the columns that decided the order, the strongest first.
    measure : the first of these that holds numbers; empty if none does.
    dimensions : the title of each part of the loss, by its name; empty if the layer lacks the parts.
    """

    def __init__(self, result: Result, top: int) -> None:
        self.result = result
        self.top = top
        self.layout = _with_defaults(result.tool)
        self.name = next((name for name in self.layout.ranked if name in result.outputs), "")
        self.order = next((output.order for output in result.tool.outputs if output.name in self.layout.ranked), "rank")

        self.all_rows = result.layer(self.name)
        self.rows = self.all_rows
        if self.name:
            self.rows = self.all_rows.dropna(subset=self.order).sort_values(self.order, kind="stable")
        self.worst = self.labelled(self.rows.head(top))

        ranked_by = [result.options["rank_by"]] if "rank_by" in result.options else self.layout.ranked_by
        self.ranked_by = [name for name in ranked_by if has_values(self.rows, name)]
        self.measure = next((name for name in self.ranked_by if self.rows[name].dtype.kind in "if"), "")
        self.dimensions = {name: title for name, title in result.dimension_titles.items() if f"l_{name}" in self.rows}
        if any(self.rows[f"l_{name}"].isna().any() for name in self.dimensions):
            self.dimensions = {}

    @property
    def output(self) -> Output:
        return self.result.outputs[self.name]

    @property
    def noun(self) -> Noun:
        for layer, noun in self.layout.nouns_by_input.items():
            if layer in self.result.record["inputs"]:
                return noun
        return self.layout.ranked.get(self.name, ROWS)

    @property
    def main_columns(self) -> list[str]:
        """Those in the table of the worst, after the rank and the name."""
        if self.layout.columns:
            return list(self.layout.columns)
        names = [column.name for column in self.output.columns if column not in (ROW, ASSET, *AUDIT)]
        return [name for name in names if name != self.order][:_DEFAULT_COLUMNS]

    def column(self, name: str) -> Column:
        return self.result.column(self.name, name)

    def labelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add the column label, which names each row and tells apart those that have the same id."""
        labels = pd.Series([label_of(row) for _, row in rows.iterrows()], rows.index, dtype=object)
        if "id" in rows and "row" in rows and "part" not in rows:
            is_repeated = rows["id"].notna() & self.all_rows["id"].duplicated(keep=False)[rows.index]
            for index, row_number in rows["row"][is_repeated].items():
                labels[index] = tr("{name} (row {row:,})", name=labels[index], row=row_number)
        return rows.assign(label=labels)

    def yearly_harm(self, rows: pd.DataFrame) -> str:
        """The injuries and money a year of these rows, in words; empty if the result has no such columns."""
        if not all(has_values(rows, column.name) for column in YEARLY):
            return ""
        return yearly_words(rows["inj_yr"].sum(), rows["money_yr"].sum(), self.result.currency)

    def count_at(self, rank: float) -> int:
        """How many rows share this rank."""
        return int((self.rows[self.order] == rank).sum())


def has_values(rows: pd.DataFrame, column: str) -> bool:
    return column in rows and bool(rows[column].notna().any())


def label_of(row: pd.Series) -> str:
    """Name a row by its id or its name; failing those, by its number, or by its line and sector."""
    known = row.dropna()
    name = next((as_text(known[column]) for column in ("id", "name", "circuit") if column in known), None)
    if name is not None:
        return tr("{name}, part {part}", name=name, part=as_text(known["part"])) if "part" in known else name
    if "row" in known:
        return tr("row {row:,.0f}", row=known["row"])
    if "line" in row:
        names = [as_text(known[column]) for column in ("line", "sector") if column in known]
        if len(names) == 2 and names[1][:1].isdigit():
            return tr("{line}, sector {sector}", line=names[0], sector=names[1])
        return " ".join(names)
    if "sector" in row:
        return tr("sector {sector}", sector=as_text(row["sector"]))
    return tr("(no name)")


def _with_defaults(tool: Tool) -> ReportLayout:
    """Fill in what the tool's layout leaves out: it leads with its first ranked layer, and lists the others."""
    layout = tool.report
    outputs = [output for output in tool.outputs if output.columns and output is not INPUTS]
    if not layout.ranked:
        names = [output.name for output in outputs if _is_ranked_layer(output)]
        layout = replace(layout, ranked=dict.fromkeys(names[:1], ASSETS))
    if layout.tables is None:
        layout = replace(layout, tables=tuple(ReportTable(output.name) for output in outputs))
    return layout


def _is_ranked_layer(output: Output) -> bool:
    """A table counts only if its rows are the user's own."""
    has_rank = any(column.name == output.order for column in output.columns)
    return has_rank and (output.geometry != "table" or bool(output.of))

"""The layer that a report leads with, from its worst row down."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from gisrisk.catalog import Column, Output, ReportLayout, ReportTable, Tool
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.prices import YEARLY, yearly_words
from gisrisk.catalog.report_layout import ASSETS, ROWS
from gisrisk.catalog.shared import INPUTS
from gisrisk.decision.ranking import TIE
from gisrisk.reporting.markup import sentences
from gisrisk.reporting.number_formats import apart, as_text, is_share, lowered, percent, with_unit
from gisrisk.reporting.result import Result


class Ranking:
    """It is empty for a tool that ranks nothing."""

    def __init__(self, result: Result, top: int) -> None:
        self.result = result
        self.top = top
        self.layout = _with_defaults(result.tool)
        self.name = next((name for name in self.layout.ranked if name in result.outputs), "")
        self.order = next((output.order for output in result.tool.outputs if output.name in self.layout.ranked), "rank")
        self.noun = self.layout.ranked.get(self.name, ROWS)
        for layer, noun in self.layout.nouns_by_input.items():
            if self.name and layer in result.record["inputs"]:
                self.noun = noun
        self.all_rows = result.layer(self.name)
        self.rows = (
            self.all_rows.dropna(subset=self.order).sort_values(self.order, kind="stable")
            if self.name
            else self.all_rows
        )
        self.worst = self.labelled(self.rows.head(top))
        by = [result.options["rank_by"]] if "rank_by" in result.options else self.layout.ranked_by
        self.by = [name for name in by if name in self.rows and self.rows[name].notna().any()]
        self.measure = next((name for name in self.by if self.rows[name].dtype.kind in "if"), "")
        parts = {name: title for name, title in result.dimensions.items() if f"l_{name}" in self.rows}
        self.parts = parts if all(self.rows[f"l_{name}"].notna().all() for name in parts) else {}

    @property
    def output(self) -> Output:
        return self.result.outputs[self.name]

    def column(self, name: str) -> Column:
        return self.result.column(self.name, name)

    def labelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With the column label, which tells apart rows that have one id."""
        labels = [label_of(row) for _, row in rows.iterrows()]
        if "id" in rows and "row" in rows and "part" not in rows:
            shared = rows["id"].notna() & self.all_rows["id"].duplicated(keep=False)[rows.index]
            labels = [
                tr("{name} (row {row:,})", name=label, row=row) if twin else label
                for label, row, twin in zip(labels, rows["row"], shared, strict=True)
            ]
        return rows.assign(label=pd.Series(labels, rows.index, dtype=object))

    def in_plain_terms(self, rows: pd.DataFrame) -> str:
        """Their injuries and money a year; empty if the result has none."""
        if not all(column.name in rows and rows[column.name].notna().any() for column in YEARLY):
            return ""
        return yearly_words(rows["inj_yr"].sum(), rows["money_yr"].sum(), self.result.currency)

    def tied(self, place: float) -> int:
        return int((self.rows[self.order] == place).sum())

    def why_above_next(self, asset: pd.Series) -> str:
        if self.order != "rank":
            return ""
        others, below = self.tied(asset["rank"]) - 1, self.rows[self.rows["rank"] > asset["rank"]]
        tie = (
            tr_count("It shares its rank with {count:,} other.", "It shares its rank with {count:,} others.", others)
            if others
            else ""
        )
        if below.empty:
            return sentences(tie, tr("Nothing ranks below it."))
        following = self.labelled(below.head(1)).iloc[0]
        more = self.tied(following["rank"]) - 1
        name, rank = following["label"], following["rank"]
        whom = (
            tr("{name} and {more:,} more (rank {rank:,.0f})", name=name, more=more, rank=rank)
            if more
            else tr("{name} (rank {rank:,.0f})", name=name, rank=rank)
        )
        return sentences(tie, self._above(whom, asset, following), self._parts_of_gap(asset, more > 0))

    def _above(self, whom: str, asset: pd.Series, following: pd.Series) -> str:
        same = ""
        for name in self.by:
            own, theirs, column = asset[name], following[name], self.column(name)
            if pd.isna(own) or pd.isna(theirs):
                continue
            if own == theirs or (not isinstance(own, str) and math.isclose(own, theirs, rel_tol=TIE)):
                same = lowered(column.title)
                continue
            if not isinstance(own, str) and own < theirs:
                break
            measure, (own, theirs) = lowered(column.title), _compared(own, theirs, column)
            if same:
                return tr(
                    "It ranks above {other} because, with the same {same}, its {measure} is {own}, against {theirs}.",
                    other=whom,
                    same=same,
                    measure=measure,
                    own=own,
                    theirs=theirs,
                )
            return tr(
                "It ranks above {other} because its {measure} is {own}, against {theirs}.",
                other=whom,
                measure=measure,
                own=own,
                theirs=theirs,
            )
        return tr("It ranks above {other}.", other=whom)

    def _parts_of_gap(self, asset: pd.Series, next_is_tied: bool) -> str:
        gaps = {title: asset.get(f"g_{name}") for name, title in self.parts.items()}
        # After rows are deleted, the stored gap may be to a rank that is gone.
        if len(gaps) < 2 or pd.isna(list(gaps.values())).any() or self.result.is_edited(self.result.outputs[self.name]):
            return ""
        least = TIE * asset["loss"]
        more = sorted((title for title in gaps if gaps[title] > least), key=lambda title: -gaps[title])
        less = sorted((title for title in gaps if gaps[title] < -least), key=lambda title: gaps[title])
        if not more:
            return ""
        if next_is_tied:
            lead = tr("Its largest lead over their mean is in {part}", part=more[0])
        else:
            lead = tr("Its largest lead is in {part}", part=more[0])
        return tr("{lead}; it loses less in {parts}.", lead=lead, parts=listing(less)) if less else f"{lead}."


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


def _compared(own: Any, theirs: Any, column: Column) -> tuple[str, str]:
    if isinstance(own, str):
        return tr(own), tr(theirs)
    texts = percent(own), percent(theirs)
    if not is_share(column):
        texts = apart(own, theirs)
    elif texts[0] == texts[1]:
        one, other = apart(100 * own, 100 * theirs)
        texts = f"{one}%", f"{other}%"
    return with_unit(texts[0], column), texts[1]


def label_of(row: pd.Series) -> str:
    for name in ("id", "name", "circuit"):
        if pd.notna(row.get(name)):
            return _with_part(as_text(row[name]), row)
    if pd.notna(row.get("row")):
        return tr("row {row:,.0f}", row=row["row"])
    if "line" in row:
        names = [as_text(row[name]) for name in ("line", "sector") if pd.notna(row.get(name))]
        if len(names) == 2 and names[1][:1].isdigit():
            return tr("{line}, sector {sector}", line=names[0], sector=names[1])
        return " ".join(names)
    return tr("sector {sector}", sector=as_text(row["sector"])) if "sector" in row else tr("(no name)")


def _with_part(name: str, row: pd.Series) -> str:
    return tr("{name}, part {part}", name=name, part=as_text(row["part"])) if pd.notna(row.get("part")) else name

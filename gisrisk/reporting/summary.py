"""The top of the page: what was found, in plain words."""

import re
from collections.abc import Iterator
from pkgutil import resolve_name
from typing import NamedTuple

import pandas as pd

from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import implied_words
from gisrisk.reporting.number_formats import lowered, percent, trimmed, value_with_unit
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.result import Result
from gisrisk.writing.wording import sentences

_ADDITIVE = ("loss", "total")
"""The measures that add up over the rows. Others may count one event in several rows."""
_TIED_NAMES = 3


class Summary(NamedTuple):
    findings: list[str]
    footnote: str


def summary(ranking: Ranking) -> Summary:
    record = ranking.result.record
    findings = _findings(ranking)
    if "unit_losses" in record:
        findings.append(implied_words(record["weights"], record["unit_losses"]))
    footnote = sentences(_meaning_of_loss(ranking), _meaning_of_classes(ranking))
    return Summary([text for text in findings if text], footnote)


def _findings(ranking: Ranking) -> list[str]:
    """What any ranking shows, together with the tool's own findings."""
    result = ranking.result
    own = list(_tool_findings(ranking))
    if not ranking.layout.ranked:
        return [*own, _rows_used(result)] if own else [_rows_used(result), _contents(result)]
    is_work_list = ranking.order == "priority"
    if is_work_list and own:
        return own
    if ranking.rows.empty:
        return [sentences(tr("The file holds no ranked rows."), _contents(result)), *own]
    if is_work_list:
        return []
    general = [sentences(_who_is_worst(ranking), _measure_of_worst(ranking)), *_shares(ranking), _top_class(ranking)]
    if ranking.layout.ranking_is_known:
        return [*own, *general]
    return [*_yearly_harm(ranking), *general, *own]


def _tool_findings(ranking: Ranking) -> Iterator[str]:
    layout = ranking.layout
    if layout.findings:
        yield from resolve_name(layout.findings)(ranking)
    if layout.leading_remarks:
        remarks = ranking.result.summary["remarks"]
        yield from sorted(remarks, key=lambda remark: not re.search(layout.leading_remarks, remark))


def _yearly_harm(ranking: Ranking) -> Iterator[str]:
    in_all = ranking.yearly_harm(ranking.all_rows)
    if not in_all:
        return
    yield tr("Expected in all: {harm}.", harm=in_all)
    count = len(ranking.worst)
    if count == len(ranking.all_rows):
        return
    harm = ranking.yearly_harm(ranking.worst)
    if count > 1:
        yield tr(
            "Expected from the worst {count:,} {nouns}: {harm}.", count=count, nouns=ranking.noun.plural, harm=harm
        )
    else:
        yield tr("Expected from the worst {noun}: {harm}.", noun=ranking.noun.singular, harm=harm)


def _who_is_worst(ranking: Ranking) -> str:
    count = len(ranking.rows)
    nouns = ranking.noun.plural
    first = ranking.worst.iloc[0]
    tied = ranking.count_at(first["rank"])
    if count == 1:
        return tr("{name} is the only {noun} that is ranked.", name=first["label"], noun=ranking.noun.singular)
    if tied == 1:
        return tr("Of {count:,} ranked {nouns}, the worst is {name}.", count=count, nouns=nouns, name=first["label"])
    if tied == count:
        return tr("All {count:,} ranked {nouns} tie: nothing tells them apart.", count=count, nouns=nouns)
    names = ranking.worst["label"].head(min(tied, _TIED_NAMES))
    places = {"count": count, "nouns": nouns, "tied": tied, "names": listing(names)}
    if len(names) < tied:
        return tr("Of {count:,} ranked {nouns}, {tied:,} tie for the worst, among them {names}.", **places)
    return tr("Of {count:,} ranked {nouns}, {tied:,} tie for the worst: {names}.", **places)


def _measure_of_worst(ranking: Ranking) -> str:
    first = ranking.worst.iloc[0]
    if not ranking.measure or pd.isna(first[ranking.measure]):
        return ""
    column = ranking.column(ranking.measure)
    measure = lowered(column.title)
    amount = value_with_unit(first[column.name], column)
    if ranking.count_at(first["rank"]) > 1:
        return tr("For each, the {measure} is {amount}.", measure=measure, amount=amount)
    return tr("Its {measure} is {amount}.", measure=measure, amount=amount)


def _shares(ranking: Ranking) -> Iterator[str]:
    """How much of the whole lies with the worst, and with each dimension."""
    measure = ranking.measure
    total = ranking.all_rows[measure].sum() if measure in _ADDITIVE else 0
    if total <= 0:
        return
    rows = ranking.rows
    worst = ranking.worst
    if rows["rank"].nunique() > 1 and 1 < len(worst) < len(rows):
        yield tr(
            "The worst {count:,} are {share} of the ranked {nouns} and carry {carried} of the {measure}.",
            count=len(worst),
            share=percent(len(worst) / len(rows)),
            nouns=ranking.noun.plural,
            carried=percent(worst[measure].sum() / total),
            measure=lowered(ranking.column(measure).title),
        )
    if len(ranking.dimensions) > 1:
        losses = [(rows[f"l_{name}"].sum(), title) for name, title in ranking.dimensions.items()]
        parts = listing(f"{title} {percent(loss / total)}" for loss, title in sorted(losses, reverse=True))
        yield tr("Over all the ranked {nouns}, the loss is made of {parts}.", nouns=ranking.noun.plural, parts=parts)


def _top_class(ranking: Ranking) -> str:
    rows = ranking.rows
    if "class" not in ranking.main_columns or rows["class"].isna().any() or rows["rank"].nunique() == 1:
        return ""
    count = int((rows["class"] == 5).sum())
    return tr("The highest risk class, 5, holds {count:,} {nouns}.", count=count, nouns=ranking.noun.for_count(count))


def _meaning_of_loss(ranking: Ranking) -> str:
    if "loss" not in ranking.rows or not ranking.result.tool.dimensions:
        return ""
    return tr(
        "Expected loss is the chance of an event times its harm, where harm runs from 0 to 1 (“utility”) by the "
        "weights and curves in the record of the run. It compares assets with each other; it is not money."
    )


def _meaning_of_classes(ranking: Ranking) -> str:
    if "class" not in ranking.rows or ranking.rows.empty:
        return ""
    classes = ranking.result.record.get("classes", {})
    if "limits" in classes:
        return tr("The limits between risk classes are {limits}.", limits="; ".join(map(trimmed, classes["limits"])))
    if "shares" in classes:
        return tr(
            "Risk classes are relative: class 5 is the worst {percent:g}% of this ranking, rounded up, and any "
            "that tie with them, however safe or unsafe the whole is.",
            percent=classes["shares"][-1],
        )
    return ""


def _rows_used(result: Result) -> str:
    used = [
        tr("{used:,} of {rows} of the {layer}", used=counts["scored"], rows=row_count(counts["rows"]), layer=name)
        for name, counts in result.summary.get("layers", {}).items()
    ]
    return tr("The run used {rows}.", rows=listing(used)) if used else ""


def _contents(result: Result) -> str:
    layers = [f"{name} ({row_count(count)})" for name, count in result.stored.counts.items()]
    return tr("The result holds {layers}.", layers=listing(layers)) if layers else ""

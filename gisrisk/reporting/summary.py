"""The top of the page: what was found, in plain words."""

import re
from collections.abc import Iterator
from pkgutil import resolve_name

import pandas as pd

from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.prices import implied_words
from gisrisk.reporting.markup import Html, bullets, section, sentences, small, tag
from gisrisk.reporting.number_formats import cell, lowered, percent, trimmed, with_unit
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.result import Result
from gisrisk.reporting.warnings import doubts_of

_LOSS = translatable(
    "Expected loss is the chance of an event times its harm, where harm runs from 0 to 1 (“utility”) by the "
    "weights and curves in the record of the run. It compares assets with each other; it is not money."
)


def summary(ranking: Ranking) -> Html:
    result = ranking.result
    own = list(_tool_findings(ranking))
    if not ranking.layout.ranked:
        lead = [*own, _used(result), "" if own else _holds(result)]
    elif ranking.rows.empty:
        empty = sentences(tr("The file holds no ranked rows."), _holds(result))
        lead = own if own and ranking.order != "rank" else [empty, *own]
    elif ranking.order != "rank":
        lead = own
    else:
        found = [_the_worst(ranking), *_shares(ranking)]
        lead = [*own, *found] if ranking.layout.ranking_is_known else [*_yearly(ranking), *found, *own]
    if "unit_losses" in result.record:
        lead.append(implied_words(result.record["weights"], result.record["unit_losses"]))
    doubts = bullets(doubts_of(result))
    return section(
        "summary",
        tr("Summary"),
        tag("div.lead", bullets(lead)),
        tag("aside", tag("h3", tr("Before you rely on this")), doubts) if doubts else "",
        small(tr(_LOSS) if "loss" in ranking.rows else "", _classes(ranking)),
    )


def _tool_findings(ranking: Ranking) -> Iterator[str]:
    layout = ranking.layout
    if layout.findings:
        yield from resolve_name(layout.findings)(ranking)
    if layout.leading_remarks:
        yield from sorted(
            ranking.result.summary["remarks"], key=lambda text: not re.search(layout.leading_remarks, text)
        )


def _yearly(ranking: Ranking) -> Iterator[str]:
    every, worst = ranking.all_rows, ranking.worst
    if told := ranking.in_plain_terms(every):
        yield tr("Expected in all: {harm}.", harm=told)
        if len(worst) < len(every):
            harm = ranking.in_plain_terms(worst)
            if len(worst) > 1:
                yield tr(
                    "Expected from the worst {count:,} {nouns}: {harm}.",
                    count=len(worst),
                    nouns=ranking.noun.plural,
                    harm=harm,
                )
            else:
                yield tr("Expected from the worst {noun}: {harm}.", noun=ranking.noun.singular, harm=harm)


def _the_worst(ranking: Ranking) -> str:
    count, noun, first = len(ranking.rows), ranking.noun, ranking.worst.iloc[0]
    tied = ranking.tied(first["rank"])
    if count == 1:
        told = tr("{name} is the only {noun} that is ranked.", name=first["label"], noun=noun.singular)
    elif tied == count:
        told = tr("All {count:,} ranked {nouns} tie: nothing tells them apart.", count=count, nouns=noun.plural)
    elif tied > 1:
        names = ranking.worst["label"].iloc[: min(tied, 3)]
        if len(names) < tied:
            told = tr(
                "Of {count:,} ranked {nouns}, {tied:,} tie for the worst, among them {names}.",
                count=count,
                nouns=noun.plural,
                tied=tied,
                names=listing(names),
            )
        else:
            told = tr(
                "Of {count:,} ranked {nouns}, {tied:,} tie for the worst: {names}.",
                count=count,
                nouns=noun.plural,
                tied=tied,
                names=listing(names),
            )
    else:
        told = tr(
            "Of {count:,} ranked {nouns}, the worst is {name}.", count=count, nouns=noun.plural, name=first["label"]
        )
    if not ranking.measure or pd.isna(value := first[ranking.measure]):
        return told
    column = ranking.column(ranking.measure)
    measure, amount = lowered(column.title), with_unit(cell(value, column), column)
    if tied > 1:
        return sentences(told, tr("For each, the {measure} is {amount}.", measure=measure, amount=amount))
    return sentences(told, tr("Its {measure} is {amount}.", measure=measure, amount=amount))


def _shares(ranking: Ranking) -> Iterator[str]:
    """Only a loss and a total add up. A sector's total risk, say, counts an accident that others count too."""
    rows, worst, measure = ranking.rows, ranking.worst, ranking.measure
    differ = rows["rank"].nunique() > 1
    if measure in ("loss", "total") and (total := ranking.all_rows[measure].sum()) > 0:
        if differ and 1 < len(worst) < len(rows):
            yield (
                tr(
                    "The worst {count:,} are {share} of the ranked {nouns} and carry {carried} of the {measure}.",
                    count=len(worst),
                    share=percent(len(worst) / len(rows)),
                    nouns=ranking.noun.plural,
                    carried=percent(worst[measure].sum() / total),
                    measure=lowered(ranking.column(measure).title),
                )
            )
        if len(ranking.parts) > 1:
            sums = sorted(((rows[f"l_{name}"].sum(), title) for name, title in ranking.parts.items()), reverse=True)
            parts = listing(f"{title} {percent(part / total)}" for part, title in sums)
            yield tr(
                "Over all the ranked {nouns}, the loss is made of {parts}.", nouns=ranking.noun.plural, parts=parts
            )
    if differ and "class" in ranking.layout.columns and rows["class"].notna().all():
        count = int((rows["class"] == 5).sum())
        yield tr(
            "The highest risk class, 5, holds {count:,} {nouns}.", count=count, nouns=ranking.noun.for_count(count)
        )


def _classes(ranking: Ranking) -> str:
    classes = ranking.result.record.get("classes", {})
    if "class" not in ranking.rows or ranking.rows.empty:
        return ""
    if "limits" in classes:
        return tr("The limits between risk classes are {limits}.", limits="; ".join(map(trimmed, classes["limits"])))
    if "shares" in classes:
        return tr(
            "Risk classes are relative: class 5 is the worst {percent:g}% of this ranking, rounded up, and any "
            "that tie with them, however safe or unsafe the whole is.",
            percent=classes["shares"][-1],
        )
    return ""


def _used(result: Result) -> str:
    layers = result.summary.get("layers", {})
    used = [
        tr("{used:,} of {rows} of the {layer}", used=found["scored"], rows=row_count(found["rows"]), layer=name)
        for name, found in layers.items()
    ]
    return tr("The run used {rows}.", rows=listing(used)) if used else ""


def _holds(result: Result) -> str:
    held = [f"{name} ({row_count(count)})" for name, count in result.stored.counts.items()]
    return tr("The result holds {layers}.", layers=listing(held)) if held else ""

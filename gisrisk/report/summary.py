"""The top of the page: what was found, in plain words."""

from collections.abc import Iterator

import pandas as pd

from gisrisk.catalog.errors import counted, listing
from gisrisk.catalog.prices import implied_words
from gisrisk.report.doubts import doubts_of
from gisrisk.report.findings import FINDINGS
from gisrisk.report.markup import Html, bullets, section, small, tag
from gisrisk.report.numerals import cell, lowered, percent, trimmed, with_unit
from gisrisk.report.ranking import Ranking
from gisrisk.report.result import Result

_LOSS = (
    "Expected loss is the chance of an event times its harm, where harm runs from 0 to 1 (“utility”) by the weights "
    "and curves in the record of the run. It compares assets with each other; it is not money."
)


def summary(ranking: Ranking) -> Html:
    result = ranking.result
    own = list(FINDINGS[result.tool.name](ranking)) if result.tool.name in FINDINGS else []
    if not ranking.subject.layers:
        lead = [*own, _used(result), "" if own else _holds(result)]
    elif ranking.rows.empty:
        lead = own if own and ranking.order != "rank" else [f"The file holds no ranked rows. {_holds(result)}", *own]
    elif ranking.order != "rank":
        lead = own
    else:
        found = [_the_worst(ranking), *_shares(ranking)]
        lead = [*own, *found] if result.tool.name == "robustness" else [*_yearly(ranking), *found, *own]
    if "unit_losses" in result.record:
        lead.append(implied_words(result.record["weights"], result.record["unit_losses"]))
    doubts = bullets(doubts_of(result))
    return section(
        "summary",
        "Summary",
        tag("div.lead", bullets(lead)),
        tag("aside", tag("h3", "Before you rely on this"), doubts) if doubts else "",
        small(_LOSS if "loss" in ranking.rows else "", _classes(ranking)),
    )


def _yearly(ranking: Ranking) -> Iterator[str]:
    every, worst = ranking.every, ranking.worst
    if told := ranking.in_plain_terms(every):
        yield f"Expected in all: {told}."
        if len(worst) < len(every):
            which = f"the worst {len(worst):,} {ranking.noun}s" if len(worst) > 1 else f"the worst {ranking.noun}"
            yield f"Expected from {which}: {ranking.in_plain_terms(worst)}."


def _the_worst(ranking: Ranking) -> str:
    count, noun, first = len(ranking.rows), ranking.noun, ranking.worst.iloc[0]
    tied = ranking.tied(first["rank"])
    if count == 1:
        told = f"{first['label']} is the only {noun} that is ranked."
    elif tied == count:
        told = f"All {count:,} ranked {noun}s tie: nothing tells them apart."
    elif tied > 1:
        names = ranking.worst["label"].iloc[: min(tied, 3)]
        which = f"{', among them' if len(names) < tied else ':'} {listing(names)}"
        told = f"Of {count:,} ranked {noun}s, {tied:,} tie for the worst{which}."
    else:
        told = f"Of {count:,} ranked {noun}s, the worst is {first['label']}."
    if not ranking.measure or pd.isna(value := first[ranking.measure]):
        return told
    column, whose = ranking.column(ranking.measure), "For each, the" if tied > 1 else "Its"
    return f"{told} {whose} {lowered(column.title)} is {with_unit(cell(value, column), column)}."


def _shares(ranking: Ranking) -> Iterator[str]:
    """Only a loss and a total add up. A sector's total risk, say, counts an accident that others count too."""
    rows, worst, measure = ranking.rows, ranking.worst, ranking.measure
    differ = rows["rank"].nunique() > 1
    if measure in ("loss", "total") and (total := ranking.every[measure].sum()) > 0:
        if differ and 1 < len(worst) < len(rows):
            yield (
                f"The worst {len(worst):,} are {percent(len(worst) / len(rows))} of the ranked {ranking.noun}s and "
                f"carry {percent(worst[measure].sum() / total)} of the {lowered(ranking.column(measure).title)}."
            )
        if len(ranking.parts) > 1:
            sums = sorted(((rows[f"l_{name}"].sum(), title) for name, title in ranking.parts.items()), reverse=True)
            parts = listing(f"{title} {percent(part / total)}" for part, title in sums)
            yield f"Over all the ranked {ranking.noun}s, the loss is made of {parts}."
    if differ and "class" in ranking.subject.shown and rows["class"].notna().all():
        yield f"The highest risk class, 5, holds {counted(int((rows['class'] == 5).sum()), ranking.noun)}."


def _classes(ranking: Ranking) -> str:
    classes = ranking.result.record.get("classes", {})
    if "class" not in ranking.rows or ranking.rows.empty:
        return ""
    if "limits" in classes:
        return f"The limits between risk classes are {'; '.join(map(trimmed, classes['limits']))}."
    if "shares" in classes:
        return (
            f"Risk classes are relative: class 5 is the worst {classes['shares'][-1]:g}% of this ranking, rounded up, "
            "and any that tie with them, however safe or unsafe the whole is."
        )
    return ""


def _used(result: Result) -> str:
    layers = result.summary.get("layers", {})
    used = [f"{found['scored']:,} of {counted(found['rows'], 'row')} of the {name}" for name, found in layers.items()]
    return f"The run used {listing(used)}." if used else ""


def _holds(result: Result) -> str:
    held = [f"{name} ({counted(count, 'row')})" for name, count in result.stored.counts.items()]
    return f"The result holds {listing(held)}." if held else ""

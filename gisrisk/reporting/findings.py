"""What each subject adds to the summary."""

import re
from collections.abc import Callable, Iterator

import pandas as pd

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.catalog.prices import yearly_words
from gisrisk.catalog.shared import VERDICTS
from gisrisk.reporting.markup import sentences
from gisrisk.reporting.number_formats import number, percent, trimmed, written
from gisrisk.reporting.ranking import Ranking

TOLD_BY_REMARKS = {"cable-fit": r"\d%.*\d%", "backtest": r"%.* p = "}
"""Tools whose remarks are their findings, with a pattern for those that should come first, in any language."""
_MONTHS = (
    translatable("January"),
    translatable("February"),
    translatable("March"),
    translatable("April"),
    translatable("May"),
    translatable("June"),
    translatable("July"),
    translatable("August"),
    translatable("September"),
    translatable("October"),
    translatable("November"),
    translatable("December"),
)


def _lightning(ranking: Ranking) -> Iterator[str]:
    result, first = ranking.result, ranking.worst.head(1)
    if ranking.measure == "risk" and first["risk_hi"].notna().all():
        low, high = (number(first[name].iloc[0]) for name in ("risk_lo", "risk_hi"))
        yield tr(
            "The 95% interval of the risk of {name} is {low} to {high} failures a year.",
            name=first["label"].iloc[0],
            low=low,
            high=high,
        )
    elif ranking.measure == "threat":
        yield tr("No outage was judged, so the ranking is by strikes alone and says nothing of failures.")
    if len(judged := result.layer("outages", "lightning")):
        yield (
            tr_count(
                "Of {count:,} outage that could be judged, {struck:,} had a stroke near enough in place and time to "
                "count as lightning.",
                "Of {count:,} outages that could be judged, {struck:,} had a stroke near enough in place and time to "
                "count as lightning.",
                len(judged),
                struck=judged["lightning"].sum(),
            )
        )
    if len(months := result.layer("months", "month", "threat")):
        threat = months.groupby("month")["threat"].sum()
        if (threat == threat.max()).sum() == 1 and threat.sum() > 0:
            month = tr(_MONTHS[int(threat.idxmax()) - 1])
            yield tr(
                "{month} has the most strikes: {share} of those in the record.",
                month=month,
                share=percent(threat.max() / threat.sum()),
            )


def _cables(ranking: Ranking) -> Iterator[str]:
    if len(cells := ranking.result.layer("matrix", "verdict", "cables", "km")):
        sums = cells.groupby("verdict")[["cables", "km"]].sum().reindex(list(VERDICTS), fill_value=0)
        told = (
            tr("{count:,.0f} {verdict} ({km} km)", count=row.cables, verdict=tr(row.Index), km=number(row.km))
            for row in sums.itertuples()
        )
        yield tr(
            "The risk matrix counts the circuits as {counts}. The verdict decides a rank first.", counts=listing(told)
        )


def _cascade(ranking: Ranking) -> Iterator[str]:
    result, options = ranking.result, ranking.result.record["options"]
    if len(sectors := result.layer("sectors", "r_root", "err_root")):
        total, bound = sectors["r_root"].sum(), sectors["err_root"].sum()
        low, high = number(total), number(total + bound)
        risk = low if low == high else tr("{low} to {high}", low=low, high=high)
        period = tr("over a year") if options["years"] == 1 else tr("over {years:g} years", years=options["years"])
        if options["threshold"]:
            yield tr(
                "The risk of the whole network is {risk} {period}, in the money of its costs, counting only "
                "accidents of at least {least}.",
                risk=risk,
                period=period,
                least=trimmed(options["threshold"]),
            )
        else:
            yield tr(
                "The risk of the whole network is {risk} {period}, in the money of its costs.", risk=risk, period=period
            )
    breakers = result.layer("breakers", "rank", "r_removed")
    if len(breakers) and len(best := breakers[(breakers["rank"] == 1) & (breakers["r_removed"] > 0)]):
        yield tr_count(
            "The breaker most worth improving is {names}: one that never stuck there would remove a risk of {risk}.",
            "The breakers most worth improving are {names}: one that never stuck there would remove a risk of {risk}.",
            len(best),
            names=listing(map(written, best["id"]), 3),
            risk=number(best["r_removed"].iloc[0]),
        )


def _robustness(ranking: Ranking) -> Iterator[str]:
    size = int(ranking.result.record["options"]["top"])
    if len(taus := ranking.result.layer("tau", "runs", "mean")):
        widest = taus.iloc[-1]
        if widest["percent"] > 0:
            runs = tr(
                "The model was run {runs:,.0f} times, with values up to {percent:g}% off where no other width was set.",
                runs=widest["runs"],
                percent=widest["percent"],
            )
        else:
            runs = tr("The model was run {runs:,.0f} times.", runs=widest["runs"])
        yield sentences(
            runs,
            tr(
                "On average a run's ranking agrees with this one to a Kendall's tau of {tau}, where 1 is the same "
                "order and 0 is unrelated.",
                tau=_tau(widest["mean"]),
            ),
        )
    if len(ranking.rows) and len(top := ranking.rows[ranking.rows["rank"] <= size].dropna(subset="p_top")):
        if len(top) < len(ranking.rows):
            yield (
                tr(
                    "Of the {count:,} in the top {size:,}, {share} stay there in an average run, and {steady:,} stay "
                    "in at least 9 runs of 10.",
                    count=len(top),
                    size=size,
                    share=percent(top["p_top"].mean()),
                    steady=(top["p_top"] >= 0.9).sum(),
                )
            )
        else:
            yield tr("On average an asset keeps its rank in {share} of the runs.", share=percent(top["p_keep"].mean()))
    if len(indices := ranking.result.layer("parameters", "name", "s_total")) > 1 and indices["s_total"].max() > 0:
        name = indices["name"][indices["s_total"].idxmax()]
        yield tr(
            "Of what was varied, “{name}” moves the losses of the top assets the most.",
            name=ranking.result.title_of(name),
        )


def _tau(mean: float) -> str:
    return tr("over 0.999") if 0.999 < mean < 1 else trimmed(mean, 3)


def _plan(ranking: Ranking) -> Iterator[str]:
    for _, plan in ranking.result.layer("totals", "budget", "spend", "assets", "loss", "removed").head(1).iterrows():
        if not plan["assets"]:
            yield tr("The plan for a budget of {budget} is empty.", budget=trimmed(plan["budget"]))
            continue
        yield (
            tr_count(
                "Work on {count:,} asset costs {spend} of a budget of {budget}, and removes {share} of the expected "
                "loss.",
                "Work on {count:,} assets costs {spend} of a budget of {budget}, and removes {share} of the expected "
                "loss.",
                int(plan["assets"]),
                spend=trimmed(plan["spend"]),
                budget=trimmed(plan["budget"]),
                share=percent(plan["removed"] / plan["loss"]),
            )
        )
        if "bcr" in plan:
            yield _avoided(ranking, plan)
        yield tr(
            "Going down the ranking with that budget would remove {share}.",
            share=percent(plan["by_rank"] / plan["loss"]),
        )
        if plan["gap"] >= 0:
            better = tr("No plan removes over {share} more than this one does.", share=percent(plan["gap"]))
            yield better if plan["gap"] else tr("No other choice of these measures does better.")
    if len(work := ranking.result.layer("work", "measures", "spend")):
        sums = work.groupby("measures")["spend"].agg(["size", "sum"]).sort_values("sum", ascending=False)
        for name, row in sums.head(5).iterrows():
            yield tr_count(
                "{measures}: {count:,} asset, for {spend}.",
                "{measures}: {count:,} assets, for {spend}.",
                int(row["size"]),
                measures=name,
                spend=trimmed(row["sum"]),
            )
        if len(rest := sums.iloc[5:]):
            yield tr_count(
                "Other measures: {count:,} asset, for {spend}.",
                "Other measures: {count:,} assets, for {spend}.",
                int(rest["size"].sum()),
                spend=trimmed(rest["sum"].sum()),
            )


def _avoided(ranking: Ranking, plan: pd.Series) -> str:
    told = tr("It avoids {harm}.", harm=yearly_words(plan["inj_cut"], plan["money_cut"], ranking.result.currency))
    if pd.isna(plan["bcr"]):
        return told
    rate = ranking.result.record["options"]["discount_pct"]
    worth = tr(
        "Over the measures' lives, at {rate:g}% a year, its benefit is {ratio:.2f} times its cost.",
        rate=rate,
        ratio=plan["bcr"],
    )
    return sentences(told, worth)


def _remarks(ranking: Ranking) -> Iterator[str]:
    first = TOLD_BY_REMARKS[ranking.result.tool.name]
    yield from sorted(ranking.result.summary["remarks"], key=lambda text: not re.search(first, text))


def _hits(ranking: Ranking) -> Iterator[str]:
    if len(hits := ranking.result.layer("hits", "line", "pd")):
        sums = hits.groupby("line")["pd"].sum().sort_values(ascending=False, kind="stable")
        each = listing(
            (tr("{strikes} on {line}", strikes=number(strikes), line=written(line)) for line, strikes in sums.items()),
            5,
        )
        yield tr(
            "The probabilities add up to {strikes} expected strikes: {each}.", strikes=number(sums.sum()), each=each
        )


def _roll_up(ranking: Ranking) -> Iterator[str]:
    for column in ranking.result.columns_of("ranking", "summed")[:1]:
        source = ranking.result.record["inputs"]["ranking"]["name"]
        yield tr("A total is the sum of the column {column} of {file}, in its unit.", column=column, file=source)


FINDINGS: dict[str, Callable[[Ranking], Iterator[str]]] = {
    "lightning-risk": _lightning,
    "cable-risk": _cables,
    "cascade-risk": _cascade,
    "robustness": _robustness,
    "plan": _plan,
    "roll-up": _roll_up,
    "stroke-probability": _hits,
    **dict.fromkeys(TOLD_BY_REMARKS, _remarks),
}

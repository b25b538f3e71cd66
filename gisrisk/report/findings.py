"""What each subject adds to the summary."""

import calendar
from collections.abc import Callable, Iterator

import pandas as pd

from gisrisk.catalog.errors import counted, listing
from gisrisk.catalog.prices import yearly_words
from gisrisk.catalog.shared import VERDICTS
from gisrisk.report.numerals import number, percent, trimmed, written
from gisrisk.report.ranking import Ranking

TOLD_BY_REMARKS = {"cable-fit": "On cables", "backtest": "The worst"}
"""Tools whose remarks are their findings, with how those begin that should come first."""


def _lightning(ranking: Ranking) -> Iterator[str]:
    result, first = ranking.result, ranking.worst.head(1)
    if ranking.measure == "risk" and first["risk_hi"].notna().all():
        low, high = (number(first[name].iloc[0]) for name in ("risk_lo", "risk_hi"))
        yield f"The 95% interval of the risk of {first['label'].iloc[0]} is {low} to {high} failures a year."
    elif ranking.measure == "threat":
        yield "No outage was judged, so the ranking is by strikes alone and says nothing of failures."
    if len(judged := result.layer("outages", "lightning")):
        yield (
            f"Of {counted(len(judged), 'outage')} that could be judged, {judged['lightning'].sum():,} had a stroke "
            "near enough in place and time to count as lightning."
        )
    if len(months := result.layer("months", "month", "threat")):
        threat = months.groupby("month")["threat"].sum()
        if (threat == threat.max()).sum() == 1 and threat.sum() > 0:
            month = calendar.month_name[int(threat.idxmax())]
            yield f"{month} has the most strikes: {percent(threat.max() / threat.sum())} of those in the record."


def _cables(ranking: Ranking) -> Iterator[str]:
    if len(cells := ranking.result.layer("matrix", "verdict", "cables", "km")):
        sums = cells.groupby("verdict")[["cables", "km"]].sum().reindex(list(VERDICTS), fill_value=0)
        told = (f"{row.cables:,.0f} {row.Index} ({number(row.km)} km)" for row in sums.itertuples())
        yield f"The risk matrix counts the circuits as {listing(told)}. The verdict decides a rank first."


def _cascade(ranking: Ranking) -> Iterator[str]:
    result, options = ranking.result, ranking.result.record["options"]
    if len(sectors := result.layer("sectors", "r_root", "err_root")):
        total, bound = sectors["r_root"].sum(), sectors["err_root"].sum()
        span = dict.fromkeys((number(total), number(total + bound)))
        period = "a year" if options["years"] == 1 else f"{options['years']:g} years"
        least = f", counting only accidents of at least {trimmed(options['threshold'])}" if options["threshold"] else ""
        yield f"The risk of the whole network is {' to '.join(span)} over {period}, in the money of its costs{least}."
    breakers = result.layer("breakers", "rank", "r_removed")
    if len(breakers) and len(best := breakers[(breakers["rank"] == 1) & (breakers["r_removed"] > 0)]):
        which = "The breaker most worth improving is" if len(best) == 1 else "The breakers most worth improving are"
        yield (
            f"{which} {listing(map(written, best['id']), 3)}: one that never stuck there would remove a risk of "
            f"{number(best['r_removed'].iloc[0])}."
        )


def _robustness(ranking: Ranking) -> Iterator[str]:
    size = int(ranking.result.record["options"]["top"])
    if len(taus := ranking.result.layer("tau", "runs", "mean")):
        widest = taus.iloc[-1]
        width = f", with values up to {widest['percent']:g}% off where no other width was set"
        yield (
            f"The model was run {widest['runs']:,.0f} times{width * bool(widest['percent'] > 0)}. On average a run's "
            f"ranking agrees with this one to a Kendall's tau of {_tau(widest['mean'])}, where 1 is the same order "
            "and 0 is unrelated."
        )
    if len(ranking.rows) and len(top := ranking.rows[ranking.rows["rank"] <= size].dropna(subset="p_top")):
        if len(top) < len(ranking.rows):
            yield (
                f"Of the {len(top):,} in the top {size:,}, {percent(top['p_top'].mean())} stay there in an average "
                f"run, and {(top['p_top'] >= 0.9).sum():,} stay in at least 9 runs of 10."
            )
        else:
            yield f"On average an asset keeps its rank in {percent(top['p_keep'].mean())} of the runs."
    if len(indices := ranking.result.layer("parameters", "name", "s_total")) > 1 and indices["s_total"].max() > 0:
        name = indices["name"][indices["s_total"].idxmax()]
        yield f"Of what was varied, “{ranking.result.title_of(name)}” moves the losses of the top assets the most."


def _tau(mean: float) -> str:
    return "over 0.999" if 0.999 < mean < 1 else trimmed(mean, 3)


def _plan(ranking: Ranking) -> Iterator[str]:
    for _, plan in ranking.result.layer("totals", "budget", "spend", "assets", "loss", "removed").head(1).iterrows():
        if not plan["assets"]:
            yield f"The plan for a budget of {trimmed(plan['budget'])} is empty."
            continue
        yield (
            f"Work on {counted(int(plan['assets']), 'asset')} costs {trimmed(plan['spend'])} of a budget of "
            f"{trimmed(plan['budget'])}, and removes {percent(plan['removed'] / plan['loss'])} of the expected loss."
        )
        if "bcr" in plan:
            yield _avoided(ranking, plan)
        yield f"Going down the ranking with that budget would remove {percent(plan['by_rank'] / plan['loss'])}."
        if plan["gap"] >= 0:
            better = f"No plan removes over {percent(plan['gap'])} more than this one does."
            yield better if plan["gap"] else "No other choice of these measures does better."
    if len(work := ranking.result.layer("work", "measures", "spend")):
        sums = work.groupby("measures")["spend"].agg(["size", "sum"]).sort_values("sum", ascending=False)
        for name, row in sums.head(5).iterrows():
            yield f"{name}: {counted(int(row['size']), 'asset')}, for {trimmed(row['sum'])}."
        if len(rest := sums.iloc[5:]):
            yield f"Other measures: {counted(int(rest['size'].sum()), 'asset')}, for {trimmed(rest['sum'].sum())}."


def _avoided(ranking: Ranking, plan: pd.Series) -> str:
    told = f"It avoids {yearly_words(plan['inj_cut'], plan['money_cut'], ranking.result.currency)}."
    if pd.isna(plan["bcr"]):
        return told
    rate = ranking.result.record["options"]["discount_pct"]
    return f"{told} Over the measures' lives, at {rate:g}% a year, its benefit is {plan['bcr']:.2f} times its cost."


def _remarks(ranking: Ranking) -> Iterator[str]:
    first = TOLD_BY_REMARKS[ranking.result.tool.name]
    yield from sorted(ranking.result.summary["remarks"], key=lambda text: not text.startswith(first))


def _hits(ranking: Ranking) -> Iterator[str]:
    if len(hits := ranking.result.layer("hits", "line", "pd")):
        sums = hits.groupby("line")["pd"].sum().sort_values(ascending=False, kind="stable")
        each = listing((f"{number(strikes)} on {written(line)}" for line, strikes in sums.items()), 5)
        yield f"The probabilities add up to {number(sums.sum())} expected strikes: {each}."


def _roll_up(ranking: Ranking) -> Iterator[str]:
    for column in ranking.result.columns_of("ranking", "summed")[:1]:
        source = ranking.result.record["inputs"]["ranking"]["name"]
        yield f"A total is the sum of the column {column} of {source}, in its unit."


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

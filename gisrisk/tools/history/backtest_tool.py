"""The tool backtest: where in a ranking later events fell."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.years import option_year
from gisrisk.inputs.event_log import count_unusable, match_events, matched_events, note_repeats
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.log_period import HALF_DAY, Period, shown_day
from gisrisk.inputs.rows import Rows
from gisrisk.tools.history import gains
from gisrisk.tools.history.ranked_assets import drawn_km, result_column

CUTS_PCT = (1, 5, 10, 20)
_FEW = 20


def backtest(
    ranking: Rows,
    events: Rows,
    event_m: float,
    start: str | None,
    end: str | None,
    measure: str,
    feedback: Feedback,
) -> Frames:
    """Count the events at the top of a ranking, and compare that with chance."""
    assets = ranking.with_unsound()
    rank = result_column(ranking, "rank")
    ranked = ~np.isnan(rank)
    if not ranked.any():
        raise InputError(
            tr(
                "{file} has no ranks. Give a ranked result, or name the column with --map rank=COLUMN.",
                file=ranking.label,
            )
        )
    # Where two lines meet, the doubt must not favour the ranking.
    matches = match_events(events, assets, event_m, feedback, precedence=-np.nan_to_num(rank))
    period = _period(events, start, end)
    timely = _in_period(events, period)
    counted = timely & ranked[matches.asset]
    events.note(timely & ~counted, tr("not counted: its asset has no rank"))
    note_repeats(events, matches, counted)
    if not counted.any():
        raise InputError(
            tr(
                "No event of {events} is both in the period and on a ranked asset of {ranking}. Check --start and "
                "--end, and the column rank.",
                events=events.label,
                ranking=ranking.label,
            )
        )
    count = np.bincount(matches.asset[counted], minlength=assets.length)
    missed = _report_events(events, period, timely, counted, ranked, ranking.label, feedback)
    _check_independence(assets, count, events.stated("date")[counted], feedback)

    size, of_what = _sizes(assets, ranked, measure, feedback)
    top = pd.DataFrame([_cut(percent, rank[ranked], size, count[ranked]) for percent in CUTS_PCT])
    top["share_all"] = top["events"] / (count.sum() + missed)
    _report_cuts(top, count, of_what, feedback)
    curve = gains.curve(rank[ranked], size, count[ranked])
    on_rank = pd.Series(rank[matches.asset]).convert_dtypes()
    return {
        "top": top,
        "curve": curve.assign(rank=curve["rank"].convert_dtypes()),
        "events": matched_events(events, assets, matches, counted, on_rank=on_rank),
    }


def _cut(percent: int, rank: Floats, size: Floats, count: Ints) -> dict[str, float]:
    """A row of the table top: the events in the worst so many percent."""
    chance = percent / 100
    part = gains.inside(rank, size, chance)
    share = float(part @ count / count.sum())
    low, high = gains.interval(share, count)
    return {
        "top_pct": percent,
        "assets": float(part.sum()),
        "events": float(part @ count),
        "share": share,
        "share_lo": low,
        "share_hi": high,
        "chance": chance,
        "lift": share / chance,
        "p_value": gains.p_value(part, size, count),
    }


def _period(log: Rows, start: str | None, end: str | None) -> Period | None:
    if not (start or end):
        return None
    if not log.is_stated("date").any():
        raise InputError(
            tr(
                "{file} has no dates for --start or --end to choose by. Name them with --map events.date=COLUMN.",
                file=log.label,
            )
        )
    first = option_year(start, end=False) - HALF_DAY if start else -np.inf
    last = option_year(end, end=True) + HALF_DAY if end else np.inf
    if last - first < HALF_DAY:
        raise InputError(tr("The test would end before it starts. Check --start and --end."))
    return Period(first, last)


def _in_period(log: Rows, period: Period | None) -> Mask:
    """The matched events in the period. An undated one may be early, which the period is there to keep out."""
    if period is None:
        return log.accepted
    is_dated = log.is_stated("date")
    is_outside = period.excludes(log.stated("date"))
    log.note(log.accepted & is_outside, tr("not counted: outside the period"))
    log.note(log.accepted & ~is_dated, tr("not counted: no date"))
    return log.accepted & is_dated & ~is_outside


def _sizes(assets: Rows, ranked: Mask, measure: str, feedback: Feedback) -> tuple[Floats, str]:
    """How much of the whole each ranked asset is: its length, or 1. And the words for that whole."""
    line_km = drawn_km(assets)
    length_km = np.where(np.isnan(line_km), assets.stated("length_km"), line_km)[ranked]
    has_length = length_km > 0
    if measure != "count" and has_length.all():
        return length_km, tr("of the length")
    example = f'"{assets.ids[ranked].iloc[int(has_length.argmin())]}"'
    if measure == "length":
        raise InputError(
            tr(
                "{file}: the asset {asset} has no length, which --measure length needs. Draw it as a line, give it a "
                "length_km, or use --measure count.",
                file=assets.label,
                asset=example,
            )
        )
    if has_length.any():
        if has_length.all():
            how = tr("The top is measured by count.")
        else:
            how = tr_count(
                "The top is measured by count, since {count:,} asset such as {asset} lack a length.",
                "The top is measured by count, since {count:,} assets such as {asset} lack a length.",
                int((~has_length).sum()),
                asset=example,
            )
        risk = tr("Long lines have more events by chance alone, so a ranking that merely puts them first looks good.")
        feedback.warn(f"{how} {risk}")
    return np.ones(len(has_length)), tr("of the assets")


def _report_events(
    log: Rows, period: Period | None, timely: Mask, counted: Mask, ranked: Mask, ranking_label: str, feedback: Feedback
) -> int:
    """Say what became of the events. Return the number that may belong to the test, but are on no ranked asset."""
    unmatched, lost = count_unusable(log, period)
    unranked = int((timely & ~counted).sum())
    untimely = int((log.accepted & ~timely).sum())
    total = int(log.accepted.sum()) + unmatched
    feedback.remark(
        tr_count(
            "Of {count:,} event: {counted:,} counted, {untimely:,} outside the period or undated, {unranked:,} on "
            "unscored assets, and {unmatched:,} unmatched or unreadable.",
            "Of {count:,} events: {counted:,} counted, {untimely:,} outside the period or undated, {unranked:,} on "
            "unscored assets, and {unmatched:,} unmatched or unreadable.",
            total,
            counted=counted.sum(),
            untimely=untimely,
            unranked=unranked,
            unmatched=unmatched,
        )
    )
    if not ranked.all():
        feedback.warn(
            tr_count(
                "{file}: {lacking:,} of {count:,} asset have no rank, and are left out of the test.",
                "{file}: {lacking:,} of {count:,} assets have no rank, and are left out of the test.",
                len(ranked),
                file=ranking_label,
                lacking=(~ranked).sum(),
            )
        )
    if lost + unranked:
        feedback.warn(
            tr_count(
                "The shares leave out {count:,} event on no ranked asset. share_all takes them as missed, and the "
                "layer events has each one.",
                "The shares leave out {count:,} events on no ranked asset. share_all takes them as missed, and the "
                "layer events has each one.",
                lost + unranked,
            )
        )
    return lost + unranked


def _check_independence(assets: Rows, count: Ints, dates: Floats, feedback: Feedback) -> None:
    """Warn if the ranking may have been made from the very events that it is tested on."""
    ends = assets.stated("log_end")
    past = np.nan_to_num(assets.stated("log_events"))
    flatters = tr("A ranking always looks good on the events that made it, so this result flatters it.")
    if not np.isnan(ends).all() and not np.isnan(dates).all():
        last = float(np.nanmax(ends))
        early = int((dates <= last + HALF_DAY).sum())
        if early:
            feedback.warn(
                tr(
                    "{file} took its p_event from events up to {day}, and {early:,} of the {count:,} counted here may "
                    "be no later. {flatters} Give a later --start.",
                    file=assets.label,
                    day=shown_day(last),
                    early=early,
                    count=len(dates),
                    flatters=flatters,
                )
            )
        if early or not np.isnan(dates).any():
            return
    if past.any():
        if np.minimum(past, count).sum() >= 0.9 * min(past.sum(), count.sum()):
            doubt = tr(
                "{file} was made with a log of events, and some of these seem to be the same; there are no dates "
                "to tell by.",
                file=assets.label,
            )
        else:
            doubt = tr(
                "{file} was made with a log of events, and some of these may be the same; there are no dates to "
                "tell by.",
                file=assets.label,
            )
        feedback.warn(" ".join((doubt, flatters, tr("Use only later events."))))
    else:
        feedback.remark(
            tr("If these events had a part in the ranking, through p_event, a fit or a log, the result flatters it.")
        )


def _report_cuts(top: pd.DataFrame, count: Ints, of_what: str, feedback: Feedback) -> None:
    for cut in top.itertuples():
        feedback.remark(
            tr(
                "The worst {percent}% {of_what} had {share:.1%} of the events ({low:.1%} to {high:.1%}): {lift:.1f} "
                "times chance, p = {p:.2g}.",
                percent=cut.top_pct,
                of_what=of_what,
                share=cut.share,
                low=cut.share_lo,
                high=cut.share_hi,
                lift=cut.lift,
                p=cut.p_value,
            )
        )
    struck = np.count_nonzero(count)
    if struck < _FEW:
        feedback.warn(
            tr_count(
                "The events are on only {count:,} asset: go by the intervals.",
                "The events are on only {count:,} assets: go by the intervals.",
                int(struck),
            )
        )

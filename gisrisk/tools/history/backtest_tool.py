"""``backtest``: where in a ranking later events fell."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.years import option_year
from gisrisk.inputs.event_log import count_unusable, match_events, matched_events, note_repeats
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.log_period import HALF_DAY, Period, shown_day
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.history import gains
from gisrisk.tools.history.ranked_assets import drawn_km, scored

CUTS_PCT = (1, 5, 10, 20)
_FEW = 20


def backtest(task: Task) -> Frames:
    rows, log = task.layers["ranking"], task.layers["events"]
    every, rank = rows.with_unsound(), scored(rows, "rank")
    if not (ranked := ~np.isnan(rank)).any():
        raise InputError(
            tr("{file} has no ranks. Give a ranked result, or name the column with --map rank=COLUMN.", file=rows.label)
        )
    # Where two lines meet, the doubt must not favour the ranking.
    found = match_events(log, every, task.options["event_m"], task.feedback, precedence=-np.nan_to_num(rank))
    period = _period(task, log)
    timely = log.accepted & _in_period(log, period)
    counts = timely & ranked[found.asset]
    log.note(log.accepted & ~timely & log.is_stated("date"), tr("not counted: outside the period"))
    log.note(log.accepted & ~timely & ~log.is_stated("date"), tr("not counted: no date"))
    log.note(timely & ~counts, tr("not counted: its asset has no rank"))
    note_repeats(log, found, counts)
    if not counts.any():
        raise InputError(
            tr(
                "No event of {events} is both in the period and on a ranked asset of {ranking}. Check --start and "
                "--end, and the column rank.",
                events=log.label,
                ranking=rows.label,
            )
        )
    count = np.bincount(found.asset[counts], minlength=every.length)
    missed = _report_events(task, period, timely, counts, ranked)
    _check_independence(task, every, count, log.stated("date")[counts])

    size, of_what = _sizes(task, every, ranked)
    top = pd.DataFrame([_cut(percent, rank[ranked], size, count[ranked]) for percent in CUTS_PCT])
    top["share_all"] = top["events"] / (count.sum() + missed)
    _report_cuts(task, top, count, of_what)
    curve = gains.curve(rank[ranked], size, count[ranked])
    on_rank = pd.Series(rank[found.asset]).convert_dtypes()
    return {
        "top": top,
        "curve": curve.assign(rank=curve["rank"].convert_dtypes()),
        "events": matched_events(log, every, found, counts, on_rank=on_rank),
    }


def _cut(percent: int, rank: Floats, size: Floats, count: Ints) -> dict[str, float]:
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


def _period(task: Task, log: Rows) -> Period | None:
    start, end = task.options["start"], task.options["end"]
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
    """An undated event may be an early one, which the period is there to keep out."""
    if period is None:
        return np.ones(log.length, dtype=bool)
    return log.is_stated("date") & ~period.excludes(log.stated("date"))


def _sizes(task: Task, every: Rows, ranked: Mask) -> tuple[Floats, str]:
    drawn, measure = drawn_km(every), task.options["measure"]
    length_km = np.where(np.isnan(drawn), every.stated("length_km"), drawn)[ranked]
    known = length_km > 0
    if measure != "count" and known.all():
        return length_km, tr("of the length")
    first = f'"{every.ids[ranked].iloc[int(known.argmin())]}"'
    if measure == "length":
        raise InputError(
            tr(
                "{file}: the asset {asset} has no length, which --measure length needs. Draw it as a line, give it a "
                "length_km, or use --measure count.",
                file=every.label,
                asset=first,
            )
        )
    if known.any():
        if known.all():
            how = tr("The top is measured by count.")
        else:
            how = tr_count(
                "The top is measured by count, since {count:,} asset such as {asset} lack a length.",
                "The top is measured by count, since {count:,} assets such as {asset} lack a length.",
                int((~known).sum()),
                asset=first,
            )
        risk = tr("Long lines have more events by chance alone, so a ranking that merely puts them first looks good.")
        task.feedback.warn(f"{how} {risk}")
    return np.ones(len(known)), tr("of the assets")


def _report_events(task: Task, period: Period | None, timely: Mask, counts: Mask, ranked: Mask) -> int:
    """The number of events that may belong to the test, but are on no ranked asset."""
    log = task.layers["events"]
    (unmatched, lost), unranked = count_unusable(log, period), int((timely & ~counts).sum())
    untimely, total = int((log.accepted & ~timely).sum()), int(log.accepted.sum()) + unmatched
    task.feedback.remark(
        tr_count(
            "Of {count:,} event: {counted:,} counted, {untimely:,} outside the period or undated, {unranked:,} on "
            "unscored assets, and {unmatched:,} unmatched or unreadable.",
            "Of {count:,} events: {counted:,} counted, {untimely:,} outside the period or undated, {unranked:,} on "
            "unscored assets, and {unmatched:,} unmatched or unreadable.",
            total,
            counted=counts.sum(),
            untimely=untimely,
            unranked=unranked,
            unmatched=unmatched,
        )
    )
    if not ranked.all():
        task.feedback.warn(
            tr_count(
                "{file}: {lacking:,} of {count:,} asset have no rank, and are left out of the test.",
                "{file}: {lacking:,} of {count:,} assets have no rank, and are left out of the test.",
                len(ranked),
                file=task.layers["ranking"].label,
                lacking=(~ranked).sum(),
            )
        )
    if lost + unranked:
        task.feedback.warn(
            tr_count(
                "The shares leave out {count:,} event on no ranked asset. share_all takes them as missed, and the "
                "layer events has each one.",
                "The shares leave out {count:,} events on no ranked asset. share_all takes them as missed, and the "
                "layer events has each one.",
                lost + unranked,
            )
        )
    return lost + unranked


def _check_independence(task: Task, every: Rows, count: Ints, dates: Floats) -> None:
    ends, past = every.stated("log_end"), np.nan_to_num(every.stated("log_events"))
    flatters = tr("A ranking always looks good on the events that made it, so this result flatters it.")
    if not np.isnan(ends).all() and not np.isnan(dates).all():
        last = float(np.nanmax(ends))
        if early := int((dates <= last + HALF_DAY).sum()):
            task.feedback.warn(
                tr(
                    "{file} took its p_event from events up to {day}, and {early:,} of the {count:,} counted here may "
                    "be no later. {flatters} Give a later --start.",
                    file=every.label,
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
                file=every.label,
            )
        else:
            doubt = tr(
                "{file} was made with a log of events, and some of these may be the same; there are no dates to "
                "tell by.",
                file=every.label,
            )
        task.feedback.warn(" ".join((doubt, flatters, tr("Use only later events."))))
    else:
        task.feedback.remark(
            tr("If these events had a part in the ranking, through p_event, a fit or a log, the result flatters it.")
        )


def _report_cuts(task: Task, top: pd.DataFrame, count: Ints, of_what: str) -> None:
    for cut in top.itertuples():
        task.feedback.remark(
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
    if (struck := np.count_nonzero(count)) < _FEW:
        task.feedback.warn(
            tr_count(
                "The events are on only {count:,} asset: go by the intervals.",
                "The events are on only {count:,} assets: go by the intervals.",
                int(struck),
            )
        )

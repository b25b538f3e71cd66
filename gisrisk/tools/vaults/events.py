"""Each vault's chance of an event, from a log of past ones, by empirical Bayes.

Counts are Poisson. The rates of a group's vaults are gamma about the group's mean, and those means are gamma about the
mean of all vaults. A vault's exposure is the number of average vaults that it counts as, by its condition.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import local, tr, tr_count, translatable
from gisrisk.inputs.event_log import account, match, twins, unusable, whole
from gisrisk.inputs.log_period import HALF_DAY, Period, PeriodOptions, day_of, period_from, shown_day, today
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.vaults.condition import health_of, times_sound
from gisrisk.tools.vaults.event_kinds import explosions_share

# Our assumption: a gamma's shape is lognormal, within 0.1 to 38 at 95 %. Events are so rare that without this one
# repeat would swing the shape from infinite, where no vault's record counts, to nearly 0, where nothing else does.
USUAL_SHAPE, SHAPE_SD = 2.0, 1.5
_LOW_KV = 1.0
_MOST_P = 0.999
_USUAL_P = (0.0003, 0.02)  # The range among utilities.
_SHORTEST_Y = 0.5  # Dates that span less say too little of how long the log was kept.
_FEW = 10
_BY_VOLTAGE = (translatable("to 1 kV"), translatable("over 1 kV"), translatable("voltage unknown"))
"""The default groups. They are values of a field, so only a message translates them."""


class Rates(NamedTuple):
    """Means are events over the whole period."""

    of_vault: Floats
    of_group: Floats
    shape: float
    """Within groups. It is the number of expected events at which a vault's own record has half the say."""
    group_shape: float


class History(NamedTuple):
    sound_rate: Floats
    """Each vault's events a year, if it were in sound condition."""
    p_thrown: float
    """NaN if the log does not tell."""
    vaults: pd.DataFrame
    """Result columns, by which a backtest tells what a ranking rests on."""
    events: pd.DataFrame


def chance_in_a_year(rate: Floats) -> Floats:
    return np.minimum(-np.expm1(-rate), _MOST_P)


def shrunk(count: Floats, expected: Floats | float, shape: Floats | float) -> Floats:
    """The posterior mean of a Poisson count whose mean is gamma about ``expected``.

    >>> shrunk(np.array([0.0, 4.0]), 2.0, 2.0).tolist()
    [1.0, 3.0]
    """
    return expected * (shape + count) / (shape + expected)


def rates(count: Floats, group: Ints, exposure: Floats | None = None) -> Rates:
    """For vaults that were all watched equally long, and had at least one event between them."""
    exposure = np.ones(len(count)) if exposure is None else exposure / exposure.mean()
    size, total, mean = np.bincount(group, exposure), np.bincount(group, count), float(count.mean())
    struck, struck_exposure = count[count > 0], exposure[count > 0]

    def within(shape: float) -> float:
        """Given a group's total, its counts are Dirichlet-multinomial whatever its mean."""
        vaults = gammaln(struck + shape * struck_exposure) - gammaln(shape * struck_exposure)
        return float(vaults.sum() - (gammaln(size * shape + total) - gammaln(size * shape)).sum())

    shape = _likeliest(within)
    # Events that repeat at one vault say less about its group than as many at different vaults.
    inflation = 1 + mean / shape
    seen, expected = total / inflation, size * mean / inflation

    def between(shape: float) -> float:
        """The negative binomial."""
        terms = gammaln(seen + shape) - gammaln(shape) - seen * np.log(shape + expected)
        return float((terms - shape * np.log1p(expected / shape)).sum())

    group_shape = _likeliest(between)
    of_group = mean * shrunk(seen, expected, group_shape) / expected
    return Rates(shrunk(count, of_group[group] * exposure, shape * exposure), of_group, shape, group_shape)


def _likeliest(log_likelihood: Callable[[float], float]) -> float:
    def cost(log_shape: float) -> float:
        return ((log_shape - np.log(USUAL_SHAPE)) / SHAPE_SD) ** 2 / 2 - log_likelihood(np.exp(log_shape))

    start = min(np.arange(-12, 12, 0.5), key=cost)
    return float(np.exp(minimize_scalar(cost, bounds=(start - 0.5, start + 0.5), options={"xatol": 1e-8}).x))


def history_of(task: Task) -> History | None:
    vaults, log = task.layers["vaults"], task.layers.get("events")
    if log is None:
        if given := [f"--{name}" for name in ("start", "end", "years") if task.options[name]]:
            task.feedback.warn(
                tr("{flags} is for a log of events, and none is given. Give one with --events.", flags=listing(given))
            )
        return None
    # A vault that cannot be scored was still there to have events, so it is part of the estimate.
    every = whole(vaults)
    found = match(task, every)
    period, last_day = _period(task, log)
    counts = log.accepted & ~period.excludes(log.stated("date"))
    log.note(log.accepted & ~counts, tr("not counted: outside the period"))
    if not counts.any():
        raise InputError(
            tr(
                "{file} has no event at a vault from {first} to {last}. Check --start, --end and --years.",
                file=log.label,
                first=shown_day(period.start + HALF_DAY),
                last=shown_day(period.end - HALF_DAY),
            )
        )
    count = np.bincount(found.asset[counts], minlength=every.length)
    group, names = _groups(vaults, every)
    exposure, years = times_sound(health_of(every)), period.end - period.start
    estimate = rates(count.astype(float), group, exposure)
    rate = (estimate.of_vault / years)[: vaults.length]

    own = pd.notna(vaults.columns.get("p_event", np.full(vaults.length, np.nan)))
    _report_events(task, log, period, counts, twins(log, found, counts))
    _report_rates(task, estimate, names, years, count, own)
    vaults.note(own, tr("own p_event kept, not that of the events"))
    vaults.note(~own & (chance_in_a_year(rate) > 0.5), tr("over 50% a year by the events: check them"))
    columns = pd.DataFrame({"log_events": count[: vaults.length], "log_end": last_day})
    columns = columns.astype({"log_events": "Int64", "log_end": "string"})[~own].reindex(columns.index)
    p_thrown = explosions_share(log, counts, vaults, task.feedback)
    return History(rate / exposure[: vaults.length], p_thrown, columns, account(log, every, found, counts))


def _period(task: Task, log: Rows) -> tuple[Period, str | None]:
    """And its last day, if anything tells that."""
    options, dates = task.options, whole(log).stated("date")
    stated = PeriodOptions(options["start"], options["end"], options["years"])
    period, dates = (
        period_from(stated, dates, tr("events of {file}", file=log.label)),
        np.sort(dates[dates <= today()]),
    )
    if not (len(dates) or options["start"] or options["end"]):
        task.feedback.remark(tr("The period of the events is {years:g} years, with no dates.", years=options["years"]))
        return period, None
    if period.start >= today():
        raise InputError(
            tr("--start is {start}, which is in the future. Give the day the log began.", start=options["start"])
        )
    if period.end > today() + 2 * HALF_DAY:
        task.feedback.remark(tr("The log cannot cover the future, so it is taken to end today."))
        end = today() + HALF_DAY
        period = Period(end - options["years"] if options["years"] and not options["start"] else period.start, end)
    first, last = shown_day(period.start + HALF_DAY), shown_day(period.end - HALF_DAY)
    years = period.end - period.start
    task.feedback.remark(
        tr("The period of the events is {first} to {last}, {years:.3g} years.", first=first, last=last, years=years)
    )
    if stated.give_length:
        silence = np.diff(np.r_[period.start, dates[~period.excludes(dates)], period.end]).max()
    elif years < _SHORTEST_Y:
        raise InputError(
            tr(
                "The dates in {file} cover only {first} to {last}, too little to tell how long the log was kept. Give "
                "--start and --end.",
                file=log.label,
                first=first,
                last=last,
            )
        )
    else:
        silence = np.diff(dates).max(initial=0)
        task.feedback.warn(
            tr(
                "The period, {first} to {last}, rests on the dates in {file}. If the log was kept for longer, every "
                "p_event is too high: give both --start and --end.",
                first=first,
                last=last,
                file=log.label,
            )
        )
    if (~period.excludes(dates)).sum() >= _FEW and silence > max(years / 2, 1.01):
        task.feedback.warn(
            tr(
                "{file} has no event for {silence:.3g} of the period's {years:.3g} years. If a date is mistyped, or "
                "no log was kept then, every p_event is too low: correct the date, or --start and --end.",
                file=log.label,
                silence=silence,
                years=years,
            )
        )
    return period, day_of(period.end - HALF_DAY)


def _groups(vaults: Rows, every: Rows) -> tuple[Ints, list[str]]:
    """Names that differ only in case or spacing are one group."""
    volt_kv = every.stated("volt_kv")
    usual = np.select([volt_kv <= _LOW_KV, volt_kv > _LOW_KV], _BY_VOLTAGE[:2], _BY_VOLTAGE[2])
    vaults.resolve("group", default=usual[: vaults.length].astype(object))
    names = pd.Series(np.where(every.is_stated("group"), every.stated("group"), usual), dtype=object)
    group = pd.factorize(names.str.casefold().str.split().str.join(" "), sort=True)[0]
    return group, names.groupby(group).first().tolist()


def _report_events(task: Task, log: Rows, period: Period, counts: Mask, again: Mask) -> None:
    unmatched, lost = unusable(log, period)
    used, outside = int(counts.sum()), int((log.accepted & ~counts).sum())
    task.feedback.remark(
        tr_count(
            "Of {count:,} event: {used:,} counted, {outside:,} outside the period, and {unmatched:,} unmatched or "
            "unreadable. The layer events has each one.",
            "Of {count:,} events: {used:,} counted, {outside:,} outside the period, and {unmatched:,} unmatched or "
            "unreadable. The layer events has each one.",
            used + outside + unmatched,
            used=used,
            outside=outside,
            unmatched=unmatched,
        )
    )
    if lost:
        task.feedback.warn(
            tr_count(
                "{count:,} event of {file} that may be in the period could not be counted. If they were at these "
                "vaults, p_event is {share:.0%} too low on average. See problem in the layer events.",
                "{count:,} events of {file} that may be in the period could not be counted. If they were at these "
                "vaults, p_event is {share:.0%} too low on average. See problem in the layer events.",
                lost,
                file=log.label,
                share=lost / (lost + used),
            )
        )
    undated = counts & ~log.is_stated("date")
    if undated.any() and (log.is_stated("date").any() or task.options["start"] or task.options["end"]):
        log.note(undated, tr("no date: taken as in the period"))
        task.feedback.warn(
            tr_count(
                "{file}: {count:,} event with no date counted as in the period. Date any that are not, or name the "
                "column of dates with --map events.date=COLUMN.",
                "{file}: {count:,} events with no date counted as in the period. Date any that are not, or name the "
                "column of dates with --map events.date=COLUMN.",
                int(undated.sum()),
                file=log.label,
            )
        )
    if again.any():
        task.feedback.warn(
            tr_count(
                "{file}: {count:,} event with the vault and the day of another. Remove any that was entered twice: a "
                "repeat raises a vault's p_event, and that of every vault with an event.",
                "{file}: {count:,} events with the vault and the day of another. Remove any that was entered twice: a "
                "repeat raises a vault's p_event, and that of every vault with an event.",
                int(again.sum()),
                file=log.label,
            )
        )


def _report_rates(task: Task, estimate: Rates, names: list[str], years: float, count: Ints, own: Mask) -> None:
    label, mean = task.layers["vaults"].label, count.mean() / years
    shown = [tr(name) if name in _BY_VOLTAGE else name for name in names]
    groups = listing(name + local(f" {rate / years:.3g}") for name, rate in zip(shown, estimate.of_group, strict=True))
    task.feedback.remark(
        tr(
            "Events a vault a year: {mean:.3g} overall; by group, {groups}. The gamma shape within groups is "
            "{shape:.4g}.",
            mean=mean,
            groups=groups,
            shape=estimate.shape,
        )
    )
    if count.sum() < _FEW:
        task.feedback.warn(
            tr_count(
                "p_event rests on {count:,} event, so it may be off severalfold.",
                "p_event rests on {count:,} events, so it may be off severalfold.",
                int(count.sum()),
            )
        )
    if not _USUAL_P[0] / 3 < mean < _USUAL_P[1] * 3:
        task.feedback.warn(
            tr(
                "The events give {mean:.2g} a vault a year, where utilities range from {low} to {high}. Check the "
                "period, and that {file} has the vaults that the log covers, also those with no event.",
                mean=mean,
                low=_USUAL_P[0],
                high=_USUAL_P[1],
                file=label,
            )
        )
    if own.any():
        task.feedback.warn(
            tr_count(
                "{file} has its own p_event for {own:,} of {count:,} vault, which wins over the events. To use the "
                "events for all, give --map p_event= with no column.",
                "{file} has its own p_event for {own:,} of {count:,} vaults, which wins over the events. To use the "
                "events for all, give --map p_event= with no column.",
                len(own),
                file=label,
                own=own.sum(),
            )
        )

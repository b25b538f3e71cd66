"""What a log of past events says of each vault's chance of another."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import local, tr, tr_count, translatable
from gisrisk.inputs.event_log import count_unusable, match_events, matched_events, note_repeats
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.log_period import Period, PeriodOptions
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults.condition import health_of, relative_rate
from gisrisk.tools.vaults.event_kinds import explosions_share
from gisrisk.tools.vaults.event_period import first_and_last_day, period_of
from gisrisk.tools.vaults.event_rates import Rates, chance_in_a_year, rates

_LOW_KV = 1.0
_USUAL_P = (0.0003, 0.02)  # The range among utilities.
_FEW = 10
_BY_VOLTAGE = (translatable("to 1 kV"), translatable("over 1 kV"), translatable("voltage unknown"))
"""The default groups. They are values of a field, so only a message translates them."""


@dataclass(frozen=True)
class EventData:
    """The log of events, and the options for reading it."""

    events: Rows | None
    event_m: float
    period_options: PeriodOptions


class History(NamedTuple):
    sound_rate: Floats
    """Each vault's events a year, if it were in sound condition."""
    p_thrown: float
    """NaN if the log does not tell."""
    vault_columns: pd.DataFrame
    """Result columns, by which a backtest tells what a ranking rests on."""
    matched_events: pd.DataFrame

    def take(self, positions: Ints) -> "History":
        """With the rates of the vaults at these positions."""
        return self._replace(sound_rate=self.sound_rate[positions])


def event_history(vaults: Rows, data: EventData, feedback: Feedback) -> History | None:
    """Count each vault's events and estimate its rate. None without a log."""
    log = data.events
    if log is None:
        _warn_of_unused_options(data.period_options, feedback)
        return None
    # A vault that cannot be scored was still there to have events, so it is part of the estimate.
    all_vaults = vaults.with_unsound()
    matches = match_events(log, all_vaults, data.event_m, feedback)
    period, last_day = period_of(log, data.period_options, feedback)
    counted = _in_period(log, period)
    is_repeat = note_repeats(log, matches, counted)
    _report_events(log, period, data.period_options, counted, is_repeat, feedback)

    count = np.bincount(matches.asset[counted], minlength=all_vaults.length)
    group, group_names = _groups(vaults, all_vaults)
    exposure = relative_rate(health_of(all_vaults))
    estimate = rates(count.astype(float), group, exposure)
    rate = (estimate.of_vault / period.years)[: vaults.length]

    has_own = pd.notna(vaults.columns.get("p_event", np.full(vaults.length, np.nan)))
    _report_rates(vaults.label, estimate, group_names, period.years, count, has_own, feedback)
    vaults.note(has_own, tr("own p_event kept, not that of the events"))
    vaults.note(~has_own & (chance_in_a_year(rate) > 0.5), tr("over 50% a year by the events: check them"))
    columns = pd.DataFrame({"log_events": count[: vaults.length], "log_end": last_day})
    columns = columns.astype({"log_events": "Int64", "log_end": "string"})
    return History(
        sound_rate=rate / exposure[: vaults.length],
        p_thrown=explosions_share(log, counted, vaults, feedback),
        vault_columns=columns[~has_own].reindex(columns.index),
        matched_events=matched_events(log, all_vaults, matches, counted),
    )


def _warn_of_unused_options(options: PeriodOptions, feedback: Feedback) -> None:
    flags = [f"--{name}" for name, value in vars(options).items() if value]
    if flags:
        feedback.warn(
            tr("{flags} is for a log of events, and none is given. Give one with --events.", flags=listing(flags))
        )


def _in_period(log: Rows, period: Period) -> Mask:
    counted = log.accepted & ~period.excludes(log.stated("date"))
    log.note(log.accepted & ~counted, tr("not counted: outside the period"))
    if not counted.any():
        first, last = first_and_last_day(period)
        raise InputError(
            tr(
                "{file} has no event at a vault from {first} to {last}. Check --start, --end and --years.",
                file=log.label,
                first=first,
                last=last,
            )
        )
    return counted


def _groups(vaults: Rows, all_vaults: Rows) -> tuple[Ints, list[str]]:
    """Each vault's group, and the groups' names. Names that differ only in case or spacing are one group."""
    volt_kv = all_vaults.stated("volt_kv")
    usual = np.select([volt_kv <= _LOW_KV, volt_kv > _LOW_KV], _BY_VOLTAGE[:2], _BY_VOLTAGE[2])
    vaults.resolve("group", default=usual[: vaults.length].astype(object))
    names = pd.Series(np.where(all_vaults.is_stated("group"), all_vaults.stated("group"), usual), dtype=object)
    group = pd.factorize(names.str.casefold().str.split().str.join(" "), sort=True)[0]
    return group, names.groupby(group).first().tolist()


def _report_events(
    log: Rows, period: Period, options: PeriodOptions, counted: Mask, is_repeat: Mask, feedback: Feedback
) -> None:
    unmatched, lost = count_unusable(log, period)
    used = int(counted.sum())
    outside = int((log.accepted & ~counted).sum())
    feedback.remark(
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
        feedback.warn(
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
    undated = counted & ~log.is_stated("date")
    if undated.any() and (log.is_stated("date").any() or options.start or options.end):
        log.note(undated, tr("no date: taken as in the period"))
        feedback.warn(
            tr_count(
                "{file}: {count:,} event with no date counted as in the period. Date any that are not, or name the "
                "column of dates with --map events.date=COLUMN.",
                "{file}: {count:,} events with no date counted as in the period. Date any that are not, or name the "
                "column of dates with --map events.date=COLUMN.",
                int(undated.sum()),
                file=log.label,
            )
        )
    if is_repeat.any():
        feedback.warn(
            tr_count(
                "{file}: {count:,} event with the vault and the day of another. Remove any that was entered twice: a "
                "repeat raises a vault's p_event, and that of every vault with an event.",
                "{file}: {count:,} events with the vault and the day of another. Remove any that was entered twice: a "
                "repeat raises a vault's p_event, and that of every vault with an event.",
                int(is_repeat.sum()),
                file=log.label,
            )
        )


def _report_rates(
    label: str, estimate: Rates, names: list[str], years: float, count: Ints, has_own: Mask, feedback: Feedback
) -> None:
    mean = count.mean() / years
    shown = [tr(name) if name in _BY_VOLTAGE else name for name in names]
    groups = listing(name + local(f" {rate / years:.3g}") for name, rate in zip(shown, estimate.of_group, strict=True))
    feedback.remark(
        tr(
            "Events a vault a year: {mean:.3g} overall; by group, {groups}. The gamma shape within groups is "
            "{shape:.4g}.",
            mean=mean,
            groups=groups,
            shape=estimate.shape,
        )
    )
    if count.sum() < _FEW:
        feedback.warn(
            tr_count(
                "p_event rests on {count:,} event, so it may be off severalfold.",
                "p_event rests on {count:,} events, so it may be off severalfold.",
                int(count.sum()),
            )
        )
    if not _USUAL_P[0] / 3 < mean < _USUAL_P[1] * 3:
        feedback.warn(
            tr(
                "The events give {mean:.2g} a vault a year, where utilities range from {low} to {high}. Check the "
                "period, and that {file} has the vaults that the log covers, also those with no event.",
                mean=mean,
                low=_USUAL_P[0],
                high=_USUAL_P[1],
                file=label,
            )
        )
    if has_own.any():
        feedback.warn(
            tr_count(
                "{file} has its own p_event for {own:,} of {count:,} vault, which wins over the events. To use the "
                "events for all, give --map p_event= with no column.",
                "{file} has its own p_event for {own:,} of {count:,} vaults, which wins over the events. To use the "
                "events for all, give --map p_event= with no column.",
                len(has_own),
                file=label,
                own=has_own.sum(),
            )
        )

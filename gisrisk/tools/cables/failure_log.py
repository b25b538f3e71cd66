"""A failure log: its period, and how many failures each cable had in it."""

import re

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import formatted, tr
from gisrisk.geometry.nearest import nearest
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.log_period import Period, PeriodOptions, period_from, today
from gisrisk.inputs.rows import Rows
from gisrisk.tools.cables.circuits import all_shapes, unreadable


def log_period(log: Rows | None, options: PeriodOptions, feedback: Feedback) -> Period:
    dates = log.stated("date") if log else np.zeros(0)
    period = period_from(options, dates, tr("failures"))
    remark = tr(
        "The log is taken as {years:.3g} years, from {first:.2f} to {last:.2f}.",
        years=period.years,
        first=period.start,
        last=period.end,
    )
    if not options.give_length:
        remark += " " + tr("If it is longer, the rates are too high: give --start and --end.")
    feedback.remark(remark)
    return period


def stated_failures(cables: Rows) -> Floats:
    """The cables' own column of counts, for a run that has no log."""
    if not cables.is_stated("failures").any():
        raise InputError(
            tr("Give a log with --failures, or give {file} a column failures with its counts.", file=cables.label)
        )
    cables.reject(~cables.is_stated("failures"), tr("has no number of failures. Write 0 if it had none."))
    return cables.resolve("failures")


def count_failures(
    cables: Rows, log: Rows, period: Period, laid: Floats, reach_m: float, leave_out: str, feedback: Feedback
) -> tuple[Floats, pd.DataFrame]:
    """Each cable's count, and what was made of each row of the log. ``laid`` is the year in which each was laid."""
    cable, away_m = _match_to_cables(cables, log, reach_m, feedback)
    on_unscored_cable = (cable >= cables.length) | np.isin(cable, list(cables.rejected))
    log.reject(on_unscored_cable, tr("is on a cable that has a problem."))
    stated_date = log.stated("date")
    log.reject(stated_date > today(), tr("is dated in the future. Correct it."))
    cable = np.where(log.accepted, cable, NONE)
    date = np.where(stated_date % 1 == 0, stated_date + 0.5, stated_date)  # A bare year stands for its middle.

    is_counted = log.accepted
    for reason, is_excluded in (
        (tr("not counted: its cause is left out"), _has_excluded_cause(log, leave_out, feedback)),
        (tr("not counted: outside the period"), period.excludes(stated_date)),
        (tr("not counted: before this cable was laid"), (date < laid[cable]) | (laid[cable] >= period.end)),
    ):
        log.note(is_counted & is_excluded, reason)
        is_counted = is_counted & ~is_excluded
    has_day = stated_date % 1 > 0
    is_repeat = pd.DataFrame({"cable": cable, "date": date}).duplicated().to_numpy() & has_day
    log.note(is_counted & is_repeat, tr("cable and day of an earlier row: both count"))

    counts = np.bincount(cable[is_counted], minlength=cables.length).astype(float)
    table = pd.DataFrame({"on_cable": cables.ids.iloc[cable].array, "away_m": away_m, "counted": is_counted})
    return counts, table[log.accepted]


def _match_to_cables(cables: Rows, log: Rows, reach_m: float, feedback: Feedback) -> tuple[Ints, Floats]:
    """Each failure's cable, by id or else by place, and how far from it a placed one lies.

    Unreadable cables are matched too, after the others, so that no neighbour takes their failures.
    """
    cable_ids = written([*cables.ids.tolist(), *unreadable(cables).ids.tolist()])
    has_place = np.zeros(log.length, dtype=bool)
    if log.shapes is not None and cables.shapes is not None:
        has_place = ~shapely.is_missing(log.shapes)
    named = log.stated("cable")
    if pd.isna(named).all() and not has_place.any():
        named = _own_ids_as_cable_ids(log, cable_ids, feedback)

    cable = positions(named, cable_ids)
    has_id = pd.notna(named)
    for row in np.flatnonzero(has_id & (cable == NONE)).tolist():
        log.rejected[row] = tr(
            'is on "{cable}", which is the id of no one cable. Give one such as {ids}.',
            cable=str(named[row]),
            ids=listing(cable_ids[:3]),
        )

    away_m = np.full(log.length, np.nan)
    by_place = ~has_id & has_place
    if by_place.any():
        points = np.asarray(log.shapes)[by_place]
        lines = all_shapes(cables)
        cable[by_place], away_m[by_place] = nearest(points, lines, reach_m)
        log.reject(
            by_place & (cable == NONE),
            tr("is over {metres:g} m from any cable. Move it, or raise --reach-m.", metres=reach_m),
        )
        # With the cables reversed, a tie goes the other way.
        rival = cable.copy()
        rival[by_place] = len(lines) - 1 - nearest(points, lines[::-1], reach_m)[0]
        log.note((rival != cable) & (cable != NONE), tr("as near another cable: give its id"))
    log.reject(cable == NONE, tr("has neither a cable nor a place on one. Give it one."))
    return cable, away_m


def _own_ids_as_cable_ids(log: Rows, cable_ids: list[str], feedback: Feedback) -> Array:
    """For a log with no column of cables and no places. Serial numbers are not taken for cables' ids."""
    own_ids = np.array(written(log.ids.tolist()), dtype=object)
    is_serial = (np.diff(np.sort(pd.to_numeric(own_ids, errors="coerce"))) == 1).all()
    if is_serial or (positions(own_ids, cable_ids) == NONE).mean() > 0.5:
        raise InputError(
            tr(
                "{file} does not tell which cable failed. Name that column with --map failures.cable=COLUMN, or "
                "give both layers a geometry.",
                file=log.label,
            )
        )
    feedback.warn(
        tr("The ids in {file} were taken as those of cables. --map failures.cable=COLUMN says so.", file=log.label)
    )
    return own_ids


def _has_excluded_cause(log: Rows, leave_out: str, feedback: Feedback) -> Mask:
    """Digging and faulty work say nothing of how a cable ages, so the source leaves them out."""
    prefixes = [plain(word) for word in leave_out.split(",") if plain(word) not in ("", "none")]

    def is_excluded(cause: str) -> bool:
        return any(re.search(f"(?:^|_){prefix}", plain(cause)) for prefix in prefixes)

    causes = pd.Series(log.stated("cause"), dtype=object)
    counts = causes[log.accepted].value_counts()
    if counts.empty:
        feedback.remark(tr("{file} has no causes, so damage by digging counts as any other failure.", file=log.label))
    excluded = [cause for cause in counts.index if is_excluded(cause)]
    if excluded:
        feedback.remark(tr("Causes left out: {causes}.", causes=_with_counts(counts[excluded])))
    if len(excluded) < len(counts):
        feedback.remark(tr("Causes counted: {causes}.", causes=_with_counts(counts.drop(excluded))))
    return causes.isin(excluded).to_numpy()


def _with_counts(causes: pd.Series) -> str:
    return listing(formatted("{cause} ({count:,})", cause=str(cause), count=count) for cause, count in causes.items())

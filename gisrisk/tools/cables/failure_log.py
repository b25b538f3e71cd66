"""A failure log: its period, and how many failures each cable had in it."""

import re

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import formatted, tr
from gisrisk.geometry.nearest import nearest
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.log_period import Period, PeriodOptions, period_from
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.cables.circuits import every_shape
from gisrisk.tools.cables.factors import today


def period_of(task: Task) -> Period:
    dates = task.layers["failures"].stated("date") if "failures" in task.layers else np.zeros(0)
    options = PeriodOptions(task.options["start"], task.options["end"], task.options["years"])
    period = period_from(options, dates, tr("failures"))
    first, last = period
    sentences = [
        tr(
            "The log is taken as {years:.3g} years, from {first:.2f} to {last:.2f}.",
            years=last - first,
            first=first,
            last=last,
        )
    ]
    if not options.give_length:
        sentences.append(tr("If it is longer, the rates are too high: give --start and --end."))
    task.feedback.remark(" ".join(sentences))
    return period


def failures_of(task: Task, period: Period, laid: Floats) -> tuple[Floats, pd.DataFrame | None]:
    """Each cable's count, and what was made of each row of the log. ``laid`` is the year in which each was laid."""
    cables, log = task.layers["cables"], task.layers.get("failures")
    if log is None:
        if not cables.is_stated("failures").any():
            raise InputError(
                tr("Give a log with --failures, or give {file} a column failures with its counts.", file=cables.label)
            )
        cables.reject(~cables.is_stated("failures"), tr("has no number of failures. Write 0 if it had none."))
        return cables.resolve("failures"), None

    cable, away_m = _matched(task, cables, log)
    log.reject(
        (cable >= cables.length) | np.isin(cable, list(cables.rejected)), tr("is on a cable that has a problem.")
    )
    log.reject(log.stated("date") > today(), tr("is dated in the future. Correct it."))
    cable = np.where(log.accepted, cable, NONE)
    date = log.stated("date")
    date = np.where(date % 1 == 0, date + 0.5, date)
    counts = log.accepted
    for reason, unwanted in (
        (tr("not counted: its cause is left out"), _left_out(task, log, counts)),
        (tr("not counted: outside the period"), (date < period.start) | (date > period.end)),
        (tr("not counted: before this cable was laid"), (date < laid[cable]) | (laid[cable] >= period.end)),
    ):
        log.note(counts & unwanted, reason)
        counts = counts & ~unwanted
    twin = pd.DataFrame({"cable": cable, "date": date}).duplicated().to_numpy() & (log.stated("date") % 1 > 0)
    log.note(counts & twin, tr("cable and day of an earlier row: both count"))
    table = pd.DataFrame({"on_cable": cables.ids.iloc[cable].array, "away_m": away_m, "counted": counts})
    return np.bincount(cable[counts], minlength=cables.length).astype(float), table[log.accepted]


def _matched(task: Task, cables: Rows, log: Rows) -> tuple[Ints, Floats]:
    """By id, or else by place. Cables that could not be read come after the others, so none takes their failures."""
    ids, named = written([*cables.ids.tolist(), *(cables.unsound or cables).ids.tolist()]), log.stated("cable")
    has_place = np.zeros(log.length, dtype=bool) if log.shapes is None else ~shapely.is_missing(log.shapes)
    if pd.isna(named).all() and not (has_place.any() and cables.shapes is not None):
        named = np.array(written(log.ids.tolist()), dtype=object)
        is_serial = (np.diff(np.sort(pd.to_numeric(named, errors="coerce"))) == 1).all()
        if is_serial or (positions(named, ids) == NONE).mean() > 0.5:
            raise InputError(
                tr(
                    "{file} does not tell which cable failed. Name that column with --map failures.cable=COLUMN, or "
                    "give both layers a geometry.",
                    file=log.label,
                )
            )
        task.feedback.warn(
            tr("The ids in {file} were taken as those of cables. --map failures.cable=COLUMN says so.", file=log.label)
        )
    cable, away_m, by_id = positions(named, ids), np.full(log.length, np.nan), pd.notna(named)
    for at in np.flatnonzero(by_id & (cable == NONE)).tolist():
        log.rejected[at] = tr(
            'is on "{cable}", which is the id of no one cable. Give one such as {ids}.',
            cable=str(named[at]),
            ids=listing(ids[:3]),
        )
    if cables.shapes is not None and (placed := ~by_id & has_place).any():
        reach_m, points = task.options["reach_m"], np.asarray(log.shapes)[placed]
        cable[placed], away_m[placed] = nearest(points, every_shape(cables), reach_m)
        log.reject(
            placed & (cable == NONE),
            tr("is over {metres:g} m from any cable. Move it, or raise --reach-m.", metres=reach_m),
        )
        # With the cables reversed, a tie goes the other way.
        other = len(ids) - 1 - nearest(points, every_shape(cables)[::-1], reach_m)[0]
        placed[placed] = (other != cable[placed]) & (cable[placed] != NONE)
        log.note(placed, tr("as near another cable: give its id"))
    log.reject(cable == NONE, tr("has neither a cable nor a place on one. Give it one."))
    return cable, away_m


def _left_out(task: Task, log: Rows, used: Mask) -> Mask:
    """Digging and faulty work say nothing of how a cable ages, so the source leaves them out."""
    words = [plain(word) for word in task.options["leave_out"].split(",") if plain(word) not in ("", "none")]
    causes = pd.Series(log.stated("cause"), dtype=object)
    found = causes[used].value_counts()
    if found.empty:
        task.feedback.remark(
            tr("{file} has no causes, so damage by digging counts as any other failure.", file=log.label)
        )
    unwanted = [cause for cause in found.index if any(re.search(f"(?:^|_){word}", plain(cause)) for word in words)]
    if unwanted:
        task.feedback.remark(tr("Causes left out: {causes}.", causes=_with_counts(found[unwanted])))
    if len(wanted := found.drop(unwanted)):
        task.feedback.remark(tr("Causes counted: {causes}.", causes=_with_counts(wanted)))
    return causes.isin(unwanted).to_numpy()


def _with_counts(causes: pd.Series) -> str:
    return listing(formatted("{cause} ({count:,})", cause=str(cause), count=count) for cause, count in causes.items())

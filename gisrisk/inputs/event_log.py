"""Which asset each event of a log befell, and the account of those that do not count."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.projections import tiles
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.log_period import Period, today
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task

_TIE_M = 0.001


class Matches(NamedTuple):
    asset: Ints
    """Its position in ``whole(assets)``, or NONE."""
    away_m: Floats


def whole(rows: Rows) -> Rows:
    """The rows, and after them those that could not be read, which must not lose their events to a neighbour."""
    rest = rows.unsound
    if rest is None or not rest.length:
        return rows
    return Rows(
        rows.layer,
        rows.label,
        rows.length + rest.length,
        None if rows.shapes is None else np.r_[rows.shapes, rest.shapes],
        rows.crs,
        {name: np.r_[values, rest.columns[name]] for name, values in rows.columns.items()},
        rows.constants,
        ids=pd.concat([rows.ids, rest.ids], ignore_index=True),
        has_ids=rows.has_ids,
    )


def names_of(rows: Rows) -> Array:
    """The ids as text; None where a row has none."""
    return np.where(rows.ids.isna(), np.array(None), np.array(written(rows.ids.tolist()), dtype=object))


def match(task: Task, assets: Rows, precedence: Floats | None = None) -> Matches:
    """By id; by place for an event without one, and among assets that share one. Any other event is rejected.

    Of assets equally near, the least ``precedence`` wins and then the first id, so that row order decides nothing.
    """
    log, reach_m = task.layers["events"], task.options["event_m"]
    names, named = names_of(assets), log.stated("asset")
    placed = _has_place(log) & _has_place(assets).any()
    if not assets.has_ids and pd.notna(named).any():
        if not placed.any():
            raise InputError(
                tr(
                    "{log} names its assets, but {assets} has no column of ids. Name it with --map id=COLUMN.",
                    log=log.label,
                    assets=assets.label,
                )
            )
        log.note(pd.notna(named), tr("matched by place: the assets have no ids"))
        named = np.full(log.length, None)
    if not (placed | (by_id := pd.notna(named))).any():
        raise InputError(
            tr(
                "{log} does not tell where its events were. Name the column with the ids of {assets}, as in --map "
                "events.asset=COLUMN, or give both layers a geometry.",
                log=log.label,
                assets=assets.label,
            )
        )
    key, distinct = pd.factorize(names, sort=True)
    wanted = positions(named, list(distinct))
    bearers = np.r_[np.bincount(key[key >= 0], minlength=len(distinct)), 0][wanted]
    only = np.full(len(distinct) + 1, NONE)
    only[key] = np.arange(len(key))

    near = _near(log, assets, placed, reach_m)
    near = near[~by_id[near["event"]] | ((key[near["asset"]] == wanted[near["event"]]) & (bearers[near["event"]] > 0))]
    near = near[near["away_m"] <= near.groupby("event")["away_m"].transform("min") + _TIE_M]
    first = np.zeros(len(key)) if precedence is None else precedence
    chosen = near.iloc[np.lexsort((near["asset"], key[near["asset"]], first[near["asset"]]))].drop_duplicates("event")
    asset, away_m = np.where(bearers == 1, only[wanted], NONE), np.full(log.length, np.nan)
    asset[chosen["event"]], away_m[chosen["event"]] = chosen["asset"], chosen["away_m"]

    log.note(np.bincount(near["event"], minlength=log.length) > 1, tr("as near another asset: give its id"))
    if (far := placed & (asset != NONE) & np.isnan(away_m)).any():
        log.note(far, tr("over {metres:g} m from the asset it names: the id is used", metres=reach_m))
        task.feedback.warn(
            tr_count(
                "{log}: {count:,} event over {metres:g} m from the asset named, which still counts. If those ids are "
                "of something else, match by place: give --map events.asset= with no column.",
                "{log}: {count:,} events over {metres:g} m from the asset named, which still counts. If those ids are "
                "of something else, match by place: give --map events.asset= with no column.",
                int(far.sum()),
                log=log.label,
                metres=reach_m,
            )
        )
    strangers = np.flatnonzero(by_id & (bearers == 0)).tolist()
    cure = tr(
        "Give one such as {ids}; or, to match by place, --map events.asset= with no column.", ids=listing(distinct[:3])
    )
    log.rejected |= {
        at: tr(
            'has asset "{asset}", which is no id in {assets}. {cure}', asset=named[at], assets=assets.label, cure=cure
        )
        for at in strangers
    }
    lost = asset == NONE
    log.reject(
        lost & by_id,
        tr("has an id that several rows of {assets} share. Give it a place at one of them.", assets=assets.label),
    )
    log.reject(
        lost & placed,
        tr(
            "is over {metres:g} m from any row of {assets}. Move it, or raise --event-m.",
            metres=reach_m,
            assets=assets.label,
        ),
    )
    log.reject(lost, tr("has neither the id of an asset nor a place to match it by. Give it one."))
    log.reject(log.stated("date") > today(), tr("is dated in the future. Correct it."))
    if not log.accepted.any():
        raise InputError(
            tr(
                "No event of {log} can be matched to {assets}. The first {reason}",
                log=log.label,
                assets=assets.label,
                reason=log.rejected[0],
            )
        )
    return Matches(np.where(log.accepted, asset, NONE), away_m)


def unusable(log: Rows, period: Period | None) -> tuple[int, int]:
    """How many events are unmatched or unreadable, and how many of those may be in the period."""
    dates = whole(log).stated("date")
    dates = np.r_[dates[: log.length][~log.accepted], dates[log.length :]]
    return len(dates), len(dates) - (int(period.excludes(dates).sum()) if period else 0)


def _has_place(rows: Rows) -> Mask:
    return np.zeros(rows.length, dtype=bool) if rows.shapes is None else ~shapely.is_missing(rows.shapes)


def _near(log: Rows, assets: Rows, placed: Mask, reach_m: float) -> pd.DataFrame:
    found, events = [np.zeros((3, 0))], np.flatnonzero(placed)
    for tile in tiles(np.asarray(log.shapes)[events], np.asarray(assets.shapes), reach_m) if len(events) else ():
        point, shape = shapely.STRtree(tile.shapes).query(tile.points, predicate="dwithin", distance=reach_m)
        metres = shapely.distance(tile.points[point], tile.shapes[shape])
        found.append(np.array([events[tile.rows[point]], tile.neighbours[shape], metres]))
    return pd.DataFrame(np.hstack(found).T, columns=["event", "asset", "away_m"]).astype({"event": int, "asset": int})


def twins(log: Rows, found: Matches, counts: Mask) -> Mask:
    """Counted events with the asset and the day of an earlier one. They may be one event, entered twice."""
    date = log.stated("date")
    again = pd.DataFrame({"asset": found.asset, "date": date}).duplicated().to_numpy() & (date % 1 > 0) & counts
    log.note(again, tr("asset and day of an earlier row: both count"))
    return again


def account(log: Rows, assets: Rows, found: Matches, counts: Mask, **more: Any) -> pd.DataFrame:
    """What was made of each event that was not rejected."""
    table = pd.DataFrame({"on_asset": assets.ids.iloc[found.asset].array, "away_m": found.away_m, "counted": counts})
    return table.assign(**more)[log.accepted]

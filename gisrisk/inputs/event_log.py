"""Match the events of a log to the assets where they happened."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.projections import tiles
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.log_period import Period, today
from gisrisk.inputs.rows import Rows

_TIE_M = 0.001


class Matches(NamedTuple):
    """For each event."""

    asset: Ints
    """The position of its asset, or NONE."""
    away_m: Floats


class Unusable(NamedTuple):
    """Counts of the events that are unmatched or unreadable."""

    total: int
    maybe_in_period: int


def ids_as_text(rows: Rows) -> Array:
    """None where a row has no id."""
    return np.where(rows.ids.isna(), np.array(None), np.array(written(rows.ids.tolist()), dtype=object))


def match_events(
    log: Rows, assets: Rows, reach_m: float, feedback: Feedback, precedence: Floats | None = None
) -> Matches:
    """Match by id. An event without one goes by place, as does one whose id several assets share. Reject the rest.

    Give the assets ``with_unsound()``, or one that could not be read loses its events to a neighbour. Of assets
    equally near, the least ``precedence`` wins and then the first id, so that row order decides nothing.
    """
    has_place = _has_place(log) & _has_place(assets).any()
    named = _named_assets(log, assets, has_place)
    has_id = pd.notna(named)

    # Ids are numbered in sorted order. Each array by id has one more entry, which NONE picks.
    id_of_asset, ids = pd.factorize(ids_as_text(assets), sort=True)
    id_of_event = positions(named, list(ids))
    assets_by_id = np.r_[np.bincount(id_of_asset[id_of_asset != NONE], minlength=len(ids)), 0]
    asset_by_id = np.full(len(ids) + 1, NONE)
    asset_by_id[id_of_asset] = np.arange(assets.length)
    candidates = assets_by_id[id_of_event]
    asset = np.where(candidates == 1, asset_by_id[id_of_event], NONE)

    pairs = _pairs_in_reach(log, assets, has_place, reach_m)
    ids_agree = (id_of_asset[pairs["asset"]] == id_of_event[pairs["event"]]) & (candidates[pairs["event"]] > 0)
    pairs = pairs[ids_agree | ~has_id[pairs["event"]]]
    nearest = pairs[pairs["away_m"] <= pairs.groupby("event")["away_m"].transform("min") + _TIE_M]
    log.note(np.bincount(nearest["event"], minlength=log.length) > 1, tr("as near another asset: give its id"))

    if precedence is None:
        precedence = np.zeros(assets.length)
    order = np.lexsort((nearest["asset"], id_of_asset[nearest["asset"]], precedence[nearest["asset"]]))
    chosen = nearest.iloc[order].drop_duplicates("event")
    asset[chosen["event"]] = chosen["asset"]
    away_m = np.full(log.length, np.nan)
    away_m[chosen["event"]] = chosen["away_m"]

    _warn_of_far_events(log, has_place & (asset != NONE) & np.isnan(away_m), reach_m, feedback)
    _reject_unknown_ids(log, has_id & (candidates == 0), ids, assets.label)
    _reject_unmatched(log, asset == NONE, has_id, has_place, reach_m, assets.label)
    return Matches(np.where(log.accepted, asset, NONE), away_m)


def count_unusable(log: Rows, period: Period | None) -> Unusable:
    dates = log.with_unsound().stated("date")
    dates = np.delete(dates, np.flatnonzero(log.accepted))
    outside = int(period.excludes(dates).sum()) if period else 0
    return Unusable(len(dates), len(dates) - outside)


def note_repeats(log: Rows, matches: Matches, counted: Mask) -> Mask:
    """Find counted events with the asset and the day of an earlier one. They may be one event, entered twice."""
    date = log.stated("date")
    has_day = date % 1 > 0
    is_repeat = pd.DataFrame({"asset": matches.asset, "date": date}).duplicated().to_numpy() & has_day & counted
    log.note(is_repeat, tr("asset and day of an earlier row: both count"))
    return is_repeat


def matched_events(log: Rows, assets: Rows, matches: Matches, counted: Mask, **more_columns: Any) -> pd.DataFrame:
    """The result layer: what was made of each event that was not rejected."""
    asset_ids = assets.ids.iloc[matches.asset].array
    table = pd.DataFrame({"on_asset": asset_ids, "away_m": matches.away_m, "counted": counted})
    return table.assign(**more_columns)[log.accepted]


def _has_place(rows: Rows) -> Mask:
    return np.zeros(rows.length, dtype=bool) if rows.shapes is None else ~shapely.is_missing(rows.shapes)


def _named_assets(log: Rows, assets: Rows, has_place: Mask) -> Array:
    """The id that each event gives for its asset; None where it gives none that can be used."""
    named = log.stated("asset")
    if not assets.has_ids and pd.notna(named).any():
        if not has_place.any():
            raise InputError(
                tr(
                    "{log} names its assets, but {assets} has no column of ids. Name it with --map id=COLUMN.",
                    log=log.label,
                    assets=assets.label,
                )
            )
        log.note(pd.notna(named), tr("matched by place: the assets have no ids"))
        named = np.full(log.length, None)
    if not (has_place | pd.notna(named)).any():
        raise InputError(
            tr(
                "{log} does not tell where its events were. Name the column with the ids of {assets}, as in --map "
                "events.asset=COLUMN, or give both layers a geometry.",
                log=log.label,
                assets=assets.label,
            )
        )
    return named


def _pairs_in_reach(log: Rows, assets: Rows, has_place: Mask, reach_m: float) -> pd.DataFrame:
    """A row for each event and each asset within reach of it."""
    events = np.flatnonzero(has_place)
    pairs = [np.zeros((3, 0))]
    if len(events):
        for tile in tiles(np.asarray(log.shapes)[events], np.asarray(assets.shapes), reach_m):
            point, shape = shapely.STRtree(tile.shapes).query(tile.points, predicate="dwithin", distance=reach_m)
            away_m = shapely.distance(tile.points[point], tile.shapes[shape])
            pairs.append(np.array([events[tile.rows[point]], tile.neighbours[shape], away_m]))
    return pd.DataFrame(np.hstack(pairs).T, columns=["event", "asset", "away_m"]).astype({"event": int, "asset": int})


def _warn_of_far_events(log: Rows, is_far: Mask, reach_m: float, feedback: Feedback) -> None:
    if not is_far.any():
        return
    log.note(is_far, tr("over {metres:g} m from the asset it names: the id is used", metres=reach_m))
    feedback.warn(
        tr_count(
            "{log}: {count:,} event over {metres:g} m from the asset named, which still counts. If those ids are "
            "of something else, match by place: give --map events.asset= with no column.",
            "{log}: {count:,} events over {metres:g} m from the asset named, which still counts. If those ids are "
            "of something else, match by place: give --map events.asset= with no column.",
            int(is_far.sum()),
            log=log.label,
            metres=reach_m,
        )
    )


def _reject_unknown_ids(log: Rows, is_unknown: Mask, valid_ids: Array, assets_label: str) -> None:
    named = log.stated("asset")
    cure = tr(
        "Give one such as {ids}; or, to match by place, --map events.asset= with no column.", ids=listing(valid_ids[:3])
    )
    for row in np.flatnonzero(is_unknown).tolist():
        log.rejected[row] = tr(
            'has asset "{asset}", which is no id in {assets}. {cure}', asset=named[row], assets=assets_label, cure=cure
        )


def _reject_unmatched(
    log: Rows, unmatched: Mask, has_id: Mask, has_place: Mask, reach_m: float, assets_label: str
) -> None:
    log.reject(
        unmatched & has_id,
        tr("has an id that several rows of {assets} share. Give it a place at one of them.", assets=assets_label),
    )
    log.reject(
        unmatched & has_place,
        tr(
            "is over {metres:g} m from any row of {assets}. Move it, or raise --event-m.",
            metres=reach_m,
            assets=assets_label,
        ),
    )
    log.reject(unmatched, tr("has neither the id of an asset nor a place to match it by. Give it one."))
    log.reject(log.stated("date") > today(), tr("is dated in the future. Correct it."))
    if not log.accepted.any():
        raise InputError(
            tr(
                "No event of {log} can be matched to {assets}. The first {reason}",
                log=log.label,
                assets=assets_label,
                reason=log.rejected[0],
            )
        )

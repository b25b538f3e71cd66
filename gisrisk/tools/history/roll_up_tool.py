"""The tool roll-up: the totals and the worst assets of each district or group."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.prices import YEARLY, yearly_words
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.inputs.event_log import ids_as_text
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows, joined_notes
from gisrisk.tools.history.amounts import amounts_of
from gisrisk.tools.history.districts import NOWHERE, divide
from gisrisk.tools.history.ranked_assets import result_column

_COUNTS = ("assets", "unscored", "top_class")


class Zones(NamedTuple):
    """Districts or groups."""

    names: Array
    shares: pd.DataFrame
    shapes: Array | None
    rest: str
    """What to call the assets that are in none."""


def roll_up(ranking: Rows, districts: Rows | None, top: float, preferences: Preferences, feedback: Feedback) -> Frames:
    """Add up a ranking by district, or by the values of a column."""
    assets = ranking.with_unsound()
    if districts and assets.is_stated("by").any():
        raise InputError(tr("Give --districts or a column for by, not both. --map by= with no column leaves that out."))
    amounts = amounts_of(ranking, feedback)
    zones = _by_district(assets, districts, feedback) if districts else _by_column(assets, feedback)

    # The assets that are in no zone make up one more, after the others.
    count = len(zones.names)
    shares = zones.shares.assign(zone=zones.shares["zone"].replace(NOWHERE, count))
    names = np.r_[zones.names, [zones.rest]]
    parts = amounts.iloc[shares["asset"]].mul(shares["share"].to_numpy(), axis=0)
    totals = parts.groupby(shares["zone"].to_numpy()).sum()
    totals = totals.reindex(range(max(count, totals.index.max() + 1)), fill_value=0.0)

    ids = ids_as_text(assets)
    scored_shares = shares.assign(amount=parts["total"].to_numpy())[parts["unscored"].to_numpy() == 0]
    worst = _worst_assets(scored_shares, result_column(ranking, "rank"), ids, int(top))
    worst = worst.assign(name=names[worst["zone"]], share=worst["amount"] / totals["total"].to_numpy()[worst["zone"]])
    first = worst[worst["place"] == 1]
    totals["worst_id"] = pd.Series(ids[first.index], first["zone"].to_numpy(), dtype="string")
    totals = _ranked(totals, count, preferences, feedback).assign(name=names[: len(totals)])
    _report(totals, zones, preferences.prices.stated_currency or "", feedback)

    notes = {
        tr("no assets"): totals["assets"].to_numpy() == 0,
        tr("has unscored assets: the total is too low"): totals["unscored"].to_numpy() > 0,
    }
    layer = totals.assign(note=joined_notes(notes, len(totals)))
    if zones.shapes is not None:
        crs = (districts or ranking).crs
        shapes = reproject(np.r_[zones.shapes, [None]][: len(totals)], WGS84, crs)
        layer = gpd.GeoDataFrame(layer, geometry=shapes, crs=crs)
    frames: Frames = {"totals": layer.sort_values("rank", kind="stable"), "worst": worst}
    if districts:
        for text, where in notes.items():
            districts.note(where[:count], text)
        frames["districts"] = totals.iloc[:count]
    return frames


def _by_district(assets: Rows, districts: Rows, feedback: Feedback) -> Zones:
    if assets.shapes is None or shapely.is_missing(assets.shapes).all():
        raise InputError(
            tr(
                "{file} has no geometry, so its assets cannot be found in districts. Give a layer that has, or group "
                "by a column with --map by=COLUMN.",
                file=assets.label,
            )
        )
    shapes = np.asarray(districts.shapes)
    names = ids_as_text(districts)
    names = np.where(pd.isna(names), tr("(no name)"), names)
    division = divide(assets.shapes, shapes, names, districts.crs)
    if (division.shares["zone"] == NOWHERE).all():
        raise InputError(
            tr(
                "No asset of {ranking} lies in a district of {districts}. Check the CRS of each.",
                ranking=assets.label,
                districts=districts.label,
            )
        )
    if division.overlapped.any():
        districts.note(division.overlapped, tr("overlaps a smaller district, which gets the assets there"))
        feedback.warn(
            tr(
                "{file} has districts that overlap. An asset counts once, in the smallest, so these lack the assets "
                "of the overlap: {names}.",
                file=districts.label,
                names=listing(names[division.overlapped]),
            )
        )
    if division.contested:
        feedback.remark(
            tr_count(
                "{count:,} point on a border or in an overlap went to the smallest district there.",
                "{count:,} points on a border or in an overlap went to the smallest district there.",
                division.contested,
            )
        )
    split = int((division.shares["asset"].value_counts() > 1).sum())
    if split:
        feedback.remark(
            tr_count(
                "{count:,} asset across a border: each is shared by its length or area.",
                "{count:,} assets across a border: each is shared by its length or area.",
                split,
            )
        )
    return Zones(names, division.shares, shapes, tr("(no district)"))


def _by_column(assets: Rows, feedback: Feedback) -> Zones:
    """Values that differ only in case or spacing are one group, under their commonest spelling."""
    values = pd.Series(assets.stated("by"), dtype=object)
    if values.isna().all():
        if "by" in assets.columns:
            fault = tr("The column to group by is empty in {file}.", file=assets.label)
        else:
            fault = tr("Nothing says how to group the assets in {file}.", file=assets.label)
        raise InputError(f"{fault} " + tr("Give polygons with --districts, or a column with --map by=COLUMN."))
    zone = pd.factorize(values.str.casefold().str.split().str.join(" "), sort=True)[0]
    spellings = pd.DataFrame({"zone": zone, "name": values}).dropna().groupby(["zone", "name"]).size()
    spellings = spellings.sort_values(ascending=False, kind="stable").reset_index()
    others = spellings["zone"].duplicated()
    if others.any():
        merged = listing(f'"{name}"' for name in spellings["name"][others])
        feedback.remark(
            tr("{file}: taken as groups that differ only in case or spacing: {names}.", file=assets.label, names=merged)
        )
    names = spellings[~others].sort_values("zone")["name"].to_numpy(dtype=object)
    shares = pd.DataFrame({"asset": np.arange(assets.length), "zone": zone, "share": 1.0})
    return Zones(names, shares, None if assets.shapes is None else _collected(assets.shapes, zone), tr("(no value)"))


def _collected(shapes: Array, zone: Array) -> Array:
    """A layer has one kind of geometry, so each group is drawn by its lines, if there are any."""
    parts, owner = shapely.get_parts(shapes[zone >= 0], return_index=True)
    kinds = shapely.get_type_id(parts)
    zone_of_part = zone[zone >= 0][owner]
    collected = np.full(zone.max() + 1, None)
    for kind, collect in (
        (shapely.GeometryType.LINESTRING, shapely.multilinestrings),
        (shapely.GeometryType.POLYGON, shapely.multipolygons),
        (shapely.GeometryType.POINT, shapely.multipoints),
    ):
        chosen = np.flatnonzero(kinds == kind)
        if len(chosen):
            chosen = chosen[np.argsort(zone_of_part[chosen], kind="stable")]
            return collect(parts[chosen], indices=zone_of_part[chosen], out=collected)
    return collected


def _worst_assets(shares: pd.DataFrame, rank: Floats, ids: Array, top: int) -> pd.DataFrame:
    """The first so many of each zone, by rank."""
    asset = shares["asset"].to_numpy()
    table = shares.assign(rank=pd.Series(rank[asset]).convert_dtypes().array, label=ids[asset])
    table = table.sort_values(["zone", "rank", "amount", "label"], ascending=[True, True, False, True])
    table["place"] = table.groupby("zone").cumcount() + 1
    return table[table["place"] <= top].set_index("asset")


def _ranked(totals: pd.DataFrame, count: int, preferences: Preferences, feedback: Feedback) -> pd.DataFrame:
    """Rank the first ``count`` zones by their totals. Where no asset was scored, the total is unknown and not 0."""
    whole_amount = totals["total"].sum()
    measured = (totals["assets"] - totals["unscored"]).round(9)
    unknown = (totals["assets"] > 0) & (measured == 0)
    sums = [name for name in totals if name not in (*_COUNTS, "worst_id")]
    totals.loc[unknown, sums] = np.nan
    total = totals["total"].iloc[:count].dropna()
    ranks = rank_and_class(total.to_numpy(), total.to_numpy(), preferences) if len(total) else {}
    if preferences.limits:
        feedback.remark(tr("The limits under [classes] are applied to the totals, not to single assets."))
    return totals.join(pd.DataFrame(ranks, total.index, ["rank", "class"]).astype("Int64")).assign(
        share=totals["total"] / (whole_amount or np.nan),
        mean=totals["total"] / measured.where(measured > 0),
        **{name: totals[name].round(9) for name in _COUNTS if name in totals},
    )


def _report(totals: pd.DataFrame, zones: Zones, currency: str, feedback: Feedback) -> None:
    largest = totals.dropna(subset=["rank", "share"]).sort_values(["rank", "name"]).head(3)
    named = listing(f"{name} ({share:.0%})" for name, share in zip(largest["name"], largest["share"], strict=True))
    if all(column.name in totals for column in YEARLY):
        for name, rows in ((tr("In all"), totals), *largest.groupby("name", sort=False)):
            feedback.remark(f"{name}: {yearly_words(rows['inj_yr'].sum(), rows['money_yr'].sum(), currency)}.")
    message = tr_count(
        "{count:,} asset add up to {total:,.6g}.",
        "{count:,} assets add up to {total:,.6g}.",
        round(totals["assets"].sum()),
        total=totals["total"].sum(),
    )
    if named:
        message += " " + tr("The largest totals: {totals}.", totals=named)
    feedback.remark(message)
    if len(totals) > len(zones.names):
        outside = int((zones.shares["zone"] == NOWHERE).sum())
        feedback.warn(
            tr_count(
                "The row {name} of the layer totals has all or part of {count:,} asset, with {share:.1%} of the "
                "whole. It is not ranked.",
                "The row {name} of the layer totals has all or part of {count:,} assets, with {share:.1%} of the "
                "whole. It is not ranked.",
                outside,
                name=zones.rest,
                share=np.nan_to_num(totals["share"].iloc[-1]),
            )
        )

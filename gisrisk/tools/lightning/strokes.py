"""The ground strokes of a record, a chunk at a time, each with a usable error ellipse."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.ellipses import Ellipses, sigmas_in
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.stream import Stream
from gisrisk.tools.lightning.periods import DAY, Period

FLOOR_M = 50.0  # Networks report axes to 0.1 km, so 0 stands for anything under this.
_NONE_M = 1e-6
MEASURED = ("peak_ka", "rise_us", "decay_us", "rate_kaus", "major_m", "minor_m")
_GAP = 180 * DAY


class Strokes(NamedTuple):
    table: pd.DataFrame
    """In order of time: id, time, lon, lat, and what was measured, empty where it was not."""
    ellipses: Ellipses


@dataclass(frozen=True)
class StrokeOptions:
    confidence: float
    min_ka: float


def ground_strokes(
    stream: Stream, options: StrokeOptions, feedback: Feedback, period: Period | None = None
) -> Iterator[Strokes]:
    seen, kept_in_all = 0, 0
    for rows in stream.chunks():
        feedback.progress(
            0.1 + 0.9 * seen / stream.length, tr("Working through the strokes: {seen:,} so far", seen=seen)
        )
        seen += rows.length
        columns, peak_ka = rows.columns, rows.resolve("peak_ka")
        is_repeat = _as_before(rows, "time", "lon", "lat", "peak_ka")
        is_twin = is_repeat & _as_before(rows, "major_m", "minor_m", "azimuth", "cloud")
        kept = np.ones(rows.length, dtype=bool)
        for reason, unwanted in (
            (tr("strokes outside --start and --end"), ~period.holds(columns["time"]) if period else ~kept),
            (tr("cloud pulses"), rows.resolve("cloud") == 1),
            (tr("strokes under {least:g} kA", least=options.min_ka), np.abs(peak_ka) < options.min_ka),
            (tr("duplicate strokes"), is_twin),
        ):
            stream.left_out.update({reason: count} if (count := int((kept & unwanted).sum())) else {})
            kept &= ~unwanted
        rows.note(kept & is_repeat, tr("time, place and current of another stroke, but not its ellipse: both are kept"))
        rows.note(kept & np.isnan(peak_ka), tr("no peak current: kept"))
        ellipses = _ellipses(rows, kept, sigmas_in(options.confidence))
        table = {name: columns[name][kept] for name in ("time", "lon", "lat")}
        table |= {"id": columns["id"][kept].astype(object), **{name: rows.stated(name)[kept] for name in MEASURED}}
        kept_in_all += int(kept.sum())
        yield Strokes(pd.DataFrame(table), ellipses.take(kept))
    if not kept_in_all:
        feedback.warn(
            tr("No stroke of {file} is left after the filters, so every result is empty or 0.", file=stream.label)
        )


def _as_before(rows: Rows, *names: str) -> Mask:
    """Where a stroke with a time has the values of the one before it. The stream puts such strokes together."""
    same = ~np.isnat(rows.columns["time"][1:])
    for values in (rows.columns[name] for name in names):
        same &= (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    return np.r_[False, same]


def _ellipses(rows: Rows, used: Mask, sigmas: float) -> Ellipses:
    usual_m = float(rows.layer.field("major_m").default or 0) * sigmas / sigmas_in(0.5)
    major_m = rows.resolve("major_m", default=np.fmax(usual_m, rows.stated("minor_m")), used=used)
    minor_m = rows.resolve("minor_m", default=major_m, used=used)
    rows.note(
        used & (np.minimum(major_m, minor_m) < _NONE_M), tr("an axis of 0, taken as {metres:g} m", metres=FLOOR_M)
    )
    rows.note(used & (minor_m > major_m), tr("minor_m is over major_m: check the columns"))
    major_m, minor_m = (np.where(axis < _NONE_M, FLOOR_M, axis) for axis in (major_m, minor_m))
    azimuth = rows.resolve("azimuth", default=0.0, used=used & (major_m != minor_m))
    rows.note(
        used & (major_m != minor_m) & ~rows.is_stated("azimuth"), tr("no azimuth: taken as a circle of equal area")
    )
    axes = np.where(rows.is_stated("azimuth"), (major_m, minor_m), np.sqrt(major_m * minor_m))
    return Ellipses(rows.columns["lon"], rows.columns["lat"], axes[0] / sigmas, axes[1] / sigmas, azimuth)


class Gaps:
    """Long stretches without a stroke, which may be missing files."""

    def __init__(self) -> None:
        self.found: list[Period] = []
        self._last: Array = np.zeros(0, dtype="datetime64[ns]")

    def add(self, strokes: Strokes) -> None:
        times = np.r_[self._last, strokes.table["time"].to_numpy()]
        self.found += [Period(times[at], times[at + 1]) for at in np.flatnonzero(np.diff(times) > _GAP)]
        self._last = times[-1:]

    def report(self, feedback: Feedback) -> None:
        if self.found:
            longest = max(self.found, key=lambda gap: gap.years)
            feedback.warn(
                tr_count(
                    "The stroke record has {count:,} gap of over {days} days, the longest from {period}. If files are "
                    "missing there, the rates are too low.",
                    "The stroke record has {count:,} gaps of over {days} days, the longest from {period}. If files "
                    "are missing there, the rates are too low.",
                    len(self.found),
                    days=_GAP // DAY,
                    period=longest,
                )
            )


def in_utc(times: Array) -> pd.Series:
    return pd.Series(np.asarray(times, dtype="datetime64[ns]")).dt.tz_localize("UTC")


def as_layer(stream: Stream, strokes: pd.DataFrame, shapes: Array | None = None) -> gpd.GeoDataFrame:
    """Rows about strokes, as points unless they have other shapes, with the user's ids and in her CRS."""
    strokes = strokes.reset_index(drop=True)
    if shapes is None:
        places: Floats = strokes[["lon", "lat"]].to_numpy(dtype=float)
        shapes = reproject(shapely.points(places), WGS84, stream.crs)
    table = strokes.assign(stroke=stream.ids(strokes["id"]), time=in_utc(strokes["time"]))
    return gpd.GeoDataFrame(table, geometry=shapes, crs=stream.crs)

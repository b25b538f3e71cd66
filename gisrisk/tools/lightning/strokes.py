"""The ground strokes of a record, each with a usable error ellipse."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.geometry.ellipses import Ellipses, sigmas_in
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.stream import NO_OVERLAP, Part, Stream
from gisrisk.tools.lightning.periods import Period

Result = TypeVar("Result")

FLOOR_M = 50.0  # Networks report axes to 0.1 km, so 0 stands for anything under this.
_ZERO_M = 1e-6
MEASURED = ("peak_ka", "rise_us", "decay_us", "rate_kaus", "major_m", "minor_m")


class Strokes(NamedTuple):
    """In order of time."""

    ids: Array
    """As the stream holds them."""
    time: Array
    measured: dict[str, Floats]
    """Each of ``MEASURED`` as the user gave it, and NaN where she did not."""
    ellipses: Ellipses

    def take(self, rows: Array) -> "Strokes":
        measured = {name: values[rows] for name, values in self.measured.items()}
        return Strokes(self.ids[rows], self.time[rows], measured, self.ellipses.take(rows))

    @classmethod
    def joined(cls, parts: Sequence["Strokes"]) -> "Strokes":
        return cls(
            np.concatenate([part.ids for part in parts]),
            np.concatenate([part.time for part in parts]),
            {name: np.concatenate([part.measured[name] for part in parts]) for name in MEASURED},
            Ellipses(*np.concatenate([part.ellipses for part in parts], axis=1)),
        )


@dataclass(frozen=True)
class StrokeOptions:
    """The options of these names."""

    confidence: float
    min_ka: float


def ground_strokes(rows: Rows, options: StrokeOptions, period: Period | None, left_out: Counter[str]) -> Strokes:
    """The rows that pass every filter. Each of the others is counted in ``left_out``, under its first reason."""
    time = rows.columns["time"]
    peak_ka = rows.resolve("peak_ka")
    is_repeat = _is_as_previous(rows, "lon", "lat", "peak_ka")
    is_duplicate = is_repeat & _is_as_previous(rows, "major_m", "minor_m", "azimuth", "cloud")
    is_kept = np.ones(rows.length, dtype=bool)
    for reason, is_unwanted in (
        (tr("strokes outside --start and --end"), ~period.holds(time) if period else ~is_kept),
        (tr("cloud pulses"), rows.resolve("cloud") == 1),
        (tr("strokes under {least:g} kA", least=options.min_ka), np.abs(peak_ka) < options.min_ka),
        (tr("duplicate strokes"), is_duplicate),
    ):
        count = int(np.count_nonzero(is_kept & is_unwanted))
        if count:
            left_out[reason] += count
            is_kept &= ~is_unwanted
    rows.note(is_kept & is_repeat, tr("time, place and current of another stroke, but not its ellipse: both are kept"))
    rows.note(is_kept & np.isnan(peak_ka), tr("no peak current: kept"))

    measured = {name: rows.stated(name) for name in MEASURED}
    strokes = Strokes(rows.columns["id"], time, measured, _ellipses(rows, is_kept, sigmas_in(options.confidence)))
    return strokes if is_kept.all() else strokes.take(np.flatnonzero(is_kept))


def _is_as_previous(rows: Rows, *names: str) -> Mask:
    """Where a stroke has the time and these values of the one before it. The stream puts such strokes together."""
    time = rows.columns["time"]
    later = np.flatnonzero(time[1:] == time[:-1]) + 1
    for values in (rows.columns[name] for name in names if name in rows.columns):
        own, previous = values[later], values[later - 1]
        later = later[(own == previous) | (np.isnan(own) & np.isnan(previous))]
    is_same = np.zeros(rows.length, dtype=bool)
    is_same[later] = True
    return is_same


def _ellipses(rows: Rows, used: Mask, sigmas: float) -> Ellipses:
    """With axes of one sigma, from the user's, which are of ``sigmas``."""
    usual_m = float(rows.layer.field("major_m").default or 0) * sigmas / sigmas_in(0.5)
    major_m = rows.resolve("major_m", default=np.fmax(usual_m, rows.stated("minor_m")), used=used)
    minor_m = rows.resolve("minor_m", default=major_m, used=used)
    has_zero_axis = np.minimum(major_m, minor_m) < _ZERO_M
    rows.note(used & has_zero_axis, tr("an axis of 0, taken as {metres:g} m", metres=FLOOR_M))
    rows.note(used & (minor_m > major_m), tr("minor_m is over major_m: check the columns"))
    major_m = np.where(major_m < _ZERO_M, FLOOR_M, major_m)
    minor_m = np.where(minor_m < _ZERO_M, FLOOR_M, minor_m)

    needs_azimuth = used & (major_m != minor_m)
    azimuth = rows.resolve("azimuth", default=0.0, used=needs_azimuth)
    has_azimuth = rows.is_stated("azimuth")
    rows.note(needs_azimuth & ~has_azimuth, tr("no azimuth: taken as a circle of equal area"))
    radius_m = np.sqrt(major_m * minor_m)
    return Ellipses(
        rows.columns["lon"],
        rows.columns["lat"],
        np.where(has_azimuth, major_m, radius_m) / sigmas,
        np.where(has_azimuth, minor_m, radius_m) / sigmas,
        azimuth,
    )


def work_through(
    stream: Stream, work: Callable[[Part], Result], feedback: Feedback, overlap: np.timedelta64 = NO_OVERLAP
) -> Iterator[Result]:
    """``stream.map``, with progress."""

    def show_progress(seen: int) -> None:
        feedback.progress(
            0.1 + 0.9 * seen / stream.length, tr("Working through the strokes: {seen:,} so far", seen=seen)
        )

    show_progress(0)
    for result in stream.map(work, overlap):
        yield result
        show_progress(stream.tally.rows)


def warn_if_none_is_left(stream: Stream, ground_count: int, feedback: Feedback) -> None:
    if not ground_count:
        feedback.warn(
            tr("No stroke of {file} is left after the filters, so every result is empty or 0.", file=stream.label)
        )

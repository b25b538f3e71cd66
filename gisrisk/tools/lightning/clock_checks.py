"""Warn where the times of an outage log do not fit those of the strokes."""

from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback

SHIFTS_H = np.arange(-14, 15)
"""The mistakes of time zone that are tried."""
_FINER_WINDOWS_S = (60.0, 2.0)  # A storm lasts hours, so a wide window matches at a wrong hour too. These do not.
_FAR_SIGMAS = 3
_LEAST_FAR_COUNT = 5
_LEAST_FAR_SHARE = 0.25


class NearMisses(NamedTuple):
    """Outages that would have a stroke on their line within the window, if they were shifted by whole hours."""

    shift: Ints
    """A position in ``SHIFTS_H``."""
    outage: Ints
    apart_s: Floats


class BetterShift(NamedTuple):
    """Each count is of outages that have a stroke within the window."""

    gained: int
    hours: int
    window_s: float
    if_shifted: int
    as_given: int


def better_shift(nearest_s: Floats, window_s: float, possible_count: int) -> BetterShift | None:
    """The whole hours by which outages fit far better, if any.

    ``nearest_s`` is by shift and outage, and ``possible_count`` is of the outages whose line was hit at any time.
    Either most of the log is off, and a shift doubles the matches. Or one season is, and a single shift matches many
    outages that nothing else does.
    """
    is_matched = nearest_s <= window_s
    is_matched_as_given = is_matched[SHIFTS_H == 0][0]
    gained = (is_matched & ~is_matched_as_given).sum(axis=1)
    best, second = np.lexsort((np.abs(SHIFTS_H), -gained))[:2]
    if_shifted = int(is_matched[best].sum())
    as_given = int(is_matched_as_given.sum())
    is_all_off = if_shifted >= 2 * as_given + 2 and if_shifted >= 0.25 * possible_count
    is_part_off = gained[best] >= max(5, 0.1 * possible_count, 4 * gained[second])
    if not (is_all_off or is_part_off):
        return None
    return BetterShift(int(gained[best]), int(SHIFTS_H[best]), window_s, if_shifted, as_given)


def check_time_zone(nearest_s: Floats, window_s: float, possible_count: int, label: str, feedback: Feedback) -> None:
    windows_s = (window_s, *(finer_s for finer_s in _FINER_WINDOWS_S if finer_s < window_s))
    shifts = (better_shift(nearest_s, seconds, possible_count) for seconds in windows_s)
    best = max(filter(None, shifts), default=None)
    if best is None:
        return
    moved = tr("{hours} h later", hours=best.hours) if best.hours > 0 else tr("{hours} h earlier", hours=-best.hours)
    feedback.warn(
        tr(
            "{file}: moved {shift}, {there:,} outages would have a stroke within {seconds:g} s; as they are, {here:,} "
            "do. That points to a wrong time zone, or to daylight saving. Check --timezone and --stroke-timezone "
            "before you use these results.",
            file=label,
            shift=moved,
            there=best.if_shifted,
            seconds=best.window_s,
            here=best.as_given,
        )
    )


def check_clock_error(nearest_s: Floats, clock_s: float, feedback: Feedback) -> None:
    """A clock that is taken as better than it is makes the culprit a worse guide to the sector than the sum of pd.

    ``nearest_s`` is the time to the nearest candidate of each outage that has any.
    """
    is_far = nearest_s > _FAR_SIGMAS * clock_s
    if is_far.sum() >= _LEAST_FAR_COUNT and is_far.mean() > _LEAST_FAR_SHARE:
        feedback.warn(
            tr(
                "{far:,} of the {outages:,} outages with candidates have none within {seconds:g} s, so the log's "
                "clock seems worse than --clock-s {clock}. Culprits and sectors may then be wrong. Give a larger "
                "--clock-s, or a shorter --window-s if the clock is that good.",
                far=is_far.sum(),
                outages=len(is_far),
                seconds=_FAR_SIGMAS * clock_s,
                clock=f"{clock_s:g}",
            )
        )

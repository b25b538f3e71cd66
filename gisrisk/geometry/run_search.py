"""Find the runs of outlines that are near the centre of each ellipse, measured in its own sigmas."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.box_batches import box_batches
from gisrisk.geometry.ellipses import Ellipses, Planes
from gisrisk.geometry.outlines import Runs

FAR = 6.5  # Sigmas. All the probability beyond is 7e-10.
TOUCH_M = 1.0  # Nearer to an edge than this, the point-in-polygon test is not trusted, and every edge is summed.
_BULGE_DEG = np.array([0, 0.001])  # By which a chord can leave the box of its ends.
_ROUNDING = 4e-6  # Of the size of a batch. That is over thirty roundings in single precision.
_PAIRS_AT_ONCE = 100_000


class NearRuns(NamedTuple):
    """Pairs of an ellipse and a run that is near it, ordered by both."""

    ellipse: Ints
    run: Ints
    clear_sigmas: Array
    """The run is no nearer to the centre, even with ``TOUCH_M`` around it."""


class RunSearch:
    def __init__(self, runs: Runs, lon_lat: Floats) -> None:
        """``lon_lat`` are the runs' vertices in degrees."""
        corners = lon_lat[runs.corners()]
        south_west = corners.min(axis=0) - _BULGE_DEG
        north_east = corners.max(axis=0) + _BULGE_DEG
        self._boxes = np.concatenate([south_west.T, north_east.T])
        self._starts = runs.vertices[:, runs.first]
        self._chords = runs.vertices[:, runs.first + runs.edges] - self._starts
        self._margin_m = runs.bulge_m + TOUCH_M

    def near_runs(self, ellipses: Ellipses, planes: Planes) -> Iterator[tuple[Ints, NearRuns]]:
        """Some of the ellipses at a time, with every run within ``FAR``. A pair's ellipse is a position among those."""
        shorter_m = np.minimum(ellipses.major_m, ellipses.minor_m)
        found = []
        row_count = pair_count = 0
        for rows, runs in box_batches(ellipses.boxes(FAR + TOUCH_M / shorter_m), self._boxes):
            sigmas = self._least_sigmas(planes.take(rows), shorter_m[rows], runs)
            near = np.flatnonzero(sigmas < FAR)
            row = near // max(len(runs), 1)
            found.append((rows, row_count + row, runs[near - row * len(runs)], sigmas.take(near)))
            row_count += len(rows)
            pair_count += len(near)
            if pair_count >= _PAIRS_AT_ONCE:
                yield _joined(found)
                found = []
                row_count = pair_count = 0
        if found:
            yield _joined(found)

    def _least_sigmas(self, planes: Planes, shorter_m: Floats, runs: Ints) -> Array:
        """Ellipses by runs. It is in single precision, which is quicker, less all that rounding could add."""
        middle = planes.origin[:, :1]
        origins = planes.origin - middle
        starts = self._starts.take(runs, axis=1) - middle
        chords = self._chords.take(runs, axis=1).astype(np.float32)
        size_m = np.abs(origins).max() + np.abs(starts).max(initial=0) + np.abs(chords).max(initial=0)

        # With the offset as a fourth term, placing every start in every plane is one product of matrices.
        to_x, to_y = np.concatenate([planes.axes, -planes.step(origins)[:, None]], axis=1, dtype=np.float32)
        starts = np.concatenate([starts, np.ones_like(starts[:1])], dtype=np.float32)
        sigmas = _distances(to_x.T @ starts, to_y.T @ starts, to_x[:3].T @ chords, to_y[:3].T @ chords)
        margin_m = self._margin_m[runs] + _ROUNDING * size_m
        sigmas -= np.outer((1 / shorter_m).astype(np.float32), margin_m.astype(np.float32))
        return sigmas


def _distances(x: Array, y: Array, dx: Array, dy: Array) -> Array:
    """From the origin to each edge that starts at x, y and goes on by dx, dy. It writes over its arguments."""
    back = x * dx
    back += y * dy
    back /= dx * dx + dy * dy + np.float32(1e-30)
    np.clip(back, -1, 0, out=back)
    dx *= back
    dy *= back
    x -= dx
    y -= dy
    return np.sqrt(x * x + y * y)


def _joined(found: Sequence[tuple[Array, ...]]) -> tuple[Ints, NearRuns]:
    rows, *pairs = map(np.concatenate, zip(*found, strict=True))
    return rows, NearRuns(*pairs)

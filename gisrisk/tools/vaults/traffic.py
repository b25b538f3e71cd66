"""The queue of vehicles behind a closed street (Garcez 2013, figure 3.7)."""

import numpy as np

from gisrisk.catalog.array_types import Floats

HORIZON_H = 24.0  # A street that is always over capacity would otherwise queue for ever.


def traffic_queue(
    veh_per_h: Floats, lane_cap: Floats, lanes: Floats, touched: Floats, block_h: Floats, reopen_h: Floats
) -> tuple[Floats, Floats]:
    """The delay in vehicle-hours, and the mean length of the queue while there is one.

    Nothing passes until ``block_h``; then the lanes that are not touched; from ``reopen_h`` all of them.

    >>> [float(x) for x in traffic_queue(500, 500, 2, 2, 1, 1)]  # An hour to build up, an hour to drain.
    [500.0, 250.0]
    """
    blocked = np.minimum(block_h, HORIZON_H)
    reopened = np.minimum(reopen_h, HORIZON_H)
    phases = ((blocked, 0), (np.maximum(reopened - blocked, 0), lanes - touched), (HORIZON_H - reopened, lanes))
    queue = delay = duration = np.zeros(())
    for hours, open_lanes in phases:
        growth = veh_per_h - open_lanes * lane_cap
        drain = np.where(growth < 0, -growth, 1)
        until_empty = np.where(growth < 0, queue / drain, np.inf)
        lasts = np.where((queue > 0) | (growth > 0), np.minimum(hours, until_empty), 0)
        delay = delay + queue * lasts + growth * lasts**2 / 2
        duration = duration + lasts
        queue = np.maximum(queue + growth * hours, 0)
    delay = np.where(touched > 0, delay, 0)
    return delay, delay / np.where(duration > 0, duration, 1)

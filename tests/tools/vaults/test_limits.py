"""The vault's formulas by hand, at the edges that the reference cases do not reach."""

import numpy as np
import pandas as pd
import pytest

import gisrisk
from gisrisk.tools.vaults.condition import combined
from gisrisk.tools.vaults.traffic import traffic_queue


@pytest.mark.parametrize(
    ("veh_per_h", "touched", "block_h", "reopen_h", "delay_vh", "queue_hours"),
    [
        (500, 1, 0, 2, 0, 1),  # The open lane just copes.
        (500, 1, 1, 3, 250 + 1000 + 250, 4),  # It copes, but the queue of the first hour stands until both open.
        (500.5, 1, 0, 1, 0.25 * (1 + 0.5 / 499.5), 1 + 0.5 / 499.5),  # Half a vehicle an hour too many.
        (1000, 1, 0, 1, 250 + 23 * 500, 24),  # The whole street just copes, so the queue never drains.
    ],
)
def test_a_street_at_the_edge_of_its_capacity(veh_per_h, touched, block_h, reopen_h, delay_vh, queue_hours):
    found = traffic_queue(veh_per_h, 500, 2, touched, block_h, reopen_h)
    assert found == pytest.approx((delay_vh, delay_vh / queue_hours))


@pytest.mark.parametrize(
    ("factors", "expected"),
    [([1.4, 1.1, 1.3, 1.5], 1.5 + (0.4 + 0.3) / 1.5), ([1, 0.9, 1, 1], 0.9), ([0.9, 1, 0.9, 0.9], 0.9 - 0.1 / 1.5)],
)
def test_only_the_three_worst_conditions_count_or_the_two_best(factors, expected):
    assert combined(np.array(factors)) == pytest.approx(expected)


def test_the_notes_on_crowds_are_only_where_they_are_true():
    """The cover's zone has a radius of 1.5 m, and the flash stays underground."""
    vaults = pd.DataFrame({"curb_m": [1.4, 1.6]}).assign(placement="road", throw_m=1, throw_deg=45, depth_m=20)
    notes = gisrisk.vault_risk(vaults, crowd="queue")["vaults"]["note"]
    assert notes.str.contains("out of reach of walkers", na=False).tolist() == [False, True]
    assert not notes.str.contains("unstable", na=False).any()

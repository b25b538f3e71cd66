"""In a study, a higher price for an hour of outage or of delay makes those hours count for more."""

import pandas as pd
import pytest

import gisrisk

HARMLESS = {"revenue": 0, "ped_per_h": 0, "hurt_veh": 0, "veh_per_h": 0, "customers": 0, "fixed_cost": 0}
OUTAGE = {"customers": 10, "down_h": 4}
QUEUE = {"placement": "road", "veh_per_h": 500, "block_h": 1, "reopen_h": 1}
"""An hour to build up and an hour to drain: 500 vehicle-hours."""


@pytest.mark.parametrize(("price", "harm", "worth"), [("customer_h", OUTAGE, 40 * 27), ("vehicle_h", QUEUE, 500 * 25)])
def test_the_hours_outrank_seven_tenths_of_their_worth_in_money_while_the_price_stays_above_that(price, harm, worth):
    """The price is even from 0.5 to 1.5 times its value, so it is above 0.7 in four runs of five."""
    rivals = pd.DataFrame([HARMLESS | harm, HARMLESS | {"fixed_cost": 0.7 * worth}])
    study = gisrisk.robustness(rivals, model="vaults", vary=f"{price}=50", draws="uniform", runs=2000, sobol=0)
    assert study["assets"]["p_keep"].tolist() == pytest.approx([0.8, 0.8], abs=0.03)

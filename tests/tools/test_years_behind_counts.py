"""Every tool that turns a count into a yearly rate divides it by the years in which it was counted."""

import math

import numpy as np
import pandas as pd
import pytest

import gisrisk
from tests.tools.cables.scenes import scored, table
from tests.tools.lightning.scenes import line, outages, risk, strokes

FOUR_YEARS = [
    {"years": 4},
    {"start": "2016", "end": "2019"},
    {"start": "2016-01-01", "end": "2019-12-31"},
    {"start": "2016", "years": 4},
    {"end": "2019", "years": 4},
]
RECORD = {"start": "2017-01-01T00:00Z", "end": "2021-01-01T00:00Z"}
"""1,461 days, which are four years of 365.25."""


@pytest.mark.parametrize("period", FOUR_YEARS, ids=str)
def test_events_at_vaults(period):
    events = pd.DataFrame({"vault_id": ["A", "B"], "date": ["2017-03-01", "2018-09-01"]})
    result = gisrisk.vault_risk(pd.DataFrame({"id": ["A", "B"]}), events=events, **period)
    assert result["inputs"]["p_event"].tolist() == pytest.approx([1 - math.exp(-1 / 4)] * 2)


@pytest.mark.parametrize("period", FOUR_YEARS, ids=str)
def test_a_column_of_counts_on_cables(period):
    model = gisrisk.cable_fit(table(length_km=[2, 3], failures=[1, 2]), **period)["model"]
    assert model["about"]["km_years"] == pytest.approx(5 * 4)
    assert scored(table(length_km=10), model=model)["fail_idx"][0] == pytest.approx(10 * 3 / (5 * 4))


def test_a_cable_laid_during_the_period_counts_from_then():
    """A bare year stands for its middle."""
    cables = table(length_km=[2, 3], failures=[1, 2], installed=[1990, 2018])
    model = gisrisk.cable_fit(cables, start="2016", end="2019")["model"]
    assert model["about"]["km_years"] == pytest.approx(2 * 4 + 3 * 1.5, rel=1e-5)


def test_the_regression_on_cables_gives_failures_a_year():
    """Every cable failed twice for each km in four years, whatever its age and its site."""
    random = np.random.default_rng(0)
    limits = {"age_y": (5, 60), "soil_pct": (30, 80), "veh_km2": (50, 500), "pop_km2": (100, 800)}
    columns = {name: random.uniform(low, high, 60).tolist() for name, (low, high) in limits.items()}
    cables = table(**columns, insulation=["dry", "oil"] * 30, length_km=1.5, failures=3)
    regression = gisrisk.cable_fit(cables, years=4)["model"]["regression"]
    assert list(regression.values())[:6] == pytest.approx([2 / 4, 0, 0, 0, 0, 0], abs=1e-9)


def test_strikes_over_the_record_and_failures_over_the_log():
    """Eight strikes in four years. The log covers the last half year, with two of them and one failure."""
    times = pd.to_datetime([f"{year}-{month}-15" for year in range(2017, 2021) for month in (8, 9)], utc=True)
    log = outages(0).assign(time=times[-1])
    half_year = {"log_start": "2020-07-02T09:00Z", "log_end": RECORD["end"]}
    row = risk(strokes(*[(0, 0)] * 8, time=times), log, **RECORD, **half_year)["lines"].iloc[0]
    assert row[["threat", "vuln", "risk"]].tolist() == pytest.approx([8 / 4, 1 / 2, 1], rel=1e-5)


def test_failures_with_no_strike_are_a_rate_over_the_years_of_the_log():
    """The strokes are all in the west, so in the east the risk is what the log shows: none, or up to 3.69 failures."""
    times = pd.to_datetime([f"{year}-08-15" for year in range(2017, 2021)], utc=True)
    log = outages(0).assign(time=times[-1])
    half_year = {"log_start": "2020-07-02T09:00Z", "log_end": RECORD["end"]}
    result = risk(
        strokes(*[(-15_000, 0)] * 4, time=times), log, line(0, sector=["west", "east"]), **RECORD, **half_year
    )
    east = result["sectors"].iloc[1]
    assert east[["strikes", "risk", "risk_hi"]].tolist() == pytest.approx([0, 0, -math.log(0.025) / 0.5])


def test_flashes_on_the_ground():
    record = strokes(*[(0, 0)] * 6, seconds=np.arange(6) * 60)
    raster = gisrisk.flash_density(record, **RECORD)["density"]
    density = next(iter(raster.bands.values()))
    assert np.nansum(density) * (raster.cell_m / 1000) ** 2 == pytest.approx(6 / 4, rel=1e-5)


def test_a_yearly_rate_of_faults_over_several_years():
    components = pd.DataFrame({"id": ["A", "B"], "cost": 100, "rate_y": [0.1, 0.5]})
    links = pd.DataFrame({"from_id": ["A"], "to_id": ["B"]})
    inputs = gisrisk.cascade_risk(components, links=links, years=4)["inputs"]
    assert inputs["p_fault"].tolist() == pytest.approx([1 - math.exp(-0.4), 1 - math.exp(-2)])

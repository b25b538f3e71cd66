"""12 AM is midnight and 12 PM is noon. The standard library's strptime gives the expected times."""

import datetime as dt

import pandas as pd
import pytest

from tests.tools.lightning.scenes import hits, strokes

CLOCKS = [f"{hour}:30 {half}" for half in ("AM", "PM") for hour in (12, *range(1, 12))]


def times_read(texts):
    found = hits(strokes(*[(0, 0)] * len(texts), time=texts), stroke_timezone="UTC")
    return pd.to_datetime(found.sort_values("stroke")["time"], utc=True).dt.tz_localize(None).tolist()


@pytest.mark.parametrize(("am", "pm"), [(" AM", " PM"), ("am", "pm"), (" a.m.", " p.m."), (" a. m.", " p. m.")])
def test_every_hour_of_the_day(am, pm):
    texts = [f"1/15/2020 {clock.replace(' AM', am).replace(' PM', pm)}" for clock in CLOCKS]
    assert times_read(texts) == [dt.datetime.strptime(f"2020-01-15 {clock}", "%Y-%m-%d %I:%M %p") for clock in CLOCKS]


def test_midnight_and_noon_on_the_dot():
    texts = ["2020-01-15 12:00:00 AM", "2020-01-15 12:00:00 PM", "2020-01-16 12 AM", "2020-01-16 12 PM"]
    assert times_read(texts) == [dt.datetime(2020, 1, day, hour) for day in (15, 16) for hour in (0, 12)]

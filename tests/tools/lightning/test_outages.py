import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from tests.scenes import refusal, told
from tests.tools.lightning.scenes import NOON, SAMPLE, across, line, outages, risk, strokes

DAY = 86_400
HALVES = line(0, sector=["west", "east"])


def test_the_three_picks_and_the_chance_of_each_culprit():
    north, seconds = np.array([0, 500, 700, 0]), np.array([-300, 10, 200, 901])
    record = strokes(*((0, y) for y in north), seconds=seconds, sigma=400, peak_ka=[-15, -20, 80, -99])
    result = risk(record, outages(0), clock_s=100)
    row = result["outages"].iloc[0]
    assert row[["lightning", "n_cand", "stroke_mp", "stroke_mt", "stroke_mc", "agree"]].tolist() == [1, 3, 1, 2, 3, 0]
    weights = (across(north, 400) * norm.pdf(seconds, scale=100))[:3]
    assert result["candidates"]["p_culprit"].tolist() == pytest.approx(weights / weights.sum(), abs=1e-5)
    assert (row["stroke_ml"], result["candidates"]["dt_s"].tolist()) == (2, [-300, 10, 200])


def test_the_window_holds_its_ends_to_the_nanosecond():
    record = strokes(*[(0, 0)] * 4, seconds=[-0.002000001, -0.002, 0.002, 0.002000001])
    assert risk(record, outages(0), window_s=0.002)["candidates"]["stroke"].tolist() == [2, 3]


def test_a_stroke_on_another_line_is_no_candidate():
    lines = pd.concat([line(id="A"), line(id="B").set_geometry(line().translate(0, 5000))])
    found = risk(strokes((0, 0)), outages(0, 0, line=["A", "B"]), lines)["outages"]
    assert found["lightning"].tolist() == [True, False]
    assert found["agree"][0]


def test_what_cannot_be_judged_is_reported_and_is_not_called_not_lightning():
    log = outages(0, 3600, 0, 400 * DAY, 0, line=["L", "L", "Z", "L", None])
    result = risk(strokes((0, 0)), log, pd.concat([line(), line(id="M")]))
    found = result["outages"]
    assert found["lightning"].tolist() == [True, False, pd.NA, pd.NA, pd.NA]
    for problem, words in zip(found["problem"][2:], ('on "Z"', "outside the stroke record", "no line"), strict=True):
        assert words in problem
    assert result.summary["layers"]["outages"] == {"rows": 5, "scored": 2}
    assert 'on "Z"' in refusal(risk, strokes((0, 0)), log, strict=True)


def test_a_line_beyond_the_area_of_the_record_is_not_called_safe():
    lines = pd.concat([line(id="A"), line(id="B").set_geometry(line().translate(0, 200_000))])
    result = risk(strokes(*[(0, 0)] * 1000), outages(0, 0, line=["A", "B"]), lines)
    assert result["outages"]["lightning"].tolist() == [True, pd.NA]
    assert "no stroke within 20 km" in result["lines"]["note"].iloc[1]


def test_line_ids_match_whatever_their_type_case_or_leading_zeros():
    for ids, named in (([7, 8], ["007", "8"]), (["LT-1", "LT-2"], ["lt 1", "LT-2"]), (["7", "8"], [7.0, 8.0])):
        lines = pd.concat([line(id=name) for name in ids])
        assert risk(strokes((0, 0)), outages(0, 0, line=named), lines)["lines"]["failures"].tolist() == [1, 1]


def test_an_outage_goes_to_its_known_place_or_else_by_the_editions_rule():
    record = strokes((-9000, 0), (9000, 200), (9000, -200), seconds=[0, 300, 400], sigma=200)
    log = outages(0, 1, 2, sector=[None, "West", None], along_km=[None, None, 12])
    result = risk(record, log, HALVES, clock_s=10, edition=1)
    assert result["outages"]["at_sector"].tolist() == ["east", "west", "west"]
    assert result["sectors"]["failures"].tolist() == [2, 1]
    assert "the times point to another sector" in result["outages"]["note"][0]
    choices = ({}, {"place_by": "sum"}, {"edition": 1, "place_by": "culprit"})
    others = [risk(record, log, HALVES, clock_s=10, **chosen) for chosen in choices]
    assert [other["outages"]["at_sector"][0] for other in others] == ["west", "east", "west"]
    assert [other.summary["edition"] for other in others] == [2, 2, 1]


def test_a_clock_that_is_stated_as_better_than_it_is_gets_a_warning():
    starts = [10_000 * number for number in range(6)]
    record, log = strokes(*[(0, 0)] * 6, seconds=starts), outages(*(start + 100 for start in starts))
    assert ["seems worse" in told(risk(record, log, clock_s=clock_s)) for clock_s in (10, 60)] == [True, False]


def test_a_repeated_outage_counts_once():
    result = risk(strokes((0, 0)), outages(0, 0))
    assert result["lines"]["failures"][0] == 1
    assert "counted once" in result["outages"]["note"][1]


def test_local_times_need_a_zone_and_follow_its_daylight_saving():
    log = pd.DataFrame({"time": ["2020-01-15 13:00", "2020-07-15 14:00", "2020-10-25 02:30", "2020-03-29 02:30"]})
    record = strokes(*[(0, 0)] * 3, seconds=[0, 182 * DAY, 300 * DAY])
    assert "--timezone" in refusal(risk, record, log)
    assert 'Did you mean "Europe/Madrid"' in refusal(risk, record, log, timezone="Europe/Madird")
    found = risk(record, log, timezone="Europe/Madrid")["outages"]
    assert found["stroke_mt"].tolist() == [1, 2, pd.NA, pd.NA]
    assert all("the clocks changed" in problem for problem in found["problem"][2:])


@pytest.mark.parametrize(
    "columns",
    [
        {"time": ["2020-01-15T09:00:00-03:00"]},
        {"Data": ["15/01/2020"], "Hora": ["09:00"]},
        {"Data/Hora": ["01/15/2020 9:00 AM"]},
        {"time": ["15-JAN-2020 09:00:00"]},
        {"time": ["15 janeiro 2020 9h00"]},
        {"time_utc": ["2020-01-15 12:00"]},
        {"time": [1579089600]},
        {"time": [NOON.tz_convert("Asia/Tokyo")]},
    ],
)
def test_times_as_logs_write_them(columns):
    assert risk(strokes((0, 0)), pd.DataFrame(columns), timezone="UTC-3")["outages"]["at_utc"][0] == NOON


def test_a_date_that_reads_both_ways_is_never_guessed():
    log, record = pd.DataFrame({"time": ["03/04/2020 12:00"]}), strokes((0, 0), seconds=[79 * DAY])
    assert "--date-order" in refusal(risk, record, log, timezone="UTC")
    assert risk(record, log, timezone="UTC", date_order="dmy")["outages"]["lightning"][0]


@pytest.mark.parametrize(
    ("zone", "warning"),
    [("America/Sao_Paulo", None), ("UTC", "h later"), ("Europe/Paris", "h later"), ("UTC-3", "moved 1 h earlier")],
)
def test_a_wrong_zone_or_forgotten_daylight_saving_is_noticed(zone, warning):
    text = told(risk(SAMPLE["strokes"], SAMPLE["outages"], SAMPLE["lines"], timezone=zone))
    assert (warning in text) if warning else ("wrong time zone" not in text)

"""Each parser at the limits of what it takes, and just past them."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from gisrisk.catalog import units
from gisrisk.parsing import dates, degrees, ids, lists, numbers, times
from tests.scenes import refusal


def from_parts(*parts):
    return str(times.from_parts(*np.array([parts], dtype=float).T)[0])


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ((1950, 1, 1, 0, 0, 0, 0), "1950-01-01T00:00:00.000000000"),
        ((2020, 2, 29, 13, 45, 7, 123), "2020-02-29T13:45:07.000000123"),
        ((2200, 12, 31, 23, 59, 59, 999_999_999), "2200-12-31T23:59:59.999999999"),
        ((2016, 12, 31, 23, 59, 60, 0), "2017-01-01T00:00:00.000000000"),
        ((2021, 2, 29, 0, 0, 0, 0), "NaT"),
    ],
)
def test_a_time_from_its_parts(parts, expected):
    assert from_parts(*parts) == expected


@pytest.mark.parametrize(("place", "too_large"), list(enumerate([2201, 13, 32, 24, 60, 61, 10**9])))
def test_a_part_that_is_out_of_range_or_not_whole_makes_no_time(place, too_large):
    least = [1950, 1, 1, 0, 0, 0, 0]
    for wrong in (least[place] - 1, least[place] + 0.5, too_large, np.nan):
        assert from_parts(*least[:place], wrong, *least[place + 1 :]) == "NaT"


@pytest.mark.parametrize(
    ("text", "hours"),
    [("UTC", 0), ("UTC-3", -3), ("GMT+5:30", 5.5), ("-0330", -3.5), ("+14", 14), (" america/sao paulo ", -3)],
)
def test_a_zone_by_offset_or_by_name(text, hours):
    assert times.parse_zone(text, "--timezone").utcoffset(dt.datetime(2021, 7, 1)) == dt.timedelta(hours=hours)


def test_a_zone_that_does_not_exist_is_refused_with_the_nearest_name():
    assert "Europe/Lisbon" in refusal(times.parse_zone, "Europe/Lisboa", "--timezone")
    assert refusal(times.parse_zone, "", "--timezone").startswith("--timezone")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1579113000.25", "2020-01-15T18:30:00.250000+00:00"),
        ("1579113000123", "2020-01-15T18:30:00.123000+00:00"),
        ("1579113000123456", "2020-01-15T18:30:00.123456+00:00"),
        ("73050", "2099-12-31T00:00:00"),
        ("43831.50001", "2020-01-01T12:00:01"),
        ("43831.50000579", "2020-01-01T12:00:00.500000"),
        ("2020-01-15T23:59+14", "2020-01-15T23:59:00+14:00"),
        ("2020-01-15T00:00-03:30", "2020-01-15T00:00:00-03:30"),
        ("2020-366", "2020-12-31T00:00:00"),
    ],
)
def test_times_at_the_limits(text, expected):
    assert dates.read(text).as_datetime().isoformat() == expected


@pytest.mark.parametrize(
    "text",
    ["73051", "7000000000", "2020-01-15T10:60", "2020-01-15T10:00:61", "2020-01-15T25:00", "2020-01-15T10+14:01"],
)
def test_times_just_past_the_limits(text):
    assert dates.read(text) is None


def test_a_column_of_times_needs_a_clock_and_a_year_from_1950_to_2200():
    texts = ["1/1/1950 0:00", "31/12/2200 0:00", "31/12/1949 0:00", "1/1/2201 0:00", "15/1/2020", "soon"]
    assert np.isnat(times.parse_times(pd.Series(texts), "dmy").values).tolist() == [False] * 2 + [True] * 4


def test_a_column_of_times_marks_those_that_nothing_settles():
    texts = pd.Series(["01/02/2020 10:00", "02/02/2020 10:00"])
    assert times.parse_times(texts, "auto").ambiguous.tolist() == [True, False]
    assert times.parse_times(texts, "dmy").ambiguous.tolist() == [False, False]


def test_only_a_number_of_five_digits_before_2100_is_a_day_number():
    assert [dates.is_day_number(text) for text in ("43831", "99999", "2020-01-01")] == [True, False, False]


def test_a_month_or_a_week_stands_for_its_middle():
    found = [dates.read_period(text) for text in ("2020-02", "2020-W01", "2020-13")]
    assert found == [dt.date(2020, 2, 15), dt.date(2020, 1, 2), None]


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        (["13/12/2020", "01/02/2020"], "dmy"),
        (["12/13/2020", "01/02/2020"], "mdy"),
        (["12/12/2020", "01/02/2020"], "auto"),
        (["13/01/2020", "01/13/2020"], "auto"),
    ],
)
def test_only_a_number_above_12_tells_the_day_from_the_month(texts, order):
    assert dates.settled_order(texts, "auto") == order
    assert dates.settled_order(texts, "mdy") == "mdy"


def test_a_date_is_ambiguous_only_if_it_can_be_two_days():
    texts = ["01/02/2020", "02/02/2020", "13/02/2020", "2020-01-02", "soon"]
    assert [dates.is_ambiguous(text) for text in texts] == [True, False, False, False, False]


@pytest.mark.parametrize("text", ["43°60'W", "43°10'60\"W"])
def test_sixty_minutes_or_seconds_are_no_angle(text):
    assert degrees.read(text, "EW") is None


@pytest.mark.parametrize(
    ("text", "by_point", "by_comma"),
    [("1,234", 1234, 1.234), ("-1.234", -1.234, -1234), ("0,5", 0.5, 0.5), ("7", 7, 7), ("2.5e-3", 0.0025, 0.0025)],
)
def test_the_decimal_mark_decides_only_where_a_number_has_two_readings(text, by_point, by_comma):
    reading = numbers.read(text)
    assert [numbers.value(reading, mark) for mark in ".,"] == [by_point, by_comma]
    assert numbers.value(reading, None) == (by_point if by_point == by_comma else None)
    assert numbers.is_ambiguous(text) == (by_point != by_comma)


def test_a_column_proves_its_decimal_mark_only_if_four_fifths_of_it_are_numbers():
    assert not numbers.is_ambiguous("word")
    assert numbers.proven_marks(["0,5", "1", "2", "3", "word", "n/a", ""]) == {","}
    assert numbers.proven_marks(["0,5", "1", "2", "word"]) == set()


def test_one_bracket_makes_no_list():
    assert lists.split("[a, b") == ["[a, b"]


@pytest.mark.parametrize(
    ("theirs", "expected"),
    [
        ({"1.000"}, {"1.000": "1000"}),
        ({"1.000", "2.000"}, {"1.000": "1", "2.000": "2"}),
        ({"1.000", "2.500"}, {"1.000": "1000", "2.500": "2500"}),
        ({"0A"}, {}),
    ],
)
def test_an_id_of_1_000_is_a_thousand_unless_all_such_ids_end_in_zeros(theirs, expected):
    assert ids.respellings(theirs, {"1", "2", "1000", "2000", "2500", "A"}) == expected


@pytest.mark.parametrize(
    ("theirs", "ours", "words"),
    [
        ("4.12E+11", "412345678901", "rounded long ids"),
        ("1234567890123450", "1234567890123456", "only 15 digits"),
        ("1234567890123460", "1234567890123456", "only 15 digits"),
        ("1234567890123457", "1234567890123456", None),
        ("9234567890123450", "1234567890123456", None),
        ("1234567890123450", "123456789012345", None),
        ("2020-03-01", "3-1", "into dates"),
        ("2020-03-01", "V-1", None),
    ],
)
def test_what_a_spreadsheet_did_to_an_id(theirs, ours, words):
    damage = ids.damage([theirs], [ours])
    assert words in damage if words else damage is None


@pytest.mark.parametrize(
    ("text", "per", "expected"),
    [
        ("/100km/y", ("km", "y"), 0.01),
        ("/mile/month", ("km", "y"), 12 / 1.609344),
        ("/1000/y", ("y",), 0.001),
        ("%/10years", ("y",), 0.001),
        ("/kg", ("km", "y"), None),
    ],
)
def test_a_rate_over_other_units(text, per, expected):
    assert units.factor(text, "", per) == pytest.approx(expected)

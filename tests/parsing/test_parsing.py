"""One parser for each kind of value. Expected values are printed by the standard library, and read back."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gisrisk
from gisrisk.catalog.header_units import read_header
from gisrisk.catalog.units import factor
from gisrisk.parsing import dates, degrees, ids, lists, yes_no
from gisrisk.parsing.times import parse_times
from tests.scenes import write

TIMES = st.datetimes(dt.datetime(1972, 1, 1), dt.datetime(2099, 12, 30))
OFFSETS = st.integers(-12 * 4, 14 * 4).map(lambda quarters: dt.timezone(dt.timedelta(minutes=15 * quarters)))
DAYS = ("%Y-%m-%d", "%Y%m%d", "%G-W%V-%u", "%GW%V%u", "%Y-%j", "%Y%j")
TYPED_DAYS = ("%Y/%m/%d", "%d/%m/%Y", "%d.%m.%Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%a, %d %b %Y")
CLOCKS = ("%H:%M:%S.%f", "%H%M%S.%f", "%H:%M:%S,%f", "%I:%M:%S.%f %p")


@pytest.mark.parametrize("day", [*DAYS, *TYPED_DAYS])
@given(TIMES, st.none() | OFFSETS, st.sampled_from(CLOCKS), st.sampled_from("T "))
def test_any_time_comes_back_from_any_form(day, time, zone, clock, between):
    time = time.replace(tzinfo=zone)
    text = time.strftime(f"{day}{between}{clock}%z")
    assert dates.read(text).as_datetime().isoformat() == time.isoformat()
    assert dates.read(time.strftime(day)) == (time.date(), None, None)
    found = parse_times(pd.Series([text]), "dmy")
    assert found.values[0] == np.datetime64((time.astimezone(dt.UTC) if zone else time).replace(tzinfo=None))
    assert found.zoned[0] == bool(zone)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2020-01-15T24:00", "2020-01-16T00:00:00"),
        ("2020-01-15T18Z", "2020-01-15T18:00:00+00:00"),
        ("2020-01-15T18,5−03", "2020-01-15T18:30:00-03:00"),
        ("2020-01-15T18:30.5", "2020-01-15T18:30:30"),
        ("2016-12-31T23:59:60Z", "2017-01-01T00:00:00+00:00"),
        ("15/01/2020 12:05 AM", "2020-01-15T00:05:00"),
        ("15/01/2020 12:05 p.m.", "2020-01-15T12:05:00"),
        ("15 de março de 2020 às 8h30", "2020-03-15T08:30:00"),
        ("20200115183000", "2020-01-15T18:30:00"),
        ("1579113000000", "2020-01-15T18:30:00+00:00"),
        ("43831", "2020-01-01T00:00:00"),
        ("44197,75", "2021-01-01T18:00:00"),
    ],
)
def test_times_by_hand(text, expected):
    assert dates.read(text).as_datetime().isoformat() == expected


@pytest.mark.parametrize(
    "text",
    [
        "2021-02-29",
        "2021-366",
        "2021-W53-1",
        "2020-01-15T24:01",
        "2020-01-15 13:00 PM",
        "2020-01-15T10:61",
        "15/01/20",
        "2020",
        "99999",
        "2020-01-15 10:00+15",
        "15 Foo 2020",
    ],
)
def test_what_is_no_date(text):
    assert dates.read(text) is None


@given(TIMES)
def test_excels_day_numbers_come_back_to_the_millisecond(time):
    time = time.replace(microsecond=time.microsecond // 1000 * 1000)
    number = 43831 + (time - dt.datetime(2020, 1, 1)) / dt.timedelta(days=1)
    assert dates.read(f"{number:.10f}").as_datetime() == time


@given(st.text("0123456789-/.:,TWZ+ ap", max_size=24))
def test_no_text_breaks_a_parser(text):
    moment = dates.read(text)
    assert moment is None or moment.clock_ns is None or 0 <= moment.clock_ns <= dates.DAY_NS + 2 * dates.NANO
    assert abs(degrees.read(text, "NS") or 0) < 1000
    assert len(lists.split(text)) >= 1


@pytest.mark.parametrize("text", ["2020-W03-3", "2020-015", "43845", "15 jan 2020", "1/15/2020", "20200115"])
def test_a_log_and_an_export_agree_on_a_date(folder, text):
    table = write("t.csv", f"asset,date\nV,{text}\n")
    profile = write("p.toml", '[[columns]]\nname = "date"\ntype = "date"')
    gisrisk.export(table, profile=profile, output="out.csv")
    assert pd.read_csv("out.csv")["date"].tolist() == ["2020-01-15"]
    vault = pd.DataFrame({"id": ["V"]})
    assert gisrisk.vault_risk(vault, events=table, start="2020-01-15", end="2020-01-15")["vaults"]["log_events"][0] == 1


FORMS = (
    "{d}°{m}'{s}\"{h}",
    "{h} {d}º {m}’ {s}”",
    "{d} {m} {s} {h}",
    "{sign}{d}:{m}:{s}",
    "{d}d{m}m{s}s{h}",
    "{sign}{d}°{m}'{s}''",
)


@given(
    st.integers(0, 89),
    st.integers(0, 59),
    st.integers(0, 5999),
    st.booleans(),
    st.sampled_from(FORMS),
    st.sampled_from(".,"),
)
def test_degrees_minutes_and_seconds(whole, minutes, hundredths, is_south, form, mark):
    seconds = f"{hundredths / 100:.2f}".replace(".", mark)
    text = form.format(d=whole, m=f"{minutes:02}", s=seconds, h="NS"[is_south], sign="-" * is_south)
    expected = (-1) ** is_south * (whole + minutes / 60 + hundredths / 360_000)
    assert degrees.read(text, "NS") == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("43°12.6'O", -43.21),
        ("43.2 L", 43.2),
        ("43°61'W", None),
        ("43.5°10'W", None),
        ("-43 E", None),
        ("43°S", None),
        ("431200W", None),
    ],
)
def test_longitudes_by_hand(text, expected):
    assert degrees.read(text, "EW") == expected


@given(
    st.sampled_from(["1", "0", "yes", "no"]),
    st.sampled_from(["<{}", ">{}", "~{}", "{}?", "{}%", "({})", "{}-", "≤ {}"]),
)
def test_a_qualified_answer_is_no_answer(word, form):
    assert yes_no.read(word) == (word in ("1", "yes"))
    assert yes_no.read(form.format(word)) is None


@given(st.lists(st.integers(0, 10**6).map(str), min_size=1, max_size=4))
def test_a_list_comes_back_from_any_form(items):
    for text in (";".join(items), " | ".join(items), str(items), str(list(map(int, items)))):
        assert lists.split(text) == items


@pytest.mark.parametrize("form", ["{}.0", "{},00", "{:,}", "{:012}", "{:.11E}", "'{}", "{:_}"])
@given(st.sets(st.integers(1, 10**10), min_size=1, max_size=5))
def test_an_id_is_found_in_any_print(form, numbers):
    printed = {form.format(number).replace("_", "."): str(number) for number in {*numbers, 1234}}
    changed = {text: own for text, own in printed.items() if text != own}
    assert ids.respellings(set(printed), set(printed.values())) == changed


def test_ids_that_may_be_different_are_not_matched():
    assert ids.respellings({"1.10", "7.0", "a", "4.12E+11"}, {"1.1", "07", "007", "A-1", "412000000000"}) == {}


@pytest.mark.parametrize(
    ("header", "unit", "per", "expected"),
    [
        ("Depth in feet", "m", (), 0.3048),
        ("KV_NOM", "kV", (), 1),
        ("Tensão (V) nominal", "kV", (), 0.001),
        ("t (cycles at 50 Hz)", "s", (), 0.02),
        ("Pedestres/dia", "/h", (), 1 / 24),
        ("count per 15 min", "/h", (), 4),
        ("AADT", "/h", (), 1 / 24),
        ("Receita (R$ mil)", "money", (), 1000),
        ("failures/100 km.yr", "", ("km", "y"), 0.01),
        ("faults per mile per month", "", ("km", "y"), 12 / 1.609344),
        ("events per 1,000 vaults per year", "fraction", ("y",), 0.001),
        ("hab/ha", "", ("km2",), 100),
        ("cost per m", "money", ("km",), 1000),
        ("Depth (kg)", "m", (), None),
        ("Revenue (M$)", "money", (), None),
        ("pressure_psia", "kPa", (), None),
    ],
)
def test_what_a_header_says_of_its_unit(header, unit, per, expected):
    assert factor(read_header(header, unit, per).unit, unit, per) == pytest.approx(expected)


@pytest.mark.parametrize(
    "header", ["DIAM_MIN", "depth (approx.)", "depth (2020)", "PROF_A", "depth (as the crew found it)"]
)
def test_a_header_that_states_no_unit(header):
    assert read_header(header, "m").unit is None

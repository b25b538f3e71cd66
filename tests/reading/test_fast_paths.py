"""Whatever is read a column at a time gives the values and the problems that the cell parsers give."""

import json
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gisrisk.binding.column_values import read_column
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, units
from gisrisk.catalog.errors import InputError
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import arrow_text, dates, number_columns
from gisrisk.parsing.times import parse_times
from gisrisk.reading import earth_networks, json_strokes, json_tables, stroke_vendors
from gisrisk.reading.dataset import Cells, Dataset
from tests.reading.test_earth_networks import FORMS, PULSES, flash
from tests.reading.test_records import FILES, PLAIN
from tests.scenes import write
from tests.tools.lightning.scenes import hits, line

pytest.importorskip("pyarrow")

TEXT = pd.StringDtype("pyarrow")


def spy(monkeypatch, owner, name):
    """Collect what a fast path returns, so that a test can show that it was taken."""
    function, results = getattr(owner, name), []

    def recording(*args, **kwargs):
        results.append(function(*args, **kwargs))
        return results[-1]

    monkeypatch.setattr(owner, name, recording)
    return results


def taken(results):
    return sum(result is not None for result in results)


def cells_of(table):
    return {
        name: [None if pd.isna(cell) is True else cell for cell in column.tolist()] for name, column in table.items()
    }


ODD_NUMBERS = [
    "1.234,5",
    "1,234.5",
    ",5",
    "5,",
    ",",
    "-",
    "1-2",
    "1,5e3",
    "1e3",
    "2 km",
    "NA",
    "x",
    "1,2,3",
    "nan",
    "inf",
    "１",
    "1_0",
]


def some_number(rng, mark):
    if rng.random() < 0.04:
        return rng.choice([*ODD_NUMBERS, "1.250", "1,250"])
    whole = rng.choice(["0", "007", "-999", "+4", "-12", str(rng.randrange(2000))])
    decimals = "".join(rng.choices("0123456789", k=rng.choice([0, 0, 1, 3, 3, 4])))
    return rng.choice([None, *[whole + mark + decimals if decimals else whole] * 9])


def read_numbers(table, unit, decimal, semicolons):
    dataset = Dataset("a.csv", table, decimal=decimal, semicolons=semicolons)
    field = Field("depth_m", "Depth", unit="m", low=-100, high=1500)
    problems, feedback = Problems(dataset), Feedback()
    try:
        values = read_column(field, replace(dataset.cells("depth"), unit=unit), "depth_m", problems, feedback)
    except InputError as error:
        return str(error)
    return [None if np.isnan(value) else value for value in values], problems.messages, feedback


def test_a_column_of_numbers_gives_what_its_cells_give(monkeypatch):
    rng = random.Random(0)
    with_commas = spy(monkeypatch, number_columns, "with_commas")
    for _ in range(400):
        mark = rng.choice(",,.")
        table = pd.DataFrame(
            {
                "depth": [some_number(rng, mark) for _ in range(rng.randint(2, 5))],
                "other": rng.choice(["7", "0,5", "0.5"]),
            },
            dtype=rng.choice([object, TEXT]),
        ).iloc[rng.choice([0, 1]) :]
        case = (
            table,
            rng.choice([None, "ft", "cm"]),
            rng.choice(["auto", "auto", "comma", "point"]),
            rng.random() < 0.5,
        )
        fast = read_numbers(*case)
        with monkeypatch.context() as slow:
            slow.setattr(Cells, "plain_numbers", lambda _: None)
            assert fast == read_numbers(*case), case
    assert taken(with_commas) > 150


@pytest.mark.parametrize("factor", [0.001, 1000, 0.3048, 1 / 60, 6.894757293168361])
def test_an_array_is_converted_as_each_of_its_numbers_is(factor):
    rng = np.random.default_rng(0)
    any_size = rng.normal(size=5000) * 10.0 ** rng.integers(-12, 18, 5000)
    powers = 10.0 ** np.arange(-9, 17) / factor
    edges = [0, np.nan, np.inf, 5e-324, 1e308, *powers, *np.nextafter(powers, 0), *powers * (1 - 1e-15)]
    amounts = np.concatenate([any_size, rng.integers(-300_000, 300_000, 5000), edges])
    expected = [units.convert(amount, factor) for amount in amounts]
    np.testing.assert_array_equal(number_columns.converted(amounts, factor), expected)


def some_time(rng):
    first, second = rng.choice([1, 3, 12, 12, 29, 31]), rng.choice([1, 2, 3, 3, 12, 12, 13])
    year = rng.choice([1949, 1950, 2020, 2020, 2021, 2200, 2201])
    in_figures = [f"{first:02}/{second:02}/{year}", f"{first}.{second}.{year}", f"{year}-{second:02}-{first:02}"]
    day = rng.choice([*in_figures, f"{first} de março de {year}", f"{year}{second:02}{first:02}"])
    clock = rng.choice(["00", "09", "12", "13", "23", "24", "7", "0"]) + rng.choice([":00", ":59", ":30", ":60"])
    clock += rng.choice(["", ":07", ":07", ":59,5", ":07.123456789", ":07,000001", ":60", ":07.1234567891", ",5"])
    if day.isdigit():
        clock = rng.choice([clock, clock.replace(":", "")])
    half = rng.choice(["", "", "", "", " PM", " AM", "p.m.", "  PM"])
    zone = rng.choice(["", "", "", "", "Z", "+00:00", "-03:00", "-03", "+1345", "+14:30", " UTC", " GMT-3", " 5"])
    written = day + rng.choice([*"   T", "", " às "]) + clock + half + zone
    unix = "".join(rng.choices("0123456789", k=rng.choice([8, 9, 10, 10, 10, 11])))
    unix += rng.choice(["", "5", "123", "123456", "123456789", ".5", ".000000001", ".1234567891", "."])
    return rng.choice([None, day, unix, unix, *[written] * 12])


def test_a_column_of_times_gives_what_its_cells_give():
    rng = random.Random(0)
    for _ in range(300):
        texts = [some_time(rng) for _ in range(rng.randint(1, 20))]
        check_times(texts, rng.choice(["auto", "auto", "dmy", "mdy"]))


@pytest.mark.parametrize(
    "form",
    [
        "15/01/2020 {0:%H:%M:%S,%f}",
        "1/15/2020 {0.hour}:{0:%M:%S.%f}",
        "1/15/2020 {0:%I:%M:%S.%f} {half}",
        "2020-01-15 {0:%H:%M:%S.%f}+00",
        "2020-01-15 {0:%H:%M:%S.%f} UTC",
        "15-Jan-2020 {0:%H:%M:%S.%f}",
        "20200115T{0:%H%M%S.%f}Z",
        "20200115{0:%H%M%S.%f}",
        "{unix_us}",
    ],
)
def test_a_day_of_times_in_a_usual_form_leaves_the_cell_parser_only_a_few(monkeypatch, form):
    times = pd.date_range("2020-01-15", "2020-01-15 23:59:59", freq="61234567us").as_unit("ns")
    texts = [form.format(time, half="AM" if time.hour < 12 else "PM", unix_us=time.value // 1000) for time in times]
    cells_read = spy(monkeypatch, dates, "read")
    np.testing.assert_array_equal(parse_times(pd.Series(texts, dtype=TEXT), "auto").values, times.to_numpy())
    assert len(cells_read) <= 2


def test_a_clock_does_not_run_on_into_the_next_cell():
    check_times(["15/01/2020 18:04:07.5", "15/01/2020 18:04", ":07", "15/01/2020 18:04:07", ".5"], "auto")


def check_times(texts, stated):
    times = parse_times(pd.Series(texts, dtype=TEXT), stated)
    assert times.order == dates.settled_order(filter(None, texts), stated)
    for text, value, zoned, ambiguous in zip(texts, times.values, times.zoned, times.ambiguous, strict=True):
        moment = dates.read(text or "", times.order)
        assert ambiguous == (times.order == "auto" and dates.is_ambiguous(text or "")), text
        if moment and moment.clock_ns is not None and 1950 <= moment.day.year <= 2200:
            assert (value.astype("int64"), zoned) == (moment.since_1970_ns, moment.offset_min is not None), text
        else:
            assert np.isnat(value), text


@pytest.mark.parametrize("zone", ["Z", "+00:00"])
@pytest.mark.parametrize(
    "odd",
    [
        "2020-01-15 18:04:07.123456789",
        "1949-12-31T23:59:59",
        "2201-01-01T00:00:00",
        "2604-07-21T23:34:33",  # In 64 bits of nanoseconds, this would wrap round to 2020.
        "2020-02-30T00:00:00",
        "2016-12-31T23:59:60",
        "2020-01-15T24:00:00",
        "2020-01-15T18",
        "2020-01-15T180407.0000",
        " 2020-01-15T18:04:07",
    ],
)
def test_one_odd_time_among_plain_ones_in_utc_is_read_as_it_is_alone(odd, zone):
    check_times([f"2020-01-15T18:04:07{zone}", odd + zone], "auto")


def damaged_line(rng, text):
    words = text.split()
    if rng.random() < 0.3:
        odd = ["x", "61", "-1", "1.5", "nan", '"3"', "é", "1 2", "", "1\x1c2", "01:02:59.9999999999", "01:02:03."]
        words[rng.randrange(len(words))] = rng.choice(odd)
    gaps = rng.choices([" ", " ", "\t", "   ", " \t"], k=len(words))
    text = rng.choice(["", " "]) + "".join(word + gap for word, gap in zip(words, gaps, strict=True))
    return rng.choice([text, text.rstrip()] * 12 + ["", " "]) + rng.choice(["\n", "\r\n"])


@pytest.mark.parametrize("kind", ["ualf", "ualf 2", "nldn"])
def test_a_vendors_lines_give_together_what_they_give_one_by_one(monkeypatch, kind):
    rng = random.Random(0)
    records = FILES[kind].splitlines()
    layout = stroke_vendors.layout_of(records)
    split = spy(monkeypatch, arrow_text, "words_of")
    for _ in range(100):
        text = "".join(damaged_line(rng, record) for record in records)
        fast, fast_faults = stroke_vendors.read_records(layout, text, len(records), 7, "a.txt")
        with monkeypatch.context() as slow:
            slow.setattr(arrow_text, "words_of", lambda *_: None)
            expected, faults = stroke_vendors.read_records(layout, text, len(records), 7, "a.txt")
        assert (cells_of(fast.table), list(fast.rows), fast_faults) == (
            cells_of(expected.table),
            list(expected.rows),
            faults,
        )
    assert taken(split) > 50


@pytest.mark.parametrize(
    ("seconds", "nanoseconds"),
    [("7.1", 7_100_000_000), ("59.999999999", 59_999_999_999), ("7.0000000019", 7 * 10**9 + 1)],
)
def test_the_decimals_of_a_second_are_exact_and_cut_after_the_ninth(seconds, nanoseconds):
    record = f"01/15/20 18:00:{seconds} -22.9 -43.1 -23.4 kA 1 1.2 0.4 3.0 35 0.9 7 G\n"
    dataset, _ = stroke_vendors.read_records(stroke_vendors.layout_of([record]), record, 1, 0, "a.txt")
    assert (dataset.table["time"][0] - pd.Timestamp("2020-01-15T18:00Z")).value == nanoseconds


def some_record(rng, template):
    if rng.random() < 0.1:
        return {"when_time": "2020-01-15T18:00:00Z", "type": 9}
    record = dict(template)
    key = rng.choice([*record, "further"])
    if rng.random() < 0.1:
        record.pop(key, None)
    elif rng.random() < 0.4:
        record[key] = rng.choice(
            [None, None, 9, 2.5, 2**53 + 1, 2**70 + 1, True, "x", "2020-01-15", {"maj": 1}, "},{", [{"a": 1}, {}]]
        )
    return record


def test_json_gives_through_arrow_what_it_gives_through_python(monkeypatch):
    rng = random.Random(0)
    templates = [PULSES[0], flash(*PULSES), *(json.loads(FORMS[form].splitlines()[0]) for form in ("feed", "meteocat"))]
    parsed = spy(monkeypatch, json_strokes, "_frame_of")
    for _ in range(300):
        template = rng.choice(templates)
        records = [some_record(rng, template) for _ in range(3)]
        content = rng.choice([records, {"note": rng.choice(["", "[{", "}]"]), "all": {"of": records}, "ids": [1]}])
        text = rng.choice([json.dumps(content), json.dumps(content, indent=1), "\n".join(map(json.dumps, records))])
        feedback, expected_feedback = Feedback(), Feedback()
        frames = json_strokes.frames_in(iter(text.splitlines(keepends=True)), 999, "a.json", feedback)
        pulses = list(earth_networks.pulses_in(json.loads(json.dumps(records)), expected_feedback))
        expected = [cells_of(json_tables.frame_of(pulses))] if pulses else []
        assert [cells_of(frame) for frame in frames] == expected, text
        assert set(feedback.remarks) == set(expected_feedback.remarks), text
    assert taken(parsed) > 100


@pytest.mark.parametrize("indent", [None, 1])
def test_a_list_goes_through_arrow_until_a_record_is_not_plain(monkeypatch, indent):
    parsed = spy(monkeypatch, json_strokes, "_frame_of")
    records = [{"n": number, "inner": {"x": number / 2}} for number in range(100)]
    records[90]["n"] = "},{"
    frames = list(json_strokes.frames_in(iter([json.dumps(records, indent=indent)]), 30, "a.json", Feedback()))
    assert taken(parsed) >= 2
    assert cells_of(pd.concat(frames)) == {"n": [record["n"] for record in records], "x": list(np.arange(100) / 2)}


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize(("count", "size"), [(300, 7), (150_000, 20_000)])  # Arrow has limits that only megabytes meet.
def test_flashes_in_a_wrapped_list_are_cut_between_flashes_and_go_through_arrow(monkeypatch, indent, count, size):
    monkeypatch.delattr(json_strokes, "_frames_of_records")
    pulses = [{"n": number} for number in range(count)]
    flashes = [{"n": first, "cgMultiplicity": 3, "pulses": pulses[first : first + 3]} for first in range(0, count, 3)]
    text = json.dumps({"code": 200, "result": {"flashes": flashes}, "page": {"next": None}}, indent=indent)
    frames = list(json_strokes.frames_in(iter(text.splitlines(keepends=True)), size, "a.json", Feedback()))
    assert len(frames) > 2
    assert cells_of(pd.concat(frames)) == {"n": list(range(count))}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"a": [{"n": 1}, {"n": 2}], "b": [{"n": 3}]}', "holds several lists"),
        ('{"crs": "EPSG:31983", "a": [{"n": 1}, {"n": 2}]}', "names a CRS"),
        ('{"a": [{"n": 1}, {"n": 2}]', "not a JSON list"),
        ('[{"n": 1}, null, {"n": 2}]', "not a JSON list"),
        ('[{"n": 1} {"n": 2}]', "not a JSON list"),
        ('[{"n": 1}, {"n": 2} {"n": 3}]', "not a JSON list"),
        ('[{"n": 1}{"n": 2}]', "not a JSON list"),
        ('\n{"n": 1}\n\n{"n": 2}\n{"n": 3}\n{"n": 4, "ti\n{"n": 5}\n', "a.json: line 6 is not"),
    ],
)
@pytest.mark.parametrize("size", [1, 4])
def test_json_that_is_not_one_list_of_rows_is_refused(text, said, size):
    with pytest.raises(InputError, match=said):
        list(json_strokes.frames_in(iter(text.splitlines(keepends=True)), size, "a.json", Feedback()))


def test_a_stroke_id_beyond_64_bits_keeps_its_digits():
    ids = [1, 2**70 + 1]
    lines = iter([json.dumps({"id": one}) + "\n" for one in ids])
    (frame,) = json_strokes.frames_in(lines, 9, "a.json", Feedback())
    assert frame["id"].tolist() == ids


def test_every_format_gives_the_same_without_pyarrow(folder):
    commas = PLAIN.replace(",", ";").replace(".", ",").replace("Z", "").replace("T", " ")
    commas = commas.replace("2020-01-15", "15/01/2020").replace("2020-01-16", "16/01/2020")
    contents = [
        commas,
        FILES["ualf"],
        FILES["nldn"],
        FILES["earth networks"],
        FORMS["archive"],
        FORMS["feed"],
        FORMS["meteocat"],
    ]
    names = [write(f"{number}.txt", content) for number, content in enumerate(contents)]
    line().to_file("line.gpkg")
    write("pyarrow.py", "raise ImportError")  # Python looks in the current folder first.
    script = (
        "import sys, gisrisk\n"
        "for name in sys.argv[1:]: gisrisk.stroke_probability(name, lines='line.gpkg', output=name + '.csv')\n"
        "assert 'pyarrow' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, *map(str, names)], check=True, capture_output=True)
    hits(write("plain.csv", PLAIN), output="expected.csv")
    columns = ["time", "peak_ka", "pd"]
    for name in names:
        pd.testing.assert_frame_equal(pd.read_csv(f"{name}.csv")[columns], pd.read_csv("expected.csv")[columns])

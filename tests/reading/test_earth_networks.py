"""Simulated strokes in each form of Earth Networks' and Meteocat's give what the plain table gives."""

import json

import pandas as pd
import pytest

import gisrisk
from tests.reading.test_records import FILES, PLAIN, filled
from tests.scenes import told, write
from tests.tools.lightning.scenes import hits, line

PLACE = '"latitude": {lat}, "longitude": {lon}'
FEED = filled(
    '{{"time": "{iso}Z", "type": {cloud}, ' + PLACE + ', "peakCurrent": {amps}, "icHeight": 0, "numSensors": 9, '
    '"eeMajor": {aa}, "eeMinor": {bb}, "eeBearing": {angle}}}'
)
PULSES = [
    {"type": one["type"], "timeStamp": one["time"][:-1], "longitude": one["longitude"], "latitude": one["latitude"],
     "height": 0.0, "amplitude": one["peakCurrent"], "numberSensors": 9,
     "errorEllipse": {"maj": one["eeMajor"] / 1000, "min": one["eeMinor"] / 1000, "b": one["eeBearing"]}}
    for one in map(json.loads, FEED.splitlines())
]  # fmt: skip
TABLE = pd.DataFrame(
    [(one["type"], one["timeStamp"], one["latitude"], one["longitude"], one["amplitude"], *one["errorEllipse"].values())
     for one in PULSES],
    columns=["type", "timestamp", "latitude", "longitude", "peakcurrent", "majoraxis", "minoraxis", "bearing"],
)  # fmt: skip


def lines_of(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def flash(*pulses):
    first = {key: value for key, value in pulses[0].items() if key != "errorEllipse"}
    return first | {"cgMultiplicity": len(pulses), "startTime": first["timeStamp"], "portions": pulses}


ARCHIVE = pd.DataFrame(
    {"Lightning_Time_String": TABLE["timestamp"], "Latitude": TABLE["latitude"], "Longitude": TABLE["longitude"],
     "Stroke_Type": TABLE["type"], "Amplitude": TABLE["peakcurrent"],
     "Stroke_Solution": [json.dumps({"ee": one["errorEllipse"], "v": "4.0"}) for one in PULSES]}
)  # fmt: skip
FORMS = {
    "feed": FEED,
    "feed with a keep-alive": '{"time": "2020-01-15T18:00:00Z", "type": 9}\n' + FEED,
    "report": lines_of(PULSES),
    "report as a list": json.dumps(PULSES, indent=1),
    "flashes with their pulses": lines_of([flash(PULSES[0]), flash(*PULSES[1:])]),
    "one flash": lines_of([flash(*PULSES)]),
    "table in km": TABLE.to_csv(index=False),
    "table from a Brazilian Excel": TABLE.to_csv(index=False, sep=";", decimal=","),
    "archive": ARCHIVE.to_csv(index=False),
    "meteocat": filled(
        '{{"data": "{iso}Z", "correntPic": {ka}, "ellipse": {{"eixMajor": {a}, "eixMenor": {b}, "angle": {angle}}}, '
        '"nuvolTerra": "{kind}", "coordenades": {{"latitud": {lat}, "longitud": {lon}}}}}'
    )
    .replace('"G"', "true")
    .replace('"C"', "false"),
}


@pytest.fixture
def expected(folder):
    return hits(write("plain.csv", PLAIN)).drop(columns="stroke")


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_plain_tables_hits(expected, form):
    result = gisrisk.stroke_probability(write("record.txt", FORMS[form]), lines=line())
    pd.testing.assert_frame_equal(result["hits"].drop(columns="stroke"), expected)
    assert (result.summary["left_out"], result.summary["warnings"]) == ({"cloud pulses": 1}, [])


@pytest.mark.parametrize("frame", [pd.DataFrame(PULSES), pd.json_normalize(PULSES), TABLE])
def test_a_frame_is_read_alike_and_left_as_it_was(expected, frame):
    before = frame.copy()
    pd.testing.assert_frame_equal(hits(frame).drop(columns="stroke"), expected)
    pd.testing.assert_frame_equal(frame, before)


def test_naming_a_column_keeps_its_unit_and_makes_an_axis_a_semi_axis(expected):
    record = write("a.csv", TABLE.assign(majoraxis=TABLE["majoraxis"] / 2).to_csv(index=False))
    found = hits(record, map={"peak_ka": "peakcurrent", "major_m": "majoraxis"})
    pd.testing.assert_frame_equal(found.drop(columns="stroke"), expected)


def test_a_weak_pulse_in_amperes_is_no_giant_stroke(folder):
    result = gisrisk.stroke_probability(write("a.json", lines_of([PULSES[0] | {"amplitude": 473}])), lines=line())
    assert result.summary["left_out"] == {"strokes under 10 kA": 1}
    assert "If it is in kA" in told(result)


def test_another_networks_amplitude_stays_in_ka(folder):
    other = "type,time,latitude,longitude,amplitude,majoraxis\n0,2020-01-15T18:00:07Z,-22.952,-43.17,-23.4,900\n"
    assert hits(write("a.csv", other))["peak_ka"].tolist() == [-23.4]


@pytest.mark.parametrize("ellipse", [None, {"maj": 0, "min": 0, "b": 0}])
def test_a_wwlln_stroke_counts_and_no_ellipse_is_not_an_exact_place(folder, ellipse):
    wwlln = PULSES[0] | {"type": 40, "amplitude": 0, "errorEllipse": ellipse}
    result = gisrisk.stroke_probability(write("a.json", lines_of([wwlln, PULSES[1]])), lines=line())
    unknown = pd.DataFrame({"lon": [wwlln["longitude"]], "lat": [wwlln["latitude"]]})
    assert result["hits"]["pd"][0] == pytest.approx(hits(unknown)["pd"][0])
    assert result.summary["fields"]["major_m"]["assumed"] == 1
    assert "WWLLN" in told(result)


@pytest.mark.parametrize(("version", "is_wwlln"), [('"v":null', True), ('"v" :\tnull', True), ('"rev": null', False)])
def test_an_archives_solution_with_no_version_is_wwllns(folder, version, is_wwlln):
    archive = ARCHIVE[:1].assign(Stroke_Solution=f'{{"ee": null, {version}}}')
    result = gisrisk.stroke_probability(write("a.csv", archive.to_csv(index=False)), lines=line())
    assert ("WWLLN" in told(result)) == is_wwlln


def test_an_unknown_type_is_a_problem_of_its_row(folder):
    record = FILES["earth networks"].replace("\n0,", "\n7,", 1)
    result = gisrisk.stroke_probability(write("a.csv", record), lines=line())
    assert len(result["hits"]) == 1
    assert '"type" is "7" in row 2' in result.summary["problems"][0]


def test_flashes_without_their_pulses_get_a_warning(folder):
    record = lines_of([flash(one) | {"portions": None} for one in PULSES])
    assert "Ask the vendor for pulses" in told(gisrisk.stroke_probability(write("a.json", record), lines=line()))

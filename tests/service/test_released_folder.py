"""A data folder that release 23b6934 wrote, and was killed over, with the answers that it gave for it."""

import json
import zipfile

import pytest

from gisrisk.service import features
from tests.scenes import ROOT
from tests.service.serving import Server

RELEASED = ROOT / "tests/released/23b6934"
HEADER = "id,time,lon,lat,peak_ka,major_m\n"


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with zipfile.ZipFile(RELEASED / "service_data.zip") as archive:
        archive.extractall(folder)
    with Server(folder, "--keep-days", 1e6, "--workers", 1, "--outputs-by-value") as server:
        yield server


def test_it_gives_the_same_answers_and_then_grows_without_repeats(upgraded):
    for path, answer in json.loads((RELEASED / "service_answers.json").read_text()).items():
        assert json.loads(upgraded.http.get(path).text.replace(upgraded.url, "")) == answer, path
    for path in upgraded.folder.glob(f"datasets/*/{features.FILE}"):
        with features.connect(path) as database:
            assert features.has_place_index(database)

    stored_before = "1503,2020-01-15T18:03:00.000000001Z,10.03,50.001,-23,500\n"
    assert upgraded.append("live", f"{HEADER}{stored_before}1,2020-02-01T10:00Z,10.03,50.001,-23,500\n") == 1
    assert [row["id"] for row in upgraded.rows("/collections/live/items", bbox="10.025,50,10.035,51")] == [
        1503,
        1603,
        1,
    ]
    strokes = {"href": "/datasets/live?around=2020-01-15"}
    results = upgraded.execute("flash-density", {"strokes": strokes}, outputs={"summary.json": {}}).json()
    assert results["summary.json"]["value"]["rows"] == 20 + 20 + 2  # Neither old batch can be ruled out.


def test_its_unfinished_job_runs_and_its_finished_job_gets_a_report(upgraded):
    finished, _failed, unfinished = [f"/jobs/{job['jobID']}" for job in reversed(upgraded.get("/jobs")["jobs"])][:3]
    assert upgraded.ended(unfinished)["status"] == "successful"
    assert [row["rank"] for row in upgraded.rows(f"{unfinished}/results/vaults")] == [3, 1, 2]
    assert "V3" in upgraded.http.get(f"{finished}/results/report.html").raise_for_status().text


def test_with_outputs_by_value_a_new_request_that_names_none_gets_all_and_the_standard_is_claimed(upgraded):
    results = upgraded.execute("export", {"layer": {"value": "id\nA\n", "mediaType": "text/csv"}}).json()
    assert results["layer"]["value"]["features"][0]["properties"] == {"id": "A"}
    assert {name for name, result in results.items() if "value" in result} == {
        "layer", "summary.json", "result.gpkg", "report.html"
    }  # fmt: skip
    assert "http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/core" in upgraded.get("/conformance")["conformsTo"]

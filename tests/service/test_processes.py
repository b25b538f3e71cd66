import base64
import email
import io
import json
import tomllib
import zipfile

import geopandas as gpd
import pytest
import rasterio
import shapefile
from owslib.ogcapi.processes import Processes

import gisrisk
from gisrisk.tools import TOOLS
from tests.service.serving import SAMPLES, VAULTS, points, refusal


def test_owslib_lists_every_tool_with_its_declared_inputs_and_outputs(server):
    client = Processes(server.url)
    assert [found["id"] for found in client.processes()] == list(TOOLS)
    for tool in TOOLS.values():
        described = client.process(tool.name)
        declared = {part.name for part in (*tool.layers, *tool.options)} - {"cluster", "in_parts"}
        assert declared == set(described["inputs"]) - {"map", "set", "crs", "language"}
        assert {output.name for output in tool.outputs} <= set(described["outputs"])
    schema = client.process("storm-risk")["inputs"]["confidence"]["schema"]
    assert schema == {"type": "number", "minimum": 0.01, "maximum": 0.9999, "default": 0.5}
    assert client.api()["openapi"].startswith("3.0")


def test_owslib_runs_a_tool_whose_fields_depend_on_a_list(server):
    inputs = {
        "assets": points(*((n, 50, {"id": f"V{n}", "age": 10 * n}) for n in (1, 3, 2))),
        "criteria": ["age worst=60 weight=1"],
    }
    found = Processes(server.url, timeout=300).execute("score-layer", inputs, {"assets": {}})
    ranks = {row["properties"]["id"]: row["properties"]["rank"] for row in found["assets"]["value"]["features"]}
    assert ranks == {"V3": 1, "V2": 2, "V1": 3}


def test_owslib_starts_a_job_with_settings_and_values_inline(server):
    inputs = {
        "vaults": {"value": VAULTS, "mediaType": "application/geo+json"},
        "settings": {"value": "[set]\nfault_ka = 17", "mediaType": "application/toml"},
        "set": {"value": {"cover_m": "900 mm"}},
    }
    status = Processes(server.url).execute("vault-risk", inputs, async_=True)
    job = f"/jobs/{status['jobID']}"
    assert server.ended(job)["progress"] == 100
    used = server.rows(server.get(f"{job}/results")["inputs"]["href"])[0]
    assert (used["fault_ka"], used["cover_m"], used["cover_m_from"]) == (17, pytest.approx(0.9), "given")


def test_a_job_and_its_report_are_in_the_language_that_it_asks_for(server):
    job = server.submit("vault-risk", {"vaults": VAULTS, "language": "pt_BR"})
    assert server.ended(job)["status"] == "successful"
    frame = gpd.GeoDataFrame.from_features(VAULTS, crs=4326)
    portuguese, english = (gisrisk.vault_risk(frame, language=name)["vaults"]["why"] for name in ("pt_BR", "en"))
    reasons = [row["why"] for row in server.rows(f"{job}/results/vaults")]
    assert reasons == portuguese.tolist() != english.tolist()
    assert 'lang="pt' in server.http.get(f"{job}/results/report.html").text


@pytest.mark.parametrize("language", ["fi", "", 1, ["en"]])
def test_another_language_is_refused(server, language):
    response = server.execute("vault-risk", {"vaults": VAULTS, "language": language})
    assert "expected one of: en, pt_BR." in refusal(response, 400)


def test_every_form_of_a_result_has_the_numbers_of_the_library(server, vault_job, vault_truth, tmp_path):
    results, loss = server.get(f"/jobs/{vault_job}/results"), vault_truth["loss"].tolist()
    assert [row["loss"] for row in server.rows(results["vaults"]["href"])] == loss
    (tmp_path / "x.gpkg").write_bytes(server.http.get(results["result.gpkg"]["href"]).content)
    stored = gpd.read_file(tmp_path / "x.gpkg", layer="vaults")
    assert (stored["loss"].tolist(), stored.crs) == (loss, vault_truth.crs)
    zipfile.ZipFile(io.BytesIO(server.http.get(results["result.zip"]["href"]).content)).extractall(tmp_path)
    with shapefile.Reader(tmp_path / "result.shp") as reader:
        assert [record["loss"] for record in reader.records()] == pytest.approx(loss, rel=1e-9)
    assert results["summary.json"]["value"]["scored"] == len(loss)
    assert str(server.folder) not in json.dumps(results)


def test_the_report_is_of_the_job_and_has_an_origin_of_its_own(server, vault_job, vault_truth):
    report = server.http.get(f"/jobs/{vault_job}/results/report.html").raise_for_status()
    assert vault_truth.loc[vault_truth["rank"] == 1, "id"].item() in report.text
    assert report.headers["content-security-policy"].startswith("sandbox allow-scripts allow-modals;")


def test_a_raw_answer_is_one_output_or_links_or_parts(server):
    table = {"layer": {"value": "id,n\n007,1\n", "mediaType": "text/csv"}}
    one = server.execute("export", table, response="raw", outputs={"layer": {}})
    assert one.headers["content-type"] == "application/geo+json"
    assert one.json()["features"] == [
        {"type": "Feature", "id": 1, "geometry": None, "properties": {"id": "007", "n": 1}}
    ]
    links = server.execute("export", table, response="raw")
    assert links.status_code == 204
    assert "results/result.gpkg>" in links.headers["link"]
    assert "result.zip" not in links.headers["link"]  # A shapefile needs geometry.
    parts = server.execute("export", table, response="raw", outputs={"layer": {}, "result.gpkg": {}})
    message = email.message_from_bytes(f"Content-Type: {parts.headers['content-type']}\n\n".encode() + parts.content)
    assert [part.get_payload(decode=True)[:6] for part in message.get_payload()] == [b'{"type', b"SQLite"]


def test_processes_is_not_claimed_while_outputs_that_are_not_named_come_as_links(server):
    classes = server.get("/conformance")["conformsTo"]
    assert {name.split("/")[4] for name in classes} == {"ogcapi-features-1"}


def test_the_definition_has_a_page_with_every_operation_in_which_text_stays_text(server):
    (link,) = (link for link in server.get("/")["links"] if link["rel"] == "service-doc")
    page = server.http.get(link["href"]).raise_for_status()
    assert page.headers["content-type"].startswith(link["type"]) and link["type"] == "text/html"
    for path, operations in server.get("/api")["paths"].items():
        for method in operations:
            assert f"<code>{method.upper()} {path}</code>" in page.text
    assert "<td>bbox</td>" in page.text
    assert "The name&#39;s ending" in page.text


def test_an_input_and_an_output_can_be_base64(server):
    table = base64.b64encode("id,rua\n1,São João\n".encode("utf-16")).decode()
    inputs = {"layer": {"value": table, "mediaType": "text/csv", "encoding": "base64"}}
    outputs = {"layer": {"format": {"encoding": "base64"}}}
    member = server.execute("export", inputs, outputs=outputs).raise_for_status().json()["layer"]
    layer = json.loads(base64.b64decode(member["value"]))
    assert (member["encoding"], layer["features"][0]["properties"]) == ("base64", {"id": 1, "rua": "São João"})

    inputs = {"layer": {"value": member["value"], "format": {"mediaType": member["mediaType"], "encoding": "base64"}}}
    raw = server.execute("export", inputs, response="raw", outputs=outputs).raise_for_status()
    assert json.loads(base64.b64decode(raw.content))["features"][0]["properties"]["rua"] == "São João"
    parts = server.execute("export", inputs, response="raw", outputs=outputs | {"result.gpkg": {}})
    message = email.message_from_bytes(f"Content-Type: {parts.headers['content-type']}\n\n".encode() + parts.content)
    assert message.get_payload(0)["Content-Transfer-Encoding"] == "base64"
    assert message.get_payload(0).get_payload(decode=True) == base64.b64decode(raw.content)


@pytest.mark.parametrize(
    ("encoding", "output", "said"),
    [
        ("base64", {}, "is not base64"),
        ("gzip", {}, "expected base64, or none"),
        ("utf-8", {"format": {"encoding": "latin-1"}}, "expected base64 or utf-8"),
        ("utf-8", {"format": {"encoding": "base64"}, "transmissionMode": "reference"}, "only by value"),
    ],
)
def test_an_encoding_is_never_ignored(server, encoding, output, said):
    inputs = {"layer": {"value": "id,n\nA,1\n", "mediaType": "text/csv", "encoding": encoding}}
    assert said in refusal(server.execute("export", inputs, outputs={"layer": output}), 400)


def test_a_raster_comes_as_a_geotiff(server):
    strokes = {"value": "time,lon,lat\n2020-01-01T10:00Z,10,50\n2020-12-31T10:00Z,10.1,50\n", "mediaType": "text/csv"}
    response = server.execute("flash-density", {"strokes": strokes}, response="raw", outputs={"density": {}})
    with rasterio.MemoryFile(response.content) as memory, memory.open() as raster:
        assert raster.read(2).sum() == pytest.approx(2, abs=0.01)


def test_one_jobs_model_is_the_next_jobs_input(server):
    cables, failures = SAMPLES / "cables/oberrhein_simulated.geojson", SAMPLES / "cables/simulated_failures.csv"
    inputs = {
        "cables": json.loads(cables.read_text()),
        "failures": {"value": failures.read_text(), "mediaType": "text/csv"},
    }
    link = server.execute("cable-fit", inputs).raise_for_status().json()["model"]
    model = tomllib.loads(server.http.get(link["href"]).text)
    results = server.execute(
        "cable-risk", {"cables": inputs["cables"], "model": link, "as_of": 2025}
    ).raise_for_status()
    expected = gisrisk.cable_risk(cables, model=model, as_of=2025)["cables"]["fail_idx"].tolist()
    assert [row["fail_idx"] for row in server.rows(results.json()["cables"]["href"])] == expected


@pytest.mark.parametrize(
    ("inputs", "said"),
    [
        ({}, "needs the input vaults"),
        ({"vaults": VAULTS, "stret": VAULTS}, 'Did you mean "streets"'),
        ({"vaults": VAULTS, "strict": "yes"}, "expected a flag"),
        ({"vaults": VAULTS, "decimal": "dot"}, "expected auto or point or comma"),
        ({"vaults": VAULTS, "map": ["a"]}, "map must be an object"),
        ({"vaults": {"href": "/datasets/none.gpkg"}}, 'no data set "none.gpkg"'),
    ],
)
def test_a_wrong_request_is_refused_before_there_is_a_job(server, inputs, said):
    before = server.get("/jobs", limit=1)["jobs"]
    assert said in refusal(server.execute("vault-risk", inputs), 400)
    assert [job["jobID"] for job in server.get("/jobs", limit=1)["jobs"]] == [job["jobID"] for job in before]


def test_a_mistake_that_only_the_tool_sees_is_a_400_with_its_message(server):
    response = server.execute("vault-risk", {"vaults": VAULTS, "set": {"cover_m": 800}})
    assert "cover_m" in (detail := refusal(response, 400))
    status = server.get(response.links["monitor"]["url"])
    assert (status["status"], status["message"]) == ("failed", detail)


def test_what_is_not_there_is_named_as_the_standard_names_it(server):
    assert server.http.get("/processes/vault").json()["type"].endswith("/1.0/no-such-process")
    assert server.http.get("/jobs/0/results").json()["type"].endswith("/1.0/no-such-job")
    for body in (
        b'{"inputs": {"min_pd": NaN}}',
        b'{"inputs": {}, "inputs": {}}',
        b'"\\ud800"',
        b"9" * 400,
        b"[" * 100_000,
    ):
        response = server.http.post(
            "/processes/export/execution", content=body, headers={"content-type": "application/json"}
        )
        assert "not valid JSON" in refusal(response, 400)

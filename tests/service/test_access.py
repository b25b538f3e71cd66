"""Who may use the service, and how much they may send."""

import gzip
import http.client
import io
import socket
import subprocess
import sys
import zipfile

import pytest

from scripts.build_plugin import build
from tests.service.serving import ENDLESS, PATIENCE_S, Server, refusal

TOKEN = "a-token-for-this-test"


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("locked"), "--upload-mb", 0.1, "--job-mb", 30, token=TOKEN) as server:
        server.http.headers["Authorization"] = f"Bearer {TOKEN}"
        yield server


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "127.0.0.1.example"])
def test_another_address_is_refused_without_a_token_before_anything_binds(cli, folder, monkeypatch, host):
    monkeypatch.delenv("GISRISK_TOKEN", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it went on to bind"))
    ended = cli("serve", "--data", "data", "--host", host)
    assert (ended.status, "GISRISK_TOKEN" in ended.err, list(folder.iterdir())) == (2, True, [])


def test_with_a_token_every_route_needs_it(locked):
    for path in ("/", "/map", "/jobs", "/collections", "/nothing"):
        for header in ("", "Bearer", f"Bearer {TOKEN}x", "Basic ???"):
            refusal(locked.http.get(path, headers={"Authorization": header}), 401)
    assert locked.http.get("/jobs").status_code == 200
    assert locked.http.get("/jobs", auth=("anyone", TOKEN), headers={"Host": "risk.example"}).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "other.example"},
    ],
)
def test_a_request_for_another_site_is_refused(server, headers):
    refusal(server.http.get("/datasets", headers=headers), 403)
    refusal(server.http.delete("/datasets/helsinki.gpkg", headers=headers), 403)


def test_an_oversized_body_is_refused_from_its_header_or_as_it_comes(locked):
    connection = http.client.HTTPConnection(locked.url.removeprefix("http://"), timeout=PATIENCE_S)
    connection.request(
        "PUT", "/datasets/a.csv", None, {"Content-Length": str(10**12), "Authorization": f"Bearer {TOKEN}"}
    )
    assert connection.getresponse().status == 413  # Though not one byte was sent.
    connection.close()
    refusal(locked.put("a.csv", iter([b"x" * 60_000] * 2)), 413)
    json = {"content-type": "application/json"}
    refusal(locked.http.post("/processes/export/execution", content=iter([b" " * 60_000] * 2), headers=json), 413)


def test_a_job_is_stopped_at_the_memory_limit(locked):
    assert "over 30 MB" in refusal(locked.execute("robustness", ENDLESS), 422)


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_an_archive_is_judged_before_it_is_unpacked(locked):
    large = b"0" * 2_000_000
    for name, content in (
        ("a.zip", zipped({"a.csv": large})),
        ("a.xlsx", zipped({"a": large})),
        ("a.csv", gzip.compress(large)),
    ):
        assert "unpacks to over" in refusal(locked.put(name, content), 413)
    refusal(locked.http.post("/datasets/live", content=gzip.compress(large) + gzip.compress(b"0")), 413)
    for member in ("../a.csv", "a/..\\..\\a.csv", "/a.csv"):
        assert "points outside" in refusal(locked.put("a.zip", zipped({member: "id\n1\n"})), 400)
    assert locked.get("/datasets")["datasets"] == []


def test_without_the_extra_serve_says_what_to_install_and_help_loads_none_of_it(tmp_path):
    script = """
import sys
from gisrisk.cli.main import main
main([])
assert not {"fastapi", "uvicorn", "geopandas", "gisrisk.service"} & set(sys.modules)
sys.modules["uvicorn"] = None
sys.exit(main(["serve", "--data", "data"]))
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert (ended.returncode, 'pip install ".[service]"' in ended.stderr) == (2, True), ended.stderr


def test_the_plugin_leaves_the_service_out(tmp_path):
    build(tmp_path / "plugin.zip", {})
    folders = {
        name.split("/")[2] for name in zipfile.ZipFile(tmp_path / "plugin.zip").namelist() if "/gisrisk/" in name
    }
    assert ("runner" in folders, "service" in folders) == (True, False)

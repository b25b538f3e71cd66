"""No request makes the service read a path or fetch a URL. The file and the listener here are the test's own."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gisrisk.catalog import errors
from gisrisk.service.worker.confinement import check_crs, environment
from gisrisk.service.worker.file_checks import check_file
from gisrisk.tools import TOOLS
from tests.service.serving import SAMPLES, VAULTS, refusal
from tests.service.test_access import zipped


@pytest.fixture
def private(tmp_path):
    (path := tmp_path / "private.csv").write_text("id,secret\nV1,hidden\n")
    return path


@pytest.fixture
def listener():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.heard.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.heard, server.url = [], f"http://127.0.0.1:{server.server_port}/a"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def vrt(path):
    layer = f"<OGRVRTLayer name='private'><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>"
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


def linked(url):
    return {**VAULTS, "crs": {"type": "link", "properties": {"href": url, "type": "proj4"}}}


def test_no_layer_or_file_option_of_any_tool_takes_a_path_or_a_url(server, private, listener):
    hrefs = (str(private), private.as_uri(), listener.url, f"/datasets/../../{private}", f"/jobs/../results/{private}")
    for tool in TOOLS.values():
        needed = {layer.name: VAULTS for layer in tool.layers if layer.required}
        for part in (*tool.layers, *(option for option in tool.options if option.kind == "file")):
            for given in (str(private), {"value": str(private)}, *({"href": href} for href in hrefs)):
                assert part.name in refusal(server.execute(tool.name, {**needed, part.name: given}), 400)
    assert listener.heard == []


def test_a_settings_file_cannot_name_a_file(server, private):
    settings = {"value": {"options": {"join": str(private)}}}
    assert "opens no path" in refusal(server.execute("vault-risk", {"vaults": VAULTS, "settings": settings}), 400)


def test_neither_a_request_nor_its_settings_can_name_a_cluster(server, listener):
    inputs, address = {"assets": VAULTS, "model": "vaults"}, listener.url.replace("http", "tcp")
    assert '"cluster"' in refusal(server.execute("robustness", {**inputs, "cluster": address}), 400)
    settings = {"value": {"options": {"cluster": address}}}
    assert "may not name a cluster" in refusal(server.execute("robustness", {**inputs, "settings": settings}), 400)
    assert listener.heard == []


def test_a_layers_name_is_no_way_to_a_path(server, private):
    href = {"href": f"/datasets/helsinki.gpkg::/../../../../../../../..{private}"}
    assert "slash" in refusal(server.execute("vault-risk", {"vaults": VAULTS, "settings": href}), 400)
    assert "there is no layer" in refusal(server.execute("export", {"layer": href}), 400)


def test_a_crs_cannot_name_a_file(server, tmp_path):
    (tmp_path / "definitions").write_text("<mine> +proj=longlat +ellps=GRS80 <>\n")
    inputs = {"layer": VAULTS, "crs": {"layer": f"+init={tmp_path}/definitions:mine"}}
    assert "names a file" in refusal(server.execute("export", inputs), 400)
    for text in (
        "+proj=longlat +nadgrids=@null,a.gsb",
        '{"init": "a:b"}',
        'PARAMETERFILE["x","a"]',
        "+init=epsg:1/../a:b",
    ):
        with pytest.raises(errors.InputError):
            check_crs(text, "It")


def test_a_file_that_points_elsewhere_is_refused(server, private, listener):
    refusal(server.put("a.vrt", vrt(private)), 400)
    assert "not a .shp file" in refusal(server.put("a.zip", zipped({"a.shp": vrt(private)})), 400)
    assert "as a link" in refusal(server.execute("export", {"layer": linked(listener.url)}), 400)
    assert listener.heard == []


@pytest.mark.parametrize("name", ["a.gpkg", "a.tif", "a.geojson", "a.json", "a.dbf", "a.kml", "a.tab"])
def test_a_vrt_passes_under_no_name(tmp_path, private, name):
    (tmp_path / name).write_text(vrt(private))
    with pytest.raises(errors.InputError):
        check_file(tmp_path / name, name)


def test_a_geopackage_with_a_view_is_refused(tmp_path):
    check_file(path := shutil.copyfile(SAMPLES / "helsinki.gpkg", tmp_path / "a.gpkg"), "a.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIEW other AS SELECT 1")
    with pytest.raises(errors.InputError, match="view or virtual table"):
        check_file(path, "a.gpkg")


def test_a_childs_gdal_would_follow_nothing_even_if_it_got_such_a_file(tmp_path, private, listener):
    """The same files in an ordinary process show that they do point somewhere."""
    (tmp_path / "a.gpkg").write_text(vrt(private))
    (tmp_path / "a.geojson").write_text(json.dumps(linked(listener.url)))
    script = """
import contextlib, pyogrio.raw
for name in ("a.gpkg", "a.geojson"):
    with contextlib.suppress(Exception):
        print(pyogrio.raw.read(name)[3])
"""

    def read(variables):
        return subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=variables, capture_output=True).stdout

    plain = {name: value for name, value in os.environ.items() if not name.lower().endswith("proxy")}
    confined = read(environment(plain))
    assert (b"hidden" in confined, b"V3" in confined, listener.heard) == (False, True, [])
    assert (b"hidden" in read(plain), set(listener.heard)) == (True, {"/a"})

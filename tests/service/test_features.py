import json
import os
import subprocess
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from owslib.ogcapi.features import Features

import gisrisk
from tests.plugin import qgis_host
from tests.service.serving import PATIENCE_S, refusal

HEADER = "id,time,lon,lat,peak_ka,major_m\n"
STROKES = [f"{n},2020-01-15T18:0{n}:00.000000001Z,10.00{n},50.001,-2{n},500\n" for n in range(1, 6)]


def test_owslib_pages_through_a_result_in_degrees(server, vault_job, vault_truth):
    client, name = Features(server.url), f"job:{vault_job}:vaults"
    assert {name, "helsinki.gpkg:streets"} <= set(client.feature_collections())
    pages = [client.collection_items(name, limit=50)]
    while following := [link["href"] for link in pages[-1]["links"] if link["rel"] == "next"]:
        pages.append(client.collection_items(name, limit=50, offset=int(following[0].rpartition("offset=")[2])))
    found = gpd.GeoDataFrame.from_features([feature for page in pages for feature in page["features"]])
    assert len(pages) > 2
    assert found["id"].tolist() == vault_truth["id"].tolist()
    assert shapely.distance(found.geometry.array, vault_truth.to_crs(4326).geometry.array).max() < 1e-9
    assert client.collection_item(name, "7")["properties"]["id"] == vault_truth["id"].iloc[6]


def test_qgis_loads_a_result_with_its_own_provider(server, vault_job, vault_truth, tmp_path):
    if not qgis_host.is_installed():
        pytest.skip(qgis_host.HOW_TO_GET)
    environment = {
        **os.environ,
        "PATH": os.pathsep.join([str(Path(qgis_host.PYTHON).parent), os.environ["PATH"]]),
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
        "XDG_DATA_HOME": str(tmp_path),
    }
    script = f"""
import json, os
from qgis.core import QgsApplication, QgsVectorLayer
application = QgsApplication([], False)
application.initQgis()
layer = QgsVectorLayer("url='{server.url}' typename='job:{vault_job}:vaults' pageSize='70'", "vaults", "OAPIF")
rows = [(f["id"], f["loss"], f.geometry().asPoint().x()) for f in layer.getFeatures()]
print(json.dumps(rows), flush=True)
os._exit(0)
"""
    ended = subprocess.run([qgis_host.PYTHON, "-c", script], env=environment, capture_output=True, timeout=PATIENCE_S)
    assert ended.returncode == 0, ended.stderr
    ids, loss, lon = map(list, zip(*json.loads(ended.stdout.splitlines()[-1]), strict=True))
    assert (ids, loss) == (vault_truth["id"].tolist(), pytest.approx(vault_truth["loss"].tolist(), rel=1e-12))
    assert lon == pytest.approx(vault_truth.to_crs(4326).geometry.x.tolist(), abs=1e-9)


def test_a_box_picks_by_the_shape_and_a_row_with_no_place_matches_any(server):
    rows = 'id,wkt,crs\nslant,"LINESTRING (0 0, 10 10)",EPSG:4326\neast,POINT (179 0),\nwest,POINT (-179 0),\nnone,,\n'
    assert server.put("shapes.csv", rows).status_code == 201
    for box, expected in {
        "8,0,10,2": "none",
        "4,4,6,6": "slant none",
        "5,5,5,5": "slant none",
        "178,-1,-178,1": "east west none",
        "170,-1,0,180,1,9": "east none",
    }.items():
        assert [row["id"] for row in server.rows("/collections/shapes.csv/items", bbox=box)] == expected.split()
    first = server.get("/collections/shapes.csv/items", bbox="178,-1,-178,1", limit=2)
    assert (first["numberMatched"], server.rows(first["links"][1]["href"])[0]["id"]) == (3, "none")
    assert server.http.delete("/datasets/shapes.csv").status_code == 204
    refusal(server.http.get("/collections/shapes.csv/items"), 404)


@pytest.mark.parametrize(
    "query",
    [
        "bbox=1,2,3",
        "bbox=0,9,1,8",
        "bbox=nan,0,1,1",
        "datetime=2020-01-01T10:00:00",
        "datetime=2021-01-01/2020-01-01",
        "limit=0",
        "rank=1",
    ],
)
def test_a_filter_is_never_ignored(server, query):
    refusal(server.http.get(f"/collections/helsinki.gpkg:vaults/items?{query}"), 400)


@pytest.fixture(scope="module")
def appended(server):
    """How many strokes each batch added. The last has earlier ones, in another format and another zone."""
    again = [
        {"time": "2020-01-15T15:01:00.000000001-03:00", "lon": 10.001, "lat": 50.001, "peak_ka": -21, "major_m": 500}
    ]
    batches = [HEADER + "".join(STROKES[:3]), HEADER + "".join(STROKES[1:] + STROKES[4:]), json.dumps(again)]
    return [server.http.post("/datasets/live", content=batch).raise_for_status().json()["added"] for batch in batches]


def test_strokes_that_are_sent_twice_count_once(server, appended, tmp_path):
    assert appended == [3, 2, 0]
    assert [row["id"] for row in server.rows("/collections/live/items")] == [1, 2, 3, 4, 5]
    line = gpd.GeoDataFrame({"id": ["L"]}, geometry=[shapely.LineString([(9.9, 50), (10.1, 50)])], crs=4326)
    period = {"start": "2020-01-15T00:00Z", "end": "2020-01-15T23:00Z"}
    inputs = {"strokes": {"href": "/datasets/live"}, "lines": json.loads(line.to_json()), **period}
    found = server.execute("storm-risk", inputs, response="raw", outputs={"lines": {}}).raise_for_status().json()
    (tmp_path / "once.csv").write_text(HEADER + "".join(STROKES))
    expected = gisrisk.storm_risk(tmp_path / "once.csv", lines=line, **period)["lines"]["strikes"].item()
    assert found["features"][0]["properties"]["strikes"] == expected > 1


def test_datetime_picks_to_the_nanosecond(server, appended):
    for span, expected in {
        "2020-01-15T18:02:00.000000001Z": [2],
        "../2020-01-15T18:02:00Z": [1],
        "2020-01-15T15:04:00-03:00/..": [4, 5],
        "2020-01-15": [1, 2, 3, 4, 5],
        "0001-01-01T00:00:00Z/2020-01-14": [],
    }.items():
        assert [row["id"] for row in server.rows("/collections/live/items", datetime=span)] == expected
    extent = server.get("/collections/live")["extent"]
    assert extent["temporal"]["interval"] == [["2020-01-15T18:01:00.000000001Z", "2020-01-15T18:05:00.000000001Z"]]
    assert extent["spatial"]["bbox"] == [[10.001, 50.001, 10.005, 50.001]]


@pytest.mark.parametrize(
    ("row", "said"),
    [("7,2020-01-15 19:00,10,50,-20,500", "no time zone"), ("7,2020-01-15T19:00Z,10,50,big,500", "big")],
)
def test_a_batch_with_a_doubtful_stroke_adds_nothing(server, appended, row, said):
    response = server.http.post("/datasets/live", content=f"{HEADER}6,2020-01-15T20:00Z,10,50,-20,500\n{row}\n")
    assert said in refusal(response, 400)
    assert server.get("/datasets/live")["layers"][0]["rows"] == 5


def test_a_job_around_a_period_reads_few_batches_and_gives_the_whole_records_answer(server):
    for day in (10, 12, 14, 16, 18):
        server.append("daily", HEADER + "".join(f"{day}{row}" for row in STROKES).replace("01-15", f"01-{day}"))
    line = gpd.GeoDataFrame({"id": ["L"]}, geometry=[shapely.LineString([(9.9, 50), (10.1, 50)])], crs=4326)

    def storm(href, start, end):
        inputs = {"strokes": {"href": href}, "lines": json.loads(line.to_json()), "start": start, "end": end}
        results = server.execute("storm-risk", inputs, outputs={"lines": {}, "summary.json": {}}).raise_for_status()
        summary = results.json()["summary.json"]["value"]
        return (
            results.json()["lines"],
            summary["warnings"],
            summary["left_out"].get("strokes outside --start and --end"),
        )

    # The second period has no stroke. The batches beside it show that the record does not stop short of it.
    for start, end, unread in (
        ("2020-01-14T18:02Z", "2020-01-14T18:04Z", 20),
        ("2020-01-15T01:00Z", "2020-01-15T02:00Z", 15),
    ):
        *expected, outside = storm("/datasets/daily", start, end)
        around = f"/datasets/daily?around={start}/{end}".replace("Z", ":00Z")
        assert storm(around, start, end) == (*expected, outside - unread)
    upload = {"strokes": {"href": "/datasets/helsinki.gpkg?around=2020-01-15"}}
    assert "Only a record" in refusal(server.execute("flash-density", upload), 400)

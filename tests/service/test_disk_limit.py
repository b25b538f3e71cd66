import json
from contextlib import suppress

from tests.service.serving import VAULTS, Server, refusal, until

LIMIT_BYTES = 600_000


def strokes(first, count):
    rows = (f"2020-01-01T10:00Z,10,{50 + number / 1e5},-20\n" for number in range(first, first + count))
    return "time,lon,lat,peak_ka\n" + "".join(rows)


def sizes_in(folder):
    """The service removes a job's inputs after it has answered, so a walk that loses a file starts again."""
    while True:
        with suppress(FileNotFoundError):
            return {path: path.stat().st_size for path in folder.rglob("*.*")}


def stored_files(folder):
    return sizes_in(folder / "datasets") | sizes_in(folder / "jobs")


def test_what_does_not_fit_is_refused_whole_and_fits_once_there_is_room(tmp_path):
    with Server(tmp_path, "--data-mb", LIMIT_BYTES / 1e6, "--workers", 1) as server:
        assert server.append("live", strokes(0, 1200)) == 1200
        server.put("vaults.geojson", json.dumps(VAULTS)).raise_for_status()
        before = stored_files(tmp_path)
        vaults = {"vaults": {"href": "/datasets/vaults.geojson"}}

        # Each of these is small enough as it is sent. Its features, or its results, are not.
        for response in (
            server.http.post("/datasets/live", content=strokes(1200, 1200)),
            server.http.post("/datasets/other", content=strokes(0, 1200)),
            server.put("vaults.geojson", json.dumps(VAULTS | {"features": VAULTS["features"] * 400})),
            server.execute("vault-risk", vaults),
        ):
            assert "of its 0.6 MB. Nothing of it was stored" in refusal(response, 507)
        until(lambda: stored_files(tmp_path) == before and not list((tmp_path / "scratch").iterdir()))
        assert [dataset["layers"][0]["rows"] for dataset in server.get("/datasets")["datasets"]] == [1200, 3]
        assert server.get("/collections/live/items", bbox="9,49,11,51", limit=1)["numberMatched"] == 1200
        assert [job["status"] for job in server.get("/jobs")["jobs"]] == ["failed"]

        server.http.delete("/datasets/live").raise_for_status()
        server.execute("vault-risk", vaults).raise_for_status()
        assert sum(sizes_in(tmp_path).values()) <= LIMIT_BYTES

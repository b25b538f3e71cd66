"""Limits, dismissal, expiry and restarts, each on a service of its own."""

import json
import sqlite3
from contextlib import closing

from tests.service.serving import ENDLESS, VAULTS, Server, has_ended, points, refusal, until


def test_nothing_accepted_is_lost_to_kill_9(tmp_path):
    uploaded = {"vaults": {"href": "/datasets/vaults.geojson"}}
    with Server(tmp_path, "--workers", 1) as server:
        server.put("vaults.geojson", json.dumps(VAULTS)).raise_for_status()
        server.http.post("/datasets/live", content="time,lon,lat\n2020-01-01T10:00Z,10,50\n").raise_for_status()
        server.ended(finished := server.submit("vault-risk", uploaded))
        stored = server.http.get(f"{finished}/results/result.gpkg").raise_for_status().content
        endless, waiting = server.submit("robustness", ENDLESS), server.submit("vault-risk", uploaded)
        assert server.put("vaults.geojson", json.dumps(points((1, 2, {"id": "later"})))).status_code == 200
        child = server.worker_of(endless)
        server.process.kill()
        until(lambda: has_ended(child))

    with Server(tmp_path, "--workers", 1) as server:
        assert server.rows("/collections/vaults.geojson/items") == [{"id": "later"}]
        assert len(server.rows("/collections/live/items")) == 1
        assert server.http.get(f"{finished}/results/result.gpkg").content == stored
        until(lambda: server.get(endless)["status"] == "running")
        server.process.kill()

    with Server(tmp_path, "--workers", 1) as server:
        assert "interrupted twice" in server.ended(endless)["message"]
        assert server.ended(waiting)["status"] == "successful"
        # It ran on the data set as it was when the job was accepted.
        assert server.rows(f"{waiting}/results/vaults") == server.rows(f"{finished}/results/vaults")


def test_a_full_queue_refuses_and_dismissal_stops_the_process(tmp_path, cli):
    with Server(tmp_path / "data", "--workers", 1, "--queue", 1) as server:
        child = server.worker_of(running := server.submit("robustness", ENDLESS))
        waiting = server.submit("robustness", ENDLESS)
        full = server.execute("robustness", ENDLESS, {"Prefer": "respond-async"})
        assert "queue is full" in refusal(full, 429)
        assert server.http.get(f"{running}/results").json()["type"].endswith("result-not-ready")
        assert [server.http.delete(job).json()["status"] for job in (waiting, running)] == ["dismissed"] * 2
        until(lambda: has_ended(child))
        assert [job["status"] for job in server.get("/jobs")["jobs"]] == ["dismissed"] * 2
        assert not list((tmp_path / "data/jobs").iterdir())
        assert "another gisrisk serve is using it" in cli("serve", "--data", "data", "--port", 0).err


def test_a_job_is_stopped_at_the_time_limit_and_later_expires(tmp_path):
    with Server(tmp_path, "--job-s", 0.2) as server:
        assert "over 0.2 s" in refusal(server.execute("robustness", ENDLESS), 422)
        assert len(server.get("/jobs")["jobs"]) == 1
    with Server(tmp_path, "--keep-days", 1e-9) as server:
        until(lambda: not server.get("/jobs")["jobs"] and not list((tmp_path / "jobs").iterdir()))


def test_a_folder_of_a_later_version_or_of_the_users_own_is_left_alone(cli, folder):
    (folder / "mine/jobs/2020").mkdir(parents=True)
    assert "not made by this service" in cli("serve", "--data", "mine", "--port", 0).err
    assert (folder / "mine/jobs/2020").exists()
    with closing(sqlite3.connect(folder / "service.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    assert "is version 2" in cli("serve", "--data", ".", "--port", 0).err

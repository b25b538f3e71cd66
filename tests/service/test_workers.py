"""Worker processes, both forked as on Linux and started afresh as on Windows and macOS."""

import itertools
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.service.serving import ENDLESS, VAULTS, Server, has_ended, refusal, until

HEADER = "time,lon,lat,peak_ka\n"
WAYS = [pytest.param(False, id="new-python"), *([pytest.param(True, id="fork")] if sys.platform == "linux" else [])]


@pytest.fixture(scope="module", params=WAYS)
def single(request, tmp_path_factory):
    """A service with one spare worker."""
    flags = ("--workers", 1)
    with Server(tmp_path_factory.mktemp("single"), *flags, token="a-token-for-this-test", fork=request.param) as server:
        server.http.headers["Authorization"] = "Bearer a-token-for-this-test"
        yield server


def ranks(server, **inputs):
    response = server.execute("vault-risk", {"vaults": VAULTS, **inputs}, response="raw", outputs={"vaults": {}})
    return [feature["properties"]["rank"] for feature in response.raise_for_status().json()["features"]]


def test_a_job_takes_a_waiting_process_that_is_confined_and_then_ends(single):
    waiting = until(single.workers)
    assert not any("GISRISK_TOKEN" in worker.environ() for worker in waiting)
    assert ranks(single) == [3, 1, 2]
    assert sum(map(has_ended, waiting)) == 1
    crs = {"layer": "+proj=longlat +nadgrids=mine.gsb"}
    assert "names a file" in refusal(single.execute("export", {"layer": VAULTS, "crs": crs}), 400)


def test_batches_share_a_process_until_one_is_refused_and_learn_nothing_from_each_other(single):
    waiting = until(single.workers)
    assert single.append("shared", f"{HEADER}13/01/2020 10:00Z,10,50,-20\n") == 1  # It shows that days come first.
    assert single.append("shared", f"{HEADER}2020-01-14T10:00Z,10,50,-20\n") == 1
    assert not any(map(has_ended, waiting))
    unclear = single.http.post("/datasets/shared", content=f"{HEADER}01/02/2020 10:00Z,10,50,-20\n")
    assert "A batch takes no options" in refusal(unclear, 400)
    assert sum(map(has_ended, waiting)) == 1


def test_a_job_is_not_lost_if_every_idle_process_has_been_killed(single):
    until(single.workers)
    processes = single.workers()
    processes |= {worker.parent() for worker in processes if "forkserver" in str(worker.cmdline())}
    for process in processes:
        process.kill()
    until(lambda: all(map(has_ended, processes)))
    assert ranks(single) == [3, 1, 2]


def test_a_job_whose_process_is_killed_fails_and_a_dismissed_job_loses_its_process(single):
    killed = single.submit("robustness", ENDLESS)
    dismissed = single.submit("robustness", ENDLESS)
    single.worker_of(killed).kill()
    assert single.ended(killed)["status"] == "failed"
    worker = single.worker_of(dismissed)
    single.http.delete(dismissed).raise_for_status()
    until(lambda: has_ended(worker))


def test_workers_that_are_still_loading_their_libraries_end_with_the_server(tmp_path):
    with Server(tmp_path, fork=False) as server:
        until(lambda: any(process.memory_info().rss > 80e6 for process in server.descendants()))
        processes = server.descendants()
        if sys.platform == "win32":  # There a new process is suspended until its parent has finished making it.
            for worker in server.workers():
                worker.suspend()
        server.process.kill()
        until(lambda: all(map(has_ended, processes)))


@pytest.mark.posix
def test_a_stop_or_a_kill_leaves_no_process_and_loses_no_job_or_stroke(tmp_path):
    with Server(tmp_path, "--workers", 1) as server:
        job = server.submit("robustness", ENDLESS)
        server.worker_of(job)
        processes = server.descendants()
        for process in (*processes, server.process):  # As a service manager does.
            process.send_signal(signal.SIGTERM)
        server.process.wait()
        until(lambda: all(map(has_ended, processes)))

    acknowledged = []

    def send_until_killed(client):
        for number in itertools.count():
            place = (10 + client, 50 + number / 1000)
            try:
                server.append("live", f"{HEADER}2020-01-01T10:00Z,{place[0]},{place[1]},-20\n")
            except httpx.TransportError:
                return
            acknowledged.append(place)

    with Server(tmp_path, "--workers", 1, fork=False) as server, ThreadPoolExecutor(3) as clients:
        assert server.get(job)["status"] in ("accepted", "running")
        sending = clients.map(send_until_killed, range(3))
        until(lambda: len(acknowledged) > 5)
        processes = server.descendants()
        server.process.kill()
        list(sending)
        until(lambda: all(map(has_ended, processes)))

    with Server(tmp_path, "--workers", 1) as server:
        assert server.get(job)["status"] in ("accepted", "running")  # The orderly stop did not count against it.
        stored = server.rows("/collections/live/items", bbox="0,0,90,90")
        assert set(acknowledged) <= {(row["lon"], row["lat"]) for row in stored}

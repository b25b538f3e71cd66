"""What a view of a long stroke record costs, against the same view of a record of 50,000 strokes.

Both records get 5,000 simulated strokes a day, over the same area, as one batch a day. The short one is the first ten
days of the long one. Appending the long one takes minutes, so --folder keeps it for the next run.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import httpx
import numpy as np
import pandas as pd

from benchmarks.measuring import spread
from benchmarks.service import running_service, seconds_for, wait_until_idle

STROKES_A_DAY = 5000
SHORT_DAYS = 10
FIRST_DAY = np.datetime64("2020-01-01", "ms")
DAY_MS = 86_400_000
START = "2020-01-05T12:00:00Z"
END = "2020-01-05T18:00:00Z"
BOX = (-45.5, -22.5, -44.5, -21.5)
SMALL_BOX = (-45.05, -22.05, -44.95, -21.95)
LINE = {"type": "LineString", "coordinates": [[-45.4, -22.0], [-44.6, -22.1]]}
REPEATS = 10  # Of a view in one round, since one takes only milliseconds.


def strokes_of(day: int) -> pd.DataFrame:
    random = np.random.default_rng(day)
    times = FIRST_DAY + day * DAY_MS + np.sort(random.integers(0, DAY_MS, STROKES_A_DAY))
    return pd.DataFrame(
        {
            "id": day * STROKES_A_DAY + np.arange(STROKES_A_DAY),
            "time": np.datetime_as_string(times, timezone="UTC"),
            "lon": random.uniform(-46, -44, STROKES_A_DAY).round(4),
            "lat": random.uniform(-23, -21, STROKES_A_DAY).round(4),
            "peak_ka": -random.lognormal(3.2, 0.5, STROKES_A_DAY).round(1),
        }
    )


def fill(client: httpx.Client, record: str, days: int) -> None:
    def append(day: int) -> None:
        client.post(f"/datasets/{record}", content=strokes_of(day).to_csv(index=False)).raise_for_status()

    stored = client.get(f"/datasets/{record}")
    if stored.is_success and stored.json()["layers"][0]["rows"] == days * STROKES_A_DAY:
        return
    with ThreadPoolExecutor(2) as clients:
        list(clients.map(append, range(days)))


def view(client: httpx.Client, query: dict[str, str], record: str) -> list[int]:
    """The ids of the strokes in view."""
    page = client.get(f"/collections/{record}/items", params={**query, "limit": 10_000}).raise_for_status().json()
    return sorted(feature["properties"]["id"] for feature in page["features"])


def storm(client: httpx.Client, record: str, *, whole_record: bool = False) -> Any:
    """The job that the web map runs for a line in a period."""
    lines = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": LINE, "properties": {"id": 1}}]}
    href = f"/datasets/{record}" if whole_record else f"/datasets/{record}?around={START}/{END}"
    request = {
        "inputs": {"strokes": {"href": href}, "lines": lines, "start": START, "end": END},
        "outputs": {"lines": {}},
    }
    return client.post("/processes/storm-risk/execution", json=request).raise_for_status().json()


def check_answers(client: httpx.Client, query: dict[str, str], records: list[str]) -> None:
    """Against pandas on the simulated strokes, and against the tool on a whole record."""
    west, south, east, north = BOX
    strokes = pd.concat(map(strokes_of, range(SHORT_DAYS)))
    in_box = strokes["lon"].between(west, east) & strokes["lat"].between(south, north)
    in_period = pd.to_datetime(strokes["time"]).between(pd.Timestamp(START), pd.Timestamp(END))
    expected_ids = strokes["id"][in_box & in_period].tolist()
    expected_risk = storm(client, records[0], whole_record=True)
    for record in records:
        if view(client, query, record) != expected_ids or storm(client, record) != expected_risk:
            sys.exit(f"The answer for {record} is wrong.")


def compare(title: str, work: Callable[[str], object], records: list[str], rounds: int, repeats: int) -> None:
    short_s: list[float] = []
    long_s: list[float] = []
    for _ in range(rounds):
        for record, seconds in zip(records, (short_s, long_s), strict=True):
            wait_until_idle()
            seconds.append(statistics.median(seconds_for(partial(work, record)) for _ in range(repeats)))
    ratios = [long / short for short, long in zip(short_s, long_s, strict=True)]
    times = f"{1000 * statistics.median(long_s):.0f} against {1000 * statistics.median(short_s):.0f} ms"
    print(f"  {title}: {spread(ratios)}, {times}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strokes", type=int, default=5_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--folder")
    arguments = parser.parse_args()
    records = ["short", f"long-{arguments.strokes}"]
    period = {"datetime": f"{START}/{END}"}
    box_and_period = {"bbox": ",".join(map(str, BOX)), **period}
    views = {
        "A box and six hours": box_and_period,
        "Six hours, everywhere": period,
        "A small box at any time, which holds more strokes as the record grows": {
            "bbox": ",".join(map(str, SMALL_BOX))
        },
    }
    with tempfile.TemporaryDirectory() as folder, running_service(arguments.folder or folder) as client:
        fill(client, records[0], SHORT_DAYS)
        fill(client, records[1], arguments.strokes // STROKES_A_DAY)
        check_answers(client, box_and_period, records)
        print(
            f"{arguments.strokes:,} strokes against 50,000, with the right answers; median of {arguments.rounds} rounds"
        )
        for title, query in views.items():
            compare(title, partial(view, client, query), records, arguments.rounds, REPEATS)
        compare("storm-risk for those hours", partial(storm, client), records, arguments.rounds, repeats=1)


if __name__ == "__main__":
    main()

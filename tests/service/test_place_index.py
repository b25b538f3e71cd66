"""The index gives what a look at every feature gives, and does not look at every feature."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import shapely

from gisrisk.geometry.projections import WGS84
from gisrisk.service import features
from gisrisk.service.feature_queries import read_page
from gisrisk.service.filters import Period, parse_bbox
from gisrisk.service.worker.indexing import add_rows

START_NS = 1_600_000_000 * 10**9
DAY_NS = 86_400 * 10**9


def stored(path, shapes, times_ns):
    """A time of -1 is none."""
    times = np.where(times_ns < 0, np.datetime64("NaT"), times_ns.astype("datetime64[ns]"))
    with closing(features.create(path)) as database, database:
        add_rows(database, 0, pd.DataFrame(index=range(len(shapes))), shapes, WGS84, times)
        features.finish_layer(database, 0, "")
        features.index_places(database)
    return path


def test_any_box_and_period_picks_what_shapely_and_numpy_pick(tmp_path):
    random = np.random.default_rng(0)
    places = random.uniform((-180, -5), (180, 5), (3000, 2))
    shapes = shapely.points(places)
    shapes[:200] = shapely.linestrings(np.stack([places[:200] * 0.9, places[:200] * 0.9 + 3], axis=1))
    shapes[200:205] = None
    times_ns = START_NS + random.integers(0, 400 * DAY_NS, len(shapes))
    times_ns[203:210] = -1
    path = stored(tmp_path / "a.sqlite", shapes, times_ns)
    for _ in range(100):
        # The edges lie exactly on features, where the index's rounding would show.
        one, other = random.integers(210, len(shapes), 2)
        other = random.choice([one, other])
        south, north = sorted(places[[one, other], 1])
        boxes = parse_bbox(f"{places[one, 0]},{south},{places[other, 0]},{north}") if random.random() < 0.8 else []
        period = Period(*sorted(times_ns[[one, other]].tolist())) if random.random() < 0.6 else None
        is_picked = np.ones(len(shapes), dtype=bool)
        if boxes:
            areas = [shapely.Point(box[:2]) if one == other else shapely.box(*box) for box in boxes]
            is_picked &= shapely.is_missing(shapes) | np.any([shapely.intersects(shapes, a) for a in areas], axis=0)
        if period:
            is_picked &= (times_ns < 0) | ((times_ns >= period.first_ns) & (times_ns <= period.last_ns))
        expected = (np.flatnonzero(is_picked) + 1).tolist()
        page = read_page(path, 0, 50, 3, boxes, period)
        assert (page.matched, [json.loads(text)["id"] for text in page.geojson]) == (len(expected), expected[3:53])


@pytest.fixture(scope="module")
def short_and_long(tmp_path_factory):
    """The long record has the short one's strokes, and nine times as many that are later and further east."""
    folder = tmp_path_factory.mktemp("records")
    steps = np.arange(20_000)
    shapes = shapely.points(steps / 1000, steps % 7)
    times_ns = START_NS + steps * DAY_NS // 100
    return [stored(folder / f"{count}.sqlite", shapes[:count], times_ns[:count]) for count in (2000, 20_000)]


@pytest.mark.parametrize(
    ("boxes", "period"),
    [
        ([(1, 0, 1.1, 9)], None),
        ([], Period(START_NS, START_NS + DAY_NS)),
        ([(0, 0, 90, 9)], Period(0, START_NS + DAY_NS)),
    ],
)
def test_a_view_of_a_long_record_takes_sqlite_no_more_steps(short_and_long, monkeypatch, boxes, period):
    steps = []

    def counting(path):
        database = sqlite3.connect(path)
        steps.append(0)
        database.set_progress_handler(lambda: steps.append(steps.pop() + 1), 10)
        return closing(database)

    monkeypatch.setattr(features, "connect", counting)
    short, long = (read_page(path, 0, boxes=boxes, period=period) for path in short_and_long)
    assert (long, short.matched) == (short, 101)
    assert steps[1] < 1.2 * steps[0]

import json
from contextlib import suppress

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

import gisrisk
from gisrisk.inputs.stream import OverlapTooShortError
from gisrisk.tools.lightning.flashes import begins_flash
from tests.scenes import PLANE, refusal
from tests.tools.lightning.scenes import YEAR, K, strokes


def density(record, **options):
    gisrisk.flash_density(record, output="d.tif", overwrite=True, **{**YEAR, **options})
    with rasterio.open("d.tif") as file:
        rows, columns = np.indices(file.shape)
        x, y = file.xy(rows.ravel(), columns.ravel())
        places = Transformer.from_crs(file.crs, PLANE, always_xy=True).transform(x, y)
        return *file.read().reshape(2, -1), np.array(places), json.loads(file.tags()["GISRISK_RUN"])


@pytest.mark.parametrize(
    ("east", "seconds", "flashes"),
    [
        ([0, 9900, 0], [0, 0.4, 0.8], 1),
        ([0, 9000, 10_100], [0, 0.1, 0.2], 2),
        ([0, 0], [0, 0.501], 2),
        ([0, 0, 0, 0], [0, 0.4, 0.8, 1.001], 2),
    ],
)
def test_a_flash_ends_at_10_km_half_a_second_or_a_second_in_all(folder, east, seconds, flashes):
    assert density(strokes(*((x, 0) for x in east), seconds=seconds))[1].sum() == pytest.approx(flashes, abs=1e-5)


@given(st.integers(0, 10**6), st.integers(1, 9))
def test_flashes_match_a_plain_loop_however_the_record_is_split(seed, parts):
    random = np.random.default_rng(seed)
    (lon, lat), ms = random.uniform(0, 0.25, (2, 80)), np.sort(random.integers(0, 6000, 80))
    first, last = [], {}
    for at in range(80):
        away = {one: Geod(ellps="WGS84").inv(lon[one], lat[one], lon[at], lat[at])[2] for one in first}
        fitting = [one for one in first if away[one] <= 1e4 and ms[at] - last[one] <= 500 and ms[at] - ms[one] <= 1000]
        first += [] if fitting else [at]
        last[min(fitting, key=away.get, default=at)] = ms[at]
    time = ms.astype("datetime64[ms]").astype("datetime64[ns]")

    def with_the_least_overlap(rows):
        for overlap_ms in range(0, 9000, 250):
            known_from = time[rows[0]] - np.timedelta64(overlap_ms, "ms")
            seen = slice(np.searchsorted(time, known_from), rows[-1] + 1)
            with suppress(OverlapTooShortError):
                return begins_flash(lon[seen], lat[seen], time[seen], rows[0] - seen.start, known_from)
        raise AssertionError("Even the whole record is not enough.")

    found = [with_the_least_overlap(rows) for rows in np.array_split(range(80), parts)]
    assert np.flatnonzero(np.concatenate(found)).tolist() == first


def test_a_flash_is_spread_with_the_moments_of_its_ellipse(folder):
    _, counts, places, _ = density(strokes((0, 0), major_m=3000 * K, minor_m=1000 * K, azimuth=30), cell_m=200)
    along, side = np.array([[0.5, 0.75**0.5], [0.75**0.5, -0.5]]) @ places
    moments = [counts @ values for values in (along**2, side**2, along * side)]
    assert moments == pytest.approx([3000**2 + 200**2 / 12, 1000**2 + 200**2 / 12, 0], abs=5000)


def test_an_even_rain_of_flashes_has_its_density_a_year(folder):
    lattice = np.mgrid[-10_000:10_001:500, -10_000:10_001:500].reshape(2, -1).T
    record = strokes(*lattice, seconds=2.5 * np.arange(len(lattice)), sigma=600)
    per_km2, _, places, record = density(record, end="2021-12-31T12:00Z")
    assert per_km2[np.abs(places).max(axis=0) < 5000] == pytest.approx(4 / 2, rel=1e-4)
    assert record["tool"] == "flash-density"


def test_what_cannot_make_a_raster_is_refused(folder):
    assert "larger --cell-m" in refusal(density, strokes((9, 9), (900_000, 900_000)), cell_m=10)
    assert "End it in .tif" in refusal(gisrisk.flash_density, strokes((0, 0)), output="d.gpkg")

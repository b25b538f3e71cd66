import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from gisrisk.geometry.nearest import nearest

GEOD = Geod(ellps="WGS84")


@given(
    st.floats(-180, 180) | st.sampled_from([179.99999, -180]), st.floats(-89, 89), st.floats(0, 360), st.floats(1, 29)
)
def test_distances_are_geodesic_anywhere_and_across_the_antimeridian(lon, lat, bearing, metres):
    others = [GEOD.fwd(lon, lat, bearing + turn, metres + further)[:2] for turn, further in ((90, 0.5), (0, 0))]
    found, distance = nearest(shapely.points([(lon, lat)]), shapely.points(others), 30)
    assert found[0] == 1
    assert distance[0] == pytest.approx(metres, rel=1e-4)


def test_points_on_several_continents_are_each_measured_locally():
    places = np.array([(-74, 40.7), (24.9, 60.2), (151.2, -33.9)])
    east = np.column_stack(GEOD.fwd(*places.T, np.full(3, 90.0), np.array([10.0, 20, 40]))[:2])
    found, distance = nearest(shapely.points(places), shapely.points(east), 30)
    assert found.tolist() == [0, 1, -1]
    assert distance[:2] == pytest.approx([10, 20], rel=1e-4)


def test_a_line_that_crosses_the_antimeridian_is_short():
    line = shapely.linestrings([[(179.999, -17), (-179.999, -17)]])
    lon, lat, _ = GEOD.fwd(-179.9995, -17, 0, 12)
    assert nearest(shapely.points([(lon, lat)]), line, 30)[1][0] == pytest.approx(12, rel=1e-3)

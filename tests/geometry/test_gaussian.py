"""Integrals of the normal distribution in the plane, beside closed forms and quadrature."""

import math
from itertools import product

import numpy as np
import pytest
import shapely
from scipy.integrate import quad
from scipy.special import ndtr

from gisrisk.geometry import gaussian


@pytest.mark.parametrize("correlation", [-0.95, 0, 0.4])
def test_a_corner_is_the_integral_of_the_conditional_distribution(correlation):
    def below(x, y):
        spread = math.sqrt(1 - correlation**2)
        area = quad(lambda t: math.exp(-t * t / 2) * ndtr((y - correlation * t) / spread), -9, x, epsabs=1e-12)[0]
        return area / math.sqrt(2 * math.pi)

    corners = list(product([-1.5, 0.0, 0.3, 1.0], repeat=2))
    found = gaussian.corner_mass(*np.array(corners).T, np.array(correlation))
    assert found == pytest.approx([below(*corner) for corner in corners], abs=1e-10)


@pytest.mark.parametrize("step", [0.05, 0.49, 0.51, 1.4, 100])
@pytest.mark.parametrize(("west", "south", "east", "north"), [(-1, -0.4, 2, 1), (0, 0, 1, 3), (1, 0.5, 4, 2)])
def test_the_triangles_of_a_turned_rectangle_add_up_to_the_product_of_two_intervals(west, south, east, north, step):
    outline = shapely.get_coordinates(shapely.box(west, south, east, north).segmentize(step))
    points = outline @ [1, 1j] * complex(np.cos(0.7), np.sin(0.7))  # Wine lacks the complex exp.
    found = gaussian.triangle_mass(points.real[:-1], points.imag[:-1], points.real[1:], points.imag[1:]).sum()
    assert found == pytest.approx((ndtr(east) - ndtr(west)) * (ndtr(north) - ndtr(south)), abs=1e-11)


def test_the_distance_to_an_edge_is_shapelys():
    edges = np.random.default_rng(0).normal(0, [[[0.3]], [[3]]] * 100, (200, 2, 2))
    edges[0, 1] = edges[0, 0]
    expected = shapely.distance(shapely.Point(0, 0), shapely.linestrings(edges)) ** 2
    assert gaussian.distance_squared(*edges.reshape(-1, 4).T) == pytest.approx(expected)

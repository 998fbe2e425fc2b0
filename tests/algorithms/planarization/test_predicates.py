from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from roadsep.algorithms.errors import InputError
from roadsep.algorithms.graph import Graph
from roadsep.algorithms.planarization.drawing import rotation_from_positions

pytestmark = pytest.mark.nojit


def exact_angle(dx, dy):
    """A number that grows with the angle from due east."""
    slope = dx / (abs(dx) + abs(dy))
    return 1 - slope if dy > 0 or (dy == 0 and dx > 0) else 3 + slope


def assert_star_is_sorted(x, y):
    leaves = np.arange(1, len(x))
    rotation = rotation_from_positions(Graph.from_arcs(len(x), leaves * 0, leaves), x, y)
    around = rotation[: len(leaves)].tolist()
    assert sorted(around) == leaves.tolist()
    keys = [
        (exact_angle(Fraction(x[v]) - Fraction(x[0]), Fraction(y[v]) - Fraction(y[0])), v)
        for v in around
    ]
    assert all(a < b for a, b in pairwise(keys))


@pytest.mark.parametrize("magnitude", [1e-100, 1.0, 1e100])
@pytest.mark.parametrize("seed", range(4))
def test_directions_that_differ_in_the_last_bit_are_sorted_exactly(seed, magnitude):
    rng = np.random.default_rng(seed)
    centre, direction = rng.normal(size=(2, 2, 1))
    along = np.append(0, rng.normal(size=60) * 10.0 ** rng.integers(-3, 9, 60))
    assert_star_is_sorted(*(centre + direction * along) * magnitude)


def test_axes_and_equal_directions():
    points = [(x, y) for x in range(-3, 4) for y in range(-3, 4) if x or y]
    np.random.default_rng(0).shuffle(points)
    assert_star_is_sorted(*np.array([(0, 0), *points], float).T + 2.0**40)


@pytest.mark.parametrize("value", [1e-200, 1e200])
def test_magnitudes_beyond_exact_arithmetic_are_refused(value):
    graph = Graph.from_arcs(2, np.array([0]), np.array([1]))
    with pytest.raises(InputError, match=r"Node 1 .* Rescale"):
        rotation_from_positions(graph, np.array([0, value]), np.zeros(2))

from itertools import pairwise

import numpy as np
import pytest

from roadsep.algorithms.geometry.projection import lengths
from roadsep.algorithms.geometry.snapping import snap


def snapped(lines, distance, *, geographic=False):
    """The lines' vertices as positions after snapping, and the number of ends joined."""
    points = [complex(*point) for line in lines for point in line]
    place, node = np.unique(points, return_inverse=True)
    line = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    level = np.zeros(len(place))
    result = snap(node, line, place.real, place.imag, level, distance, geographic=geographic)
    place[result.moved] = place[result.start] + result.along * (
        place[result.end] - place[result.start]
    )
    return [result.node[result.line == n].tolist() for n in range(len(lines))], place, result.joined


@pytest.mark.parametrize("seed", range(10))
def test_a_shaken_grid_comes_back(seed):
    """Long streets run east; the pieces between them stop short of them, or overshoot."""
    rng, side = np.random.default_rng(seed), 5
    lines = [[(-50, 100 * row), (100 * side, 100 * row)] for row in range(side)]
    for column in range(side):
        for row in range(side - 1):
            ends = 100.0 * np.array([(column, row), (column, row + 1)])
            lines.append((ends + rng.uniform(-0.3, 0.3, (2, 2))).tolist())
    nodes, place, _ = snapped(lines, 1)
    grid = np.rint(place / 50).tolist()
    assert len({node for line in nodes for node in line}) == side * side + 2 * side
    for row in range(side):
        expected = [complex(x, 2 * row) for x in (-1, *range(0, 2 * side + 1, 2))]
        assert [grid[node] for node in nodes[row]] == expected
        assert place[nodes[row]].imag.tolist() == [100 * row] * (side + 2)
    assert all(u in nodes[int(grid[u].imag) // 2] for line in nodes[side:] for u in line)


def test_crossings_and_short_lines_stay():
    crossing = [[(0, -5), (0, 5)], [(-5, 0), (5, 0)]]
    stubs = [[(20 + a, 0), (20 + b, 0)] for a, b in pairwise([-9, 0, 0.4, 9])]
    assert snapped(crossing + stubs, 1)[2] == 0


def test_a_run_of_short_lines_does_not_collapse():
    run = [[(a, 0), (b, 0)] for a, b in pairwise(np.arange(12) * 0.3)]
    assert snapped(run, 1)[2] == 0


def test_side_streets_that_leave_a_road_close_together_stay_apart():
    road = [(-50, 0), (0, 0), (0.6, 0), (50, 0)]
    assert snapped([road, [(0, 0), (0, 9)], [(0.6, 0), (0.6, -9)]], 1)[2] == 0


def test_a_ring_with_a_gap_closes():
    (ring,), _, joined = snapped([[(0, 0), (9, 0), (9, 9), (0, 0.5)]], 1)
    assert (ring[0], joined) == (ring[-1], 1)


@pytest.mark.parametrize(("x", "y"), [(8, 0), (179.999999, 75), (-70, -55)])
@pytest.mark.parametrize("gap", [(3e-6, 0), (0, 3e-6)])
def test_the_distance_is_in_metres_at_any_latitude(x, y, gap):
    other = ((x + gap[0] + 180) % 360 - 180, y + gap[1])
    lines = [[(x - 0.01, y - 0.01), (x, y)], [other, (other[0] + 0.01, y + 0.01)]]
    metres = float(lengths(x, y, *other, geographic=True))
    assert [snapped(lines, metres * f, geographic=True)[2] for f in (0.99, 1.01)] == [0, 1]

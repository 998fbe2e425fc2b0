"""The constructions on points, against brute force in Python's unbounded integers."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.spatial

from roadsep.algorithms.generators.families import generate
from roadsep.algorithms.generators.noise import NoiseField
from roadsep.algorithms.generators.points import SIDE, Points, distinct_points, uniform_points
from roadsep.algorithms.generators.proximity import gabriel_edges, relative_neighborhood_edges
from roadsep.algorithms.generators.pruning import pruned_edges
from roadsep.algorithms.generators.triangulations import delaunay_edges, sweep_edges
from roadsep.algorithms.graph import Graph

pytestmark = pytest.mark.nojit


def pairs(u, v):
    found = {(min(a, b), max(a, b)) for a, b in zip(u.tolist(), v.tolist(), strict=True)}
    assert len(found) == len(u)
    return found


def awkward_points(seed):
    """Few lattice sites, so many points share a line or circle; odd seeds span all 29 bits."""
    rng = np.random.default_rng(seed)
    side = int(rng.integers(2, 8))
    sites = rng.permutation(side * side)[: rng.integers(3, side * side + 1)]
    x, y = np.array(np.divmod(sites, side)) * ((SIDE - 2) // (side - 1) if seed % 2 else 1)
    nudge = rng.integers(2, size=(2, len(x))) * (seed % 4 == 3)
    return Points(x + nudge[0], y + nudge[1])


def clustered_points(seed):
    model = generate("hierarchical-delaunay", 70, seed, points=5, shrink=0.2, join="delaunay")
    return Points((model.x * SIDE).astype(np.int64), (model.y * SIDE).astype(np.int64))


def as_tuples(points):
    return list(zip(points.x.tolist(), points.y.tolist(), strict=True))


def cross(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def squared(a, b):
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def has_empty_circle(a, b, others):
    """The centres of the circles through a and b form a line; each point forbids a ray of it."""
    low, high = -math.inf, math.inf
    for c in others:
        side, dot = cross(a, b, c), squared(a, c) + squared(b, c) - squared(a, b)
        if side > 0:
            high = min(high, Fraction(dot, side))
        elif side < 0:
            low = max(low, Fraction(dot, side))
        elif dot < 0:
            return False
    return low <= high


def assert_triangulates(points, edges):
    at = as_tuples(points)
    for (a, b), (c, d) in itertools.combinations([(at[u], at[v]) for u, v in edges], 2):
        assert not (cross(a, b, c) * cross(a, b, d) < 0 and cross(c, d, a) * cross(c, d, b) < 0)
    if not any(cross(at[0], at[1], c) for c in at):
        assert len(edges) == len(at) - 1
        return
    on_hull = sum(any(b != a and all(cross(a, b, c) >= 0 for c in at) for b in at) for a in at)
    assert len(edges) == 3 * len(at) - 3 - on_hull


@pytest.mark.parametrize("seed", range(40))
def test_triangulations_survive_shared_lines_and_circles(seed):
    points = awkward_points(seed)
    at, edges = as_tuples(points), pairs(*delaunay_edges(points))
    assert_triangulates(points, edges)
    assert all(has_empty_circle(at[u], at[v], at) for u, v in edges)
    assert_triangulates(points, pairs(*sweep_edges(points)))


def test_points_on_a_line_give_a_path():
    along = np.array([3, 0, 2, 1])
    assert pairs(*delaunay_edges(Points(along, 2 * along))) == {(1, 3), (2, 3), (0, 2)}


def test_delaunay_equals_qhull():
    points = uniform_points(1500, np.random.default_rng(0))
    corners = scipy.spatial.Delaunay(np.column_stack(points)).simplices
    expected = Graph.from_arcs(1500, corners.ravel(), np.roll(corners, 1, axis=1).ravel())
    assert pairs(*delaunay_edges(points)) == pairs(*expected.edges())


@pytest.mark.parametrize("make", [awkward_points, clustered_points])
@pytest.mark.parametrize("seed", range(12))
def test_proximity_graphs_follow_their_definitions(make, seed):
    points = make(seed)
    graph = Graph.from_arcs(len(points.x), *delaunay_edges(points))
    d = (points.x[:, None] - points.x) ** 2 + (points.y[:, None] - points.y) ** 2
    in_disk = (d[:, None, :] + d[None, :, :] <= d[:, :, None]).sum(axis=2)
    in_lune = (np.maximum(d[:, None, :], d[None, :, :]) < d[:, :, None]).sum(axis=2)
    assert pairs(*gabriel_edges(points, graph)) == pairs(*np.nonzero(np.triu(in_disk == 2, 1)))
    expected = pairs(*np.nonzero(np.triu(in_lune == 0, 1)))
    assert pairs(*relative_neighborhood_edges(points, graph)) == expected


@pytest.mark.parametrize(("seed", "stretch"), [(0, 1.2), (1, 2.5), (2, 2.5), (3, 6.0)])
def test_pruning_equals_dijkstra_edge_by_edge(seed, stretch):
    points = clustered_points(seed)
    at, graph = as_tuples(points), Graph.from_arcs(70, *delaunay_edges(points))
    rest = nx.Graph((u, v, {"weight": math.dist(at[u], at[v])}) for u, v in pairs(*graph.edges()))
    for u, v, length in sorted(rest.edges(data="weight"), key=lambda edge: edge[2]):
        rest.remove_edge(u, v)
        if v not in nx.single_source_dijkstra_path_length(rest, u, stretch * length):
            rest.add_edge(u, v, weight=length)
    assert pairs(*pruned_edges(points, graph, stretch)) == pairs(*np.array(rest.edges).T)


@pytest.mark.parametrize("k", [1, 4, 100])
def test_k_nearest_follows_its_definition(k):
    model = generate("k-nearest", 60, 1, k=k)
    nearest = np.argsort(np.hypot(model.x[:, None] - model.x, model.y[:, None] - model.y))
    expected = {(min(u, v), max(u, v)) for u in range(60) for v in nearest[u, 1 : k + 1]}
    assert pairs(model.u, model.v) == expected


def test_points_that_collide_are_drawn_again():
    rng = np.random.default_rng(0)
    points = distinct_points(lambda count: rng.integers(6, size=(2, count)) / 6, 30)
    assert len(set(as_tuples(points))) == len(points.x) == 30


def test_noise_is_smooth_centred_and_a_half_on_its_lattice():
    rng = np.random.default_rng(0)
    field = NoiseField([64], rng)
    x, y = rng.random((2, 2000)) - 0.5
    values = field.product(x, y)
    assert 0 <= values.min() < 0.2 and 0.8 < values.max() <= 1
    assert values.mean() == pytest.approx(0.5, abs=0.02)
    assert abs(field.product(x + 1e-4, y) - values).max() < 64 * 2e-4
    lattice = (np.arange(40, 60) - field.offsets.T) / 64
    assert field.product(*np.ascontiguousarray(lattice)) == pytest.approx(0.5)


def test_barrier_noise_keeps_only_points_above_the_threshold():
    model = generate("barrier-noise", 300, 7, frequencies=[4, 8, 16])
    field = NoiseField([4, 8, 16], np.random.default_rng(7))
    x, y = 2 * model.x - 1, 2 * model.y - 1
    assert np.hypot(x, y).max() < 1 + 1e-8
    assert 0.125 - 1e-6 < field.product(x, y).min() < 0.13

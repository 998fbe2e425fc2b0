"""r-divisions by flows, against their definition."""

import math

import numpy as np
import pytest
from order_oracles import checked_division
from shapes import AWKWARD, from_edges, holed_grid, random_graph

from roadsep.algorithms.dissection.division import flow_division
from roadsep.algorithms.geometry.projection import to_plane
from support import bench_network


def divided(graph, x, y, r, boundary=None):
    boundary = boundary or min(r, int(6 * math.sqrt(r)))
    return checked_division(graph, flow_division(graph, x, y, r, boundary), r, boundary)


@pytest.mark.parametrize("limits", [(2, 2), (3, 2), (10, 10), (30, 5), (500, 9)])
def test_any_graph_is_divided_within_both_limits(limits):
    cases = [(graph, None, None) for graph in AWKWARD.values() if graph.edge_count < 700]
    for case in [*cases, *(random_graph(seed, 70) for seed in range(6))]:
        divided(*case, *limits)


@pytest.mark.parametrize("r", [100, 700])
def test_small_components_and_bridges_leave_no_crumbs(r):
    graph, x, y = holed_grid(r, 60, 0.62)
    ends = np.random.default_rng(r).integers(graph.node_count - 125, size=60)
    edges = np.vstack([np.column_stack(graph.edges()), np.column_stack([ends, ends + 125])])
    sizes, shared = divided(from_edges(graph.node_count, edges), x, y, r)
    assert min(sizes) >= r / 4 and len(sizes) <= 1.8 * graph.node_count / r
    assert shared <= graph.node_count / math.sqrt(r)


def test_the_threads_do_not_matter():
    one, three = (flow_division(*holed_grid(0, 40), 100, 30, threads=count) for count in (1, 3))
    assert all(map(np.array_equal, one, three))


def test_a_real_network_gets_full_regions(data):
    network = bench_network(data / "bench" / "osm-malta")
    sizes, shared = divided(network.graph(), *to_plane(network.x, network.y, geographic=True), 3000)
    assert min(sizes) >= 1000 and shared < 250

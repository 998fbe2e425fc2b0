"""The igraph traversals, against networkx and brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from roadsep.algorithms import traversal
from roadsep.algorithms.graph import Graph

pytestmark = pytest.mark.parametrize("seed", range(12))


def sparse(seed, n):
    rng = np.random.default_rng(seed)
    graph = Graph.from_arcs(n, *rng.integers(n, size=(2, n + seed)))
    oracle = nx.empty_graph(n)
    oracle.add_edges_from(np.column_stack(graph.edges()).tolist())
    return rng, graph, oracle


def test_components_are_numbered_by_their_lowest_nodes(seed):
    rng, graph, oracle = sparse(seed, 40)
    among = rng.random(40) < seed / 11
    expected = np.full(40, -1)
    parts = nx.connected_components(oracle.subgraph(np.flatnonzero(among).tolist()))
    for label, part in enumerate(sorted(parts, key=min)):
        expected[list(part)] = label
    assert traversal.component_labels(graph, among).tolist() == expected.tolist()


def test_the_diameter_of_the_largest_component(seed):
    _, graph, oracle = sparse(seed, 40)
    nodes = traversal.largest_component(graph)
    assert set(nodes) == max(nx.connected_components(oracle), key=len)
    eccentricity = nx.eccentricity(oracle.subgraph(nodes.tolist()))
    diameter = max(eccentricity.values())
    rough = traversal.diameter_bounds(graph, nodes, 2)
    assert eccentricity[rough.start] == rough.at_least <= diameter <= rough.at_most
    assert traversal.diameter_bounds(graph, nodes, 40)[:2] == (diameter, diameter)


def test_a_matching_is_maximum(seed):
    left, right = np.random.default_rng(seed).integers(10, size=(2, 3 + 2 * seed))
    right += 10
    mate = traversal.maximum_matching(np.arange(20) >= 10, left, right)
    oracle = nx.Graph(np.column_stack([left, right]).tolist())
    pairs = {(v, int(mate[v])) for v in range(10) if mate[v] >= 0}
    assert nx.is_matching(oracle, pairs)
    assert len(pairs) == len(nx.max_weight_matching(oracle))


def test_a_vertex_cut_is_smallest_and_then_most_preferred(seed):
    rng, graph, oracle = sparse(seed, 9)
    in_a, in_b, preferred = np.arange(9) < 3, np.arange(9) > 5, rng.random(9) < 0.5

    def separates(cut):
        parts = nx.connected_components(oracle.subgraph(set(oracle) - set(cut)))
        return not any(min(part) < 3 and max(part) > 5 for part in parts)

    def cost(cut):
        return len(cut), -preferred[list(cut)].sum()

    cuts = (cut for size in range(4) for cut in combinations(range(9), size) if separates(cut))
    found = traversal.minimum_vertex_cut(*graph.edges(), in_a, in_b, preferred).tolist()
    assert separates(found)
    assert cost(found) == min(map(cost, cuts))

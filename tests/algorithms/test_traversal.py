"""The igraph traversals, against networkx."""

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

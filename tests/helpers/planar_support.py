"""Planar graphs for tests, and checks that share no code with the algorithms."""

import networkx as nx
import numpy as np

from roadsep.algorithms.generators.families import generate
from roadsep.algorithms.graph import Graph
from roadsep.algorithms.planar.embedding import embed

PAPER_FAMILIES = [
    *"square rect hex globe t-sphere diam del del-max leda leda-max".split(),  # noqa: SIM905
    *["cube-sphere", "cylinder", "stacked", "c-square", "c-del-max", "c-leda-max", "c-globe"],
]


def family_plane(family, nodes, seed=0):
    made = generate(family, nodes, seed)
    return embed(made.graph(), made.x, made.y, made.rotation)


def random_planar(seed, nodes, connected=True):
    """A triangulation less random edges: from trees, with bridges and cut vertices, to maximal."""
    rng = np.random.default_rng(seed)
    family = rng.choice(["del-max", "leda-max", "stacked", "cylinder", "globe", "square"])
    whole = generate(str(family), nodes, seed).graph()
    u, v = whole.edges()
    keep = rng.random(len(u)) < rng.choice([0, 0.1, 0.3, 0.6, 0.9, 1])
    if connected:
        weighted = nx.Graph()
        weighted.add_edges_from(
            (u[i], v[i], {"weight": rng.random(), "i": i}) for i in range(len(u))
        )
        keep[[data["i"] for *_, data in nx.minimum_spanning_edges(weighted)]] = True
    name = rng.permutation(whole.node_count)
    return Graph.from_arcs(whole.node_count, name[u[keep]], name[v[keep]])


def from_networkx(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    u, v = np.array(graph.edges, np.int32).reshape(-1, 2).T
    return Graph.from_arcs(len(graph), u, v)


def to_networkx(graph):
    result = nx.empty_graph(graph.node_count)
    result.add_edges_from(zip(*(ends.tolist() for ends in graph.edges()), strict=True))
    return result


def assert_separation(graph, side, weight=None, balance=2 / 3):
    u, v = graph.edges()
    assert set(side.tolist()) <= {0, 1, 2} and len(side) == graph.node_count
    assert not np.any(side[u] + side[v] == 1), "an edge joins A and B"
    loads = np.bincount(side, weight, minlength=3)
    assert loads[:2].max() <= balance * loads.sum() + 1e-6


def assert_plane(embedding):
    """networkx checks the rotation system against Euler's formula."""
    first_out, head, twin = embedding
    assert np.array_equal(twin[twin], np.arange(len(twin)))
    assert np.array_equal(head[twin], embedding.graph.tails())
    around = {v: head[first_out[v] : first_out[v + 1]].tolist() for v in range(len(first_out) - 1)}
    assert all(len({v, *nodes}) == len(nodes) + 1 for v, nodes in around.items()), "not simple"
    check = nx.PlanarEmbedding()
    check.set_data(around)
    check.check_structure()


def random_weights(rng, count):
    """From nearly even to nearly all on one node, often with zeros."""
    weight = rng.random(count) ** rng.choice([1, 10, 300]) * (rng.random(count) < rng.random())
    weight[rng.integers(count)] += 0.01
    return weight

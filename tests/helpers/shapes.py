"""Graphs of awkward shapes, each with positions, for the flow dissection."""

import itertools

import igraph
import numpy as np

from roadsep.algorithms.graph import Graph


def from_edges(node_count, edges):
    tail, head = np.array(list(edges), np.int64).reshape(-1, 2).T
    return Graph.from_arcs(node_count, tail, head)


def as_igraph(graph):
    return igraph.Graph(graph.node_count, np.column_stack(graph.edges()).tolist())


def grid(width, height):
    edges = igraph.Graph.Lattice([width, height], circular=False).get_edgelist()
    y, x = np.divmod(np.arange(width * height), width)
    return from_edges(width * height, edges), x * 1.0, y * 1.0


def holed_grid(seed, width, keep=0.8):
    """Like a town: dead ends, chains and a few islands."""
    graph, x, y = grid(width, width)
    u, v = graph.edges()
    kept = np.random.default_rng(seed).random(len(u)) < keep
    return Graph.from_arcs(graph.node_count, u[kept], v[kept]), x, y


def random_graph(seed, most_nodes):
    """Anything from dust to a near clique, at positions that say nothing about it."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, most_nodes))
    ends = rng.integers(n, size=(2, int(n * rng.choice([0.4, 1, 1.5, 3, 12]))))
    x, y = rng.integers(rng.choice([1, 3, 1000]), size=(2, n)) * 1.0
    return Graph.from_arcs(n, *ends), *((x, y) if seed % 3 else (None, None))


AWKWARD = {
    "empty": from_edges(0, []),
    "one node": from_edges(1, []),
    "one edge": from_edges(2, [(0, 1)]),
    "dust": from_edges(40, []),
    "path": from_edges(300, itertools.pairwise(range(300))),
    "ring": from_edges(300, [(v, (v + 1) % 300) for v in range(300)]),
    "star": from_edges(300, [(0, v) for v in range(1, 300)]),
    "tree": from_edges(400, [(v, (v - 1) // 3) for v in range(1, 400)]),
    "clique": from_edges(70, itertools.combinations(range(70), 2)),
    "wheel": from_edges(200, [(v, w) for v in range(1, 200) for w in (0, v % 199 + 1)]),
    "two hubs": from_edges(200, [(v, w) for v in range(2, 200) for w in (0, 1)]),
    "bipartite": from_edges(90, itertools.product(range(20), range(20, 90))),
    "cliques": from_edges(
        60, [(u + k, v + k) for k in (0, 20, 40) for u, v in itertools.combinations(range(20), 2)]
    ),
}

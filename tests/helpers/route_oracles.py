"""Awkward directed graphs, and shortest paths in exact arithmetic."""

import math
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

_DRAWS = {
    "small": lambda rng: int(rng.integers(1, 100)),
    "zeros": lambda rng: int(rng.integers(3) == 0),
    "fractions": lambda rng: float(rng.choice([0.0, 0.1, 0.2, 0.3, rng.random()])),
    "32 bits": lambda rng: 2 ** int(rng.choice([31, 32])) - int(rng.integers(1, 4)),
    "53 bits": lambda rng: int(rng.choice([0, 1, 3, 2**52 + 1, 2**53 - 1, 2**53, 2**53 + 1])),
    "64 bits": lambda rng: [1, 2, 2**63 - 1, 2**63 - 2, 2**64 - 1][rng.integers(5)],
    "largest doubles": lambda rng: float(rng.choice([1.0, 7.0, 1.7e308, 9e307])),
}
KINDS = list(_DRAWS)


def draw_weights(rng, kind, count):
    """A tenth of the arcs are closed."""
    return [math.inf if rng.random() < 0.1 else _DRAWS[kind](rng) for _ in range(count)]


def awkward_arcs(rng, node_count):
    """One-way, two-way and parallel arcs and loops, in up to three components and lone nodes."""
    part = rng.choice(3, node_count, p=[0.8, 0.15, 0.05])
    tail, head = rng.integers(node_count, size=(2, int(node_count * rng.uniform(1, 4))))
    tail, head = tail[part[tail] == part[head]], head[part[tail] == part[head]]
    back, twice = rng.random((2, len(tail))) < [[0.6], [0.15]]
    return np.r_[tail, head[back], tail[twice]], np.r_[head, tail[back], head[twice]]


def exact(weight):
    return int(weight) if weight == int(weight) else Fraction(weight)


def all_distances(node_count, tail, head, weights):
    """A list of rows, from networkx's Dijkstra on ints and fractions."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(node_count))
    arcs = zip(tail.tolist(), head.tolist(), weights, strict=True)
    graph.add_weighted_edges_from((u, v, exact(w)) for u, v, w in arcs if w != math.inf)
    found = dict(nx.all_pairs_dijkstra_path_length(graph))
    return [[found[s].get(t, math.inf) for t in range(node_count)] for s in range(node_count)]


def assert_distances(found, expected):
    """Whole distances must be equal to the last digit."""
    found, expected = (np.array(values, object).ravel().tolist() for values in (found, expected))
    if any(isinstance(distance, Fraction) for distance in expected):
        assert found == pytest.approx([float(distance) for distance in expected], rel=1e-12, abs=0)
    else:
        assert found == expected


def assert_path(arcs, tail, head, weights, source, target, distance):
    if distance == math.inf:
        assert len(arcs) == 0
        return
    nodes = [source, *head[arcs].tolist()]
    assert list(pairwise(nodes)) == list(zip(tail[arcs], head[arcs], strict=True))
    assert nodes[-1] == target
    assert len(set(nodes)) == len(nodes)
    assert_distances([distance], [sum(exact(weights[arc]) for arc in arcs)])


def eliminated_edges(node_count, tail, head, order):
    """The supergraph's upward arcs, by removing each node and joining its neighbours."""
    neighbors = [set() for _ in range(node_count)]
    for u, v in zip(tail.tolist(), head.tolist(), strict=True):
        neighbors[u] |= {v} - {u}
        neighbors[v] |= {u} - {v}
    arcs = set()
    for node in order.tolist():
        for other in neighbors[node]:
            arcs.add((node, other))
            neighbors[other] = (neighbors[other] | neighbors[node]) - {node, other}
    return arcs

"""The reduction and the annealing against plain elimination on sets."""

import itertools

import numpy as np
import pytest
from shapes import as_igraph, from_edges, holed_grid, random_graph

from roadsep.algorithms.dissection.plans import PLANS, Bands
from roadsep.algorithms.dissection.reduction import (
    Core,
    Reduction,
    build_core,
    eliminate_thin_nodes,
)
from roadsep.algorithms.dissection.refinement import Refinement
from roadsep.algorithms.dissection.scheduler import Scheduler
from roadsep.algorithms.dissection.windows import remaining_elements


def eliminate(graph, nodes):
    """The neighbours of each node at its turn, and those of the nodes that remain."""
    around = dict(enumerate(map(set, as_igraph(graph).get_adjlist())))
    upward = []
    for v in nodes.tolist():
        upward.append(around.pop(v))
        for u in upward[-1]:
            around[u] = (around[u] | upward[-1]) - {u, v}
    return upward, around


def refinement_of(graph, seed, objective="search"):
    """It starts from the order of the nodes' numbers, with no reduction."""
    order, none = np.arange(graph.node_count, dtype=np.int32), np.empty(0)
    nothing = np.empty(0, np.int32), np.empty((0, 3), np.int32)
    core = Core(*(part.view(np.uint32) for part in graph), np.ones(len(order), "f4"), none, none)
    remaining = remaining_elements(*graph, *nothing, order)
    return Refinement(core, remaining, order, PLANS[objective]["default"], seed, Scheduler(1))


def annealed(graph, seed, objective="search"):
    refinement = refinement_of(graph, seed, objective)
    for _ in range(4):
        refinement.take(Bands(30, 400), np.zeros(graph.node_count))
    return refinement.order


def arcs(graph, order):
    return sum(map(len, eliminate(graph, np.asarray(order))[0]))


@pytest.mark.parametrize("seed", range(30))
def test_the_core_is_what_elimination_leaves(seed):
    graph = (random_graph(seed, 300) if seed % 2 else holed_grid(seed, 25))[0]
    reduction = Reduction(*eliminate_thin_nodes(*graph, 4, 32, 3))
    core, original, bounds = build_core(reduction, None)
    upward, around = eliminate(graph, reduction.eliminated)
    assert [set(row) - {-1} for row in reduction.upward.tolist()] == upward
    neighbors = np.split(original[core.head], core.first_out[1:-1])
    assert {v: set(near) for v, near in zip(original, neighbors, strict=False)} == around
    parts = [part for part in as_igraph(graph).connected_components() if around.keys() & set(part)]
    assert len(bounds) - 1 == len(parts)
    assert core.weight.sum() == pytest.approx(sum(map(len, parts)), rel=1e-4)


def test_annealing_mends_a_bad_order():
    for seed in range(5):
        graph = holed_grid(seed, 14, 0.9)[0]
        n = graph.node_count
        graph = from_edges(n, np.random.default_rng(seed).permutation(n)[np.array(graph.edges()).T])
        order = annealed(graph, seed)
        assert sorted(order) == list(range(n))
        assert arcs(graph, order) < 0.75 * arcs(graph, range(n))


def test_annealing_comes_close_to_the_least_fill():
    for seed in range(12):
        graph = from_edges(6, np.random.default_rng(seed).integers(6, size=(11, 2)))
        least = min(arcs(graph, order) for order in itertools.permutations(range(6)))
        assert arcs(graph, annealed(graph, seed)) <= least + 1

import itertools

import numpy as np
import pytest
from shapes import AWKWARD, as_igraph, from_edges, grid, holed_grid, random_graph

from roadsep.algorithms.dissection.separate import flow_separation, pareto_front
from roadsep.algorithms.separation import SEPARATOR, separates, side_sizes

CASES = [(graph, None, None) for graph in AWKWARD.values()]
CASES += [random_graph(seed, 120) for seed in range(60)]


def smallest_separator(graph, balance):
    """By brute force: some subset of the remaining components must make a side."""
    n, whole = graph.node_count, as_igraph(graph)
    for size in range(n + 1):
        for rest in itertools.combinations(range(n), n - size):
            sums = {0}
            for part in whole.subgraph(rest).connected_components().sizes():
                sums |= {total + part for total in sums}
            if any(max(a, n - size - a) / n <= balance for a in sums):
                return size


@pytest.mark.parametrize("balance", [0.5, 2 / 3, 0.95])
def test_a_separation_separates_and_keeps_the_balance(balance):
    for graph, x, y in CASES:
        side = flow_separation(graph, x, y, balance=balance, preset="fast")
        assert separates(graph, side)
        assert max(side_sizes(side)[:2]) <= balance * graph.node_count + 1e-9


def test_small_graphs_come_close_to_the_optimum():
    graphs = [holed_grid(seed, 4, 0.85) for seed in range(25)]
    found = np.array([side_sizes(flow_separation(*graph))[SEPARATOR] for graph in graphs])
    best = np.array([smallest_separator(graph, 2 / 3) for graph, _, _ in graphs])
    assert (found >= best).all() and (found <= best + 1).all() and np.mean(found == best) >= 0.9


def test_a_grid_is_cut_across_its_short_side():
    assert side_sizes(flow_separation(*grid(90, 21), balance=0.5))[SEPARATOR] == 21


def test_components_that_do_not_pack_cost_one_small_cut():
    edges = [np.array(grid(width, 5)[0].edges()).T + at for width, at in ((40, 0), (35, 200))]
    graph = from_edges(500, np.vstack([*edges, np.array(grid(25, 5)[0].edges()).T + 375]))
    assert side_sizes(flow_separation(graph, balance=2 / 3))[SEPARATOR] == 0
    assert side_sizes(flow_separation(graph, balance=0.5))[SEPARATOR] <= 7


def test_the_front_trades_size_for_balance():
    for graph, x, y in [*CASES, holed_grid(0, 50)]:
        front = pareto_front(graph, x, y, preset="fast")
        assert front and all(separates(graph, side) for side in front)
        for (a, b, size), (c, d, next_size) in itertools.pairwise(map(side_sizes, front)):
            assert size < next_size and max(a, b) > max(c, d)
    assert len(front) > 5 and max(side_sizes(front[-1])[:2]) <= graph.node_count / 2


def test_one_separation_is_the_front_s_first_within_the_balance():
    graph, x, y = holed_grid(1, 50)
    sizes = [side_sizes(side) for side in pareto_front(graph, x, y)]
    for balance in (0.55, 2 / 3, 0.9):
        first = next(size for a, b, size in sizes if max(a, b) <= balance * graph.node_count)
        sides = [flow_separation(graph, x, y, balance=balance, threads=t) for t in (1, 5)]
        assert np.array_equal(*sides) and side_sizes(sides[0])[SEPARATOR] == first

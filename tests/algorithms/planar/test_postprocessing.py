"""Node expulsion and the Dulmage-Mendelsohn step, on graphs that need not be planar."""

import itertools

import networkx as nx
import numpy as np
import pytest
from planar_support import assert_separation, from_networkx

from roadsep.algorithms.planar.postprocessing import _deficient_sets, postprocess


def random_separation(seed):
    rng = np.random.default_rng(seed)
    side = rng.permutation(np.repeat(np.int8([0, 1, 2]), rng.integers([8, 8, 4], [14, 14, 9])))
    shape = nx.gnm_random_graph(len(side), int(rng.integers(20, 120)), seed)
    shape.remove_edges_from([(u, v) for u, v in shape.edges if side[u] + side[v] == 1])
    return shape, side


def subsets(items):
    return (set(c) for k in range(len(items) + 1) for c in itertools.combinations(items, k))


@pytest.mark.parametrize("steps", ["expulsion", "dulmage-mendelsohn", "both"])
def test_a_separation_stays_valid_and_never_grows(steps):
    saved = 0
    for seed in range(60):
        shape, side = random_separation(seed)
        graph, before = from_networkx(shape), side.copy()
        weight = np.random.default_rng(seed).random(len(side)) if seed % 2 else np.ones(len(side))
        balance = max(np.bincount(side, weight)[:2].max() / weight.sum(), 0.5)
        after = postprocess(graph, side, steps, balance, weight)
        assert_separation(graph, after, weight, balance)
        assert np.array_equal(side, before) and np.sum(after == 2) <= np.sum(side == 2)
        saved += np.sum(side == 2) - np.sum(after == 2)
    assert saved > 30


def test_after_expulsion_each_separator_node_touches_both_sides():
    for seed in range(40):
        shape, side = random_separation(seed)
        after = postprocess(from_networkx(shape), side, "expulsion", 0.99)
        assert np.array_equal(after[side != 2], side[side != 2])
        assert all({0, 1} <= set(after[list(shape[v])]) for v in np.flatnonzero(after == 2))


def test_after_dulmage_mendelsohn_no_subset_outnumbers_its_neighbours_in_a_side():
    for seed in range(30):
        shape, side = random_separation(seed)
        after = postprocess(from_networkx(shape), side, "dulmage-mendelsohn", 1.0)
        for chosen, giver in itertools.product(subsets(np.flatnonzero(after == 2)), (0, 1)):
            assert len({w for v in chosen for w in shape[v] if after[w] == giver}) >= len(chosen)


@pytest.mark.nojit
def test_the_deficient_sets_equal_brute_force():
    for seed in range(20):
        left, right = np.nonzero(np.random.default_rng(seed).random((6, 5)) < 0.3)
        gains = [(len(s) - len(set(right[np.isin(left, list(s))])), s) for s in subsets(range(6))]
        best = [chosen for gain, chosen in gains if gain == max(gain for gain, _ in gains)]
        found = [set(np.flatnonzero(flags)) for flags in _deficient_sets(6, left, right)]
        assert found == [min(best, key=len), max(best, key=len)]

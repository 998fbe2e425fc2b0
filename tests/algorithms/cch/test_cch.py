"""The algorithms against Dijkstra's, on arrays."""

import math
import pickle

import numpy as np
import pytest
from route_oracles import (
    KINDS,
    all_distances,
    assert_distances,
    assert_path,
    awkward_arcs,
    draw_weights,
    eliminated_edges,
)

from roadsep.algorithms.cch import tables
from roadsep.algorithms.cch.customize import customize, halves, perfect_weights
from roadsep.algorithms.cch.fill import chordal_edges
from roadsep.algorithms.cch.metric import Metric, Topology
from roadsep.algorithms.cch.sample import sample_order
from roadsep.algorithms.errors import InputError, RoadsepError
from roadsep.algorithms.graph import Graph
from roadsep.graphdb import memory
from roadsep.graphdb.memory import require_memory
from roadsep.graphdb.routing.options import SampleOptions


def topology_of(order, tail, head):
    order, tail, head = (np.asarray(values, np.int32) for values in (order, tail, head))
    edges = chordal_edges(Graph.from_arcs(len(order), tail, head), order, require_memory)
    return Topology(order, edges.lower, edges.upper, tail, head)


def random_case(seed, kind, node_count=None):
    rng = np.random.default_rng(seed)
    node_count = node_count or int(rng.integers(1, 26))
    tail, head = awkward_arcs(rng, node_count)
    return (
        rng,
        topology_of(rng.permutation(node_count), tail, head),
        draw_weights(rng, kind, len(tail)),
    )


def assert_answers(metric, weights, rng, paths=30):
    tail, head = metric.topology.arcs.tail, metric.topology.arcs.head
    nodes = np.arange(len(metric.topology.graph.rank))
    expected = all_distances(len(nodes), tail, head, weights)
    assert_distances(
        metric.distances(nodes.repeat(len(nodes)), np.tile(nodes, len(nodes))), expected
    )
    assert_distances(metric.matrix(nodes, nodes, require_memory=require_memory), expected)
    for source, target in rng.choice(nodes, (paths, 2)).tolist():
        distance, arcs, visited = metric.path(source, target)
        assert_distances(
            [distance, metric.distance(source, target)], [expected[source][target]] * 2
        )
        assert_path(arcs, tail, head, weights, source, target, distance)
        assert visited.tolist() == ([source, *np.take(head, arcs)] if distance < np.inf else [])


@pytest.mark.nojit
@pytest.mark.parametrize("perfect", [False, True])
@pytest.mark.parametrize("kind", ["small", "fractions", "64 bits"])
def test_a_small_graph_through_every_kernel(kind, perfect):
    rng, topology, weights = random_case(5, kind, 12)
    metric = Metric(topology, weights, perfect=perfect)
    weights[:3] = draw_weights(rng, kind, 3)
    metric.update([0, 1, 2], weights[:3])
    assert_answers(metric, weights, rng)


@pytest.mark.parametrize("perfect", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_distances_and_paths_equal_dijkstras(kind, perfect):
    for seed in range(20):
        rng, topology, weights = random_case(seed, kind)
        assert_answers(Metric(topology, weights, perfect=perfect), weights, rng)


@pytest.mark.parametrize("perfect", [False, True])
@pytest.mark.parametrize("kind", ["zeros", "fractions"])
def test_rows_long_enough_to_be_dense(kind, perfect):
    rng = np.random.default_rng(1)
    tail, head = rng.integers(90, size=(2, 700))
    topology, weights = topology_of(rng.permutation(90), tail, head), draw_weights(rng, kind, 700)
    assert len(topology.rows.dense_nodes) > 10
    metric = Metric(topology, weights, perfect=perfect)
    weights[:40] = draw_weights(rng, kind, 40)
    metric.update(np.arange(40), weights[:40])
    assert_answers(metric, weights, rng)


@pytest.mark.parametrize("kind", KINDS)
def test_an_update_equals_a_full_customization(kind):
    for seed in range(8):
        rng, topology, weights = random_case(seed, "small", 20)
        metric = Metric(topology, weights, perfect=seed % 2 == 1)
        for _ in range(6):
            arcs = rng.permutation(len(weights))[: rng.integers(5)].tolist()
            for arc, weight in zip(arcs, draw_weights(rng, kind, len(arcs)), strict=True):
                weights[arc] = weight
            metric.update(arcs, [weights[arc] for arc in arcs])
            full = customize(topology.graph, topology.arcs, np.array(weights, float))
            assert np.array_equal(metric.slots[:-1], full[:-1])
            metric.distance(0, 1)
        assert_answers(metric, weights, rng)


def test_the_supergraph_is_what_elimination_leaves():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        (tail, head), order = awkward_arcs(rng, 25), rng.permutation(25)
        edges = chordal_edges(Graph.from_arcs(25, tail, head), order, require_memory)
        arcs = list(zip(edges.lower.tolist(), edges.upper.tolist(), strict=True))
        assert sorted(arcs) == sorted(eliminated_edges(25, tail, head, order))
        own = {frozenset(arc) for arc in zip(tail.tolist(), head.tolist(), strict=True)}
        assert edges.is_shortcut.tolist() == [frozenset(arc) not in own for arc in arcs]


def test_perfect_weights_are_distances():
    for seed in range(20):
        _, topology, weights = random_case(seed, "small")
        graph, arcs = topology.graph, topology.arcs
        up, down = halves(perfect_weights(graph, Metric(topology, weights).slots))
        expected = np.array(all_distances(len(graph.rank), arcs.tail, arcs.head, weights))
        node = np.argsort(graph.rank)
        assert np.array_equal(up, expected[node[graph.tail], node[graph.head]])
        assert np.array_equal(down, expected[node[graph.head], node[graph.tail]])


@pytest.mark.parametrize("cost", [-(10**9), 10**9], ids=["labels", "sweeps"])
def test_both_kinds_of_matrix_in_many_jobs(cost, monkeypatch):
    monkeypatch.setattr(tables, "_SEARCH_COST", cost)
    monkeypatch.setattr(tables, "_ROWS_PER_JOB", 3)
    monkeypatch.setattr(tables, "_LABELS_PER_BLOCK", 150)
    for seed in range(20):
        rng, topology, weights = random_case(seed, "small", 30)
        expected = np.array(all_distances(30, topology.arcs.tail, topology.arcs.head, weights))
        sources, targets = (rng.integers(30, size=rng.integers(25)) for _ in range(2))
        found = Metric(topology, weights).matrix(
            sources, targets, threads=2, require_memory=require_memory
        )
        assert np.array_equal(found, expected[np.ix_(sources, targets)])


def test_a_batch_on_several_threads_keeps_its_order():
    rng, topology, weights = random_case(3, "small", 40)
    expected = np.array(all_distances(40, topology.arcs.tail, topology.arcs.head, weights))
    sources, targets = rng.integers(40, size=(2, 20_000))
    found = Metric(topology, weights).distances(sources, targets, threads=3)
    assert np.array_equal(found, expected[sources, targets])


def test_a_path_longer_than_the_first_buffer():
    count = 9000
    order = np.random.default_rng(0).permutation(count)
    metric = Metric(topology_of(order, range(count - 1), range(1, count)), np.zeros(count - 1))
    distance, arcs, _ = metric.path(0, count - 1)
    assert (distance, arcs.tolist()) == (0, list(range(count - 1)))


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.uint32, np.int64, np.uint64])
def test_sums_of_a_types_largest_value_do_not_wrap(dtype):
    largest = np.iinfo(dtype).max
    metric = Metric(topology_of([1, 2, 0, 3], [0, 1, 2], [1, 2, 3]), np.full(3, largest, dtype))
    assert metric.distance(0, 3) == 3 * largest
    assert metric.distances(np.array([0, 3]), np.array([2, 0])).tolist() == [2 * largest, math.inf]


def test_a_fractional_sum_beyond_the_doubles_is_not_taken_for_no_route():
    metric = Metric(topology_of([1, 2, 0, 3], [0, 1, 2], [1, 2, 3]), [1.7e308, 1.7e308, 0.5])
    assert (metric.distance(1, 3), metric.distance(3, 0)) == (1.7e308, math.inf)
    with pytest.raises(RoadsepError, match="longer than the largest"):
        metric.distance(0, 3)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -1], r"1 is negative \(-1\)"),
        ([-math.inf, 1], "0 is negative"),
        ([1, math.nan], "1 is missing or NaN"),
        ([None, 1], "0 is missing or NaN"),
        (np.ma.array([1, 2], mask=[False, True]), "1 is missing or NaN"),
        ([1], "list of 2 weights"),
        (["a", "b"], "must be numbers"),
        (np.array([True, False]), "must be numbers"),
        ([1, 10**400], "must be numbers"),
    ],
)
def test_bad_weights_are_refused_and_change_nothing(weights, message):
    topology = topology_of([1, 0, 2], [0, 1], [1, 2])
    with pytest.raises(InputError, match=message):
        Metric(topology, weights)
    metric = Metric(topology, [3, 4])
    with pytest.raises(InputError, match=message):
        metric.update([0, 1], weights)
    assert metric.distance(0, 2) == 7


@pytest.mark.parametrize("arcs", [[2], [-1], [0.5], [0, 0]])
def test_an_update_of_no_real_arc_is_refused(arcs):
    with pytest.raises(InputError, match="arc"):
        Metric(topology_of([1, 0, 2], [0, 1], [1, 2]), [3, 4]).update(arcs, [1] * len(arcs))


def test_enormous_fill_is_refused_before_it_is_made():
    leaves = np.arange(1, 200_001)
    star = Graph.from_arcs(200_001, np.zeros_like(leaves), leaves)
    with pytest.raises(RoadsepError, match=r"20,000,100,000 arcs.*smaller separators"):
        chordal_edges(star, np.arange(200_001), require_memory)


def test_what_exceeds_the_free_memory_is_refused(monkeypatch):
    assert 2**20 < memory.free_memory() < 2**50
    metric = Metric(topology_of([0, 1], [0], [1]), [1])
    monkeypatch.setattr(memory, "free_memory", lambda: 10**5)
    with pytest.raises(RoadsepError, match="5,050 arcs and needs about"):
        topology_of(range(101), [0] * 100, range(1, 101))
    with pytest.raises(RoadsepError, match="9,000,000 cells"):
        metric.matrix(np.zeros(3000, int), np.zeros(3000, int), require_memory=require_memory)


def test_a_sample_needs_only_arrays_and_can_be_sent():
    rng = np.random.default_rng(2)
    (tail, head), order = awkward_arcs(rng, 30), rng.permutation(30)
    weights = draw_weights(rng, "fractions", len(tail))
    options = SampleOptions(queries=50, dijkstra_queries=40)
    task = order, tail, head, np.array(weights), options, require_memory
    queries = pickle.loads(pickle.dumps(sample_order(*pickle.loads(pickle.dumps(task))))).queries
    expected = np.array(all_distances(30, tail, head, weights), object)
    assert_distances(queries.distance, expected[queries.source, queries.target])
    assert np.isnan(queries.dijkstra_seconds).tolist() == [False] * 40 + [True] * 10
    above = {node: set() for node in range(30)}
    for low, high in eliminated_edges(30, tail, head, order):
        above[low].add(high)
    for query, source in enumerate(queries.source.tolist()):
        reached = {source}
        for node in order.tolist():
            reached |= above[node] if node in reached else set()
        assert queries.forward_nodes[query] == len(reached)
        assert queries.forward_arcs[query] == sum(len(above[node]) for node in reached)
    assert np.all(queries.relaxed_arcs <= queries.forward_arcs + queries.backward_arcs)

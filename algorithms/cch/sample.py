"""Measuring an order: random queries with their search spaces, timed beside igraph's Dijkstra."""

import functools
import time
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints, Progress, no_progress
from ..errors import InputError, RoadsepError
from ..graph import Graph
from ..traversal import to_igraph
from .fill import MemoryCheck, chordal_edges
from .metric import Metric, Topology
from .query import query_pairs

_REPEATS = 3
_ENOUGH_SECONDS = 1.0


class SampleOptions(Protocol):
    """`queries` random pairs, of which Dijkstra answers the first `dijkstra_queries` as well."""

    @property
    def queries(self) -> int: ...
    @property
    def dijkstra_queries(self) -> int: ...
    @property
    def seed(self) -> int: ...
    @property
    def perfect(self) -> bool: ...


class SampledQueries(NamedTuple):
    """Arrays by query, named as in the table `route_queries`. NaN where Dijkstra did not run."""

    source: Ints
    target: Ints
    distance: Floats
    forward_nodes: Ints
    backward_nodes: Ints
    forward_arcs: Ints
    backward_arcs: Ints
    relaxed_arcs: Ints
    seconds: Floats
    dijkstra_seconds: Floats


class Sample(NamedTuple):
    queries: SampledQueries
    customization_seconds: float
    batch_seconds: float


def sample_order(
    order: Ints,
    tail: Ints,
    head: Ints,
    weights: Floats,
    options: SampleOptions,
    require_memory: MemoryCheck,
) -> Sample:
    """All three phases on plain arrays. Arguments and result can be sent to another process."""
    edges = chordal_edges(Graph.from_arcs(len(order), tail, head), order, require_memory)
    return sample_queries(Topology(order, edges.lower, edges.upper, tail, head), weights, options)


def sample_queries(
    topology: Topology, weights: Floats, options: SampleOptions, progress: Progress = no_progress
) -> Sample:
    """The pairs depend on the seed and the node count alone, so all orders get the same."""
    graph = topology.graph
    if not len(graph.rank):
        raise InputError("The graph has no nodes, so there are no queries to sample.")
    pairs = np.random.default_rng(options.seed).integers(len(graph.rank), size=(options.queries, 2))
    source, target = np.ascontiguousarray(pairs.T, np.int32)
    customize = functools.partial(Metric, topology, weights, perfect=options.perfect)
    metric = customize()
    answer = functools.partial(metric.distances, source, target, threads=1)
    distance = _doubles(answer())
    ends = graph.rank[source], graph.rank[target]
    relaxed, seconds = _time_queries(metric, *ends)
    checked = slice(options.dijkstra_queries)
    dijkstra = Dijkstra(len(graph.rank), topology.arcs.tail, topology.arcs.head, metric.weights)
    dijkstra_seconds = np.full(options.queries, np.nan)
    dijkstra_seconds[checked] = dijkstra.time(
        source[checked], target[checked], distance[checked], progress
    )
    nodes = [graph.depth[end].astype(np.int32) + 1 for end in ends]
    arcs = [sum_to_root(graph.parent, np.diff(graph.first_out), end) for end in ends]
    columns = source, target, distance, *nodes, *arcs, relaxed, seconds, dijkstra_seconds
    return Sample(SampledQueries._make(columns), _best_time(customize), _best_time(answer))


def sum_to_root(parent: Ints, values: Ints, nodes: Ints) -> Ints:
    """Each node's value plus those of its ancestors. The node count stands for no parent."""
    sums, climbing = np.zeros(len(nodes), np.int64), np.arange(len(nodes))
    while len(nodes):
        sums[climbing] += values[nodes]
        above = parent[nodes]
        nodes, climbing = above[above < len(parent)], climbing[above < len(parent)]
    return sums


class Dijkstra:
    """igraph's search from one node, which stops at the target."""

    def __init__(self, node_count: int, tail: Ints, head: Ints, weights: Floats) -> None:
        passable = weights < np.inf
        self._graph: Any = to_igraph(node_count, tail[passable], head[passable], directed=True)
        self._weights = weights[passable].tolist() or None

    def distance(self, source: int, target: int) -> float:
        return self._graph.distances(source, target, self._weights, "out", "dijkstra")[0][0]

    def time(self, sources: Ints, targets: Ints, expected: Floats, progress: Progress) -> Floats:
        """Each search's seconds, without those that igraph spends on copying the weights."""
        clock, seconds = _clock(), np.empty(len(sources))
        overhead = _best_time(lambda: self.distance(0, 0))
        for query, pair in enumerate(zip(sources.tolist(), targets.tolist(), strict=True)):
            start = clock()
            distance = self.distance(*pair)
            seconds[query] = max(clock() - start - overhead, 0.0)
            if not same_distance(distance, expected[query]):
                raise RoadsepError(
                    f"From node {pair[0]} to {pair[1]}, CCH finds {expected[query]} and Dijkstra "
                    f"{distance}. Run 'roadsep verify', and report this if it finds nothing."
                )
            progress((query + 1) / len(sources))
        return seconds


def same_distance(one: float, other: float) -> bool:
    """Equal, but for the rounding of sums that were taken in another sequence."""
    return bool(np.isclose(one, other, rtol=1e-11, atol=0.0))


def _doubles(distances: Floats) -> Floats:
    try:
        return distances.astype(np.float64)
    except OverflowError:
        raise InputError(
            "A sampled route is longer than 1.8e308 and cannot be stored. Scale the weights down."
        ) from None


def _time_queries(metric: Metric, sources: Ints, targets: Ints) -> tuple[Ints, Floats]:
    """Run the queries one by one. The time of a call without a query is taken off each."""
    clock, count = _clock(), len(sources)
    found, relaxed = np.empty(count), np.empty(count, np.int64)

    def timed(start: int, end: int) -> float:
        arrays = [array[start:end] for array in (sources, targets, found, relaxed)]
        began = clock()
        query_pairs(metric.searches, *arrays)
        return clock() - began

    times = np.array([(timed(query, query + 1), timed(0, 0)) for query in range(count)])
    return relaxed, np.maximum(times[:, 0] - np.median(times[:, 1]), 0.0)


def _best_time(work: Callable[[], Any]) -> float:
    clock, times = _clock(), []
    while len(times) < _REPEATS and sum(times) < _ENOUGH_SECONDS:
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


@functools.cache
def _clock() -> Callable[[], float]:
    """This thread's CPU time, which other work disturbs least, unless it ticks too coarsely."""
    ticks = []
    for _ in range(_REPEATS):
        start = time.thread_time()
        while (now := time.thread_time()) == start:
            pass
        ticks.append(now - start)
    return time.thread_time if min(ticks) < 2e-5 else time.perf_counter

"""Rechecking supergraphs in SQL, and samples against the elimination tree and Dijkstra."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import sql
from ..storage.graphs import load_arcs
from ..storage.records import GraphRecord, OrderRecord, orders_of
from ..storage.store import Store
from .operations import RouteSampleRecord, checksum, samples_of

_DIJKSTRA_QUERIES = 20

_QUERIES = (
    "select * exclude route_sample_id from route_queries where route_sample_id = ? order by query"
)


def problems(store: Store, graph: GraphRecord) -> Iterator[str]:
    for order in orders_of(store, graph):
        for fault in _supergraph_problems(store, order):
            yield f"In the supergraph of the order '{order.name}', {fault}."
        for sample in samples_of(store, order):
            for fault in _sample_problems(store, graph, sample):
                yield f"In route sample {sample.route_sample_id}, {fault}."


def _supergraph_problems(store: Store, order: OrderRecord) -> Iterator[str]:
    supergraphs, arcs = (
        store.value(f"select count(*) from {table} where order_id = ?", [order.order_id])
        for table in ("supergraphs", "supergraph_arcs")
    )
    if supergraphs == 1:
        [counts] = store.records(sql.query("routing/supergraph_faults"), {"order": order.order_id})
        for fault, count in counts.items():
            if count:
                yield f"{count:,} {fault}"
    elif supergraphs or arcs:
        yield f"{arcs:,} arcs have {supergraphs} rows of supergraphs, not one"


def _sample_problems(store: Store, graph: GraphRecord, sample: RouteSampleRecord) -> Iterator[str]:
    queries = store.columns(_QUERIES, [sample.route_sample_id])
    if not np.array_equal(queries["query"], np.arange(sample.queries)):
        yield "route_queries does not have one row for each query"
        return
    if checksum(vars(sample), queries) != sample.checksum:
        yield "the queries or the row of route_samples differ from those stored (checksum)"
    yield from _search_space_problems(store, graph, sample, queries)
    yield from _distance_problems(store, graph, sample, queries)


def _search_space_problems(
    store: Store, graph: GraphRecord, sample: RouteSampleRecord, queries: dict[str, Any]
) -> Iterator[str]:
    tree = store.columns(
        sql.query("routing/tree"), {"count": graph.node_count, "order": sample.order_id}
    )
    # Each round doubles the part of the path to the root whose arcs are summed.
    above, arcs = np.append(tree["parent"], graph.node_count), np.append(tree["up_degree"], [0])
    for _ in range(int(tree["depth"].max()).bit_length()):
        above, arcs = above[above], arcs + arcs[above]
    for side, nodes in (("forward", queries["source"]), ("backward", queries["target"])):
        wrong = queries[f"{side}_nodes"] != tree["depth"][nodes]
        wrong |= queries[f"{side}_arcs"] != arcs[nodes]
        if wrong.any():
            yield f"{wrong.sum():,} {side} search spaces differ from the elimination tree's"


def _distance_problems(
    store: Store, graph: GraphRecord, sample: RouteSampleRecord, queries: dict[str, Any]
) -> Iterator[str]:
    """Dijkstra's algorithm is slow, so it takes the last few queries, which it saw least."""
    from ...algorithms.cch.sample import Dijkstra, same_distance
    from .weights import load_metric

    weights = load_metric(store, graph, sample.metric)
    dijkstra = Dijkstra(graph.node_count, *load_arcs(store, graph), weights)
    distances = np.ma.filled(queries["distance"], np.inf)
    for query in queries["query"][-_DIJKSTRA_QUERIES:].tolist():
        expected = dijkstra.distance(int(queries["source"][query]), int(queries["target"][query]))
        if not same_distance(float(distances[query]), expected):
            yield f"query {query} has the distance {distances[query]}, not Dijkstra's {expected}"
            return

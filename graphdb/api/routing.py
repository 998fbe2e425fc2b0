"""Customizable Contraction Hierarchies and routes."""

from typing import TYPE_CHECKING, Any

from ...algorithms.cch.options import DEFAULT_DIJKSTRA_QUERIES, DEFAULT_QUERIES, SampleOptions
from ..files import StrPath
from ..reporting import log
from ..routing.metrics import load_metric, metric_name
from ..routing.places import Place
from ..routing.routes import Routes
from ..routing.samples import RouteSampleRecord, find_sample, save_sample
from ..routing.supergraphs import SupergraphRecord, find_supergraph, load_topology, precompute
from ..storage.records import find_graph, find_order
from .base import Methods

if TYPE_CHECKING:
    from ..routing.router import Router


class RoutingMethods(Methods):
    def precompute(self, graph: str, *, order: str | None = None) -> SupergraphRecord:
        """Store an order's chordal supergraph, unless it is stored already."""
        record = find_graph(self._store, graph)
        return precompute(self._store, record, find_order(self._store, record, order))

    def supergraph(self, graph: str, *, order: str | None = None) -> SupergraphRecord | None:
        """The stored supergraph of an order, by default the newest, or None."""
        store = self._store
        return find_supergraph(store, find_order(store, find_graph(store, graph), order))

    def router(
        self,
        graph: str,
        *,
        order: str | None = None,
        metric: str | None = None,
        weights: Any = None,
        weights_sql: str | None = None,
        update: StrPath | None = None,
        perfect: bool = False,
    ) -> "Router":
        """An object that answers queries from memory, even after the database is closed.

        The order's supergraph is built and stored if it is missing. Weights are not stored.

        Args:
            metric: Default: the graph's first. "hops" counts arcs.
            weights: New weights instead: an array in the order of `arcs.arc`, a DataFrame or file
                with the columns `arc` and `weight`, or any file that `add_metric` takes.
            weights_sql: New weights from a query with the columns `arc` and `weight`, in which
                `$graph_id` stands for the graph.
            update: A file of a few changed weights: `arc,weight` or `source,target,weight`.
            perfect: Customize perfectly, which takes longer and makes queries faster.
        """
        from ..routing.running import RouterOptions, load_places, make_router

        options = RouterOptions(order, metric, weights, weights_sql, update, perfect)
        return make_router(self._store, load_places(self._store, graph), options)

    def route(
        self,
        graph: str,
        source: Place | None = None,
        target: Place | None = None,
        *,
        pairs: Any = None,
        sources: Any = None,
        targets: Any = None,
        paths: bool = False,
        order: str | None = None,
        metric: str | None = None,
        weights: Any = None,
        weights_sql: str | None = None,
        update: StrPath | None = None,
        perfect: bool = False,
        threads: int | None = None,
    ) -> Routes:
        """Customize, and answer one request. For many requests, keep a `router`.

        Args:
            source, target: Source ids, or positions `(x, y)` that snap to the nearest node.
            pairs: A file or DataFrame with the columns `source` and `target`, or a list of pairs.
            sources, targets: A file or list in the place of `source` or `target`. Each source is
                routed to each target.
            paths: Unpack each route too.
            order, metric, weights, weights_sql, update, perfect: As for `router`.
        """
        from ..routing.running import Request, RouterOptions, answer, load_places

        options = RouterOptions(order, metric, weights, weights_sql, update, perfect)
        places = load_places(self._store, graph)
        request = Request.of(places, source, target, pairs, sources, targets)
        return answer(self._store, places, request, options, paths=paths, threads=threads)

    def sample_routes(
        self,
        graph: str,
        *,
        order: str | None = None,
        metric: str | None = None,
        queries: int = DEFAULT_QUERIES,
        dijkstra_queries: int = DEFAULT_DIJKSTRA_QUERIES,
        seed: int = 0,
        perfect: bool = False,
        replace: bool = False,
    ) -> RouteSampleRecord:
        """Store the search spaces and times of random queries, beside igraph's Dijkstra.

        Args:
            dijkstra_queries: How many of the queries Dijkstra's algorithm answers as well.
            replace: Measure again, where a sample with these options is stored and would be reused.
        """
        from ...algorithms.cch.sample import sample_queries

        store = self._store
        options = SampleOptions(
            queries=queries, dijkstra_queries=dijkstra_queries, seed=seed, perfect=perfect
        )
        record = find_graph(store, graph)
        chosen, metric = find_order(store, record, order), metric_name(store, record, metric)
        if not replace and (stored := find_sample(store, chosen, metric, options)):
            log.info("This sample is stored already. Pass --replace to measure it again.")
            return stored
        store.check_writable()
        weights = load_metric(store, record, metric)
        topology = load_topology(store, record, chosen)
        with store.stage("Sampling queries") as progress:
            sample = sample_queries(topology, weights, options, progress)
        return save_sample(store, chosen, metric, options, sample)

"""Measuring a stored graph, or the pieces of one of its orders."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..operation import Computation, Operation
from ..storage import cascade
from ..storage.graphs import load_graph
from ..storage.records import GraphRecord, OrderRecord
from ..storage.store import Store
from .options import MeasureOptions

if TYPE_CHECKING:
    from .compute import PieceDiameters, Properties


@dataclass(frozen=True)
class Measure(Operation["Properties", GraphRecord]):
    """Stores the graph's properties in place of any that it has."""

    graph: GraphRecord
    options: MeasureOptions

    def find(self, store: Store) -> GraphRecord | None:
        """The graph, if that many searches could add nothing to what is stored."""
        query = (
            "select hop_diameter = hop_diameter_at_most or (parameters ->> 'sweeps')::bigint >= ? "
            "from graph_properties where graph_id = ?"
        )
        is_measured = store.value(query, [self.options.sweeps, self.graph.graph_id])
        return self.graph if is_measured else None

    def load(self, store: Store) -> Computation["Properties"]:
        from .compute import measure

        return partial(measure, self.graph.name, load_graph(store, self.graph), self.options.sweeps)

    def save(self, store: Store, result: "Properties") -> GraphRecord:
        if self.find(store):
            return self.graph
        query = "select properties_id from graph_properties where graph_id = ?"
        old = [row[0] for row in store.rows(query, [self.graph.graph_id])]
        with store.transaction():
            store.insert_artifact(
                "graph_properties",
                "properties_id",
                graph_id=self.graph.graph_id,
                parameters={"sweeps": self.options.sweeps},
                **result._asdict(),
            )
            if old:
                cascade.delete(store, "graph_properties", old)
        return self.graph


@dataclass(frozen=True)
class MeasurePieces(Operation["PieceDiameters", OrderRecord]):
    """Stores the diameters of an order's pieces in place of any that it has."""

    graph: GraphRecord
    order: OrderRecord
    options: MeasureOptions

    def find(self, store: Store) -> OrderRecord | None:
        """The order, if that many searches could add nothing to what is stored."""
        query = (
            "select (parameters ->> 'sweeps')::bigint >= $sweeps or not exists ("
            "from piece_diameters where order_id = $order and hop_diameter < hop_diameter_at_most) "
            "from piece_measurements where order_id = $order"
        )
        arguments = {"sweeps": self.options.sweeps, "order": self.order.order_id}
        return self.order if store.value(query, arguments) else None

    def load(self, store: Store) -> Computation["PieceDiameters"]:
        from .compute import measure_pieces

        query = "select separator_id from separator_nodes where order_id = ? order by node"
        piece = store.columns(query, [self.order.order_id])["separator_id"]
        query = "select subgraph_size from separators where order_id = ? order by separator_id"
        sizes = store.columns(query, [self.order.order_id])["subgraph_size"]
        graph = load_graph(store, self.graph)
        return partial(measure_pieces, self.graph.name, graph, piece, sizes, self.options.sweeps)

    def save(self, store: Store, result: "PieceDiameters") -> OrderRecord:
        if self.find(store):
            return self.order
        query = "select piece_measurement_id from piece_measurements where order_id = ?"
        old = [row[0] for row in store.rows(query, [self.order.order_id])]
        with store.transaction():
            measurement = store.insert_artifact(
                "piece_measurements",
                "piece_measurement_id",
                order_id=self.order.order_id,
                parameters={"sweeps": self.options.sweeps},
            )
            store.insert(
                "piece_diameters",
                piece_measurement_id=measurement,
                order_id=self.order.order_id,
                separator_id=np.arange(len(result.hop_diameter)),
                **result._asdict(),
            )
            if old:
                cascade.delete(store, "piece_measurements", old)
        return self.order

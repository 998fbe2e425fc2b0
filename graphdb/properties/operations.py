"""Measuring a stored graph."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from ..operation import Computation, Operation
from ..storage import cascade
from ..storage.graphs import load_graph
from ..storage.records import GraphRecord
from ..storage.store import Store
from .options import MeasureOptions

if TYPE_CHECKING:
    from .compute import Properties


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

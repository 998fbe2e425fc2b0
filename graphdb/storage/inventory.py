"""Describing what is stored with a graph or an order, and so what goes when it is dropped."""

from dataclasses import dataclass

from . import cascade
from .graphs import derived_graphs, metric_units
from .records import GraphRecord, OrderRecord, graph_by_id, orders_of
from .store import Store


@dataclass(frozen=True, repr=False)
class GraphSummary:
    """A graph with all that is stored of it.

    Attributes:
        metrics: Each metric's unit, the default metric first.
        derived: The graphs made from it, directly or not.
        artifacts: The number of its other artifacts, by table.
    """

    graph: GraphRecord
    parent: GraphRecord | None
    metrics: dict[str, str | None]
    orders: list[OrderRecord]
    derived: list[GraphRecord]
    artifacts: dict[str, int]

    def __repr__(self) -> str:
        counts = {"orders": len(self.orders), "derived graphs": len(self.derived), **self.artifacts}
        held = "".join(f", {what}: {count:,}" for what, count in counts.items() if count)
        return f"<GraphSummary {self.graph.name!r}: {self.graph.node_count:,} nodes{held}>"


def summarize(store: Store, graph: GraphRecord) -> GraphSummary:
    found = cascade.dependents(store, "graphs", [graph.graph_id], stop_at="graphs")
    parent_id = graph.parent_graph_id
    return GraphSummary(
        graph,
        parent=None if parent_id is None else graph_by_id(store, parent_id),
        metrics=metric_units(store, graph),
        orders=orders_of(store, graph),
        derived=derived_graphs(store, graph),
        artifacts={name: len(ids) for name, ids in found.items() if name != "orders"},
    )


def describe_dependents(store: Store, table: str, identifier: int) -> list[str]:
    """Graphs and orders by name, and other artifacts by count."""
    found = cascade.dependents(store, table, [identifier])
    graphs = store.rows(
        "select name from graphs where graph_id in (select unnest(?::integer[])) order by graph_id",
        [found.pop("graphs", [])],
    )
    orders = store.rows(
        "select orders.name, graphs.name from orders left join graphs using (graph_id) "
        "where order_id in (select unnest(?::integer[])) order by order_id",
        [found.pop("orders", [])],
    )
    return [
        *(f"the graph '{name}'" for (name,) in graphs),
        *(f"the order '{name}' of '{graph}'" for name, graph in orders),
        *(f"{name}: {len(ids):,}" for name, ids in sorted(found.items())),
    ]

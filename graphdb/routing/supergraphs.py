"""Building, storing and loading an order's chordal supergraph."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...algorithms.arrays import Ints
from ...algorithms.errors import DatabaseError, InputError
from ..orders.operations import load_order
from ..reporting import log
from ..storage.graphs import load_arcs, load_graph
from ..storage.records import GraphRecord, OrderRecord
from ..storage.store import Store

if TYPE_CHECKING:
    from ...algorithms.cch.fill import ChordalEdges
    from ...algorithms.cch.metric import Topology

_ROW = (
    "select supergraph_id, order_id, arc_count, shortcut_count from supergraphs where order_id = ?"
)
_FILL = "select cch_arcs, triangles from order_quality where order_id = ?"


@dataclass(frozen=True)
class SupergraphRecord:
    """A row of `supergraphs`."""

    supergraph_id: int
    order_id: int
    arc_count: int
    shortcut_count: int


def find_supergraph(store: Store, order: OrderRecord) -> SupergraphRecord | None:
    return next((SupergraphRecord(*row) for row in store.rows(_ROW, [order.order_id])), None)


def precompute(store: Store, graph: GraphRecord, order: OrderRecord) -> SupergraphRecord:
    if stored := find_supergraph(store, order):
        return stored
    store.check_writable()
    return _save(store, order, _build(store, graph, order, load_order(store, order)))


def load_topology(store: Store, graph: GraphRecord, order: OrderRecord) -> "Topology":
    """The stored supergraph. One that is missing is built, and stored if the file may change."""
    from ...algorithms.cch.fill import check_fill
    from ...algorithms.cch.metric import Topology

    nodes = load_order(store, order)
    if find_supergraph(store, order):
        check_fill(*store.rows(_FILL, [order.order_id])[0])
        query = "select tail, head from supergraph_arcs where order_id = ?"
        lower, upper = store.columns(query, [order.order_id]).values()
    else:
        lower, upper, _ = edges = _build(store, graph, order, nodes)
        if store.read_only:
            log.info("The database is read-only, so the supergraph is not stored.")
        else:
            _save(store, order, edges)
    try:
        return Topology(nodes, lower, upper, *load_arcs(store, graph))
    except InputError as error:
        raise DatabaseError(
            f"The stored supergraph of '{order.name}' is damaged. {error} Run 'roadsep verify'."
        ) from None


def _build(store: Store, graph: GraphRecord, order: OrderRecord, nodes: Ints) -> "ChordalEdges":
    from ...algorithms.cch.fill import chordal_edges

    with store.stage(f"Building the supergraph of '{order.name}'"):
        return chordal_edges(load_graph(store, graph), nodes)


def _save(store: Store, order: OrderRecord, edges: "ChordalEdges") -> SupergraphRecord:
    row = {
        "order_id": order.order_id,
        "arc_count": len(edges.lower),
        "shortcut_count": int(edges.is_shortcut.sum()),
    }
    with store.transaction():
        supergraph_id = store.insert_artifact("supergraphs", "supergraph_id", **row)
        store.insert(
            "supergraph_arcs",
            order_id=order.order_id,
            tail=edges.lower,
            head=edges.upper,
            is_shortcut=edges.is_shortcut,
        )
    return SupergraphRecord(supergraph_id, **row)

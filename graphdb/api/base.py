"""The base of the method groups that `Database` is made of."""

from ..storage.records import GraphRecord, GraphRef, OrderRecord, OrderRef, find_graph, find_order
from ..storage.store import Store


class Methods:
    """One subject's part of `Database`. Methods import numba, pandas and igraph when called."""

    _store: Store

    def _ordered(self, graph: GraphRef, order: OrderRef | None) -> tuple[GraphRecord, OrderRecord]:
        record = find_graph(self._store, graph)
        return record, find_order(self._store, record, order)

"""Measuring networks."""

from typing import TYPE_CHECKING

from ..options import takes
from ..properties.operations import Measure
from ..properties.options import MeasureOptions
from ..publishing.options import Graphs
from ..publishing.selection import chosen_graphs
from .base import Methods

if TYPE_CHECKING:
    import pandas as pd


class PropertyMethods(Methods):
    @takes(MeasureOptions)
    def measure(
        self, graphs: Graphs = None, *, sweeps: int = MeasureOptions.sweeps
    ) -> "pd.DataFrame":
        """Store components, largest degree and hop diameter; return `network_properties` rows.

        The diameter is bounded by the method of Takes and Kosters (2011). A graph is measured
        again only if its bounds have not met and `sweeps` is higher than before.

        Args:
            graphs: Default: all.
        """
        options, store = MeasureOptions.among(locals()), self._store
        chosen = chosen_graphs(store, graphs, "graphs")
        for work in (Measure(graph, options) for graph in chosen):
            if work.find(store) is None:
                work.run(store)
        query = "from network_properties where list_contains(?, graph_id)"
        return store.frame(query, [[graph.graph_id for graph in chosen]])

"""Cutting graphs out of stored ones."""

from collections.abc import Sequence

from ..files import StrPath
from ..graphs.extract import Extract, ExtractOptions
from ..options import takes
from ..storage.records import GraphRecord, GraphRef, find_graph
from .base import Methods


class ExtractMethods(Methods):
    @takes(ExtractOptions)
    def extract(
        self,
        graph: GraphRef,
        *,
        name: str,
        largest_component: bool = False,
        contract_chains: bool = False,
        bbox: Sequence[float] | str | None = None,
        polygon: StrPath | None = None,
        layer: str | None = None,
        name_column: str | None = None,
        merge_polygons: bool = False,
        country: str | None = None,
        replace: bool = False,
    ) -> list[GraphRecord]:
        """Store a part of a graph as a graph of its own, and return what was stored.

        The steps run in the order box and polygon, largest component, chains. Nodes keep their
        `source_id`. The list has one graph, unless `polygon` holds several names: then each name
        with a node gives a graph `NAME-label`, labelled with it as its country.

        Args:
            replace: Overwrite graphs of the same names.
        """
        options = ExtractOptions.among(locals())
        parent = find_graph(self._store, graph)
        with self._store.stage(f"Extracting from {parent.name}"):
            return Extract(parent, options, name, replace).run(self._store)

"""Cutting graphs out of stored ones."""

from collections.abc import Sequence

from ..files import StrPath
from ..storage.graphs import check_free, check_name, load_network
from ..storage.records import GraphRecord, find_graph
from .base import Methods


class ExtractMethods(Methods):
    def extract(
        self,
        graph: str,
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
            largest_component: Keep the largest connected component, ignoring directions.
            contract_chains: Replace each chain of degree-2 nodes by an arc in each of its
                directions, weighing its sum.
            bbox: Keep the nodes within west, south, east and north, in the graph's coordinates.
                In degrees, a west greater than east crosses the antimeridian.
            polygon: Keep the nodes within the polygons of this file: GeoJSON, GeoParquet,
                GeoPackage, Shapefile or Osmosis `.poly`.
            layer: The layer of that file.
            name_column: The attribute that names the polygons. Default: `name`, `country` or the
                like.
            merge_polygons: Make one graph of all polygons, whatever their names.
            country: The label. Default: the polygon's name, else the parent's country.
            replace: Overwrite graphs of the same names.
        """
        from ..graphs.extract import ExtractOptions, extract_parts, save_parts

        store = self._store
        options = ExtractOptions(
            largest_component, contract_chains, bbox, polygon, layer, name_column, merge_polygons
        )
        parent = find_graph(store, graph)
        check_name(name)
        if polygon is None and name != graph:
            check_free(store, name, replace=replace)
        with store.stage(f"Extracting from {graph}"):
            parts = extract_parts(load_network(store, parent), options)
            return save_parts(
                store, parent, parts, options, name=name, country=country, replace=replace
            )

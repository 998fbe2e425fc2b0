"""Networks in, from files and from Python objects."""

from collections.abc import Sequence
from typing import Any

from ..files import StrPath
from ..storage.graphs import metric_units
from ..storage.records import GraphRecord, find_graph
from .base import Methods


class IngestMethods(Methods):
    def ingest(
        self,
        path: StrPath,
        *,
        name: str | None = None,
        country: str | None = None,
        attribution: str | None = None,
        replace: bool = False,
        reuse: bool = False,
        format: str | None = None,
        coordinates: StrPath | None = None,
        no_coordinates: bool = False,
        geographic: bool | None = None,
        directed: bool | None = None,
        profile: str = "car",
        keep_shape_points: bool = False,
        layer: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        source_column: str | None = None,
        target_column: str | None = None,
        id_column: str | None = None,
        x_column: str | None = None,
        y_column: str | None = None,
        weight_columns: Sequence[str] | None = None,
    ) -> GraphRecord:
        """Store the network of a file, a folder or an http(s) URL, with its companion files.

        Args:
            name: Default: the file's name without the suffixes of compression and format.
            attribution: The credit that the data asks for, where the file does not say.
            replace: Overwrite a graph of this name, and drop what was computed on it.
            reuse: Return the stored graph of this name if the files and options are the same.
            format: dimacs, pace, metis, matrix-market, routingkit, csv, parquet, graphml, osm or
                lines. Default: told from the content.
            coordinates: The file of coordinates or the table of nodes. Default: found by name.
            no_coordinates: Store no positions.
            geographic: Whether x and y are longitude and latitude, where the file leaves it open.
            directed: Whether a row of a table is one arc or two, whatever its columns say.
            profile: The OpenStreetMap ways to take: "car" or "all".
            keep_shape_points: Keep every vertex of a way or line, not only junctions and ends.
            layer: The layer of a GIS file that has several.
            encoding: The code page of text that is not UTF-8 and has no byte-order mark.
            decimal: The decimal mark, "." or ",", where numbers such as 1,234 leave it open.
            source_column, target_column: The edge table's ends, by name or by number from 1.
            id_column, x_column, y_column: The node table's columns, likewise.
            weight_columns: The columns to store as metrics, the default first; empty for none.
        """
        from ..formats.readers.options import ReadOptions
        from ..graphs.ingesting import ingest

        options = ReadOptions.of(
            format=format,
            coordinates=coordinates,
            no_coordinates=no_coordinates,
            geographic=geographic,
            directed=directed,
            profile=profile,
            keep_shape_points=keep_shape_points,
            layer=layer,
            encoding=encoding,
            decimal=decimal,
            source_column=source_column,
            target_column=target_column,
            id_column=id_column,
            x_column=x_column,
            y_column=y_column,
            weight_columns=weight_columns,
        )
        labels = dict(name=name, country=country, attribution=attribution)
        return ingest(self._store, path, options, **labels, replace=replace, reuse=reuse)

    def add_graph(
        self,
        name: str,
        graph: Any,
        *,
        nodes: Any = None,
        country: str | None = None,
        attribution: str | None = None,
        replace: bool = False,
        **options: Any,
    ) -> GraphRecord:
        """Store a `Network`, an igraph or networkx graph, or a DataFrame of edges.

        Args:
            nodes: The DataFrame of nodes that goes with one of edges.
            options: As for `ingest`: `geographic`, `directed`, `no_coordinates`, `decimal`, and
                the names of columns, which for a graph are those of its attributes.
        """
        from ..formats.readers.options import ReadOptions
        from ..graphs.ingesting import add_graph

        chosen = ReadOptions.of(**options)
        labels = dict(country=country, attribution=attribution)
        return add_graph(self._store, name, graph, nodes, chosen, **labels, replace=replace)

    def add_metric(
        self,
        graph: str,
        weights: Any,
        *,
        name: str | None = None,
        unit: str | None = None,
        column: str | None = None,
        replace: bool = False,
    ) -> GraphRecord:
        """Give a stored graph one more set of arc weights. Its orders stay as they are.

        Args:
            weights: One number for each arc, in the order of `arcs.arc`: an array, a RoutingKit
                vector or a column of text. Or the file of a network with the same arcs.
            name: Default: the name that the file gives the metric.
            column: The one to take, of a file that has several metrics.
            replace: Overwrite a metric of this name, and drop what was computed with it.
        """
        from ..graphs.metrics import add_metric

        record = find_graph(self._store, graph)
        return add_metric(
            self._store, record, weights, name=name, unit=unit, column=column, replace=replace
        )

    def metrics(self, graph: str) -> dict[str, str | None]:
        """A graph's metrics, the default first, each with its unit if that is known."""
        return metric_units(self._store, find_graph(self._store, graph))

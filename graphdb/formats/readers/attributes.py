"""A network from the attributes of a graph, as GraphML, igraph and networkx hold them."""

from collections.abc import Mapping
from typing import Any

from ...network import Network
from ..columns import Table
from ..options import ReadOptions
from .comments import OSM_CREDIT, json_object, restore
from .degrees import declared_kind
from .tables import Hints, from_tables

_ID_ATTRIBUTES = ("source_id", "_nx_name", "name", "osmid", "id")


def from_attributes(
    edges: Table,
    nodes: Table,
    graph: Mapping[str, Any],
    options: ReadOptions,
    *,
    directed: bool | None,
    anonymous: bool,
) -> Network:
    """The edges' first two columns are their ends, and the nodes' first column their ids.

    If those ids are `anonymous`, as igraph's are, an attribute that tells the nodes apart is
    preferred to them.
    """
    crs = graph.get("crs")
    hints = Hints(
        directed=directed,
        geographic=declared_kind(graph.get("coordinates")),
        crs=str(crs) if crs else None,
        ends=(0, 1),
        id_column=0,
        all_metrics="source_id" in nodes.names or "roadsep_version" in graph,
    )
    network = from_tables(edges, nodes, options, hints)
    if "osmnx" in str(graph.get("created_with")).lower():
        network.attribution = OSM_CREDIT
    restore(network, graph, json_object(graph.get("units")))
    names = _ID_ATTRIBUTES if anonymous else _ID_ATTRIBUTES[:1]
    if options.id_column is not None:
        ids = _ids(nodes, nodes.named(options.id_column), network.node_count)
        if ids is None:
            raise nodes.refuse(f"'{options.id_column}' does not give each node an id of its own.")
        network.source_id = ids
        return network
    for index in (nodes.names.index(name) for name in names if name in nodes.names):
        if (ids := _ids(nodes, index, network.node_count)) is not None:
            network.source_id = ids
            break
    return network


def _ids(nodes: Table, index: int, node_count: int) -> Any:
    column = nodes.column(index)
    distinct = column.codes()[1]
    if not len(distinct) == len(column) == node_count or "" in distinct:
        return None
    integers = column.integer_ids()
    return distinct if integers is None else integers

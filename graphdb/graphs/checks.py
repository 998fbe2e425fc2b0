"""Rechecking an extracted graph against its parent."""

from collections.abc import Iterator

import numpy as np

from ..storage.records import GraphRecord, graph_by_id
from ..storage.store import Store

_MATCHED = """
    with matched as (
        select child.node, parent.node as parent_node
        from (from nodes where graph_id = $graph) as child
        join (from nodes where graph_id = $parent) as parent using (source_id)
        where child.x is not distinct from parent.x and child.y is not distinct from parent.y
    )"""
_MATCHED_NODES = f"{_MATCHED} select count(*) from matched"
_STRAY_EDGES = f"""{_MATCHED},
    inherited as (
        select least(a.node, b.node) as u, greatest(a.node, b.node) as v
        from edges
        join matched as a on a.parent_node = edges.u
        join matched as b on b.parent_node = edges.v
        where graph_id = $parent
    ),
    own as (select u, v from edges where graph_id = $graph)
    select
        (select count(*) from (from inherited except from own)),
        (select count(*) from (from own except from inherited))"""


_IN_BOX = """
    select count(*) from nodes
    where graph_id = $graph and y between $south and $north and (
        x between $west and $east
        or $geographic and (x + 360 between $west and $east or x - 360 between $west and $east))"""


def problems(store: Store, graph: GraphRecord) -> Iterator[str]:
    if graph.origin != "extract" or graph.parent_graph_id is None:
        return
    ids = {"graph": graph.graph_id, "parent": graph.parent_graph_id}
    if stray := graph.node_count - store.value(_MATCHED_NODES, ids):
        yield f"{abs(stray):,} nodes are not in the parent graph with their id and position."
    ((missing, added),) = store.rows(_STRAY_EDGES, ids)
    if missing:
        yield f"{missing:,} edges that the parent graph has between its nodes are missing."
    if added and not graph.parameters.get("contract_chains"):
        yield f"{added:,} edges are not in the parent graph."
    yield from _selection_problems(store, graph, graph_by_id(store, graph.parent_graph_id))


def _selection_problems(store: Store, graph: GraphRecord, parent: GraphRecord) -> Iterator[str]:
    """The box and the component. A polygon's file is not at hand to be checked against."""
    steps = {"bbox", "polygon", "largest_component", "contract_chains"} & set(graph.parameters)
    if "bbox" in steps:
        box = graph.parameters["bbox"]
        if outside := graph.node_count - _count_in_box(store, graph, box):
            yield f"{outside:,} nodes lie outside the box that the graph was cut with."
        elif steps == {"bbox"} and graph.node_count != _count_in_box(store, parent, box):
            yield "Some of the parent graph's nodes in the box are missing."
    if "largest_component" in steps:
        if len(_component_sizes(store, graph)) != 1:
            yield "It was cut as the largest component, but is not connected."
        elif len(steps) == 1 and graph.node_count != max(_component_sizes(store, parent)):
            yield "It is not the largest component of the parent graph."


def _count_in_box(store: Store, graph: GraphRecord, box: list[float]) -> int:
    west, south, east, north = box
    bounds = dict(west=west, south=south, east=east + 360 * (west > east), north=north)
    which = dict(graph=graph.graph_id, geographic=graph.coordinates == "geographic")
    return store.value(_IN_BOX, bounds | which)


def _component_sizes(store: Store, graph: GraphRecord) -> list[int]:
    import igraph

    edges = store.columns("select u, v from edges where graph_id = ?", [graph.graph_id])
    whole = igraph.Graph(graph.node_count)
    whole.add_edges(np.column_stack([edges["u"], edges["v"]]))
    return whole.connected_components().sizes()

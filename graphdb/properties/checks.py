"""Rechecking stored network properties, with scipy in place of igraph."""

from collections.abc import Iterator

import numpy as np

from ..storage.graphs import load_graph
from ..storage.records import GraphRecord
from ..storage.store import Store


def problems(store: Store, graph: GraphRecord) -> Iterator[str]:
    """A sentence for each stored property that the graph contradicts."""
    rows = store.records("from graph_properties where graph_id = ?", [graph.graph_id])
    if len(rows) > 1:
        yield f"graph_properties has {len(rows)} rows for the graph, not one."
    for row in rows:
        start = row["diameter_start"]
        if graph.node_count and (start is None or not 0 <= start < graph.node_count):
            yield "graph_properties.diameter_start is not a node of the graph."
            continue
        for column, value in _recomputed(store, graph, start).items():
            if row[column] != value:
                yield f"graph_properties.{column} is {row[column]:,}, but should be {value:,}."
        if not row["hop_diameter"] <= row["hop_diameter_at_most"] <= 2 * row["hop_diameter"]:
            yield "graph_properties.hop_diameter_at_most is not 1 to 2 times hop_diameter."


def _recomputed(store: Store, record: GraphRecord, start: int | None) -> dict[str, int]:
    from scipy.sparse import csgraph, csr_array

    if record.node_count == 0:
        return dict.fromkeys(("components", "largest_component", "max_degree", "hop_diameter"), 0)
    graph = load_graph(store, record)
    shape = (graph.node_count, graph.node_count)
    matrix = csr_array((np.ones(len(graph.head)), graph.head, graph.first_out), shape)
    count, component = csgraph.connected_components(matrix, directed=False)
    hops = csgraph.dijkstra(matrix, indices=start, unweighted=True)
    return {
        "components": count,
        "largest_component": int(np.bincount(component).max()),
        "max_degree": int(np.diff(graph.first_out).max()),
        "hop_diameter": int(hops[np.isfinite(hops)].max()),
    }

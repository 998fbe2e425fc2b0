"""Rechecking stored network properties, with scipy in place of igraph."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import sql
from ...algorithms.arrays import Flags, Ints
from ..storage.graphs import load_graph
from ..storage.records import GraphRecord, OrderRecord, orders_of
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
    for order in orders_of(store, graph):
        for fault in _piece_problems(store, graph, order):
            yield f"In the order '{order.name}', {fault}."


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


def _piece_problems(store: Store, graph: GraphRecord, order: OrderRecord) -> Iterator[str]:
    """Proves both bounds of every piece anew, for all pieces of a level at once."""
    ids = {"order": order.order_id}
    ((measurements, rows, matched),) = store.rows(sql.query("properties/counts"), ids)
    if not measurements and not rows:
        return
    pieces = store.columns(sql.query("properties/pieces"), ids)
    if measurements != 1 or not rows == matched == len(pieces["level"]):
        yield "piece_diameters does not have one row of one measurement for each piece"
        return
    query = "select separator_id from separator_nodes where order_id = $order order by node"
    piece = store.columns(query, ids)["separator_id"].copy()
    edges = store.columns("select u, v from edges where graph_id = ?", [graph.graph_id])
    wrong = {"hop_diameter": [], "hop_diameter_at_most": []}
    for level in range(int(pieces["level"].max(initial=-1)), -1, -1):
        inside = pieces["level"][piece] == level
        for column, found in zip(wrong, _unproven(edges, inside, piece, pieces), strict=True):
            wrong[column] += found.tolist()
        piece[inside] = pieces["parent_id"][piece[inside]]
    for column, found in wrong.items():
        if found:
            first = f"such as piece {min(found)}"
            yield f"piece_diameters.{column} does not hold for {len(found):,} pieces, {first}"


def _unproven(
    edges: dict[str, Ints], inside: Flags, piece: Ints, pieces: dict[str, Ints]
) -> tuple[Ints, Ints]:
    """Of the pieces of the nodes `inside`, those whose lower, and whose upper bound is wrong.

    The lower bound is the eccentricity of the stored start. The upper bound holds once every node
    has had a search so near to it that, by the triangle inequality, its eccentricity is within it.
    """
    from scipy.sparse import csgraph, csr_array

    nodes = np.flatnonzero(inside)
    nodes = nodes[np.argsort(piece[nodes], kind="stable")]
    ids, first, sizes = np.unique(piece[nodes], return_index=True, return_counts=True)
    number = np.full(len(inside), -1)
    number[nodes] = np.arange(len(nodes))
    kept = inside[edges["u"]] & inside[edges["v"]]
    u, v = number[edges["u"][kept]], number[edges["v"][kept]]
    arcs = np.append(u, v).astype(np.int32), np.append(v, u).astype(np.int32)
    matrix: Any = csr_array((np.ones(2 * len(u)), arcs), shape=(len(nodes), len(nodes)))

    start = pieces["diameter_start"][ids]
    sources = number[np.clip(start, 0, len(inside) - 1)]
    stray = (sources < first) | (sources >= first + sizes) | (nodes[sources] != start)
    sources[stray] = first[stray]
    lower, upper = np.zeros(len(nodes)), np.full(len(nodes), np.inf)
    bad_lower, bad_upper = ids[stray], ids[:0]
    for sweep in itertools.count():
        hops = csgraph.dijkstra(matrix, indices=sources, min_only=True)
        eccentricity, limit = np.maximum.reduceat(hops, first), pieces["hop_diameter_at_most"][ids]
        if sweep == 0:
            bad_lower = ids[stray | (eccentricity != pieces["hop_diameter"][ids])]
        bad_upper = np.append(bad_upper, ids[eccentricity > limit])
        reach = np.repeat(eccentricity, sizes)
        upper = np.minimum(upper, reach + hops)
        lower = np.maximum(lower, np.maximum(hops, reach - hops))
        lower[sources] = np.inf
        is_open = (eccentricity <= limit) & (np.maximum.reduceat(upper, first) > limit)
        if not is_open.any():
            break
        if not is_open.all():
            kept = np.flatnonzero(np.repeat(is_open, sizes))
            matrix, lower, upper = matrix[kept][:, kept], lower[kept], upper[kept]
            ids, sizes = ids[is_open], sizes[is_open]
            first = np.cumsum(sizes) - sizes
        # In turn the most central node that had no search, and the least bounded one.
        key = -upper if sweep % 2 else lower
        best = np.flatnonzero(key == np.repeat(np.minimum.reduceat(key, first), sizes))
        sources = best[np.searchsorted(best, first)]
    return bad_lower, bad_upper

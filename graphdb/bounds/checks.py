"""Rechecking stored bounds: each separator with igraph, and each lower bound against its seal."""

import itertools
import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import sql
from ...algorithms.arrays import Ints
from ...algorithms.graph import Graph
from ...algorithms.traversal import to_igraph
from ..storage.graphs import load_graph
from ..storage.records import GraphRecord, orders_of
from ..storage.store import Store
from .operations import seal

Row = dict[str, Any]

_MOST_FAULTS = 20


def problems(store: Store, graph: GraphRecord) -> Iterator[str]:
    for order in orders_of(store, graph):
        for fault in itertools.islice(_order_problems(store, graph, order.order_id), _MOST_FAULTS):
            yield f"In the bounds of the order '{order.name}', {fault}."


def _order_problems(store: Store, graph: GraphRecord, order_id: int) -> Iterator[str]:
    certifications = store.records("from certifications where order_id = ?", [order_id])
    rows = store.records(sql.query("bounds/audit"), {"order": order_id})
    if not (certifications or rows):
        return
    if len(certifications) != 1:
        yield f"certifications has {len(certifications)} rows, not one"
        return
    [certified] = certifications
    if faults := list(_account_problems(store, certified, rows)):
        yield from faults
        return
    pieces = _Pieces(store, load_graph(store, graph), order_id)
    for row in rows:
        for fault in _piece_problems(pieces, row, certified["balance_limit"]):
            yield f"piece {row['separator_id']} {fault}"


def _account_problems(store: Store, certified: Row, rows: list[Row]) -> Iterator[str]:
    asked = json.loads(certified["parameters"])
    for column, key in (("balance_limit", "balance"), ("preset", "preset"), ("seed", "seed")):
        if certified[column] != asked.get(key):
            yield f"{column} is {certified[column]}, but the parameters say {asked.get(key)}"
    if certified["piece_count"] != len({row["separator_id"] for row in rows}):
        yield f"piece_count is {certified['piece_count']:,}, but {len(rows):,} pieces have rows"
    for piece, count in Counter(row["separator_id"] for row in rows).items():
        if count > 1:
            yield f"piece {piece} has {count} rows"
    for row in rows:
        if row["upper_bound"] is None or (row["subgraph_size"] or 0) < certified["min_size"]:
            yield f"there are rows for {row['separator_id']}, which is no certified piece"
    if certified["finished"] and not asked.get("sample"):
        query = "select count(*) from separators where order_id = ? and subgraph_size >= ?"
        wanted = store.value(query, [certified["order_id"], asked.get("min_size")])
        if wanted > len(rows):
            yield f"the run is marked as finished, but {wanted - len(rows):,} pieces have no bounds"


def _piece_problems(pieces: "_Pieces", row: Row, balance: float) -> Iterator[str]:
    lower, upper, separator = row["lower_bound"], row["upper_bound"], row["nodes"] or []
    nodes = pieces.nodes(row["separator_id"], row["subgraph_size"])
    rest = np.setdiff1d(nodes, separator, assume_unique=True)
    if not len(nodes) - len(rest) == len(separator) == upper:
        yield f"has the upper bound {upper}, but its separator is not that many of its nodes"
    elif not _makes_two_sides(pieces.component_sizes(rest), len(nodes), balance):
        yield "has a separator that leaves no two sides within the balance"
    elif not 1 <= lower <= upper:
        yield f"has the lower bound {lower}, though a separator of {upper} nodes exists"
    elif row["checksum"] != seal(row["separator_id"], lower, separator, balance, row["preset"]):
        yield "has other bounds than those that were proven (checksum)"
    elif balance >= 2 / 3 and (row["balance"] or 1) <= balance and row["separator_size"] < upper:
        yield f"has the upper bound {upper}, though the order's own balanced cut is smaller"


def _makes_two_sides(sizes: list[int], total: int, balance: float) -> bool:
    """Bit `s` of `sums` is set if some of the components hold `s` nodes together."""
    sums, remaining = 1, sum(sizes)
    for size in sizes:
        sums |= sums << size
    # The most even split has the largest sum that is at most half.
    smaller = (sums & ((2 << remaining // 2) - 1)).bit_length() - 1
    return (remaining - smaller) / total <= balance


class _Pieces:
    """Takes pieces out of a graph, in time that does not grow with the rest of it."""

    def __init__(self, store: Store, graph: Graph, order_id: int) -> None:
        query = "select node, separator_id from separator_nodes where order_id = ? order by 2, 1"
        self._members = store.columns(query, [order_id])
        self._graph = graph
        self._number = np.full(graph.node_count, -1, np.int32)

    def nodes(self, piece: int, size: int) -> Ints:
        """In preorder, the members of a piece's descendants directly follow its own."""
        owners = self._members["separator_id"]
        begin = np.searchsorted(owners, owners.dtype.type(piece))
        return self._members["node"][begin : begin + size]

    def component_sizes(self, nodes: Ints) -> list[int]:
        first_out, head = self._graph
        degree = first_out[nodes + 1] - first_out[nodes]
        tail = np.repeat(np.arange(len(nodes)), degree)
        arcs = np.arange(len(tail)) + (first_out[nodes] - np.cumsum(degree) + degree)[tail]
        self._number[nodes] = np.arange(len(nodes))
        local = self._number[head[arcs]]
        self._number[nodes] = -1
        kept = local > tail
        return to_igraph(len(nodes), tail[kept], local[kept]).connected_components().sizes()

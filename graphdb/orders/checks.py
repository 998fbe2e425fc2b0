"""Rechecking a graph's orders, trees and hierarchies."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from ... import sql
from ...algorithms.arrays import Ints
from ...algorithms.elimination.audit_hierarchy import hierarchy_problems
from ...algorithms.elimination.audit_tree import tree_problems
from ..storage.records import GraphRecord, OrderRecord, orders_of
from ..storage.store import Store
from .methods import is_exact
from .operations import checksum

_PROVEN = "select separator_id, lower_bound from cut_bounds where order_id = ? order by all"
_MEMBERS = "select node, separator_id from separator_nodes where order_id = ? order by node"


def problems(store: Store, graph: GraphRecord) -> Iterator[str]:
    orders = orders_of(store, graph)
    if not orders:
        return
    for name, count in Counter(order.name for order in orders).items():
        if count > 1:
            yield f"Several orders are named '{name}'."
    edges = store.columns("select u, v from edges where graph_id = ?", [graph.graph_id])
    for order in orders:
        for fault in _order_problems(store, order, graph.node_count, edges["u"], edges["v"]):
            yield f"In the order '{order.name}', {fault}."


def _order_problems(store: Store, order: OrderRecord, n: int, u: Ints, v: Ints) -> Iterator[str]:
    tree = store.columns(sql.query("orders/audit_tree"), [order.order_id])
    if not _is_numbered(tree.pop("node"), n):
        yield "elimination_tree does not have one row for each node"
        return
    stored = store.value("select checksum from orders where order_id = ?", [order.order_id])
    proven = store.columns(_PROVEN, [order.order_id])
    if checksum(asdict(order), tree["rank"], *proven.values()) != stored:
        yield "the ranks, bounds or row of orders differ from those that were stored (checksum)"
    if faults := list(tree_problems(u, v, tree)):
        yield from faults
        return
    pieces = store.columns(sql.query("orders/audit_pieces"), [order.order_id])
    members = store.columns(_MEMBERS, [order.order_id])
    if not _is_numbered(members["node"], n):
        yield "separator_nodes does not have one row for each node"
    elif not _is_numbered(pieces["separator_id"], len(pieces["level"])):
        yield "the pieces are not numbered once each from 0"
    else:
        pieces["piece"] = members["separator_id"]
        shares, must_split = (order.threshold, order.balance_limit), not is_exact(order.method)
        yield from hierarchy_problems(u, v, tree, pieces, *shares, must_split=must_split)


def _is_numbered(values: Ints, count: int) -> bool:
    return np.array_equal(values, np.arange(count))

"""Precomputation: the edges that eliminating the nodes in order leaves behind."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints
from ..elimination.tree import elimination_tree
from ..errors import RoadsepError
from ..graph import MAX_ARCS, Graph
from ..jit import kernel

MemoryCheck = Callable[[int, str, str], None]
"""Is given the bytes needed, what needs them and a remedy, and raises if they are not free."""

BYTES_PER_ARC = 128
"""The peak for each arc of a supergraph, while it is stored, laid out and customized."""

_SLOW_TRIANGLES = 10**10
_REMEDY = "Use an order with smaller separators, such as one from 'roadsep order'."


class ChordalEdges(NamedTuple):
    """The edges of the chordal supergraph. `lower` is eliminated before `upper`."""

    lower: Ints
    upper: Ints
    is_shortcut: Flags


def chordal_edges(graph: Graph, order: Ints, require_memory: MemoryCheck) -> ChordalEdges:
    """The graph's edges and the order's shortcuts, sorted by `lower`, then by `upper`'s rank."""
    tree = elimination_tree(graph, order)
    ends = np.cumsum(tree.up_degree, dtype=np.int64)
    count = int(tree.up_degree.sum(dtype=np.int64))
    check_fill(count, float(np.sum(tree.up_degree * (tree.up_degree - 1.0))) / 2, require_memory)
    lower = np.repeat(np.arange(graph.node_count, dtype=np.int32), tree.up_degree)
    upper, is_shortcut = np.empty(count, np.int32), np.ones(count, np.bool_)
    order = np.ascontiguousarray(order, np.int32)
    _fill(graph, order, tree.rank, tree.parent, ends - tree.up_degree, upper, is_shortcut)
    return ChordalEdges(lower, upper, is_shortcut)


def check_fill(arc_count: int, triangle_count: float, require_memory: MemoryCheck) -> None:
    """Refuse a supergraph that cannot be held, and warn of one that is slow to customize."""
    size = f"The order's supergraph has {arc_count:,} arcs"
    require_memory(arc_count * BYTES_PER_ARC, size, _REMEDY)
    if arc_count > MAX_ARCS:
        raise RoadsepError(f"{size}; the limit is {MAX_ARCS:,}. {_REMEDY}")
    if triangle_count > _SLOW_TRIANGLES:
        logging.getLogger("roadsep").warning(
            "%s and %s triangles, so customizing is slow.", size, f"{triangle_count:,.0f}"
        )


@kernel
def _fill(
    graph: Graph, order: Ints, rank: Ints, parent: Ints, free: Ints, upper: Ints, is_shortcut: Flags
) -> None:
    """A node's lower neighbours lie on the tree paths from those that it has in the graph."""
    seen_by = np.full(len(order), -1, np.int32)
    for node in order:
        seen_by[node] = node
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            neighbor = graph.head[arc]
            if rank[neighbor] > rank[node]:
                continue
            below = neighbor
            while seen_by[below] != node:
                seen_by[below] = node
                upper[free[below]] = node
                free[below] += 1
                below = parent[below]
            is_shortcut[free[neighbor] - 1] = False

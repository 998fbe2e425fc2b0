"""The elimination tree of an order, and the upward degrees of its chordal supergraph.

The parents come from Liu's algorithm (1986) and the degrees from the column counts of Gilbert, Ng
and Peyton (1994). Neither visits a fill edge, so time is near-linear in the graph for any order.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..graph import Graph
from ..jit import kernel, leaf
from .permutation import checked_order, inverse


class EliminationTree(NamedTuple):
    """int32 arrays by node. `parent` is -1 at a root, whose `depth` is 1."""

    rank: Ints
    parent: Ints
    depth: Ints
    subtree_size: Ints
    up_degree: Ints


def elimination_tree(graph: Graph, order: Ints, *, degrees: bool = True) -> EliminationTree:
    """The tree, or a forest with one tree for each component.

    Without `degrees`, `up_degree` is empty, which saves nearly half the time.
    """
    n = graph.node_count
    order = checked_order(order, n)
    rank = inverse(order)
    first_out, head = graph

    def filled(value: int) -> Ints:
        return np.full(n, value, np.int32)

    parent, depth, size, first = filled(-1), filled(1), filled(1), filled(0)
    _find_parents(first_out, head, order, rank, parent, filled(-1))
    _measure_subtrees(order, parent, depth, size, first, filled(0))
    if not degrees:
        return EliminationTree(rank, parent, depth, size, first[:0])
    count = np.zeros(n, np.int64)
    postorder = inverse(first + size - 1)
    _count_columns(first_out, head, rank, parent, postorder, count, filled(-1), filled(-1))
    return EliminationTree(rank, parent, depth, size, count.astype(np.int32))


@kernel
def _find_parents(
    first_out: Ints, head: Ints, order: Ints, rank: Ints, parent: Ints, ancestor: Ints
) -> None:
    """Each node adopts the roots of the trees that hold its lower neighbours."""
    for v in order:
        for arc in range(first_out[v], first_out[v + 1]):
            if rank[head[arc]] < rank[v]:
                root = _representative(ancestor, head[arc])
                if root != v:
                    parent[root] = v
                    ancestor[root] = v


@kernel
def _measure_subtrees(
    order: Ints, parent: Ints, depth: Ints, size: Ints, first: Ints, taken: Ints
) -> None:
    """Subtree `v` gets the postorder positions from `first[v]` to `first[v] + size[v] - 1`."""
    for v in order:
        if parent[v] >= 0:
            size[parent[v]] += size[v]
    taken_by_roots = 0
    for position in range(len(order) - 1, -1, -1):
        v = order[position]
        above = parent[v]
        if above < 0:
            first[v] = taken_by_roots
            taken_by_roots += size[v]
        else:
            depth[v] = depth[above] + 1
            first[v] = first[above] + taken[above]
            taken[above] += size[v]


@kernel
def _count_columns(
    first_out: Ints,
    head: Ints,
    rank: Ints,
    parent: Ints,
    postorder: Ints,
    count: Ints,
    ancestor: Ints,
    previous: Ints,
) -> None:
    """Count for each node the higher nodes that its subtree has an edge to.

    A node `w` counts on the paths from its lower neighbours up to just below `w`. So it adds one at
    each such neighbour, and takes one off where that path joins the one before, or else at `w`.
    """
    for v in postorder:
        for arc in range(first_out[v], first_out[v + 1]):
            w = head[arc]
            if rank[w] > rank[v]:
                count[v] += 1
                if previous[w] < 0:
                    count[w] -= 1
                else:
                    count[_representative(ancestor, int(previous[w]))] -= 1
                previous[w] = v
        ancestor[v] = parent[v]
        if parent[v] >= 0:
            count[parent[v]] += count[v]


@leaf
def _representative(ancestor: Ints, v: int) -> int:
    """The end of the chain of ancestors, which is halved on the way."""
    while ancestor[v] >= 0:
        if ancestor[ancestor[v]] >= 0:
            ancestor[v] = ancestor[ancestor[v]]
        v = ancestor[v]
    return v

"""The chordal supergraph, laid out for customization and queries.

Nodes are renumbered in a postorder of the elimination tree, which leaves the supergraph as it is
and makes each subtree a range. All upward neighbours of a node are its ancestors, so their depth
names them, and a search keeps its distances in an array no longer than the tree is high.

Indices are unsigned, which spares compiled code the check for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Ints
from ..elimination.permutation import inverse
from ..errors import InputError
from ..graph import checked_arcs
from ..jit import kernel, leaf

NONE = 2**32 - 1

ONE = np.uint32(1)
"""Adding a plain 1 would make an unsigned index signed again."""


class Supergraph(NamedTuple):
    """Upward arcs by rank, all as uint32. A row is a node's arcs, sorted by head.

    Attributes:
        rank: Each node's place in the postorder. All other arrays speak of ranks.
        parent: The node count stands for a root's parent.
        depth: 0 at a root.
        first_in, in_arc, in_end: Each node's arcs from below, lowest tail first, and where their
            rows end.
    """

    rank: Ints
    parent: Ints
    depth: Ints
    first_out: Ints
    tail: Ints
    head: Ints
    head_depth: Ints
    first_in: Ints
    in_arc: Ints
    in_end: Ints


class InputArcs(NamedTuple):
    """Where the network's directed arcs lie in a supergraph of `m` arcs.

    Attributes:
        slot: `a` for an arc that goes up supergraph arc `a`, `m + a` down it, `2 * m` for a loop.
        first, following: The arcs of each slot, as lists that end in `NONE`.
    """

    tail: Ints
    head: Ints
    slot: Ints
    first: Ints
    following: Ints


def lay_out(order: Ints, lower: Ints, upper: Ints) -> Supergraph:
    """The supergraph with these edges, which must be chordal under the order."""
    count = len(order)
    lower, upper = checked_arcs(count, lower, upper)
    given_rank = inverse(order)
    low, high = given_rank[lower], given_rank[upper]
    if np.any(low >= high):
        raise InputError("An edge of the supergraph leads downward.")
    rank = _postorder(count, low, high)[given_rank]
    # One sort of packed pairs orders the arcs by tail, then by head.
    keys = rank[lower].astype(np.int64) << 32 | rank[upper]
    keys.sort()
    graph = _index(rank, (keys >> 32).astype(np.uint32), keys.astype(np.uint32))
    if np.any(keys[1:] == keys[:-1]) or not _is_chordal(graph):
        raise InputError("The supergraph lacks a shortcut, or has an edge twice.")
    return graph


def place_arcs(graph: Supergraph, tail: Ints, head: Ints) -> InputArcs:
    """Find each directed arc of the network in the supergraph."""
    tail, head = checked_arcs(len(graph.rank), tail, head)
    slot, following = np.empty((2, len(tail)), np.uint32)
    arcs = InputArcs(tail, head, slot, np.full(2 * len(graph.head) + 1, NONE, np.uint32), following)
    if not _place(graph, arcs):
        raise InputError("The supergraph lacks an edge of the graph.")
    return arcs


def ancestors(graph: Supergraph, ranks: Ints) -> Ints:
    """These ranks and all above them in the tree, ascending."""
    found = np.empty(len(graph.parent), np.uint32)
    seen = np.zeros(len(graph.parent) + 1, np.bool_)
    return np.sort(found[: _collect_ancestors(graph.parent, ranks, seen, found)])


@leaf
def find_arc(graph: Supergraph, node: Any, wanted: Any) -> int:
    """The upward arc between two ranks, or -1."""
    head, end = graph.head, np.int64(graph.first_out[node + 1])
    low, high = np.int64(graph.first_out[node]), end
    while low < high:
        middle = (low + high) >> 1
        if head[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return int(low) if low < end and head[low] == wanted else -1


def offsets(counts: Ints) -> Ints:
    """Where each of some consecutive rows starts, and where the last ends."""
    first = np.zeros(len(counts) + 1, np.uint32)
    np.cumsum(counts, out=first[1:], dtype=np.uint32)
    return first


def _index(rank: Ints, tail: Ints, head: Ints) -> Supergraph:
    count = len(rank)
    first_out = offsets(np.bincount(tail, minlength=count))
    keys = head.astype(np.int64) << 32 | np.arange(len(head))
    keys.sort()
    in_arc = keys.astype(np.uint32)
    first_in = offsets(np.bincount(head, minlength=count))
    parent, depth = np.full(count, count, np.uint32), np.zeros(count, np.uint32)
    _link(first_out, head, parent, depth)
    in_end = first_out[1:][tail[in_arc]]
    return Supergraph(
        rank, parent, depth, first_out, tail, head, depth[head], first_in, in_arc, in_end
    )


@kernel
def _postorder(count: int, low: Ints, high: Ints) -> Ints:
    """From the top down, each child takes the last `size` places that its parent has `free`."""
    parent = np.full(count, count, np.int32)
    for edge in range(len(low)):
        parent[low[edge]] = min(parent[low[edge]], high[edge])
    size = np.full(count + 1, 1, np.int32)
    for node in range(count):
        size[parent[node]] += size[node]
    place = np.full(count, 0, np.uint32)
    free = np.full(count + 1, count - 1, np.int32)
    for node in range(count - 1, -1, -1):
        place[node] = free[parent[node]]
        free[node] = free[parent[node]] - 1
        free[parent[node]] -= size[node]
    return place


@kernel
def _link(first_out: Ints, head: Ints, parent: Ints, depth: Ints) -> None:
    """A node's parent is its lowest upward neighbour, the first of its row."""
    for node in range(len(parent) - 1, -1, -1):
        if first_out[node] < first_out[node + 1]:
            parent[node] = head[first_out[node]]
            depth[node] = depth[parent[node]] + 1


@kernel
def _is_chordal(graph: Supergraph) -> bool:
    """Whether each node's other upward neighbours are its parent's too."""
    for arc in range(len(graph.head)):
        parent, head = graph.parent[graph.tail[arc]], graph.head[arc]
        if head != parent and find_arc(graph, parent, head) < 0:
            return False
    return True


@kernel
def _place(graph: Supergraph, arcs: InputArcs) -> bool:
    count = len(graph.head)
    for arc in range(len(arcs.tail) - 1, -1, -1):
        tail, head = graph.rank[arcs.tail[arc]], graph.rank[arcs.head[arc]]
        slot = 2 * count
        if tail != head:
            found = find_arc(graph, min(tail, head), max(tail, head))
            if found < 0:
                return False
            slot = found if tail < head else count + found
        arcs.slot[arc] = slot
        arcs.following[arc] = arcs.first[slot]
        arcs.first[slot] = arc
    return True


@kernel
def _collect_ancestors(parent: Ints, ranks: Ints, seen: Ints, found: Ints) -> int:
    seen[len(parent)] = True
    count = 0
    for start in ranks:
        node = start
        while not seen[node]:
            seen[node] = True
            found[count] = node
            count += 1
            node = parent[node]
    return count

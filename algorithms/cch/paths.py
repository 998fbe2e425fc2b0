"""Unpacking a query's path into the network's own arcs.

Nothing is recorded while searching or customizing. Each step is found again as the sum that gave
a label or a weight, which is exact even for fractions, because the same addition is repeated.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel, leaf
from .query import Searches, meet
from .supergraph import NONE, ONE, InputArcs, Supergraph, find_arc

_FIRST_CAPACITY = 4096


class Unpacking(NamedTuple):
    """The weights that paths are unpacked by, and what earlier paths have found out.

    Attributes:
        parts: For each slot, as int64: 0 if not yet known, `-1 - arc` for an input arc, or else
            `down << 32 | up` for two arcs of the supergraph. Threads that race write the same.
    """

    weights: Floats
    slots: Floats
    parts: Ints

    @classmethod
    def of(cls, weights: Floats, slots: Floats) -> "Unpacking":
        return cls(weights, slots, np.zeros(len(slots), np.int64))


def shortest_walk(
    graph: Supergraph,
    arcs: InputArcs,
    unpacking: Unpacking,
    searches: Searches,
    source: int,
    target: int,
) -> tuple[float, Ints]:
    """The distance between two nodes, and the input arcs of a walk of that length."""
    capacity = _FIRST_CAPACITY
    while True:
        path = np.empty(capacity, np.int32)
        distance, count = _find_path(graph, arcs, unpacking, searches, source, target, path)
        if count <= capacity:
            return distance, path[:count].copy()
        capacity = count


def without_cycles(arcs: InputArcs, source: int, path: Ints) -> Ints:
    """Cut out cycles, which a shortest walk may hold if they have no weight."""
    nodes = np.empty(len(path) + 1, np.int32)
    nodes[0], nodes[1:] = source, arcs.head.take(path)
    ranked = np.sort(nodes)
    if not (ranked[1:] == ranked[:-1]).any():
        return path
    last_visit = {node: step for step, node in enumerate(nodes.tolist())}
    kept, step = [], last_visit[source]
    while step < len(path):
        kept.append(step)
        step = last_visit[nodes[step + 1]]
    return path[kept]


@kernel
def _find_path(
    graph: Supergraph,
    arcs: InputArcs,
    unpacking: Unpacking,
    searches: Searches,
    source: int,
    target: int,
    path: Ints,
) -> tuple[float, int]:
    """Returns the distance and the number of arcs, of which `path` gets as many as fit."""
    size, slots = searches.label_count, unpacking.slots
    ahead, behind = np.zeros(size), np.zeros(size)
    start, end = graph.rank[source], graph.rank[target]
    distance, top, _ = meet(searches, start, end, ahead, behind)
    if top < 0:
        return distance, 0
    chain, stack = np.zeros(size, np.uint32), np.zeros(3 * size, np.int64)
    # The stack's top is the path's first slot, so the downward part goes in first, and reversed.
    height = _trace(graph, slots, len(graph.head), end, top, behind, chain, stack, np.int64(0))
    for low in range(height // 2):
        stack[low], stack[height - 1 - low] = stack[height - 1 - low], stack[low]
    height = _trace(graph, slots, np.int64(0), start, top, ahead, chain, stack, height)
    return distance, _unpack(graph, arcs, unpacking, stack, height, path)


@leaf
def _trace(
    graph: Supergraph,
    slots: Floats,
    offset: int | np.int64,
    origin: int,
    top: int,
    labels: Floats,
    chain: Ints,
    stack: Ints,
    height: np.int64,
) -> np.int64:
    """Push the slots by which a search from `origin` reached depth `top`, the highest first."""
    node = origin
    while node != len(graph.parent):
        chain[graph.depth[node]] = node
        node = graph.parent[node]
    for depth in range(top + 1, int(graph.depth[origin]) + 1):
        arc = find_arc(graph, chain[depth], chain[top])
        if arc >= 0 and labels[depth] + slots[offset + arc] == labels[top]:
            stack[height] = offset + arc
            height += 1
            top = depth
    return height


@leaf
def _unpack(
    graph: Supergraph,
    arcs: InputArcs,
    unpacking: Unpacking,
    stack: Ints,
    height: np.int64,
    path: Ints,
) -> int:
    count, parts = 0, unpacking.parts
    while height > 0:
        height -= 1
        slot = stack[height]
        if parts[slot] == 0:
            parts[slot] = _parts(graph, arcs, unpacking, slot)
        if parts[slot] > 0:
            stack[height] = parts[slot] & 0xFFFFFFFF
            stack[height + 1] = (parts[slot] >> 32) + len(graph.head)
            height += 2
        else:
            if count < len(path):
                path[count] = -1 - parts[slot]
            count += 1
    return count


@leaf
def _parts(graph: Supergraph, arcs: InputArcs, unpacking: Unpacking, slot: int) -> int:
    arc = arcs.first[slot]
    while arc != NONE:
        if unpacking.weights[arc] == unpacking.slots[slot]:
            return -1 - int(arc)
        arc = arcs.following[arc]
    down, up = _split(graph, unpacking.slots, slot)
    return (down - len(graph.head)) << 32 | up


@leaf
def _split(graph: Supergraph, slots: Floats, slot: int) -> tuple[int, int]:
    """The two slots that a shortcut stands for, in the order of travel.

    The lowest triangle is taken, so that the two halves share no node even with zero weights.
    """
    count = len(graph.head)
    upward = slot < count
    arc = slot if upward else slot - count
    low, high, in_arc = graph.tail[arc], graph.head[arc], graph.in_arc
    near_offset, far_offset = (count, 0) if upward else (0, count)
    # Both lists of arcs from below ascend, and two arcs of one row make a triangle. The shortcut
    # itself comes after all of those in the list of `high`, and so ends the inner loop.
    other = np.uint64(graph.first_in[high])
    for entry in range(graph.first_in[low], graph.first_in[low + 1]):
        while in_arc[other] < in_arc[entry]:
            other += ONE
        if in_arc[other] < graph.in_end[entry]:
            near, far = near_offset + int(in_arc[entry]), far_offset + int(in_arc[other])
            if slots[near] + slots[far] == slots[slot]:
                return (near, far) if upward else (far, near)
    raise AssertionError("A shortcut matches none of its triangles.")

"""Unpacking a query's path into the network's own arcs.

Nothing is recorded while searching or customizing. Each step is found again as the sum that gave
a label or a weight, which is exact even for fractions, because the same addition is repeated.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel, leaf
from .query import Searches, meet
from .search_graph import SearchGraph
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


class PathFinder:
    """Finds shortest paths under one set of weights, from any number of threads."""

    def __init__(
        self, graph: Supergraph, arcs: InputArcs, weights: Floats, slots: Floats, searches: Searches
    ) -> None:
        unpacking = Unpacking(weights, slots, np.zeros(len(slots), np.int64))
        self._fixed = (graph, arcs, unpacking, searches)
        self._find: Any = _find_path
        if compile := getattr(_find_path, "compile", None):
            # Telling the types of all these arrays anew would take as long as a search.
            sample = (*self._fixed, 0, 0, np.empty((2, 1), np.int32))
            self._find = compile(tuple(map(numba.typeof, sample)))

    def path(self, source: int, target: int) -> tuple[float, Ints, Ints]:
        """The distance, and a shortest path's input arcs and nodes."""
        capacity = _FIRST_CAPACITY
        while True:
            steps = np.empty((2, capacity), np.int32)
            distance, count = self._find(*self._fixed, source, target, steps)
            if count < capacity:
                return distance, steps[0, :count].copy(), steps[1, : count + (distance < math.inf)]
            capacity = count + 1


def simple_path(arcs: InputArcs, source: int, walk: Ints) -> tuple[Ints, Ints]:
    """A walk's arcs and nodes, without its cycles."""
    steps = np.empty((2, len(walk) + 1), np.int32)
    steps[0, :-1] = walk
    count = _cut_cycles(arcs.head, source, steps, len(walk))
    return steps[0, :count], steps[1, : count + 1]


@kernel
def _find_path(
    graph: Supergraph,
    arcs: InputArcs,
    unpacking: Unpacking,
    searches: Searches,
    source: int,
    target: int,
    steps: Ints,
) -> tuple[float, int]:
    """Returns the distance and the number of arcs. If they fit, `steps` has them and the nodes."""
    size, slots = searches.label_count, unpacking.slots
    ahead, behind = np.zeros(size), np.zeros(size)
    start, end = graph.rank[source], graph.rank[target]
    distance, top, _ = meet(searches, start, end, ahead, behind)
    if top < 0:
        return distance, 0
    chain, stack = np.zeros(size, np.uint32), np.zeros(3 * size, np.int64)
    # The stack's top is the path's first slot, so the downward part goes in first, and reversed.
    down, up, zero = searches.backward, searches.forward, np.int64(0)
    height = _trace(graph, down, slots, len(graph.head), end, top, behind, chain, stack, zero)
    for low in range(height // 2):
        stack[low], stack[height - 1 - low] = stack[height - 1 - low], stack[low]
    height = _trace(graph, up, slots, zero, start, top, ahead, chain, stack, height)
    count = _unpack(graph, arcs, unpacking, stack, height, steps[0])
    if count < steps.shape[1]:
        count = _cut_cycles(arcs.head, source, steps, count)
    return distance, count


@kernel
def _cut_cycles(head: Ints, source: int, steps: Ints, count: int) -> int:
    """Cut out cycles, which a shortest walk may hold if they have no weight, and list the nodes."""
    walk, nodes = steps[0], steps[1]
    nodes[0] = source
    for step in range(count):
        nodes[step + 1] = head[walk[step]]
    # A hash table of each node's last visit, at most a quarter full. 0 is a free place.
    mask = 15
    while mask < 4 * count:
        mask = 2 * mask + 1
    visits, place_of = np.zeros(mask + 1, np.int32), np.empty(count + 1, np.int32)
    for step in range(count + 1):
        place = (int(nodes[step]) * 2654435761 >> 15) & mask
        while visits[place] and nodes[visits[place] - 1] != nodes[step]:
            place = (place + 1) & mask
        visits[place], place_of[step] = step + 1, place
    kept, step = 0, visits[place_of[0]] - 1
    while step < count:
        walk[kept], nodes[kept + 1] = walk[step], nodes[step + 1]
        kept, step = kept + 1, visits[place_of[step + 1]] - 1
    return kept


@leaf
def _trace(
    graph: Supergraph,
    side: SearchGraph,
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
        row, end = side.first_dense[chain[depth]], side.first_dense[chain[depth] + ONE]
        # A dense row rules an arc out with no search for it.
        if row < end and labels[depth] + side.dense[np.int64(row) + top] != labels[top]:
            continue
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

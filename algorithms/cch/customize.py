"""Customization: weights for the supergraph's arcs, upward and downward.

After Dibbelt, Strasser and Wagner, "Customizable Contraction Hierarchies" (2016). One array holds
the weight of every slot (see `InputArcs`); `up` and `down` are its two halves.
"""

import numpy as np

from ..arrays import Flags, Floats, Ints, Progress, no_progress
from ..jit import kernel, leaf
from .supergraph import NONE, ONE, InputArcs, Supergraph, ancestors

_STEPS = 64


def halves(slots: Floats) -> tuple[Floats, Floats]:
    """The upward and the downward weights, as views."""
    count = len(slots) // 2
    return slots[:count], slots[count : 2 * count]


def customize(
    graph: Supergraph, arcs: InputArcs, weights: Floats, progress: Progress = no_progress
) -> Floats:
    """Give each slot the length of the shortest path between its ends through lower nodes."""
    slots = np.full(len(arcs.first), np.inf)
    _assign(arcs.slot, weights, slots)
    up, down = halves(slots)
    rows = _scratch_rows(graph)
    for start, end in _steps(graph):
        _customize_nodes(graph, start, end, up, down, rows[0], rows[1])
        progress(end / len(graph.rank))
    return slots


def perfect_weights(graph: Supergraph, slots: Floats, progress: Progress = no_progress) -> Floats:
    """From customized slots, the distance between each slot's ends in the whole network."""
    exact = slots.copy()
    for start, end in reversed(_steps(graph)):
        _perfect_nodes(graph, start, end, *halves(exact))
        progress(1 - start / len(graph.rank))
    return exact


def recustomize(
    graph: Supergraph, arcs: InputArcs, weights: Floats, slots: Floats, changed: Ints
) -> Ints:
    """Mend `slots` after the weights of some input arcs changed. Returns the rows it redid."""
    tail, head = graph.rank[arcs.tail[changed]], graph.rank[arcs.head[changed]]
    lower = np.minimum(tail, head)[tail != head]
    stale = np.zeros(len(graph.rank), np.bool_)
    stale[lower] = True
    nodes = ancestors(graph, lower)
    rows = np.empty((4, int(graph.depth[lower].max(initial=0))))
    _recustomize_nodes(graph, arcs, weights, nodes, stale, *halves(slots), rows)
    return nodes[stale[nodes]]


def _scratch_rows(graph: Supergraph) -> Floats:
    return np.empty((2, int(graph.depth.max(initial=0))))


def _steps(graph: Supergraph) -> list[tuple[int, int]]:
    count = len(graph.rank)
    size = max(count // _STEPS, 1024)
    return [(start, min(start + size, count)) for start in range(0, count, size)]


@kernel
def _assign(slot: Ints, weights: Floats, slots: Floats) -> None:
    for arc in range(len(slot)):
        slots[slot[arc]] = min(slots[slot[arc]], weights[arc])


@kernel
def _customize_nodes(
    graph: Supergraph,
    start: int,
    end: int,
    up: Floats,
    down: Floats,
    row_up: Floats,
    row_down: Floats,
) -> None:
    _relax_lower_triangles(graph, np.uint32(start), np.uint32(end), up, down, row_up, row_down)


@leaf
def _relax_lower_triangles(
    graph: Supergraph,
    start: np.uint32,
    end: np.uint32,
    up: Floats,
    down: Floats,
    row_up: Floats,
    row_down: Floats,
) -> None:
    """Finish the rows of a range of nodes. Spread out by depth, a row needs no search for arcs."""
    first_out, first_in, head_depth = graph.first_out, graph.first_in, graph.head_depth
    for node in range(start, end):
        if first_in[node] == first_in[node + ONE]:
            continue
        for arc in range(first_out[node], first_out[node + ONE]):
            row_up[head_depth[arc]] = up[arc]
            row_down[head_depth[arc]] = down[arc]
        for entry in range(first_in[node], first_in[node + ONE]):
            below = graph.in_arc[entry]
            from_node, to_node = down[below], up[below]
            for side in range(below + ONE, graph.in_end[entry]):
                depth = head_depth[side]
                row_up[depth] = min(row_up[depth], from_node + up[side])
                row_down[depth] = min(row_down[depth], down[side] + to_node)
        for arc in range(first_out[node], first_out[node + ONE]):
            up[arc] = row_up[head_depth[arc]]
            down[arc] = row_down[head_depth[arc]]


@kernel
def _perfect_nodes(graph: Supergraph, start: int, end: int, up: Floats, down: Floats) -> None:
    """From the top down, relax each row's intermediate and upper triangles."""
    head = graph.head
    for node in range(end - 1, start - 1, -1):
        row_end = graph.first_out[node + 1]
        for near in range(graph.first_out[node], row_end):
            across = np.uint64(graph.first_out[head[near]])
            near_up, near_down = up[near], down[near]
            for far in range(near + ONE, row_end):
                # The graph is chordal, so `near`'s head has an arc `across` to `far`'s head.
                while head[across] != head[far]:
                    across += ONE
                near_up = min(near_up, up[far] + down[across])
                near_down = min(near_down, up[across] + down[far])
                up[far] = min(up[far], up[near] + up[across])
                down[far] = min(down[far], down[across] + down[near])
            up[near], down[near] = near_up, near_down


@kernel
def _recustomize_nodes(
    graph: Supergraph,
    arcs: InputArcs,
    weights: Floats,
    nodes: Ints,
    stale: Flags,
    up: Floats,
    down: Floats,
    rows: Floats,
) -> None:
    old_up, old_down = rows[2], rows[3]
    for node in nodes:
        if not stale[node]:
            continue
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            old_up[graph.head_depth[arc]] = up[arc]
            old_down[graph.head_depth[arc]] = down[arc]
            up[arc] = _input_weight(arcs, weights, np.int64(arc))
            down[arc] = _input_weight(arcs, weights, np.int64(arc) + len(up))
        _relax_lower_triangles(graph, node, np.uint32(node + 1), up, down, rows[0], rows[1])
        _mark_above(graph, node, up, down, old_up, old_down, stale)


@leaf
def _input_weight(arcs: InputArcs, weights: Floats, slot: np.int64) -> float:
    least = np.inf
    arc = arcs.first[slot]
    while arc != NONE:
        least = min(least, float(weights[arc]))
        arc = arcs.following[arc]
    return least


@leaf
def _mark_above(
    graph: Supergraph,
    node: int,
    up: Floats,
    down: Floats,
    old_up: Floats,
    old_down: Floats,
    stale: Flags,
) -> None:
    """Mark each row with an arc whose best way led through this node, or now does."""
    head, row_end = graph.head, graph.first_out[node + 1]
    for near in range(graph.first_out[node], row_end):
        across = np.uint64(graph.first_out[head[near]])
        for far in range(near + ONE, row_end):
            if stale[head[near]]:
                break
            while head[across] != head[far]:
                across += ONE
            low, high = graph.head_depth[near], graph.head_depth[far]
            was_up = float(old_down[low] + old_up[high])
            was_down = float(old_down[high] + old_up[low])
            upward = _matters(was_up, down[near] + up[far], up[across])
            stale[head[near]] = upward or _matters(was_down, down[far] + up[near], down[across])


@leaf
def _matters(old: float, new: float, current: float) -> bool:
    return old != new and min(old, new) <= current

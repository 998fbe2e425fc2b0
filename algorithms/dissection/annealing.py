"""Improving an order, window by window, by simulated annealing on merge trees.

A window's order is held as a binary tree that merges its elements. A node is eliminated at the
merge that brings its last two elements together.

The move is a rotation, ((A, B), C) to ((A, C), B), as in the search for tensor contraction trees.
It changes two merges and nothing else, so its effect on the order's quality is known at once.
"""

import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jit import helper, kernel, leaf
from .presets import Preset
from .primitives import ONE, bit_count, mixed, next_bit, next_random
from .scheduler import JOBS_PER_THREAD, Task
from .windows import Elements, Windows, find_windows

# The cost of an order, in CCH arcs. The last two count over the searches from all nodes.
_PER_TRIANGLE, _PER_SEARCH_ARC, _PER_SEARCH_NODE = 0.05, 0.015, 0.3

# Metropolis's rule takes a step up to heat * -log(uniform). A table spares the logarithm.
_TOLERANCE = -np.log((np.arange(256) + 0.5) / 256)

_MOST_WORDS = 1 << 21  # a window whose elements need more words of bits is left as it is
_JOB_NODES = 20_000
_LOWEST_BAND = 32.0
_GOLDEN_STEP = 0.618  # its multiples spread evenly modulo 1, however many passes there are


class MergeTree(NamedTuple):
    """Entries below `leaves` are elements; the others are merges, and the last is the root."""

    leaves: int
    child: Ints
    boundary: Ints
    """The nodes that an entry leaves uneliminated, as a row of bits (uint64).

    The bits are the window's own nodes in their present order, then the window's boundary. Bit `b`
    is bit `b & 63` of word `b >> 6`.
    """
    boundary_size: Ints
    eliminated: Ints
    """How many nodes a merge eliminates."""
    weight: Floats
    """How many original nodes are eliminated at an entry and below it."""


class Refinement:
    """Improves `order`, which begins as the elements' own numbering of their nodes."""

    def __init__(self, elements: Elements, node_count: int, preset: Preset, seed: int) -> None:
        self.order = np.arange(node_count, dtype=np.int32)
        self._elements, self._preset, self._seed = elements, preset, seed
        self._scratch = threading.local()
        self._done_nodes = 0

    def share_done(self) -> float:
        return self._done_nodes / max(1, self._preset.passes * len(self.order))

    def task(self, threads: int, stop: Ints) -> Task:
        preset, n = self._preset, len(self.order)
        job_nodes = min(_JOB_NODES, 1 + n // (JOBS_PER_THREAD * threads))
        for turn in range(preset.passes):
            # Each pass shifts the bands, so that it works across the last one's window borders.
            floor = _LOWEST_BAND * preset.band ** (turn * _GOLDEN_STEP % 1 - 0.5)
            windows = find_windows(self._elements, self.order, floor, preset.band)
            marks = np.append(np.arange(0, n, job_nodes), n)
            bounds = np.unique(np.searchsorted(windows.first_node, marks)).tolist()
            # The top windows take longest, so they go first.
            yield [
                partial(self._anneal, windows, bounds[i - 1], bounds[i], self._seed + turn, stop)
                for i in range(len(bounds) - 1, 0, -1)
            ]
            self.order = windows.order

    def _anneal(self, windows: Windows, first: int, last: int, seed: int, stop: Ints) -> None:
        if not hasattr(self._scratch, "bits"):
            self._scratch.bits = np.empty(len(self.order), np.int32)
        bits = self._scratch.bits
        _anneal_windows(self._elements, windows, first, last, self._preset, seed, bits, stop)
        self._done_nodes += int(windows.first_node[last] - windows.first_node[first])


@kernel
def _anneal_windows(
    elements: Elements,
    windows: Windows,
    first: int,
    last: int,
    preset: Preset,
    seed: int,
    local: Ints,
    stop: Ints,
) -> None:
    """Reorder the windows `first` to `last - 1` in place. `local` is scratch, one for each node."""
    above = windows.above
    for w in range(first, last):
        nodes = windows.order[windows.first_node[w] : windows.first_node[w + 1]]
        outer = above.pin[above.first_pin[w] : above.first_pin[w + 1]]
        words = (len(nodes) + len(outer) + 63) // 64
        members = windows.first_member[w + 1] - windows.first_member[w]
        if stop[0] or len(nodes) < 2 or members * words > _MOST_WORDS:
            continue
        for i in range(len(nodes)):
            local[nodes[i]] = i
        for i in range(len(outer)):
            local[outer[i]] = len(nodes) + i
        tree = _build_tree(elements, windows, w, local, words)
        # Members are sorted, so a window below would be the last.
        lowest = windows.member[windows.first_member[w + 1] - 1] < len(elements.weight)
        sweeps = preset.sweeps if lowest else preset.top_sweeps
        cost = np.empty(len(tree.boundary))
        # A window keeps its old order unless the new one costs no more.
        if _anneal(tree, cost, preset.heat, sweeps, mixed(seed, w), stop) <= 0:
            _write_order(tree, nodes)


@leaf
def _cost(size: float, above: float, weight: float) -> float:
    """What eliminating a clique of `size` nodes costs, with `above` over it and `weight` below."""
    # Sums over the clique's nodes, whose upward degrees run from `above` up, one apart.
    arcs = size * (above + 0.5 * (size - 1.0))
    triangles = (
        0.5 * size * (above * (above + size - 2.0) + (size - 1.0) * (size - 2.0) * (1.0 / 3.0))
    )
    return (
        arcs
        + _PER_TRIANGLE * triangles
        + weight * (_PER_SEARCH_ARC * arcs + _PER_SEARCH_NODE * size)
    )


@leaf
def _anneal(
    tree: MergeTree, cost: Floats, first_heat: float, sweeps: int, state: int, stop: Ints
) -> float:
    """Returns the change in cost."""
    leaves, child, boundary, boundary_size, eliminated, weight = tree
    for t in range(leaves, len(boundary)):
        cost[t] = _cost(float(eliminated[t]), float(boundary_size[t]), weight[t])
    change = 0.0
    for sweep in range(sweeps):
        if stop[0]:
            break
        # The last tenth of the sweeps is cold, and only descends.
        heat = first_heat * max(0.0, 1.0 - (sweep + 1.0) / (0.9 * sweeps))
        for top in range(leaves, len(boundary)):
            # One number serves three choices. Bit 31 picks the child to rotate, bit 30 the
            # grandchild that stays, and the next eight the tolerance.
            state = next_random(state)
            turn = state >> 31
            if child[top, turn] < leaves:
                turn = 1 - turn
            middle, c = child[top, turn], child[top, 1 - turn]
            if middle < leaves:
                continue
            stays = state >> 30 & 1
            a, b = child[middle, stays], child[middle, 1 - stays]
            # Of the nodes of A and C, those that also lie in B or above `top` are the new
            # merge's boundary; it eliminates the rest.
            new_boundary = new_eliminated = 0
            for k in range(boundary.shape[1]):
                both, outside = boundary[a, k] | boundary[c, k], boundary[b, k] | boundary[top, k]
                new_boundary += bit_count(both & outside)
                new_eliminated += bit_count(both & ~outside)
            # Together the two merges eliminate the same nodes as before.
            top_eliminated = eliminated[top] + eliminated[middle] - new_eliminated
            new_weight = float(weight[a] + weight[c] + new_eliminated)
            middle_cost = _cost(float(new_eliminated), float(new_boundary), new_weight)
            top_cost = _cost(float(top_eliminated), float(boundary_size[top]), weight[top])
            step = middle_cost + top_cost - cost[middle] - cost[top]
            # `unit * width` is about what one more node in this separator would cost.
            width = float(boundary_size[top] + eliminated[top] + eliminated[middle])
            unit = 1.0 + _PER_SEARCH_ARC * weight[top] + 0.5 * _PER_TRIANGLE * width
            if step > heat * unit * width * _TOLERANCE[state >> 22 & 255]:
                continue
            change += step
            child[middle, 1 - stays], child[top, 1 - turn] = c, b
            for k in range(boundary.shape[1]):
                boundary[middle, k] = (boundary[a, k] | boundary[c, k]) & (
                    boundary[b, k] | boundary[top, k]
                )
            boundary_size[middle], eliminated[middle], weight[middle] = (
                new_boundary,
                new_eliminated,
                new_weight,
            )
            eliminated[top], cost[middle], cost[top] = top_eliminated, middle_cost, top_cost
    return change


@helper
def _build_tree(elements: Elements, windows: Windows, w: int, local: Ints, words: int) -> MergeTree:
    """The tree of the window's present order. `local` gives each node's bit."""
    n = windows.first_node[w + 1] - windows.first_node[w]
    members = windows.member[windows.first_member[w] : windows.first_member[w + 1]]
    boundary, weight = np.zeros((2 * len(members), words), np.uint64), np.empty(2 * len(members))
    for i in range(len(members)):
        e, source = members[i], elements
        if e >= len(elements.weight):
            e, source = e - len(elements.weight), windows.above
        weight[i] = source.weight[e]
        for slot in range(source.first_pin[e], source.first_pin[e + 1]):
            bit = local[source.pin[slot]]
            boundary[i, bit >> 6] |= ONE << np.uint64(bit & 63)
    first, following = np.empty(n, np.int32), np.empty(2 * len(members), np.int32)
    leaves = _absorb_subsets(boundary, weight, len(members), first, following)
    # A window is connected, so its elements merge into one tree.
    size = 2 * leaves - 1
    child = np.empty((size, 2), np.uint32)
    boundary_size, eliminated = np.zeros(size, np.int32), np.zeros(size, np.int32)
    tree = MergeTree(leaves, child, boundary[:size], boundary_size, eliminated, weight[:size])
    _merge_in_order(tree, first, following)
    _trim(tree, n)
    return tree


@leaf
def _file_by_lowest_node(boundary: Ints, count: int, first: Ints, following: Ints) -> None:
    """Linked lists of the elements by lowest node: `first[v]`, then `following`, until -1."""
    for v in range(len(first)):
        first[v] = -1
    for i in range(count):
        v = next_bit(boundary[i], 0)
        following[i], first[v] = first[v], i


@leaf
def _absorb_subsets(
    boundary: Ints, weight: Floats, count: int, first: Ints, following: Ints
) -> int:
    """Let each element swallow those that it contains. Returns how many are left."""
    _file_by_lowest_node(boundary, count, first, following)
    for i in range(count - 1, -1, -1):
        # A subset's lowest node is one of this element's, so only their lists are searched.
        v = next_bit(boundary[i], 0) if weight[i] >= 0 else len(first)
        while v < len(first):
            j = first[v]
            while j >= 0:
                outside = np.uint64(0)
                for k in range(boundary.shape[1]):
                    outside |= boundary[j, k] & ~boundary[i, k]
                if not outside and j != i and weight[j] >= 0:
                    weight[i] += weight[j]
                    weight[j] = -1.0  # marks it as swallowed
                j = following[j]
            v = next_bit(boundary[i], v + 1)
    kept = 0
    for i in range(count):
        if weight[i] >= 0:
            weight[kept] = weight[i]
            for k in range(boundary.shape[1]):
                boundary[kept, k] = boundary[i, k]
            kept += 1
    _file_by_lowest_node(boundary, kept, first, following)
    return kept


@leaf
def _merge_in_order(tree: MergeTree, first: Ints, following: Ints) -> None:
    """Merge the groups around each node in turn. Until `_trim`, `boundary` holds all nodes."""
    boundary, size = tree.boundary, tree.leaves
    for v in range(len(first)):
        group = first[v]
        other = following[group]
        while other >= 0:
            tree.child[size, 0], tree.child[size, 1] = group, other
            for k in range(boundary.shape[1]):
                boundary[size, k] = boundary[group, k] | boundary[other, k]
            group, other = size, following[other]
            size += 1
        # The merged group waits at its next node, as in the elimination tree.
        parent = next_bit(boundary[group], v + 1)
        if parent < len(first):
            following[group], first[parent] = first[parent], group


@leaf
def _trim(tree: MergeTree, n: int) -> None:
    """Reduce each entry's nodes to those also found outside it, and count."""
    boundary, root = tree.boundary, len(tree.boundary) - 1
    # A leaf's weight gains the nodes that lie in it alone: all now, less its boundary.
    for t in range(tree.leaves):
        for k in range(boundary.shape[1]):
            tree.weight[t] += bit_count(boundary[t, k])
    for bit in range(n):
        boundary[root, bit >> 6] &= ~(ONE << np.uint64(bit & 63))
    # From the top down: a child keeps what it shares with its sibling or its parent keeps.
    for t in range(root, tree.leaves - 1, -1):
        a, b = tree.child[t, 0], tree.child[t, 1]
        for k in range(boundary.shape[1]):
            shared = boundary[a, k] & boundary[b, k]
            boundary[a, k] = shared | boundary[a, k] & boundary[t, k]
            boundary[b, k] = shared | boundary[b, k] & boundary[t, k]
            tree.eliminated[t] += bit_count(shared & ~boundary[t, k])
    for t in range(root + 1):
        for k in range(boundary.shape[1]):
            tree.boundary_size[t] += bit_count(boundary[t, k])
        if t < tree.leaves:
            tree.weight[t] -= tree.boundary_size[t]
        else:
            children = tree.weight[tree.child[t, 0]] + tree.weight[tree.child[t, 1]]
            tree.weight[t] = children + tree.eliminated[t]


@helper
def _write_order(tree: MergeTree, nodes: Ints) -> None:
    """Put the window's nodes into the tree's order."""
    # Parents before children, filling `nodes` from the end.
    old, position = nodes.copy(), len(nodes)
    stack, size = np.empty(len(tree.boundary), np.int64), 1
    stack[0] = len(tree.boundary) - 1
    bits = np.empty(tree.boundary.shape[1], np.uint64)
    while size:
        size -= 1
        t = stack[size]
        if t < tree.leaves:
            continue
        a, b = tree.child[t, 0], tree.child[t, 1]
        stack[size], stack[size + 1] = a, b
        size += 2
        # A merge eliminates what a child's boundary holds and its own does not.
        for k in range(len(bits)):
            bits[k] = tree.boundary[a, k] & ~tree.boundary[t, k]
        v = next_bit(bits, 0)
        while v < len(nodes):
            position -= 1
            nodes[position], old[v] = old[v], -1
            v = next_bit(bits, v + 1)
    # The rest lie in a single element each, and go first.
    position = 0
    for v in old:
        if v >= 0:
            nodes[position] = v
            position += 1

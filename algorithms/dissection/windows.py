"""Cutting an elimination tree into windows that can be reordered independently.

The graph is held as elements: weighted cliques, each an edge or what an eliminated subtree leaves
behind. A window is a connected part of the tree whose nodes have one level. To its nodes, each
subtree below is just one more element, and no order of them changes what they leave above.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..elimination.tree import EliminationTree
from ..jit import kernel
from .primitives import counting_sort, enlarged


class Elements(NamedTuple):
    """Element `e` joins the nodes `pin[first_pin[e]:first_pin[e + 1]]`."""

    first_pin: Ints
    pin: Ints
    weight: Floats
    """How many original nodes its subtree has."""
    exp_height: Floats
    """The sum of `base ** depth` over the ends of its subtree's branches.

    The logarithm of this is a height that also falls when one of several deepest branches does.
    """


class Windows(NamedTuple):
    """Windows, children before parents. Window `w` owns `order[first_node[w]:first_node[w + 1]]`.

    Its elements are `member[first_member[w]:first_member[w + 1]]`. Numbers past the graph's own
    elements stand for the windows below, whose pins are their boundaries, in `above`.
    """

    first_node: Ints
    order: Ints
    first_member: Ints
    member: Ints
    above: Elements
    subtree_size: Ints
    """How many core nodes lie in the window and below it."""
    others: Floats
    """What all else in the tree adds to the window's `exp_height`, seen from its top."""


@kernel
def remaining_elements(
    first_out: Ints, head: Ints, eliminated: Ints, upward: Ints, number: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """The `first_pin`, `pin`, weight and height of what is left after `eliminated`.

    `number` renames the other nodes, and is -1 for these.
    """
    n = len(number)
    turn, size, height = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    for v in range(n):
        turn[v], size[v], height[v] = n, 1, 1
    for i in range(len(eliminated)):
        turn[eliminated[i]] = i
    # A subtree's root has no more upward neighbours than the subtree took edges away.
    room = len(head) // 2 + 1
    first_pin, pin = np.empty(room + 1, np.int64), np.empty(2 * room, np.int32)
    weights, heights = np.empty(room, np.int32), np.empty(room, np.int32)
    count = pins = first_pin[0] = 0
    for i in range(len(eliminated)):
        parent = n
        for u in upward[i]:
            if u >= 0 and turn[u] < parent:
                parent = turn[u]
        if parent < n:
            size[parent] += size[i]
            if height[i] >= height[parent]:
                height[parent] = height[i] + 1
        # Only the root of an eliminated subtree leaves an element, which covers the others'.
        elif upward[i, 0] >= 0:
            for u in upward[i]:
                if u >= 0:
                    pin[pins] = number[u]
                    pins += 1
            weights[count], heights[count], first_pin[count + 1] = size[i], height[i], pins
            count += 1
    for v in range(n):
        for u in head[first_out[v] : first_out[v + 1] if number[v] >= 0 else 0]:
            if u > v and number[u] >= 0:
                pin[pins], pin[pins + 1] = number[v], number[u]
                pins += 2
                weights[count], heights[count], first_pin[count + 1] = 0, 0, pins
                count += 1
    return first_pin[: count + 1], pin[:pins], weights[:count], heights[:count]


@kernel
def lowest_pins(first_pin: Ints, pin: Ints, rank: Ints) -> Ints:
    """The node from which each element hangs in the tree."""
    lowest = np.empty(len(first_pin) - 1, np.int32)
    for e in range(len(lowest)):
        v = pin[first_pin[e]]
        for slot in range(first_pin[e] + 1, first_pin[e + 1]):
            v = pin[slot] if rank[pin[slot]] < rank[v] else v
        lowest[e] = v
    return lowest


@kernel
def sum_subtrees(order: Ints, parent: Ints, value: Floats) -> Floats:
    """Add each node's value to those of its ancestors, in place."""
    for v in order:
        if parent[v] >= 0:
            value[parent[v]] += value[v]
    return value


def window_tops(order: Ints, tree: EliminationTree, level: Ints) -> tuple[Ints, Ints]:
    """The top node of each window, children before parents, and each node's window."""
    tops = order[((tree.parent < 0) | (level[tree.parent] != level))[order]]
    window = np.full(len(order), -1, np.int32)
    window[tops] = np.arange(len(tops))
    _inherit(order, tree.parent, window)
    return tops, window


@kernel
def _inherit(order: Ints, parent: Ints, window: Ints) -> None:
    for i in range(len(order) - 1, -1, -1):
        if window[order[i]] < 0:
            window[order[i]] = window[parent[order[i]]]


def gather_windows(
    elements: Elements,
    order: Ints,
    window: Ints,
    holder: Ints,
    subtree_size: Ints,
    weight: Floats,
    exp_height: Floats,
    others: Floats,
) -> Windows:
    """`holder` is the window of each element, then that above each window: past the last, if none.

    The arrays after it have an entry for each window.
    """
    count = len(weight)
    first_node, places = counting_sort(window[order], count)
    first_member, member = counting_sort(holder, count + 1)
    pins = _boundaries(
        elements.first_pin, elements.pin, window, first_member, member, window.copy()
    )
    above = Elements(*pins, weight, exp_height)
    return Windows(first_node, order[places], first_member, member, above, subtree_size, others)


@kernel
def _boundaries(
    first_pin: Ints, pin: Ints, window: Ints, first_member: Ints, member: Ints, seen: Ints
) -> tuple[Ints, Ints]:
    """The pins that each window leaves: those of its members that lie above it.

    `seen` is the last window that took each node, and begins as its own.
    """
    n, count, element_count = len(window), len(first_member) - 2, len(first_pin) - 1
    first_above, above = np.empty(count + 1, np.int64), np.empty(2 * n, np.int32)
    size = first_above[0] = 0
    for w in range(count):
        # Make room for the largest boundary there could be.
        if size + n > len(above):
            above = enlarged(above, len(above))
        for e in member[first_member[w] : first_member[w + 1]]:
            if e < element_count:
                nodes = pin[first_pin[e] : first_pin[e + 1]]
            else:
                nodes = above[first_above[e - element_count] : first_above[e - element_count + 1]]
            for v in nodes:
                if window[v] != w and seen[v] != w:
                    seen[v], above[size] = w, v
                    size += 1
        first_above[w + 1] = size
    return first_above, above[:size]
